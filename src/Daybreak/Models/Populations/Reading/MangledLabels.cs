using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Finds a group by its label, or by what a program makes of that label as a column's name. R turns <c>[0,15)</c> into
/// <c>X.0.15.</c>, and janitor turns <c>0-14</c> into <c>x0_14</c>. That loses the punctuation, so the model's own
/// groups are mangled in each usual spelling, and compared.
/// </summary>
internal sealed partial class MangledLabels(GroupLabels labels)
{
    private readonly ILookup<string, int> groups = (
        from own in labels.Everyone
        from name in Mangled(labels.Names[own])
        select (Name: name, Group: own)
    ).ToLookup(one => one.Name, one => one.Group, StringComparer.OrdinalIgnoreCase);

    /// <summary>All that a header may call the groups.</summary>
    public IEnumerable<string> Headers => labels.Names.SelectMany(Spellings).Concat(groups.Select(name => name.Key));

    /// <summary>Null unless the label means just one group.</summary>
    public int? Find(string label) =>
        (labels.Find(label) ?? [.. groups[label.Trim()].Distinct()]) is [int only] ? only : null;

    private static IEnumerable<string> Mangled(string name) =>
        Spellings(name).Select(ByR).Append(ByJanitor(name, "x")).Append(ByJanitor(name, "_"));

    private static string[] Spellings(string name)
    {
        if (AgeRange.Of(name) is not { } band)
        {
            return [name];
        }

        string from = Exact(band.From);
        string below = Exact(band.Below);
        if (AgeRange.IsOpen(band))
        {
            return [name, $"{from}+", $">={from}", $"[{from},Inf)", $"[{from},Inf]"];
        }

        string inclusive = band.Years == 1 ? from : $"{from}-{Exact(band.Below - 1)}";
        return [name, inclusive, $"[{from},{below})", .. band.From == 0 ? [$"<{below}"] : Array.Empty<string>()];
    }

    /// <summary>As <c>make.names</c> does.</summary>
    private static string ByR(string label) =>
        (char.IsLetter(label.FirstOrDefault()) ? "" : "X") + NotInName().Replace(label, ".");

    /// <summary>Runs of punctuation become one underscore, as they do in Stata and SAS with another prefix.</summary>
    private static string ByJanitor(string label, string prefix)
    {
        string words = Punctuation().Replace(label, "_").Trim('_');
        return char.IsDigit(words.FirstOrDefault()) ? prefix + words : words;
    }

    [GeneratedRegex(@"[^\p{L}0-9._]")]
    private static partial Regex NotInName();

    [GeneratedRegex(@"[^\p{L}0-9]+")]
    private static partial Regex Punctuation();
}
