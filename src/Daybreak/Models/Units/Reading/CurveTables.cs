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
        var column = table.Require("day", "date");
        double[] days = Array.ConvertAll(calendar.CalendarDays(column.Days()), day => day?.Number ?? double.NaN);
        column.Refuse(row => double.IsNaN(days[row]), "a day");
        double[] values = Values(column, days, "multiplier");
        return new Curve(
            time,
            [.. days.SelectMany(day => new[] { day - 0.5, day })],
            [.. values.SelectMany((value, i) => new[] { i == 0 ? 1 : values[i - 1], value })]
        );
    }

    /// <summary>The items are for ages 0, 1, 2, ..., and the last holds from then on.</summary>
    public static Expr ByAge(Setting list, Func<Setting, Expr> read, Expr age)
    {
        Expr[] items = list.List().Count is > 0 and <= Limits.FormulaDepth
            ? [.. list.List().Select(read)]
            : throw list.Error($"the list needs from 1 to {Limits.FormulaDepth} values.");
        return items
            .Index()
            .Reverse()
            .Skip(1)
            .Aggregate(items[^1], (later, item) =>
                new Apply(Op.If, new Apply(Op.Less, age, item.Index + 1), item.Item, later)
            );
    }

    /// <summary>Sorts the <paramref name="keys"/>, and gives their values in that order.</summary>
    private static double[] Values(Column keyColumn, double[] keys, string alias)
    {
        var column = keyColumn.Table.Require("value", alias);
        double[] values =
            keys.Length > 0 ? column.Numbers() : throw keyColumn.Table.Error("it has a header but no rows.");
        column.Refuse(row => !(values[row] >= 0), "a number of 0 or more");
        var seen = new HashSet<double>();
        keyColumn.Refuse(row => !seen.Add(keys[row]), "each to be given once");
        Array.Sort(keys, values);
        return values;
    }
}
