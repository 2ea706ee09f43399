using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// One stream's table, taken step by step from what was published to the model's rows. A row whose count is blank was
/// not observed, but still says what to simulate.
/// </summary>
internal sealed class StreamTable
{
    private readonly Table table;
    private readonly PopulationTable population;
    private readonly bool isCount;
    private readonly CountSettings settings;
    private readonly bool isLineList;
    private readonly DataStream kind;

    /// <summary>Null unless the table has a column for each delay, in place of one of counts.</summary>
    private readonly Triangle? triangle;

    /// <summary>In a backtest, the origin. Null where every row is read.</summary>
    private readonly string? lastKnown;

    /// <param name="file">The model file.</param>
    /// <param name="setting">What names the table.</param>
    /// <param name="kind">The stream, of which only the kind and the limit of detection are known so far.</param>
    /// <param name="population">The model's groups.</param>
    public StreamTable(ModelFile file, Setting setting, DataStream kind, PopulationTable population)
    {
        this.kind = kind;
        this.population = population;
        lastKnown = file.View.AllVersioned ? file.View.Today : null;

        // A level is no total of reports, so it has neither running totals nor absent zeros.
        settings = kind.IsLevel ? new(CountKind.New, AbsentIsZero: false) : CountSettings.Read(setting, kind.IsCount);
        string[] expected =
        [
            .. ColumnNames,
            .. GroupLabels.ColumnNames,
            .. kind.IsConcentration ? Concentrations.Names : [],
        ];
        table = file.Table(setting, kind.IsLevel ? [] : CountSettings.Keys, expected);
        IsSurvey =
            kind.Kind == StreamKind.Prevalence
            && table.Peek("positive") is not null
            && table.Peek("tested") is not null;
        isCount = kind.IsCount && !IsSurvey;
        isLineList = settings.Counts == CountKind.LineList;
        bool lacksCounts = isCount && !isLineList && !StreamLayout.HasCounts(table);
        triangle = lacksCounts && !kind.IsLevel ? Triangle.Find(table) : null;
        if (triangle is not null && (!HoldsNewCounts || settings.AbsentIsZero == true))
        {
            throw table.Error("a triangle has a row of new reports for every period, so leave out counts and absent.");
        }

        if (lacksCounts && triangle is null)
        {
            table = StreamLayout.Lengthened(table, Labels);
            isLineList =
                settings.Counts is null && !StreamLayout.HasCounts(table) && StreamLayout.IsPlainlyLineList(table);
        }

        if (isLineList)
        {
            StreamLayout.SettleRepeats(table);
        }
        else if (isCount && triangle is null && !StreamLayout.HasCounts(table) && TimeColumns.Dated(table).Any())
        {
            // Its advice on line lists and wide tables is of more use than any about the column of days.
            StreamCells.RequireCounts(table);
        }

        var start = file.Data["start"];
        var time = isLineList
            ? StreamLayout.TimeOfCases(table, start)
            : TimeColumns.Choose(table, isCount || kind.IsConcentration, start);
        Days = new RowDays(time, mayBeBlank: isLineList);
    }

    /// <summary>The columns that only streams have.</summary>
    public static string[] ColumnNames { get; } =
    [.. TimeColumns.Names, "year", "month", "count", "monitored", "tested", "positive"];

    public RowDays Days { get; }

    /// <summary>What messages call it.</summary>
    public string Name => table.Name;

    /// <summary>Whether it gives a prevalence as positives among those tested.</summary>
    public bool IsSurvey { get; }

    /// <summary>Whether each row holds its own period's reports.</summary>
    public bool HoldsNewCounts => !isLineList && settings.Counts is null or CountKind.New;

    /// <summary>Whether a group or day with no row had no reports.</summary>
    public bool AbsentIsZero => settings.AbsentIsZero == true;

    public VersionedRows? Versions => table.AllVersions;

    /// <summary>If the table is a triangle, how its rows filled in. It is null until they have been read.</summary>
    public ReportingHistory? OwnHistory { get; private set; }

    private GroupLabels Labels => population.Labels;

    /// <summary>The rows, and whether each has a count. A row of nobody tested or monitored is dropped.</summary>
    /// <param name="stream">The stream's index.</param>
    /// <param name="days">The model's days.</param>
    /// <param name="hasWeekdays">Whether the stream has a multiplier for each day of the week.</param>
    public IEnumerable<(Observation Row, bool Observed)> Read(int stream, PopulationDays days, bool hasWeekdays)
    {
        if (kind.IsConcentration)
        {
            return ReadConcentrations(stream, days);
        }

        var rows = isLineList ? CountCases(days) : ReadCounts(days, hasWeekdays);
        OwnHistory = triangle?.History(HistorySource.OwnTriangle, rows.Select(row => (row.Days, row.Arrivals)));
        RefuseOverlaps(rows, row => row.Ages.Groups!, days);
        if (settings.AbsentIsZero ?? isLineList)
        {
            rows = AbsentZeros.Fill(rows, Labels);
        }

        return rows.Select(row => (ObservationOf(row, stream), Observed: !row.IsBlank));
    }

    /// <summary>Concentrations cannot be added up, so each row must be for whole groups of the model.</summary>
    private IEnumerable<(Observation Row, bool Observed)> ReadConcentrations(int stream, PopulationDays days)
    {
        var ranges = Days.Resolve(days);
        var ageColumn = table.Find(GroupLabels.ColumnNames);
        var ages = Ages(ageColumn);
        ageColumn?.Refuse(
            row => ages[row].Groups is null,
            $"one of the model's groups, or several pooled. They are {Labels.Listed}"
        );
        var values = new Concentrations(table, kind.DetectionLimit);
        List<StreamRow> rows = [.. ranges.Select((range, row) => new StreamRow(row, range!.Value, ages[row], 0))];
        RefuseOverlaps(rows, row => row.Ages.Groups!, days);
        MixedSeries.Warn(table, rows, isLineList: false);
        return rows.Select(row => values.Row(stream, row));
    }

    private List<StreamRow> ReadCounts(PopulationDays days, bool hasWeekdays)
    {
        var ranges = Days.Resolve(days);
        var ageColumn = table.Find(GroupLabels.ColumnNames);
        var ages = Ages(ageColumn);
        bool areMeans = isCount && kind.IsLevel && ranges.All(range => range?.Length > 1);
        var cells = triangle is null ? new StreamCells(table, isCount, areMeans) : new StreamCells(triangle);
        List<StreamRow> rows = [.. ranges.Select((range, row) => cells.Row(row, range!.Value, ages[row]))];

        DropLater(rows, days);

        // A running total of nobody tested is still the level from which the next one rises.
        rows.RemoveAll(row => !cells.CoversAnyone(row) && !(settings.Counts == CountKind.Cumulative && row.IsExact));
        var finerBands = ageColumn is null ? null : new FinerBands(ageColumn, Labels, settings.AbsentIsZero == true);
        finerBands?.RefuseUnmatched(rows);
        RefuseClashes(rows, days);
        MixedSeries.Warn(table, rows, isLineList: false);

        var newCounts = new NewCounts(cells.Counts);
        rows = settings.Counts switch
        {
            CountKind.Cumulative => newCounts.FromRunningTotals(rows).FindAll(cells.CoversAnyone),
            CountKind.SinceLast => newCounts.WithoutCorrections(newCounts.SinceLast(rows)),
            _ => newCounts.WithoutCorrections(rows),
        };
        if (ageColumn is not null)
        {
            var totals = new AgeTotals(ageColumn, Labels, days);
            rows = totals.SettleUnknown(
                totals.SetAside(rows),
                isCount ? "report" : "positive test",
                settings.AbsentIsZero == true
            );
        }

        WarnOfPatterns(new CountPatterns(rows, cells.Counts, Days.Source, days), hasWeekdays);
        rows = finerBands?.AddUp(rows) ?? rows;
        if (ageColumn is not null && settings.AbsentIsZero == true)
        {
            AbsentZeros.WarnOfUnlisted(ageColumn, rows, Labels);
        }

        CheckMonitored(cells.Monitored, rows);
        return rows;
    }

    /// <summary>Counts the cases of a line list, by day and group.</summary>
    private List<StreamRow> CountCases(PopulationDays days)
    {
        var ranges = Days.Resolve(days);
        bool agesMatter = Labels.Bands is not [var only] || (only is not null && only != AgeBand.AllAges);
        var ageColumn = agesMatter ? table.Find(GroupLabels.ColumnNames) : null;
        var ages = Ages(ageColumn);
        List<StreamRow> cases =
        [
            .. Days
                .Source.Rows(row => ranges[row] is not null)
                .Select(row => new StreamRow(row, ranges[row]!.Value, ages[row], 1)),
        ];
        DropLater(cases, days);
        WarnOfCases(undated: Days.Source.Rows(row => ranges[row] is null));
        MixedSeries.Warn(table, cases, isLineList: true);
        if (ageColumn is not null)
        {
            cases = new AgeTotals(ageColumn, Labels, days).SettleUnknown(cases, "case", absentIsZero: true);
            cases = new FinerBands(ageColumn, Labels, absentIsZero: true).AddUp(cases);
        }

        var alike = cases.GroupBy(row => (row.Days, Groups: string.Join(' ', row.Ages.Groups!)));
        return [.. alike.Select(same => same.First() with { Count = same.Sum(row => row.Count) })];
    }

    /// <summary>Later rows would reach earlier ones through corrections, absent zeros and unknown ages.</summary>
    private void DropLater(List<StreamRow> rows, PopulationDays days)
    {
        if (lastKnown is not null)
        {
            int today = days.Calendar.Parse(lastKnown, Mention.Origins);
            rows.RemoveAll(row => row.Days.Last > today);
        }
    }

    private RowAges[] Ages(Column? column) =>
        column is null
            ? [.. Enumerable.Repeat(RowAges.Of(Labels.Everyone, Labels), table.Count)]
            : RowAges.Read(column, Labels, areExact: isLineList);

    private void WarnOfCases(List<int> undated)
    {
        if (settings.Counts is null)
        {
            table.Warn(
                $"no column holds counts, so it was read as a line list: each row is one case, on its "
                    + $"{Quote(Days.Source.Name)}. "
                    + $"To confirm that, {SeriesAdvice.Adding(table, "counts = \"line-list\"")}."
            );
        }

        if (ColumnRoles.Named(table, StreamLayout.CountNames) is [var counts, ..])
        {
            counts.Warn(
                "this was not used, since each row of a line list is one case. To use it, leave out counts = "
                    + "\"line-list\"."
            );
        }

        if (undated.Count > 0)
        {
            Days.Source.Warn(
                $"cases with no day were left out: {Whole(undated.Count)} of {Whole(table.Count)}, in "
                    + $"{table.Listed(undated)}."
            );
        }
    }

    /// <summary>
    /// A setting that the model file gives, even at its default, answers the question that a note would ask.
    /// </summary>
    private void WarnOfPatterns(CountPatterns patterns, bool hasWeekdays)
    {
        if (!isCount)
        {
            if (settings.Counts is null)
            {
                patterns.WarnOfRunningTests();
            }

            return;
        }

        bool hasWarned = settings.Counts is null && patterns.WarnIfNotNew(hasWeekdays);
        if (!hasWarned && settings is { AbsentIsZero: null, Counts: null or CountKind.New })
        {
            patterns.WarnOfAbsentZeros();
        }
    }

    private void CheckMonitored(Column? column, List<StreamRow> rows)
    {
        if (column is not null && settings.AbsentIsZero == true)
        {
            throw column.Error(
                "a day with no row has nobody monitored, so it cannot be a zero. Leave out absent = \"zero\"."
            );
        }

        var tooMany = rows.Where(row => row.Monitored > People(row)).Select(row => row.Source).ToHashSet();
        column?.Refuse(tooMany.Contains, "the number of people monitored, from 0 to the size of the group");
    }

    private double People(StreamRow row) => row.Ages.Groups!.Sum(group => population.Sizes[group]);

    private Observation ObservationOf(StreamRow row, int stream)
    {
        if (row.Count > Observation.MostCount || row.Tested > Observation.MostCount)
        {
            throw table.Error(
                row.Source,
                $"the bands add up to more than {Whole(Observation.MostCount)}, the largest count."
            );
        }

        double most = Math.Min(row.Most, isCount ? Observation.MostCount : row.Tested);
        return new(stream, row.Days, row.Ages.Groups!, (int)row.Count)
        {
            AtMost = most > row.Count ? (int)most : null,
            Tested = (int)row.Tested,
            Arrivals = row.Arrivals,
            Coverage = row.Monitored / People(row),
        };
    }

    /// <summary>Refuses two rows with the same label on the same day, as a file of several series has.</summary>
    private void RefuseClashes(List<StreamRow> rows, PopulationDays days) =>
        RefuseOverlaps(rows, row => (RowAges[])[row.Ages], days);

    /// <summary>Refuses two rows that cover the same people on the same day.</summary>
    private void RefuseOverlaps<T>(List<StreamRow> rows, Func<StreamRow, T[]> whom, PopulationDays days)
        where T : notnull
    {
        Dictionary<T, StreamRow> latest = [];
        foreach (var row in rows.OrderBy(row => row.Days.First))
        {
            foreach (var people in whom(row))
            {
                if (latest.TryGetValue(people, out var other) && other.Days.Last >= row.Days.First)
                {
                    var narrower = other.Ages.Parts.Count < row.Ages.Parts.Count ? other : row;
                    string remedy = table.Difference(row.Source, other.Source)
                        ?? $"{(kind.IsConcentration ? "Average them" : "Add them up")} or delete one. "
                            + "Rows of different groups need a column age_group.";
                    throw table.Error(
                        row.Source,
                        $"this row and row {table.RowNumber(other.Source)} both cover {Quote(narrower.Ages.Label)} "
                            + $"on {days.InWords(row.Days.First)}, which would be counted twice. {remedy}"
                    );
                }

                latest[people] = row;
            }
        }
    }
}
