using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The ages from <paramref name="From"/> up to, and not including, <paramref name="Below"/>.</summary>
internal readonly partial record struct AgeBand(int From, int Below)
{
    /// <summary>Where a band with no upper end is taken to end.</summary>
    public const int Oldest = 1000;

    /// <summary>The forms of a label, once its spaces and words such as "years" are gone.</summary>
    private const string Forms =
        @"(?<only>[0-9]{1,3})" // 5
        + @"|(?<from>[0-9]{1,3})([-–—_]|to)(?<last>[0-9]{1,3})" // 5-14
        + @"|\[(?<from>[0-9]{1,3}),((?<below>[0-9]{1,3})|inf)\)" // [5,15)
        + @"|(<|under)(?<below>[0-9]{1,3})" // <5
        + @"|(?<from>[0-9]{1,3})(\+|plus|andover)" // 65+
        + @"|(>=|≥)(?<from>[0-9]{1,3})"; // >=65

    public static AgeBand AllAges => new(0, Oldest);

    public int Years => Below - From;

    /// <summary>
    /// Reads the usual labels: <c>0</c>, <c>5-14</c>, <c>5 to 14</c>, <c>[5,15)</c>, <c>&lt;5</c>, <c>65+</c>. Null for
    /// any other.
    /// </summary>
    public static AgeBand? Parse(string label)
    {
        var match = Label().Match(Filler().Replace(label, ""));
        if (!match.Success)
        {
            return null;
        }

        int? Age(string name) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : null;
        int from = Age("from") ?? Age("only") ?? 0;
        int? last = Age("last") ?? Age("only");
        int below = Age("below") ?? (last + 1) ?? Oldest;
        return from < below ? new AgeBand(from, below) : null;
    }

    public bool Contains(AgeBand other) => other.From >= From && other.Below <= Below;

    [GeneratedRegex(@"\s|years?|yrs?|(?<=[0-9])y\b|^aged?s?", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Filler();

    [GeneratedRegex(
        "^(" + Forms + @")\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Label();
}
