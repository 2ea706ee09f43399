using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>An angle as maps, gazetteers and GPS receivers write it.</summary>
/// <param name="Value">In degrees. South and west are negative.</param>
/// <param name="IsLatitude">What its hemisphere shows it to be. Null if it names none.</param>
internal readonly partial record struct Degrees(double Value, bool? IsLatitude)
{
    private const int LongestText = 60;
    private const string Part = "[0-9]{1,2}([.,][0-9]+)?";

    /// <summary>Â is what is left of a degree sign whose UTF-8 was once read as Windows-1252.</summary>
    private const string DegreeMark = "(Â?[°º˚⁰度]|deg|[do*])";
    private const string MinuteMark = "(['′’‘´`ʹ分]|min|m)";

    /// <summary>A lone s is for seconds only after an m for minutes. Otherwise it is the south.</summary>
    private const string SecondMark = "([\"″”“ʺ秒]|['′’‘´`ʹ]{2}|sec|(?<=m[ 0-9.,]+)s(?![a-zü]))";

    private static readonly SearchValues<char> InPlainNumbers = SearchValues.Create("0123456789.,-+");

    /// <summary>O is left out: it is the east in German and Dutch, and the west in French and Spanish.</summary>
    private static readonly (string[] Words, int Sign, bool IsLatitude)[] Hemispheres =
    [
        (["N", "NORTH", "NORD", "NORTE", "NOORD"], 1, true),
        (["S", "SOUTH", "SUD", "SÜD", "SUR", "SUL", "Z", "ZUID"], -1, true),
        (["E", "EAST", "EST", "ESTE", "OST", "OOST", "L", "LESTE"], 1, false),
        (["W", "WEST", "OUEST", "OESTE", "OVEST"], -1, false),
    ];

    /// <summary>
    /// Whether a cell is an angle with minutes, a degree sign or a hemisphere, and so no plain number.
    /// </summary>
    public static bool IsMarked(ReadOnlySpan<char> text) =>
        text.ContainsAnyExcept(InPlainNumbers) && double.IsNaN(Plain(text)) && Parse(text) is not null;

    /// <summary>Whether a cell was meant as such an angle, even if it cannot be read.</summary>
    public static bool SeemsMarked(ReadOnlySpan<char> text) =>
        IsMarked(text) || (text.ContainsAnyExcept(InPlainNumbers) && Attempt().IsMatch(text));

    /// <summary>Null unless the text is an angle that can be read in only one way.</summary>
    public static Degrees? Parse(ReadOnlySpan<char> text)
    {
        if (Plain(text) is var plain && !double.IsNaN(plain))
        {
            return new(plain, null);
        }

        if (text.Length > LongestText || Angle().Match(text.ToString()) is not { Success: true } match)
        {
            return null;
        }

        bool hasMinus = match.Groups["minus"].Success;
        var named = match.Groups["hemisphere"];
        if (!named.Success)
        {
            return Size(match, isLatitude: null) is double size ? new(Signed(size, hasMinus), null) : null;
        }

        string word = named.Value.ToUpperInvariant();
        var (words, sign, isLatitude) = Array.Find(Hemispheres, hemisphere => hemisphere.Words.Contains(word));
        bool isClear = words is not null && named.Captures.Count == 1 && !(hasMinus && sign > 0);
        return isClear && Size(match, isLatitude) is double value ? new(Signed(value, sign < 0), isLatitude) : null;
    }

    /// <summary>The sign is kept apart from the degrees, which may be 0. Subtracting from 0 never gives -0.</summary>
    private static double Signed(double size, bool isNegative) => isNegative ? 0 - size : size;

    /// <summary>An angle has no thousands, so either mark is for decimals.</summary>
    private static double Plain(ReadOnlySpan<char> text) => NumberColumn.Parse(text, text.Contains(',') ? ',' : '.');

    /// <summary>The angle without its sign. Null if its parts do not fit together.</summary>
    private static double? Size(Match match, bool? isLatitude)
    {
        string[] parts = [.. match.Groups["part"].Captures.Select(part => part.Value.Replace(',', '.'))];
        if (parts is [var only] && isLatitude is bool latitude)
        {
            parts = Unpacked(only, degreeDigits: latitude ? 2 : 3);
        }

        double[] values = Array.ConvertAll(parts, part => double.Parse(part, CultureInfo.InvariantCulture));
        bool hasEarlyFraction = parts.SkipLast(1).Any(part => part.Contains('.'));

        // Rounding can give 60 in the last place.
        bool overflows = values.Skip(1).Any(value => value > 60) || values is [_, 60, > 0];
        if (hasEarlyFraction || overflows)
        {
            return null;
        }

        return values.Aggregate((sum, value) => (60 * sum) + value) / Math.Pow(60, values.Length - 1);
    }

    /// <summary>Splits the forms of navigators, who write 543912N for 54°39'12"N and 00245.2W for 2°45.2'W.</summary>
    private static string[] Unpacked(string packed, int degreeDigits) =>
        (packed.Split('.')[0].Length - degreeDigits) switch
        {
            2 => [packed[..degreeDigits], packed[degreeDigits..]],
            4 => [packed[..degreeDigits], packed.Substring(degreeDigits, 2), packed[(degreeDigits + 2)..]],
            _ => [packed],
        };

    [GeneratedRegex(
        @"^((?<hemisphere>\p{L}+)\.? *)?(\+|(?<minus>[-−–]))? *(?<part>[0-9]+([.,][0-9]+)?)"
            + $"(( *{DegreeMark} *| *: *| +|-)(?<part>{Part})"
            + $"(( *{MinuteMark} *| *: *| +|-)(?<part>{Part})( *{SecondMark})?|( *{MinuteMark})?)"
            + $"|( *{DegreeMark}(?<![do]))?)"
            + @",? *((?<hemisphere>\p{L}+)\.?)?\z",
        RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant
    )]
    private static partial Regex Angle();

    [GeneratedRegex(@"[0-9] *[°º]|^[0-9][0-9.,_ ]*[NSEWO]\z")]
    private static partial Regex Attempt();
}
