using System.Globalization;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>One value of a TOML file, which knows where it was written.</summary>
/// <param name="source">The file's name.</param>
/// <param name="line">From 1, or 0 if it has none.</param>
/// <param name="path">The dotted key.</param>
/// <param name="value">
/// A string, double, bool, <see cref="DateOnly"/>, <see cref="Input.Section"/> or list of settings.
/// </param>
internal sealed class Setting(string source, int line, string path, object value)
{
    /// <summary>The last part of the key.</summary>
    public string Name { get; init; } = "";

    public string Path => path;

    /// <summary>The file, line and key, as a message gives them.</summary>
    public string Place =>
        string.Join(", ", new[] { source, line > 0 ? $"line {line}" : "", Printable(path) }.Where(part => part != ""));

    public object Value => value;

    public bool IsSection => value is Section;

    public bool IsList => value is List<Setting>;

    public DaybreakException Error(string message) => Bad(Place, message);

    public string Text() => value as string ?? throw Unwanted("text in quotes");

    /// <summary>Text, a number or a date, as text.</summary>
    public string Scalar(string wanted = "text or a number") =>
        value switch
        {
            string text => text,
            double number => Exact(number),
            DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
            _ => throw Unwanted(wanted),
        };

    public double Number(double least = double.MinValue, double most = double.MaxValue)
    {
        double number = AsNumber();
        return number >= least && number <= most ? number : throw Unwanted($"a number{Range(least, most)}");
    }

    public int Whole(int least = 0, int most = int.MaxValue)
    {
        double number = AsNumber();
        bool fits = double.IsInteger(number) && number >= least && number <= most;
        return fits ? (int)number : throw Unwanted($"a whole number{Range(least, most)}");
    }

    public bool Flag() =>
        value switch
        {
            bool flag => flag,
            string text when bool.TryParse(text, out bool flag) => flag,
            _ => throw Unwanted("true or false"),
        };

    /// <summary>One of the <paramref name="words"/>, as it is spelt there.</summary>
    public string Choice(params string[] words) =>
        words.FirstOrDefault(word => word.Equals((value as string)?.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw Unwanted(string.Join(" or ", words.Select(word => $"\"{word}\"")));

    /// <summary>The items of a list. A single value is a list of one.</summary>
    public IReadOnlyList<Setting> List() => value as List<Setting> ?? [this];

    public Section Section() => value as Section ?? throw Unwanted($"a table of keys, such as [{Printable(path)}]");

    /// <summary>An error that says what the value is, and what was wanted instead.</summary>
    public DaybreakException Unwanted(string wanted)
    {
        string found = value switch
        {
            Input.Section => "a table of keys",
            List<Setting> => "a list",
            bool flag => flag ? "true" : "false",
            string text => Quote(text),
            _ => Scalar(),
        };
        return Error($"found {found}, but wanted {wanted}.");
    }

    private static string Range(double least, double most) =>
        (least, most) switch
        {
            (_, < int.MaxValue) => $" from {Exact(least)} to {Exact(most)}",
            (> int.MinValue, _) => $" of at least {Exact(least)}",
            _ => "",
        };

    /// <summary>A number, which may be in quotes. NaN for anything else.</summary>
    private double AsNumber() =>
        value switch
        {
            double number => number,
            string text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double read) =>
                read,
            _ => double.NaN,
        };
}
