using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// A table of keys in a TOML file. A reader first says which keys it may hold, and then asks for them.
/// </summary>
/// <param name="source">The file's name.</param>
/// <param name="line">From 1, or 0 if it has none.</param>
/// <param name="path">The dotted key. Empty at the top of the file.</param>
internal sealed class Section(string source, int line, string path)
{
    private readonly OrderedDictionary<string, Setting> entries = new(StringComparer.Ordinal);

    /// <summary>In the order of the file.</summary>
    public IReadOnlyList<Setting> Entries => entries.Values;

    /// <summary>Null for a section whose keys the user names.</summary>
    public IReadOnlyList<string>? Allowed { get; private set; }

    public Setting? this[string key] => entries.GetValueOrDefault(key);

    public static Section Load(string path) => Parse(ReadText(path), path);

    public static string ReadText(string path)
    {
        // No setting named this file, so the message has no place before it, and starts the sentence.
        static DaybreakException Refuse(string message) =>
            new(Fault.Input, $"{char.ToUpperInvariant(message[0])}{message[1..]}");

        return UserFile.Decode(UserFile.Read(path, Limits.ModelFileBytes, Refuse), path);
    }

    /// <param name="text">TOML.</param>
    /// <param name="name">What messages call it.</param>
    public static Section Parse(string text, string name) => TomlReader.Read(text, name);

    /// <summary>Refuses any other key.</summary>
    public Section Allow(params string[] keys)
    {
        Allowed = keys;
        if (Entries.FirstOrDefault(entry => !keys.Contains(entry.Name)) is { } unknown)
        {
            string where = path == "" ? "at the top of the file" : $"in [{Printable(path)}]";
            throw unknown.Error(
                $"there is no key {Quote(unknown.Name)} {where}. {Suggest(unknown.Name, keys, "The keys are")}"
            );
        }

        return this;
    }

    /// <param name="key">The key.</param>
    /// <param name="purpose">What it gives, for the message.</param>
    public Setting Required(string key, string? purpose = null) =>
        this[key] ?? throw Error($"the key '{key}' is missing.{(purpose is null ? "" : $" It gives {purpose}.")}");

    /// <summary>An empty section if the key is absent.</summary>
    public Section Child(string key) => this[key]?.Section() ?? new Section(source, 0, PathOf(key));

    /// <summary>The sections written as <c>[[key]]</c>.</summary>
    public IReadOnlyList<Section> Children(string key) => [.. this[key]?.List().Select(item => item.Section()) ?? []];

    public DaybreakException Error(string message) => new Setting(source, line, path, this).Error(message);

    public string PathOf(string key) => path == "" ? key : $"{path}.{key}";

    public void Add(Setting setting)
    {
        if (!entries.TryAdd(setting.Name, setting))
        {
            throw setting.Error("this key is given twice. Keep one.");
        }
    }
}
