using System.Globalization;

namespace Daybreak.Results;

/// <summary>Days, counts and lists as they stand in a sentence.</summary>
internal static class Wording
{
    /// <summary><c>day 43</c>, or a date.</summary>
    public static string Day(object label) =>
        label is DateOnly ? ResultRow.Format(label) : $"day {ResultRow.Format(label)}";

    public static string InWords(this IDays days, int day) => Day(days.Label(day));

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string List(IReadOnlyList<string> items) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.SkipLast(1))} and {items[^1]}";

    /// <summary><c>0 to 4</c>, or <c>100 or more</c> where the upper end is not a finite number.</summary>
    public static string Range(double least, double most, Func<double, string> say) =>
        double.IsFinite(most) ? $"{say(least)} to {say(most)}" : $"{say(least)} or more";

    /// <summary>Three significant figures, or all of those before the point.</summary>
    public static string Number(double value)
    {
        if (double.IsNaN(value))
        {
            return "";
        }

        string format = Math.Abs(value) switch
        {
            >= 99.95 and < 1e12 => "0",
            0 or (>= 0.001 and < 1e12) => "G3",
            _ => "0.00e0",
        };
        return value.ToString(format, CultureInfo.InvariantCulture);
    }
}
