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

    private UnitModelFile(ModelFile file, Action<int>? unitsCounted)
    {
        this.file = file;
        AllowKeys(file);
        var (latent, toNotification, toRemoval) = ReadPeriods(file);
        bool nothingHidden = toNotification is null;

        // The calendar depends on every column of days, so the tables are opened before any day is read.
        var unitSetting = file.Data.Required("units", "the table with a row for each unit at risk");
        units = new UnitRows(file.Table(unitSetting, UnitColumns));
        unitsCounted?.Invoke(units.Ids.Length);
        events = new EventColumns(file, units);
        var tests = new TestTable(file, units, events, nothingHidden);
        TestTable = tests.Table;
        Calendar = file.Calendar(events.DayColumns.Concat(tests.DayColumns));
        IncompleteDays = Calendar.Steps(file.IncompleteDays);
        WarnOfWeeks();
        var records = new RecordReader(file, units, events, Calendar, nothingHidden);

        // The formulas decide which columns are covariates, so they are read before the population is made.
        var traits = new UnitTraits(file, units);
        var transmission = new TransmissionReader(file, Calendar, units, traits);
        CarryDays = transmission.CarryDays;
        var population = traits.Population(transmission.DistanceUser);
        new FormulaCheck(file.Parameters, population, Calendar, records.Span).Check(transmission.Written, traits);

        Model = new UnitModel
        {
            Parameters = file.Parameters,
            Units = population,
            Observed = new Observations(records.Records, tests.Read(Calendar, records.Records)),
            Routes = transmission.Routes,
            Sparks = transmission.Sparks,
            Form = transmission.Form,
            Latent = latent,
            ToNotification = toNotification,
            ToRemoval = toRemoval,
            Start = records.Start,
            DayText = Calendar.Text,
        };
        if (Model is { Sparks.Count: > 0, Start: null })
        {
            throw file.Root.Child("transmission")["spark"]!.Error(
                "a spark needs data.start, the first day on which units could be infected from outside."
            );
        }

        file.Finish();
        WarnOfNearMisses();
        traits.WarnOfCodes();
        new StatusCheck(units, events, Model.Observed).Warn();
        var list = new UnitList(population.Count, Model.Observed);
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

    /// <summary>The section <c>[data]</c>.</summary>
    public Section Data => file.Data;

    /// <summary>Each unit's row in <see cref="UnitTable"/>.</summary>
    public IReadOnlyList<int> RowOf => units.RowOf;

    /// <summary>The columns that hold events, in either table.</summary>
    public IEnumerable<Column> EventColumns => events.All.Select(one => one.Column);

    public static UnitModelFile Read(ModelFile file) => new(file, null);

    /// <param name="file">The model file.</param>
    /// <param name="unitsCounted">Told the number of units, before the other tables are read.</param>
    public static UnitModelFile Read(ModelFile file, Action<int> unitsCounted) => new(file, unitsCounted);

    /// <summary>What was understood, as topics and plain sentences.</summary>
    public IReadOnlyList<(string Topic, string Text)> Describe() =>
        [.. new UnitDescription(file, Model, Calendar, events).Topics()];

    /// <summary>Refuses unknown keys, before any table is read.</summary>
    private static void AllowKeys(ModelFile file)
    {
        string[] ownDataKeys = ["units", "cases", "tests", "step", "step_ends", "zero_means_never", "signed"];
        file.Root.Allow("model", "data", "transmission", "routes", "periods", "tests", "parameters");
        file.Data.Allow([.. ownDataKeys, .. ModelFile.DataKeys]);
        file.Root.Child("periods").Allow("latent", "to_notification", "to_removal");
        TransmissionReader.AllowKeys(file.Root);
    }

    private static (Period Latent, Period? ToNotification, Period? ToRemoval) ReadPeriods(ModelFile file)
    {
        var periods = file.Root.Child("periods");
        Period? Read(string key, int least = 0) =>
            periods[key] is { } setting ? PeriodParser.Read(file, setting, least) : null;

        var latent = Read("latent") ?? new FixedPeriod(0);
        var toNotification = Read("to_notification", least: 1);
        var toRemoval = Read("to_removal");
        if (toNotification is null && latent is not FixedPeriod)
        {
            throw periods["latent"]!.Error(
                "a random latent period needs periods.to_notification. "
                    + "Without it nothing is hidden, so the latent period must be a whole number of days."
            );
        }

        return (latent, toNotification, toRemoval);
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
            if (name is not null)
            {
                column.Warn(
                    $"this column is not used. If it is the model's '{name}', "
                        + $"add {name} = \"{Printable(column.Name)}\" to [data.columns]."
                );
            }
        }
    }
}
