using System.Globalization;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>Numbers and days as a reader would say them, the same in every locale.</summary>
internal static class Words
{
    private const string Missing = "–";
    private static readonly CultureInfo Plain = CultureInfo.InvariantCulture;

    public static string Whole(double value) =>
        double.IsFinite(value) ? Math.Round(value).ToString("#,0", Plain) : Missing;

    /// <summary>An estimated count, without the digits that would claim too much: three at most.</summary>
    public static string About(double value) => value >= 1000 ? Whole(Significant(value)) : Whole(value);

    /// <summary>The mean of a count, which needs a decimal only when it is small.</summary>
    public static string Expected(double value) => value < 9.95 ? Decimals(value, 1) : About(value);

    /// <summary>A standard error, to two significant digits.</summary>
    public static string Error(double value) => Number(Significant(value, 2));

    public static string Decimals(double value, int places = 2) =>
        double.IsFinite(value) ? value.ToString($"N{places}", Plain) : Missing;

    /// <summary>Any quantity, to three significant digits.</summary>
    public static string Number(double value) =>
        Math.Abs(value) switch
        {
            double.NaN or double.PositiveInfinity => Missing,
            0 => "0",
            < 1e-3 or >= 1e9 => value.ToString("0.00e0", Plain),
            _ => Significant(value).ToString("#,0.#####", Plain),
        };

    /// <summary>A probability or share. One that is neither 0 nor 1 is never rounded to either.</summary>
    public static string Percent(double share) =>
        share switch
        {
            double.NaN => Missing,
            0 => "0%",
            < 0.001 => "<0.1%",
            < 0.0995 => (100 * share).ToString("0.0", Plain) + "%",
            >= 0.995 and < 1 => ">99%",
            _ => (100 * share).ToString("0", Plain) + "%",
        };

    /// <summary>The 95% interval of a row with <see cref="Estimate.Columns"/>.</summary>
    public static string Interval(ResultRow row, Func<double, string> say) =>
        $"{say(row.Number("q2.5"))} to {say(row.Number("q97.5"))}";

    /// <summary>For use within a sentence: <c>3 Apr 2001</c> or <c>day 43</c>.</summary>
    public static string Day(object? day) =>
        day switch
        {
            null => Missing,
            DateOnly date => date.ToString("d MMM yyyy", Plain),
            _ => Wording.Day(day),
        };

    /// <summary>
    /// For use beside a whole date, under a heading that says it is a day: <c>3 Apr</c> or <c>43</c>.
    /// </summary>
    public static string ShortDay(object? day) =>
        day is DateOnly date ? date.ToString("d MMM", Plain) : ResultRow.Format(day);

    /// <summary>Words that a narrow column must keep on one line.</summary>
    public static string Unbroken(string text) => text.Replace(' ', '\u00A0');

    public static string LongDay(object day) =>
        day is DateOnly date ? date.ToString("dddd d MMMM yyyy", Plain) : Capital(Day(day));

    /// <summary>A day as a number that orders days and measures the time between them.</summary>
    public static int Ordinal(object? day) => day is DateOnly date ? date.DayNumber : Convert.ToInt32(day, Plain);

    public static string Capital(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>An age group, which alone would read as a bare number: <c>Age 5-14</c>.</summary>
    public static string Group(string name) => name is [>= '0' and <= '9' or '<' or '>', ..] ? $"Age {name}" : name;

    /// <summary>The first few items, and how many more there are: <c>a, b, c and 4 more</c>.</summary>
    public static string List(IEnumerable<string> items, int most = 4)
    {
        string[] all = [.. items];
        return Wording.List(all.Length > most ? [.. all[..(most - 1)], $"{Whole(all.Length - most + 1)} more"] : all);
    }

    private static double Significant(double value, int digits = 3) =>
        double.Parse(value.ToString($"G{digits}", Plain), Plain);
}
