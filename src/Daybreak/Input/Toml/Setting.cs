using System.Globalization;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>One value of a TOML file, which knows where it was written.</summary>
/// <param name="source">The file's name.</param>
/// <param name="line">From 1, or 0 if it has none.</param>
/// <param name="path">The dotted key.</param>
/// <param name="value">A string, double, bool, <see cref="DateOnly"/>, <see cref="Input.Section"/> or list of settings.</param>
internal sealed class Setting(string source, int line, string path, object value)
{
    /// <summary>The last part of the key.</summary>
    public string Name { get; init; } = "";

    public string Path => path;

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

    public double Number(double least = double.MinValue, double most = double.MaxValue) =>
        AsNumber() is var number && number >= least && number <= most
            ? number
            : throw Unwanted($"a number{Range(least, most)}");

    public int Whole(int least = 0, int most = int.MaxValue) =>
        AsNumber() is var number && double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Unwanted($"a whole number{Range(least, most)}");

    public bool Flag() =>
        value as bool?
        ?? (value is string text && bool.TryParse(text, out bool flag) ? flag : throw Unwanted("true or false"));

    /// <summary>One of the <paramref name="words"/>, as it is spelt there.</summary>
    public string Choice(params string[] words) =>
        words.FirstOrDefault(word => word.Equals((value as string)?.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw Unwanted(string.Join(" or ", words.Select(word => $"\"{word}\"")));

    /// <summary>The items of a list. A single value is a list of one.</summary>
    public IReadOnlyList<Setting> List() => value as List<Setting> ?? [this];

    public Section Section() => value as Section ?? throw Unwanted($"a table of keys, such as [{Printable(path)}]");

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
        most < int.MaxValue ? $" from {Exact(least)} to {Exact(most)}"
        : least > int.MinValue ? $" of at least {Exact(least)}"
        : "";

    private double AsNumber() =>
        value as double?
        ?? (
            value is string text
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                ? number
                : double.NaN
        );
}
