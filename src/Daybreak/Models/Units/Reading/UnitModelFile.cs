using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>A model file of the unit kind, read with all its tables.</summary>
internal sealed class UnitModelFile
{
    /// <summary>What people's own headers for the events hold, as <see cref="Table.Key"/> spells them.</summary>
    private static readonly Dictionary<string, string[]> Stems = new()
    {
        [Daybreak.Models.Units.Reading.EventColumns.Notified] = ["NOTIF", "CONFIRM"],
        [Daybreak.Models.Units.Reading.EventColumns.Removed] = ["REMOV", "CULL", "SLAUGHT"],
        [Daybreak.Models.Units.Reading.EventColumns.Infected] = ["INFEC"],
    };

    private readonly ModelFile file;
    private readonly UnitRows units;
    private readonly EventColumns events;

    private UnitModelFile(ModelFile file, Action<int>? unitsCounted)
    {
        this.file = file;
        file.Root.Allow("model", "data", "transmission", "routes", "periods", "tests", "parameters");
        var data = file.Data.Allow([
            "units",
            "cases",
            "tests",
            "step",
            "step_ends",
            "zero_means_never",
            "signed",
            .. ModelFile.DataKeys,
        ]);
        var periods = file.Root.Child("periods").Allow("latent", "to_notification", "to_removal");
        TransmissionReader.AllowKeys(file.Root);
        var latent = periods["latent"] is { } delay ? PeriodParser.Read(file, delay) : new FixedPeriod(0);
        var toNotification = periods["to_notification"] is { } wait ? PeriodParser.Read(file, wait, least: 1) : null;
        var toRemoval = periods["to_removal"] is { } removal ? PeriodParser.Read(file, removal) : null;
        if (toNotification is null && latent is not FixedPeriod)
        {
            throw periods["latent"]!.Error(
                "a random latent period needs periods.to_notification. Without it nothing is hidden, so the latent period must be a whole number of days."
            );
        }

        units = new UnitRows(
            file.Table(
                data.Required("units", "the table with a row for each unit at risk"),
                "id",
                "x",
                "y",
                "longitude",
                "latitude",
                "notified",
                "removed",
                "infected"
            )
        );
        unitsCounted?.Invoke(units.Ids.Length);
        events = new EventColumns(file, units);
        var tests = new TestTable(file, units, nothingHidden: toNotification is null);
        TestTable = tests.Table;
        Calendar = file.Calendar(events.DayColumns.Concat(tests.DayColumns));
        IncompleteDays = Calendar.Steps(file.IncompleteDays);
        if (Calendar.Step % 7 != 0 && events.DayColumns.FirstOrDefault(column => column.IsWeeks) is { } weeks)
        {
            weeks.Source.Warn(
                "these are weeks, so every event was put on the last day of its week. To move a week at a time, set step = 7 in [data]."
            );
        }

        var records = new RecordReader(file, units, events, Calendar, nothingHidden: toNotification is null);
        var traits = new UnitTraits(file, units);
        var transmission = new TransmissionReader(file, Calendar, units, traits);
        CarryDays = transmission.CarryDays;
        var population = traits.Population(transmission.DistanceUser);
        new FormulaCheck(file.Parameters, population, Calendar, records.Span).Check(transmission.Written, traits);
        Model = new UnitModel
        {
            Parameters = file.Parameters,
            Units = population,
            Observed = new Observations(records.Records, tests.Read(Calendar)),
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
        if (new UnitList(population.Count, Model.Observed) is { IsSpent: true } list)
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

    /// <summary>A misspelt header would otherwise read as an event that never happened.</summary>
    private void WarnOfNearMisses()
    {
        string[] absent = [.. Daybreak.Models.Units.Reading.EventColumns.Names.Where(name => !events.Has(name))];
        foreach (var column in events.Tables.SelectMany(table => table.Unread))
        {
            string key = Table.Key(column.Name);
            if (
                (
                    Nearest(column.Name, absent)
                    ?? absent.FirstOrDefault(name => Stems.GetValueOrDefault(name, []).Any(key.Contains))
                ) is
                { } name
            )
            {
                column.Warn(
                    $"this column is not used. If it is the model's '{name}', add {name} = \"{Printable(column.Name)}\" to [data.columns]."
                );
            }
        }
    }
}
