using System.Text;

namespace Daybreak.Input;

/// <summary>Removes the differences that nobody can see in a spreadsheet, and that would make two ids of one.</summary>
internal static class CellText
{
    /// <summary>
    /// The accents of European languages, which macOS stores apart from their letters. <see cref="string.Normalize()"/> does
    /// nothing without the system's ICU library, which the command does not use.
    /// </summary>
    private static readonly Dictionary<char, (string Bare, string Joined)> Accents = new()
    {
        ['\u0300'] = ("AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
        ['\u0301'] = ("AEIOUYaeiouyCcLlNnRrSsZz", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹź"),
        ['\u0302'] = ("AEIOUaeiouCcGgHhJjSsWwYy", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷ"),
        ['\u0303'] = ("ANOanoIiUu", "ÃÑÕãñõĨĩŨũ"),
        ['\u0304'] = ("AaEeIiOoUu", "ĀāĒēĪīŌōŪū"),
        ['\u0306'] = ("AaEeGgIiOoUuИи", "ĂăĔĕĞğĬĭŎŏŬŭЙй"),
        ['\u0307'] = ("CcEeGgIZz", "ĊċĖėĠġİŻż"),
        ['\u0308'] = ("AEIOUaeiouyYЕеІі", "ÄËÏÖÜäëïöüÿŸЁёЇї"),
        ['\u030A'] = ("AaUu", "ÅåŮů"),
        ['\u030B'] = ("OoUu", "ŐőŰű"),
        ['\u030C'] = ("CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"),
        ['\u0326'] = ("SsTt", "ȘșȚț"),
        ['\u0327'] = ("CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"),
        ['\u0328'] = ("AaEeIiUu", "ĄąĘęĮįŲų"),
    };

    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> text)
    {
        text = Ascii.IsValid(text) ? text.Trim() : Join(text.Trim("\uFEFF\u200B\u200E\u200F").Trim());

        // The form in which exports keep a spreadsheet from dropping an id's leading zeros.
        return text is ['=', '"', .. var kept, '"'] ? kept : text;
    }

    /// <summary>A label such as the age 0 may come back from a column of numbers as <c>0.0</c> or <c>0E+00</c>.</summary>
    public static string Label(ReadOnlySpan<char> text) =>
        text.ContainsAny('.', '+') && NumberColumn.Parse(text, '.') is var number && double.IsInteger(number)
            ? Phrases.Exact(number)
            : text.ToString();

    private static string Join(ReadOnlySpan<char> text)
    {
        var joined = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            if (
                rune.IsBmp
                && joined.Length > 0
                && Accents.TryGetValue((char)rune.Value, out var accent)
                && accent.Bare.IndexOf(joined[^1]) is >= 0 and var letter
            )
            {
                joined[^1] = accent.Joined[letter];
            }
            else
            {
                joined.Append(rune.Value is '\u00A0' or '\u202F' ? " " : rune.ToString());
            }
        }

        return joined.ToString();
    }
}
