using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Drafting;

/// <summary>Something that a draft assumes, and that the user should confirm.</summary>
/// <param name="Key">The setting to edit if it is wrong.</param>
/// <param name="Text">What was assumed, and why.</param>
internal sealed record Guess(string Key, string Text);

/// <summary>Writes a model file. A guess goes both into a comment and into <see cref="Guesses"/>.</summary>
/// <param name="headers">The names of columns, which no parameter may share.</param>
internal sealed partial class DraftText(IReadOnlyCollection<string> headers)
{
    private const int Width = 110;

    private readonly StringBuilder text = new();
    private readonly List<(string Name, string Prior, string Why)> parameters = [];
    private string section = "";

    public List<Guess> Guesses { get; } = [];

    /// <summary>Any text as a TOML string.</summary>
    public static string Quoted(string value)
    {
        static string Escaped(char letter) =>
            letter switch
            {
                '"' or '\\' => $"\\{letter}",
                _ when char.IsControl(letter) => $"\\u{(int)letter:X4}",
                _ => letter.ToString(),
            };

        return $"\"{string.Concat(value.Select(Escaped))}\"";
    }

    public static string List(IEnumerable<string> texts) => $"[{string.Join(", ", texts.Select(Quoted))}]";

    /// <summary>An inline section, of values that are TOML already.</summary>
    public static string Inline(IEnumerable<KeyValuePair<string, string>> entries)
    {
        static string Key(string name) => BareKey().IsMatch(name) ? name : Quoted(name);

        return $"{{ {string.Join(", ", entries.Select(entry => $"{Key(entry.Key)} = {entry.Value}"))} }}";
    }

    /// <summary>To two significant figures, since more would pass a guess off as a measurement.</summary>
    public static string Rough(double value)
    {
        var culture = CultureInfo.InvariantCulture;
        double rounded = double.Parse(value.ToString("E1", culture), culture);
        return rounded.ToString(rounded is > 0 and < 1e-4 ? "0.#e0" : "0.#####", culture);
    }

    /// <summary>A prior whose median can be read off.</summary>
    public static string LogNormal(double median, double sdlog) =>
        $"lognormal(meanlog = log({Rough(median)}), sdlog = {Rough(sdlog)})";

    public void Section(string name)
    {
        section = name;
        text.Append("\n[").Append(name).Append("]\n");
    }

    public void Comment(string comment)
    {
        string line = "#";
        foreach (string word in Phrases.Printable(comment).Split(' '))
        {
            if (line.Length > 1 && line.Length + word.Length >= Width)
            {
                text.Append(line).Append('\n');
                line = "#";
            }

            line += $" {word}";
        }

        text.Append(line).Append('\n');
    }

    public void Guess(string key, string guess)
    {
        Guesses.Add(new Guess(section == "" ? key : $"{section}.{key}", Phrases.Printable(guess)));
        Comment($"Guess: {guess}");
    }

    /// <param name="key">Within the current section.</param>
    /// <param name="value">As TOML.</param>
    /// <param name="guess">What the value assumes, if anything.</param>
    public void Set(string key, string value, string? guess = null)
    {
        if (guess is not null)
        {
            Guess(key, guess);
        }

        text.Append(key).Append(" = ").Append(value).Append('\n');
    }

    /// <summary>Sets a key to a table, after the guesses about that table.</summary>
    public void Set(string key, TableEntry table)
    {
        table.Guesses.ForEach(guess => Guess(key, guess));
        Set(key, table.Toml);
    }

    public void Formula(string key, string formula, string? guess = null) => Set(key, Quoted(formula), guess);

    /// <summary>Declares a parameter, and gives the name that formulas must call it by.</summary>
    public string Parameter(string name, string prior, string why)
    {
        while (headers.Contains(name) || parameters.Any(other => other.Name == name))
        {
            name += "_";
        }

        parameters.Add((name, prior, why));
        return name;
    }

    /// <summary>Adds the parameters, and gives the whole file.</summary>
    public string Finish()
    {
        Section("parameters");
        parameters.ForEach(one => Formula(one.Name, one.Prior, one.Why));
        return text.ToString();
    }

    [GeneratedRegex(@"^[A-Za-z0-9_]+\z")]
    private static partial Regex BareKey();
}
