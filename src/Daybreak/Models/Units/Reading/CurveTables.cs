using Daybreak.Formulas;
using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>Formulas that are given as tables or lists.</summary>
internal static class CurveTables
{
    /// <summary>Straight lines between the rows, level below the first distance, and 0 beyond the last.</summary>
    public static Expr Kernel(Table table, Expr distance)
    {
        var column = table.Require("distance", "d");
        double[] distances = column.Numbers();
        column.Refuse(row => !(distances[row] >= 0), "a distance of 0 or more");
        double[] values = Values(column, distances, "kernel");
        return new Apply(
            Op.If,
            new Apply(Op.LessOrEqual, distance, distances[^1]),
            new Curve(distance, distances, values),
            0
        );
    }

    /// <summary>Each row holds from its day until the next row's. Before the first, the multiplier is 1.</summary>
    /// <param name="table">Days and values.</param>
    /// <param name="calendar">The model's.</param>
    /// <param name="time">The calendar day.</param>
    public static Expr ByDay(Table table, ModelCalendar calendar, Expr time)
    {
        var written = TimeColumn.Require(table, calendar.UsesDates);
        var column = written.Source;
        double[] days = Array.ConvertAll(calendar.CalendarDays(written), day => day?.Number ?? double.NaN);
        column.Refuse(row => double.IsNaN(days[row]), "a day");
        double[] values = Values(column, days, "multiplier");

        // A curve joins points by lines, so each step needs two: the old value half a day before, and the new one.
        double[] knots = [.. days.SelectMany(day => new[] { day - 0.5, day })];
        double[] levels = [.. values.SelectMany((value, i) => new[] { i == 0 ? 1 : values[i - 1], value })];
        return new Curve(time, knots, levels);
    }

    /// <summary>The items are for ages 0, 1, 2, ..., and the last holds from then on.</summary>
    public static Expr ByAge(Setting list, Func<Setting, Expr> read, Expr age)
    {
        if (list.List().Count is 0 or > Limits.FormulaDepth)
        {
            throw list.Error($"the list needs from 1 to {Limits.FormulaDepth} values.");
        }

        Expr[] items = [.. list.List().Select(read)];
        var formula = items[^1];
        for (int index = items.Length - 2; index >= 0; index--)
        {
            formula = new Apply(Op.If, new Apply(Op.Less, age, index + 1), items[index], formula);
        }

        return formula;
    }

    /// <summary>Sorts the <paramref name="keys"/>, and gives their values in that order.</summary>
    private static double[] Values(Column keyColumn, double[] keys, string alias)
    {
        var column = keyColumn.Table.Require("value", alias);
        if (keys.Length == 0)
        {
            throw keyColumn.Table.Error("it has a header but no rows.");
        }

        double[] values = column.Numbers();
        column.Refuse(row => !(values[row] >= 0), "a number of 0 or more");
        RefuseRepeats(keyColumn, keys);
        Array.Sort(keys, values);
        return values;
    }

    private static void RefuseRepeats(Column keyColumn, double[] keys)
    {
        var firstRows = Enumerable.Range(0, keys.Length).DistinctBy(row => keys[row]).ToHashSet();
        var repeats = keyColumn.Rows(row => !firstRows.Contains(row));
        if (repeats.Count > 0)
        {
            string? series = SeriesCheck.Advice(keyColumn.Table, Array.IndexOf(keys, keys[repeats[0]]), repeats[0]);
            string found = keyColumn.Found(repeats);
            throw keyColumn.Error($"found {found}, but wanted each to be given once. {series}".TrimEnd());
        }
    }
}
