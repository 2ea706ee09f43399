using Daybreak.Input;
using Daybreak.Results;
using static Daybreak.Drafting.DraftText;

namespace Daybreak.Drafting;

/// <summary>
/// How a draft names one table: its path, its columns and its settings, with the guesses behind them.
/// </summary>
/// <param name="table">The table.</param>
/// <param name="folder">The model file's folder.</param>
/// <param name="role">What the table is taken to hold, to follow its name and "holds".</param>
internal sealed class TableEntry(UserTable table, string folder, string role)
{
    private readonly OrderedDictionary<string, Field> columns = [];
    private readonly OrderedDictionary<string, string> missing = [];
    private readonly OrderedDictionary<string, string> kept = [];
    private readonly OrderedDictionary<string, string> settings = [];
    private readonly HashSet<Field> used = [];
    private readonly List<string> guesses = [];

    public UserTable Table => table;

    private IEnumerable<Field> Unused => table.Fields.Except(used);

    /// <summary>The role and the columns first, and then the rest.</summary>
    public List<string> Guesses
    {
        get
        {
            string[] mapped = [.. Renamed.Select(one => $"{one.Value.Quoted} as {one.Key}")];
            string[] unused = [.. Unused.Select(one => one.Quoted)];
            string reading = mapped.Length == 0 ? "" : $" It is read with {Wording.List(mapped)}.";
            string rest = unused.Length == 0 ? "" : $" Not used: {Phrases.Few(unused, name => name, 12)}.";
            return [$"{table.Name} holds {role}.{reading}{rest}", .. guesses];
        }
    }

    /// <summary>A path, or an inline section.</summary>
    public string Toml
    {
        get
        {
            string path = Path.GetRelativePath(folder, table.Path).Replace(Path.DirectorySeparatorChar, '/');
            OrderedDictionary<string, string> keys = new() { ["file"] = Quoted(path) };
            void AddSection(string key, IReadOnlyDictionary<string, string> entries)
            {
                if (entries.Count > 0)
                {
                    keys[key] = Inline(entries);
                }
            }

            if (table.Sheet is { } sheet)
            {
                keys["sheet"] = Quoted(sheet);
            }

            AddSection("columns", Renamed.ToDictionary(one => one.Key, one => Quoted(one.Value.Name)));
            AddSection("missing", missing);
            AddSection("keep", kept);
            return keys.Count + settings.Count == 1 ? keys["file"] : Inline(keys.Concat(settings));
        }
    }

    private IEnumerable<KeyValuePair<string, Field>> Renamed => columns.Where(one => one.Key != one.Value.Name);

    public void Guess(string guess) => guesses.Add(guess);

    /// <summary>Notes that the model reads a column without being told to.</summary>
    public void Use(params IEnumerable<Field> fields) => used.UnionWith(fields);

    /// <summary>Gives a column, if there is one, the model's name for it.</summary>
    public void Map(string name, Field? field)
    {
        if (field is not null)
        {
            columns[name] = field;
            used.Add(field);
        }
    }

    /// <summary>As <see cref="Map"/>, for a column that may have blanks. Its codes for missing become blanks.</summary>
    /// <param name="name">The model's name for it.</param>
    /// <param name="field">The column.</param>
    /// <param name="ownCodes">Cells that stand for missing in this kind of column, though not in every kind.</param>
    public void MapWithBlanks(string name, Field? field, params string[] ownCodes)
    {
        Map(name, field);
        string[] codes = field is null ? [] : [.. field.Codes, .. ownCodes.Where(field.Labels.Contains)];
        if (codes.Length > 0 && missing.TryAdd(field!.Name, List(codes)))
        {
            Guess($"In {field.Quoted}, {Phrases.Few(codes, code => Phrases.Quote(code))} means not known.");
        }
    }

    /// <param name="field">The column to filter on.</param>
    /// <param name="values">As TOML.</param>
    /// <param name="guess">Why.</param>
    public void Keep(Field field, string values, string guess)
    {
        kept[field.Name] = values;
        used.Add(field);
        Guess(guess);
    }

    /// <param name="key">A setting of the table.</param>
    /// <param name="value">As TOML.</param>
    /// <param name="guess">Why.</param>
    public void Set(string key, string value, string guess)
    {
        settings[key] = value;
        Guess(guess);
    }
}
