using System.Globalization;
using System.Text;

namespace Daybreak.Input;

/// <summary>The pieces that messages about input are made of. None depends on the system's locale.</summary>
internal static class Phrases
{
    private const int Shown = 5;
    private const int LongestQuote = 80;

    /// <summary>How many names are listed where the user must choose among them.</summary>
    public const int ChoicesShown = 30;

    /// <summary>An error in the input, at a place such as a file's line or a table's column.</summary>
    public static DaybreakException Bad(string place, string message, Exception? cause = null) =>
        new(Fault.Input, $"{place}: {message}", cause);

    /// <summary>
    /// The user's text in quotes: on one line, cut short if long, and with nothing that a terminal would act on.
    /// </summary>
    public static string Quote(ReadOnlySpan<char> text) =>
        $"'{Printable(text.Length > LongestQuote ? $"{text[..LongestQuote]}..." : text.ToString())}'";

    /// <summary>Going by runes also mends half a surrogate pair, which no encoder would take.</summary>
    public static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(letter => Rune.IsControl(letter) ? new Rune(' ') : letter));

    /// <summary>To six significant figures.</summary>
    public static string Number(double value) => value.ToString("G6", CultureInfo.InvariantCulture);

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString(CultureInfo.InvariantCulture);

    /// <summary>With commas between the thousands.</summary>
    public static string Whole(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => $"{Whole(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A cell as a model file would give it: a plain number bare, and anything else in quotes.</summary>
    public static string TomlValue(string text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) && Exact(number) == text ? text : TomlText(text);
    }

    /// <summary>A header as a key of a model file.</summary>
    public static string TomlKey(string name) =>
        name != "" && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
            ? name
            : TomlText(name);

    public static string TomlText(string text) =>
        $"\"{Quote(text)[1..^1].Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    /// <summary>The first few items, and how many more there are.</summary>
    public static string Few<T>(IReadOnlyCollection<T> items, Func<T, string> text, int shown = Shown) =>
        string.Join(", ", items.Take(shown).Select(text))
        + (items.Count > shown ? $" and {Whole(items.Count - shown)} more" : "");

    /// <summary>
    /// A sentence that offers the nearest of the <paramref name="known"/> names, or else lists them after <paramref
    /// name="lead"/>.
    /// </summary>
    public static string Suggest(string name, IEnumerable<string> known, string lead)
    {
        string[] names = [.. known.Distinct()];
        if (Nearest(name, names) is { } nearest)
        {
            return $"Did you mean {Quote(nearest)}?";
        }

        return names.Length > 0 ? $"{lead} {Few(names, Printable, ChoicesShown)}." : "There are none.";
    }

    /// <summary>
    /// The name that <paramref name="name"/> is most likely a slip for, if any is within one slip in three letters.
    /// </summary>
    public static string? Nearest(string name, IEnumerable<string> known)
    {
        if (name.Length > LongestQuote)
        {
            return null;
        }

        return known
            .Where(other => other.Length <= LongestQuote)
            .Select(other => (Name: other, Slips: EditDistance(name.ToUpperInvariant(), other.ToUpperInvariant())))
            .Where(other => other.Slips <= Math.Max(name.Length, other.Name.Length) / 3)
            .OrderBy(other => other.Slips)
            .Select(other => other.Name)
            .FirstOrDefault();
    }

    /// <summary>The optimal string alignment distance, in which swapping two neighbours is one edit.</summary>
    private static int EditDistance(string a, string b)
    {
        // cost[i, j] is the distance between the first i letters of a and the first j of b.
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                int byDropping = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                int byReplacing = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(byDropping, byReplacing);

                bool areSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (areSwapped)
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
