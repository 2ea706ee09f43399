using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;
using EventNames = Daybreak.Models.Units.Reading.EventColumns;

namespace Daybreak.Models.Units.Reading;

/// <summary>A model file of the unit kind, read with all its tables.</summary>
internal sealed class UnitModelFile
{
    /// <summary>By event, parts of the headers that people give it, as <see cref="Table.Key"/> spells them.</summary>
    private static readonly Dictionary<string, string[]> Stems = new()
    {
        [EventNames.Notified] = ["NOTIF", "CONFIRM"],
        [EventNames.Removed] = ["REMOV", "CULL", "SLAUGHT"],
        [EventNames.Infected] = ["INFEC"],
    };

    /// <summary>Columns that the table of units is likely to have.</summary>
    private static readonly string[] UnitColumns =
    [
        "id",
        "x",
        "y",
        "longitude",
        "latitude",
        "notified",
        "removed",
        "infected",
    ];

    private readonly ModelFile file;
    private readonly UnitRows units;
    private readonly EventColumns events;
    private readonly RecordReader records;

    /// <summary>Null if each row of the table of units is one unit, which is there throughout.</summary>
    private readonly StayUnits? stayUnits;

    /// <summary>Null if every unit has a row of its own.</summary>
    private readonly PoolExpansion? expansion;

    private UnitModelFile(ModelFile file, Action<int>? unitsCounted)
    {
        this.file = file;
        AllowKeys(file);
        CheckStayKeys(file.Data);
        UnitDrifts.RefuseWhereTimeless(file);

        // The calendar depends on every column of events, so the tables are opened before any day is read.
        var unitSetting = file.Data.Required("units", "the table with a row for each unit at risk");
        var unitTable = file.Table(unitSetting, UnitColumns);
        var stayTable = Reading.StayTable.Open(file);
        stayTable?.ReduceToSites(unitTable);
        var rows = new UnitRows(unitTable);
        var pools = PoolRows.Read(file, rows);
        units = pools?.Sites ?? rows;
        unitsCounted?.Invoke(units.Ids.Length + (pools?.Pools.Sum(pool => pool.Size) ?? 0));
        events = new EventColumns(file, units, stayTable);
        var tests = new TestTable(file, units, events, UnitPeriods.NothingIsHidden(file));
        TestTable = tests.Table;
        StayTable = stayTable?.Table;
        StaysAreUnits = stayTable?.IsUnitTable == true;
        Calendar = file.Calendar(events.DayColumns.Concat(tests.DayColumns));
        IncompleteDays = Calendar.Steps(file.IncompleteDays);
        WarnOfWeeks();
        var stays = stayTable?.Read(units, Calendar) ?? FollowUp.Read(file, units, events, Calendar);

        // The formulas decide which columns are covariates, so they are read before the population is made.
        var traits = new UnitTraits(file, rows, Calendar, stays);
        var periods = new UnitPeriods(file, traits, Calendar);
        Presymptomatic = periods.Presymptomatic;
        RowOfStay = Array.ConvertAll(stays?.All ?? [], stay => stay.Row);
        var own = new OwnFormulas(file, traits, Calendar);
        records = new RecordReader(
            file,
            events,
            new EventCells(units, events, Calendar, stays),
            Calendar,
            periods,
            own.HasImports
        );
        stayUnits = UnitsOf(stays, periods, own.HasImports);
        var drifts = new UnitDrifts(file, Calendar, records, [unitTable, stayTable?.Table ?? unitTable]);
        var effort = own.ReadEffort(drifts);
        var transmission = new TransmissionReader(file, Calendar, rows, traits, drifts);
        CarryDays = transmission.CarryDays;
        var listed = traits.Population(transmission.DistanceUser);
        var sites = pools is null ? listed : new PoolCheck(file, pools).Sites(listed, transmission);
        var ofStays = traits.OfStays(sites);
        var population = stayUnits?.Population(ofStays) ?? sites;
        CheckFormulas(transmission.Written, traits, listed, population);

        var unitRecords = stayUnits?.Records ?? records.Records;
        Model = new UnitModel
        {
            Parameters = file.Parameters,
            Units = population,
            Observed = new Observations(unitRecords, tests.Read(Calendar, unitRecords, stayUnits)),
            Routes = stayUnits?.Routes(transmission.Routes) ?? transmission.Routes,
            Sparks = transmission.Sparks,
            Form = transmission.Form,
            Latent = periods.Latent,

            // Where no infection is notified, they are hidden all the same.
            ToNotification = periods.ToNotification ?? (own.ShareAt is null ? null : new FixedPeriod(1)),
            ToRemoval = periods.ToRemoval,
            KeepsCases = !records.RemovedWhenNotified && !events.Has(EventNames.Removed) && periods.ToRemoval is null,
            Imported = own.Imported,
            Share = own.Share,
            Effort = effort,
            Accuracy = tests.Estimated,
            Roster = stays is null
                ? null
                : stayUnits!.Roster(ofStays, transmission.Routes) with
                {
                    FollowsUp = stayTable is null,
                },
            PlannedCulls = events.HasPlans
                ? CullPlans.Of(records.Cells, Calendar, stay => stayUnits?.UnitOf(stay) ?? stay)
                : [],
            Start = records.Start,
            DayText = Calendar.Text,
        };
        if (Model is { Sparks.Count: > 0, Start: null })
        {
            throw file.Root.Child("transmission")["spark"]!.Error(
                "a spark needs data.start, the first day on which units could be infected from outside."
            );
        }

        int lastDay = Model.Observed.Tests.Select(test => test.Day).Append(records.Span.Last).Max();
        new OwnFormulaCheck(file, Model, (records.Span.First, Math.Max(lastDay, records.Span.First))).Check(
            own,
            periods
        );
        if (drifts.Schedule is { } schedule)
        {
            int lastTime = schedule.CalendarDayOf(Math.Max(lastDay, DayRuns.Span(Model).End));
            Model = Model with { Parameters = file.Parameters.WithKnots(schedule, lastTime) };
            drifts.WarnOfUnused(Model);
        }

        file.Finish();
        WarnOfNearMisses();
        WarnOfUnusedKeys();
        traits.WarnOfCodes();
        var known = WithoutDepartures();
        new StatusCheck(units, events, BySite(known)).Warn();
        if (pools is not null)
        {
            new PoolCheck(file, pools).RefuseEventsOfRows(Model);
            expansion = new PoolExpansion(pools, Model);
            Model = expansion.Model;
        }

        var list = new UnitList(Model.Units.Count, known);
        if (list.IsSpent)
        {
            file.Warn($"{units.Table.Name}: {list.Warning}");
        }
    }

    public UnitModel Model { get; }

    public ModelCalendar Calendar { get; }

    /// <summary>In model days.</summary>
    public int IncompleteDays { get; }

    /// <inheritdoc cref="TransmissionReader.CarryDays"/>
    public IReadOnlyDictionary<string, int> CarryDays { get; }

    public IReadOnlyList<string> Warnings => file.Warnings;

    /// <summary>The user's table of units.</summary>
    public Table UnitTable => units.Table;

    /// <summary>The user's table of tests, if there is one.</summary>
    public Table? TestTable { get; }

    /// <summary>The user's table of stays, if there is one.</summary>
    public Table? StayTable { get; }

    /// <inheritdoc cref="Reading.StayTable.IsUnitTable"/>
    public bool StaysAreUnits { get; }

    /// <summary>The row in <see cref="StayTable"/> of each of the <see cref="Roster.Stays"/>.</summary>
    public IReadOnlyList<int> RowOfStay { get; }

    /// <inheritdoc cref="UnitPeriods.Presymptomatic"/>
    public int Presymptomatic { get; }

    /// <summary>The events as they are written.</summary>
    public EventCells Cells => records.Cells;

    /// <summary>Whether each case is removed on the day of its notification, for want of any other day.</summary>
    public bool RemovedWhenNotified => records.RemovedWhenNotified;

    /// <summary>The section <c>[data]</c>.</summary>
    public Section Data => file.Data;

    /// <summary>The section <c>[tests]</c>.</summary>
    public Section TestDefaults => file.Root.Child("tests");

    /// <summary>Each unit's row in <see cref="UnitTable"/>. A site's stays share it, as do a pool's units.</summary>
    public IReadOnlyList<int> RowOf =>
        field ??= [
            .. (expansion?.Origins ?? Enumerable.Range(0, Model.Units.Count)).Select(unit =>
                units.RowOf[stayUnits?.SiteOf[unit] ?? unit]
            ),
        ];

    /// <summary>The row of each of the <see cref="Roster.SiteIds"/>.</summary>
    public IReadOnlyList<int> RowOfSite => units.RowOf;

    /// <summary>The columns that hold events, in either table.</summary>
    public IEnumerable<Column> EventColumns => events.All.Select(one => one.Column);

    public static UnitModelFile Read(ModelFile file) => new(file, null);

    /// <param name="file">The model file.</param>
    /// <param name="unitsCounted">Told the number of units, before the other tables are read.</param>
    public static UnitModelFile Read(ModelFile file, Action<int> unitsCounted) => new(file, unitsCounted);

    /// <summary>Whether any table has the column of events that the model knows by this name.</summary>
    public bool HasColumn(string name) => events.Has(name);

    /// <summary>What was understood, as topics and plain sentences.</summary>
    public IReadOnlyList<(string Topic, string Text)> Describe()
    {
        var stays = new StayDescription(Model, Calendar, records.Cells, stayUnits);
        var topics = new UnitDescription(file, Model, Calendar, events, RemovedWhenNotified, stays).Topics();
        return
        [
            .. topics.Select(one =>
                one.Topic == "Units" && expansion is not null ? (one.Topic, expansion.Description) : one
            ),
        ];
    }

    /// <summary>Refuses unknown keys, before any table is read.</summary>
    private static void AllowKeys(ModelFile file)
    {
        string[] ownDataKeys = ["units", "cases", "tests", "step", "step_ends", "zero_means_never", "signed"];
        string[] stayKeys = ["stays", "follow_up", "culls", "removed_when_notified"];
        file.Root.Allow(
            "model",
            "data",
            "transmission",
            "routes",
            "periods",
            "detection",
            "tests",
            "drift",
            "parameters"
        );
        file.Data.Allow([.. ownDataKeys, .. stayKeys, PoolRows.AtRiskKey, .. ModelFile.DataKeys]);
        UnitPeriods.AllowKeys(file.Root);
        OwnFormulas.AllowKeys(file.Root);
        TransmissionReader.AllowKeys(file.Root);
    }

    private static void CheckStayKeys(Section data)
    {
        if (data["stays"] is not null && data["follow_up"] is { } followUp)
        {
            throw followUp.Error("this says when each unit is present, and so does data.stays. Keep one of them.");
        }

        if (data["start"] is null && (data["stays"] ?? data["follow_up"]) is { } setting)
        {
            throw setting.Error("this needs data.start, the first day on which units are exposed.");
        }
    }

    /// <summary>An index case is there only from its infection, so it makes units of stays even without a table.</summary>
    private StayUnits? UnitsOf(SiteStays? stays, UnitPeriods periods, bool hasImports)
    {
        if (stays is null)
        {
            return events.Has(EventNames.Index) && records.Start is not null
                ? new StayUnits(units, SiteStays.Throughout(units.Ids.Length, Calendar), records)
                : null;
        }

        new StayCheck(units, stays, records, periods, hasImports).Check();
        var made = new StayUnits(units, stays, records);
        return made.SiteOf.Length > 0
            ? made
            : throw file.Data["start"]!.Error("no stay lasts until this day, so there is no unit at risk.");
    }

    /// <summary>A kernel is tried on sites: the stays of one site are at one point, but never there together.</summary>
    private void CheckFormulas(
        List<WrittenFormula> written,
        UnitTraits traits,
        UnitPopulation sites,
        UnitPopulation population
    )
    {
        bool IsOfSites(WrittenFormula formula) => stayUnits is null || formula.Subject == Subject.Pair;
        new FormulaCheck(file.Parameters, sites, Calendar, records.Span).Check(written.Where(IsOfSites), traits);
        new FormulaCheck(file.Parameters, population, Calendar, records.Span).Check(
            written.Where(one => !IsOfSites(one)),
            traits
        );
    }

    /// <summary>The observations, less the records that say only that a unit left.</summary>
    private Observations WithoutDepartures() =>
        Model.Observed with
        {
            Records = [.. Model.Observed.Records.Where(record => record.IsCase || !record.Left)],
        };

    private Observations BySite(Observations known) =>
        stayUnits?.SiteOf is { } siteOf
            ? new(
                [.. known.Records.Select(record => record with { Unit = siteOf[record.Unit] })],
                [.. known.Tests.Select(test => test with { Unit = siteOf[test.Unit] })]
            )
            : known;

    private void WarnOfUnusedKeys()
    {
        bool hasOnsets =
            events.Has(EventNames.Onset) || events.Has(EventNames.EarliestOnset) || events.Has(EventNames.LatestOnset);
        if (!hasOnsets && file.Root.Child("periods")["presymptomatic"] is { } presymptomatic)
        {
            file.Warn($"{presymptomatic.Place}: this is not used, since [data.columns] names no column as onset.");
        }

        // Without a column of removals, a table of preventive culls alone would leave every case infectious.
        const int FewestCases = 5;
        UnitRecord[] cases = [.. records.Records.Where(record => record.Notified != Observations.Never)];
        bool noneIsCulled = cases.Length >= FewestCases && cases.All(record => record.Removed == Observations.Never);
        if (
            noneIsCulled
            && !events.HasRemovalColumn
            && file.Data["removed_when_notified"] is null
            && file.Data["culls"] is { } culls
        )
        {
            file.Warn(
                $"{culls.Place}: no case is culled in this table, and there is no column 'removed', so every case stays "
                    + "infectious. Add their culls, or set removed_when_notified to true or false in [data]."
            );
        }
    }

    private void WarnOfWeeks()
    {
        if (Calendar.Step % 7 != 0 && events.DayColumns.FirstOrDefault(column => column.IsWeeks) is { } weeks)
        {
            weeks.Source.Warn(
                "these are weeks, so every event was put on the last day of its week. "
                    + "To move a week at a time, set step = 7 in [data]."
            );
        }
    }

    /// <summary>A misspelt header would otherwise read as an event that never happened.</summary>
    private void WarnOfNearMisses()
    {
        string[] absent = [.. EventNames.Names.Where(name => !events.Has(name))];
        foreach (var column in events.Tables.SelectMany(table => table.Unread))
        {
            string key = Table.Key(column.Name);
            bool SharesStem(string name) => Stems.GetValueOrDefault(name, []).Any(key.Contains);
            string? name = Nearest(column.Name, absent) ?? absent.FirstOrDefault(SharesStem);

            // A column of words alone, such as the place of infection, holds no days.
            bool HoldsWords() =>
                column.Texts().OfType<string>().ToList() is [_, ..] cells && !cells.Any(cell => cell.Any(char.IsDigit));
            if (name is not null && (EventNames.IsFlag(name) || !HoldsWords()))
            {
                column.Warn(
                    $"this column is not used. If it is the model's '{name}', "
                        + $"add {name} = \"{Printable(column.Name)}\" to [data.columns]."
                );
            }
        }
    }
}
