using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// Reads headers that are data, such as ages and dates, through what programs do to make names of them.
/// </summary>
internal static partial class HeaderText
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>
    /// The headers as they were before R's <c>make.names</c>, which puts X in front and a point for each sign.
    /// </summary>
    public static string[] Unmangled(string[] headers)
    {
        // X1 and X2 are common names in their own right, so they are numbers only beside a header that R has changed.
        bool isMangled = headers.Any(header => Unmangled(header) != header);
        return Array.ConvertAll(headers, header =>
            isMangled && Bare().IsMatch(header) ? header[1..] : Unmangled(header)
        );
    }

    /// <summary>A header without the word that makes a name of it, as in <c>cases_0_4</c> or <c>day 12</c>.</summary>
    public static string WithoutPrefix(string header) => Prefix().Replace(header, "");

    private static string Unmangled(string header)
    {
        if (header is not ['X', '.' or (>= '0' and <= '9'), ..])
        {
            return header;
        }

        static bool IsNumber(string part) => part != "" && part.All(char.IsAsciiDigit);

        // A word may follow, as in X0.4.years.
        string[] parts = Years().Replace(header[1..], "").Split('.');
        return parts switch
        {
            ["", var from, var below, ""] when IsNumber(from) && (IsNumber(below) || below == "Inf") =>
                $"[{from},{below})",
            ["", var from, "", var below, ""] when IsNumber(from) && IsNumber(below) => $"[{from},{below})",
            ["", "", var from] when IsNumber(from) => $"{from}+",

            // R names a blank header X, and further ones X.1 and X.2.
            ["", var below] when IsNumber(below) && below is not ("1" or "2" or "3") => $"<{below}",
            [var from, ""] when IsNumber(from) => $"{from}+",
            [{ Length: 4 } year, ['W', ..] week] => $"{year}-{week}",
            [var from, .. var between, var last]
                when IsNumber(from) && IsNumber(last) && between is [] or ["to"] or ["", ""] => $"{from}-{last}",
            [{ Length: 4 }, _, _] when parts.All(IsNumber) => string.Join('-', parts),
            [_, _, _] when parts.All(IsNumber) => string.Join('/', parts),
            [_, _, _] when DayText.Parse(string.Join('-', parts)).IsDated => string.Join('-', parts),
            [var only] when only.Length > 4 && (DayText.Parse(only).IsDated || only.Contains('_')) => only,
            _ => header,
        };
    }

    [GeneratedRegex(@"^X[0-9]+\z")]
    private static partial Regex Bare();

    [GeneratedRegex(@"\.?(years?|yrs?|y)\z", Options)]
    private static partial Regex Years();

    [GeneratedRegex(
        @"^((age[ds]?|group|cases?|counts?|pop|population|day|date|week|wk|[ndwx])[_. ]*|_)+(?=[0-9<\[])",
        Options
    )]
    private static partial Regex Prefix();
}
