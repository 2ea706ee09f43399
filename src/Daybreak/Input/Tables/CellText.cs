using System.Text;

namespace Daybreak.Input;

/// <summary>Removes the differences that nobody can see in a spreadsheet, and that would make two ids of one.</summary>
internal static class CellText
{
    /// <summary>
    /// The accents of European languages, which macOS stores apart from their letters. Each has the letters that take
    /// it, bare and joined. <see cref="string.Normalize()"/> does nothing without the system's ICU library, which the
    /// command does not use.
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

    /// <summary>Trims spaces and invisible marks, and joins accents to their letters.</summary>
    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> text)
    {
        text = Ascii.IsValid(text) ? text.Trim() : Join(text.Trim("\uFEFF\u200B\u200E\u200F").Trim());

        // The form in which exports keep a spreadsheet from dropping an id's leading zeros.
        return text is ['=', '"', .. var kept, '"'] ? kept : text;
    }

    /// <summary>
    /// A label such as the age 0 may come back from a column of numbers as <c>0.0</c> or <c>0E+00</c>.
    /// </summary>
    public static string Label(ReadOnlySpan<char> text)
    {
        double number = text.ContainsAny('.', '+') ? NumberColumn.Parse(text, '.') : double.NaN;
        return double.IsInteger(number) ? Phrases.Exact(number) : text.ToString();
    }

    /// <summary>Joins accents to their letters, and makes no-break spaces plain.</summary>
    private static string Join(ReadOnlySpan<char> text)
    {
        var joined = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            if (joined.Length > 0 && WithAccent(joined[^1], rune) is char accented)
            {
                joined[^1] = accented;
            }
            else
            {
                joined.Append(rune.Value is '\u00A0' or '\u202F' ? " " : rune.ToString());
            }
        }

        return joined.ToString();
    }

    /// <summary>Null unless the mark is an accent that the letter takes.</summary>
    private static char? WithAccent(char letter, Rune mark)
    {
        if (!mark.IsBmp || !Accents.TryGetValue((char)mark.Value, out var accent))
        {
            return null;
        }

        int index = accent.Bare.IndexOf(letter);
        return index >= 0 ? accent.Joined[index] : null;
    }
}
