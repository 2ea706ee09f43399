using Daybreak.Formulas;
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

    // For the rows that give none of their own. Each is a constant, or a formula in free parameters.
    private readonly Expr? sensitivity;
    private readonly Expr? specificity;

    public TestTable(ModelFile file, UnitRows units, EventColumns events, bool nothingHidden)
    {
        this.units = units;
        defaults = file.Root.Child("tests").Allow("sensitivity", "specificity", "detects", "lasts");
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
            sensitivity = Usual(file, "sensitivity");
            specificity = Usual(file, "specificity") ?? 1;
        }
        else if (defaults.Entries.Count > 0)
        {
            file.Warn($"{defaults.Entries[0].Place}: this is not used, since there is no table data.tests.");
        }
    }

    public Table? Table => table;

    /// <summary>The formulas for the tests whose accuracy is <see cref="FieldTest.Estimated"/>.</summary>
    public TestAccuracy Estimated => new(IfFree(sensitivity), IfFree(specificity));

    public IEnumerable<DayColumn> DayColumns => days is null ? [] : [days];

    /// <summary>The tests that have a result, sorted so that the order of the table's rows changes nothing.</summary>
    /// <param name="calendar">The model's.</param>
    /// <param name="records">The units' events.</param>
    /// <param name="stays">Null if each site is one unit.</param>
    public IReadOnlyList<FieldTest> Read(ModelCalendar calendar, IReadOnlyList<UnitRecord> records, StayUnits? stays)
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
        double[] sensitivities = Accuracy("sensitivity", sensitivity);
        double[] specificities = Accuracy("specificity", specificity);
        bool[] needsOnset = NeedsOnset();
        int[] lasts = Lasts();
        SeriesCheck.Warn(table, row => (tested[row], when[row]));
        tested = stays?.Tested(tested, positive, days, calendar) ?? tested;

        FieldTest TestIn(int row) =>
            new(
                tested[row],
                when[row]!.Value,
                positive[row]!.Value,
                sensitivities[row],
                specificities[row],
                needsOnset[row]
            )
            {
                Lasts = lasts[row],
            };

        var tests = result
            .Rows(row => positive[row] is not null && tested[row] >= 0)
            .ConvertAll(row => (Row: row, Test: TestIn(row)));
        string[] ids = stays is null ? units.Ids : Array.ConvertAll(stays.SiteOf, site => units.Ids[site]);
        new TestConflicts(result, tests, records, ids).Warn();
        return
        [
            .. tests
                .Select(one => one.Test)
                .OrderBy(test =>
                    (
                        test.Unit,
                        test.Day,
                        test.Positive,
                        test.Sensitivity,
                        test.Specificity,
                        test.NeedsOnset,
                        test.Lasts
                    )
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

    private static Expr IfFree(Expr? accuracy) => accuracy is null or Constant ? 1 : accuracy;

    /// <summary>An accuracy in <c>[tests]</c>, with the fixed parameters put in. Null if it is not there.</summary>
    private Expr? Usual(ModelFile file, string name)
    {
        if (defaults[name] is not { } setting)
        {
            return null;
        }

        var formula = file.Formula(setting).Fold(file.Parameters);
        return formula is Constant { Value: not (>= 0 and <= 1) }
            ? throw setting.Unwanted("a number from 0 to 1")
            : formula;
    }

    /// <summary>By row: for how many days the test can find an infection.</summary>
    private int[] Lasts()
    {
        int usual = defaults["lasts"]?.Whole(1, Limits.Steps) ?? Observations.Never;
        if (!table!.IsRenamed("lasts"))
        {
            return [.. Enumerable.Repeat(usual, table.Count)];
        }

        var column = table.Require("lasts");
        double[] values = column.Counts();
        column.Refuse(
            row => values[row] is < 1 or > Limits.Steps,
            $"a number of days from 1 to {Phrases.Whole(Limits.Steps)}"
        );
        return Array.ConvertAll(values, value => double.IsNaN(value) ? usual : (int)value);
    }

    /// <summary>By row: its own value, or else the default.</summary>
    private double[] Accuracy(string name, Expr? otherwise)
    {
        double? usual = otherwise is null ? null : (otherwise as Constant)?.Value ?? FieldTest.Estimated;
        if (table!.Find(name) is not { } column)
        {
            if (usual is null)
            {
                throw table.Error($"the tests have no {name}. Add a column '{name}', or set it in [tests].");
            }

            return [.. Enumerable.Repeat(usual.Value, table.Count)];
        }

        double[] values = column.Numbers();
        bool IsUsual(int row) => double.IsNaN(values[row]) && usual is not null;
        column.Refuse(row => !IsUsual(row) && values[row] is not (>= 0 and <= 1), "a probability from 0 to 1");
        return [.. values.Select((value, row) => IsUsual(row) ? usual!.Value : value)];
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
