using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The ages from <paramref name="From"/> up to, and not including, <paramref name="Below"/>.</summary>
internal readonly partial record struct AgeBand(int From, int Below)
{
    private const int Oldest = 1000;

    /// <summary>Reads the usual labels: <c>0</c>, <c>5-14</c>, <c>5 to 14</c>, <c>[5,15)</c>, <c>&lt;5</c>, <c>65+</c>. Null for any other.</summary>
    public static AgeBand? Parse(string label)
    {
        var match = Label().Match(Filler().Replace(label, ""));
        int? Age(string name) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : null;
        var range = new AgeBand(
            Age("from") ?? Age("only") ?? 0,
            Age("below") ?? (Age("last") ?? Age("only")) + 1 ?? Oldest
        );
        return match.Success && range.From < range.Below ? range : null;
    }

    public bool Contains(AgeBand other) => other.From >= From && other.Below <= Below;

    [GeneratedRegex(@"\s|years?|yrs?|(?<=[0-9])y\b|^aged?s?", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Filler();

    [GeneratedRegex(
        @"^((?<only>[0-9]{1,3})|(?<from>[0-9]{1,3})([-–—_]|to)(?<last>[0-9]{1,3})|\[(?<from>[0-9]{1,3}),((?<below>[0-9]{1,3})|inf)\)|(<|under)(?<below>[0-9]{1,3})|(?<from>[0-9]{1,3})(\+|plus|andover)|(>=|≥)(?<from>[0-9]{1,3}))\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Label();
}
