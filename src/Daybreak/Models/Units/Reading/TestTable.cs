using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads visits and tests: the table <c>data.tests</c>, and the defaults in <c>[tests]</c>.</summary>
internal sealed class TestTable
{
    private const string Infection = "infection";
    private const string Onset = "onset";

    private readonly Section defaults;
    private readonly UnitRows units;
    private readonly Table? table;
    private readonly DayColumn? days;

    public TestTable(ModelFile file, UnitRows units, EventColumns events, bool nothingHidden)
    {
        this.units = units;
        defaults = file.Root.Child("tests").Allow("sensitivity", "specificity", "detects");
        if (file.Data["tests"] is { } setting)
        {
            if (nothingHidden)
            {
                throw setting.Error(
                    "tests are evidence of hidden infections, and without periods.to_notification nothing is hidden."
                );
            }

            table = file.Table(setting, "id", "day", "date", "result");
            days = TimeColumn.Require(table, UsesDates(file, events));
        }
        else if (defaults.Entries.Count > 0)
        {
            file.Warn($"{defaults.Entries[0].Place}: this is not used, since there is no table data.tests.");
        }
    }

    public Table? Table => table;

    public IEnumerable<DayColumn> DayColumns => days is null ? [] : [days];

    /// <summary>The tests that have a result, sorted so that the order of the table's rows changes nothing.</summary>
    public IReadOnlyList<FieldTest> Read(ModelCalendar calendar, IReadOnlyList<UnitRecord> records)
    {
        if (table is null || days is null)
        {
            return [];
        }

        int[] tested = units.UnitsIn(table.Require("id"));
        var result = table.Require("result");
        bool?[] positive = result.Flags("positive or negative, or a blank while the result is awaited");
        int?[] when = calendar.Days(days);
        days.Source.Refuse(
            row => when[row] is null && positive[row] is not null,
            "the day on which the result became known"
        );
        double[] sensitivity = Accuracy("sensitivity", otherwise: null);
        double[] specificity = Accuracy("specificity", otherwise: 1);
        bool[] needsOnset = NeedsOnset();
        SeriesCheck.Warn(table, row => (tested[row], when[row]));

        FieldTest TestIn(int row) =>
            new(
                tested[row],
                when[row]!.Value,
                positive[row]!.Value,
                sensitivity[row],
                specificity[row],
                needsOnset[row]
            );

        var tests = result.Rows(row => positive[row] is not null).ConvertAll(row => (Row: row, Test: TestIn(row)));
        new TestConflicts(result, tests, records, units.Ids).Warn();
        return
        [
            .. tests
                .Select(one => one.Test)
                .OrderBy(test =>
                    (test.Unit, test.Day, test.Positive, test.Sensitivity, test.Specificity, test.NeedsOnset)
                ),
        ];
    }

    /// <summary>Whether the events, or else the start, are dates. Null if there are none.</summary>
    private static bool? UsesDates(ModelFile file, EventColumns events)
    {
        DayColumn[] filled = [.. events.DayColumns.Where(column => !column.IsEmpty)];
        bool? startIsDate = file.Data["start"] is { } start ? DayText.Parse(start.Scalar("a day")).IsDated : null;
        if (filled.Length == 0)
        {
            return startIsDate;
        }

        return filled.Any(column => column.HasDates)
            || (startIsDate != false && filled.All(column => column.LooksLikeSerials));
    }

    /// <summary>By row: its own value, or else the default.</summary>
    private double[] Accuracy(string name, double? otherwise)
    {
        double? usual = defaults[name]?.Number(0, 1) ?? otherwise;
        if (table!.Find(name) is not { } column)
        {
            if (usual is null)
            {
                throw table.Error($"the tests have no {name}. Add a column '{name}', or set it in [tests].");
            }

            return [.. Enumerable.Repeat(usual.Value, table.Count)];
        }

        double[] values = Array.ConvertAll(column.Numbers(), value => double.IsNaN(value) ? usual ?? value : value);
        column.Refuse(row => values[row] is not (>= 0 and <= 1), "a probability from 0 to 1");
        return values;
    }

    /// <summary>By row: whether the test finds an infection only from its onset.</summary>
    private bool[] NeedsOnset()
    {
        string usual = defaults["detects"]?.Choice(Infection, Onset) ?? Infection;
        var column = table!.Find("detects");
        string?[] written = column?.Texts() ?? new string?[table.Count];
        string[] words = Array.ConvertAll(written, word => word?.ToLowerInvariant() ?? usual);
        column?.Refuse(row => words[row] is not (Infection or Onset), $"{Infection} or {Onset}");
        return Array.ConvertAll(words, word => word == Onset);
    }
}
