using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Warns of labels that were probably meant to be the same. They stay apart, since only the user can tell.
/// </summary>
internal static class Spellings
{
    /// <summary>A label is taken for a slip if the one that it resembles is this many times as common.</summary>
    private const int Rarity = 10;

    /// <summary>From the full-width letters of East Asian keyboards to ASCII.</summary>
    private const int FullWidthShift = '\uFF01' - '!';

    /// <summary>For groups, whose labels are often a digit apart by design.</summary>
    public static void WarnOfTwins(Column column, IEnumerable<string> labels)
    {
        var twins = labels.GroupBy(Plain).Where(alike => alike.Skip(1).Any()).ToList();
        if (twins.Count > 0)
        {
            string listed = Few(twins, alike => string.Join(" and ", alike.Take(3).Select(label => Quote(label))));
            column.Warn($"{listed} look alike, but were read as different groups. Spell each group in one way.");
        }
    }

    /// <summary>For a category that a formula names, in any letter case.</summary>
    public static void WarnOfSlips(Column column, string level)
    {
        var counts = column
            .Texts()
            .OfType<string>()
            .CountBy(label => label, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(StringComparer.OrdinalIgnoreCase);
        counts.Remove(level, out int levelCount);
        bool IsSlip(string label) =>
            Plain(label) == Plain(level)
            || (
                Rarity * counts[label] <= levelCount && !level.Any(char.IsDigit) && Nearest(label, [level]) is not null
            );
        var slips = counts.Keys.Where(IsSlip).ToList();
        if (slips.Count > 0)
        {
            column.Warn(
                $"{Few(slips, label => Quote(label))} did not count as {Quote(level)}. Correct any that should."
            );
        }
    }

    /// <summary>A label without spaces, final punctuation, letter case, full-width letters or a float's .0.</summary>
    private static string Plain(string label)
    {
        var letters = label
            .Where(letter => !char.IsWhiteSpace(letter))
            .Select(letter => letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - FullWidthShift) : letter);
        string plain = string.Concat(letters).TrimEnd('.', ',', ';').ToUpperInvariant();
        return plain is [.. var whole, '.', '0'] && whole.All(char.IsAsciiDigit) ? whole : plain;
    }
}
