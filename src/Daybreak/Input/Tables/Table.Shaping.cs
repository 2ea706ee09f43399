using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

// What changes a table's rows and columns before they are read, and the record of it.
internal sealed partial class Table
{
    private const int UnreadShown = 12;

    /// <summary>What was done to the file's rows, in order and in words.</summary>
    private readonly List<string> steps = [];
    private readonly HashSet<string> usedBySettings = [];

    /// <summary>By row of the grid, where else in the file its cells are from. Null if it is the file's own.</summary>
    private IReadOnlyList<string>? origins;

    private Table? lengthened;
    private List<int> repeats = [];
    private string? repeatWarning;

    /// <summary>A table of the same cells, whose rows and columns can change without changing the first.</summary>
    private Table(Table source, List<int> rows, TableOptions options)
    {
        grid = source.grid;
        this.rows = rows;
        Options = options;
        Kind = source.Kind;
        CountsFrom1904 = source.CountsFrom1904;
        Settings = source.Settings;
        origins = source.origins;
        steps.AddRange(source.steps);
        usedBySettings.UnionWith(source.usedBySettings);
        Columns =
        [
            .. source.Columns.Select(column => new Column(this, column.Index, column.Name)
            {
                Header = column.Header,
                IsGathered = column.IsGathered,
                IsSum = column.IsSum,
            }),
        ];
    }

    /// <summary>Null for a table that no model file names.</summary>
    public TableSettings? Settings { get; set; }

    /// <summary>Null unless <c>as_of</c> has chosen among each row's versions.</summary>
    public VersionedRows? AllVersions { get; set; }

    /// <summary>This table, or the one that a reader has made of it.</summary>
    public Table Latest => lengthened?.Latest ?? this;

    /// <summary>How many rows were left out because they repeat an earlier one exactly.</summary>
    public int RepeatCount => repeats.Count;

    /// <summary>
    /// Puts the exact repeats back and withdraws the warning of them, as a line list needs. The rows are numbered anew,
    /// so call it before any column is read. Under <c>counts = "line-list"</c> they were never left out.
    /// </summary>
    public void KeepRepeats()
    {
        if (repeatWarning is not null)
        {
            Options.Warnings.Remove(repeatWarning);
            rows = [.. rows.Concat(repeats).Order()];
            (repeats, repeatWarning) = ([], null);
        }
    }

    /// <summary>
    /// The same data with a row for each cell of the <paramref name="isValue"/> columns, and every other column copied.
    /// Use it in place of this table, and find its columns afresh. Messages still name the file's rows and columns. A
    /// column of totals is set aside with a note, whether or not it is picked.
    /// </summary>
    /// <param name="isValue">Picks the columns whose headers are data, such as age groups or dates.</param>
    /// <param name="nameColumn">The name of the new column that holds those headers, such as age_group.</param>
    /// <param name="valueColumn">The name of the new column that holds their cells, such as count.</param>
    public Table Lengthened(Func<Column, bool> isValue, string nameColumn, string valueColumn)
    {
        var copy = new Table(this, rows, Options);
        Column[] picked = [.. copy.Columns.Where((_, i) => isValue(Columns[i]))];
        WideLayout.Lengthen(copy, picked, nameColumn, valueColumn);
        Settings?.ApplyToLengthened(copy);
        lengthened = copy;
        return copy;
    }

    /// <summary>The columns that were read, those that were not, and what the settings did.</summary>
    public string Describe()
    {
        static string Named((string Name, Column Column) one) =>
            Key(one.Name) == Key(one.Column.Name) ? one.Name : $"{one.Name} from {Quote(one.Column.Name)}";

        List<string> sentences =
        [
            found.Count > 0 ? $"{Name}: {string.Join(", ", Read.Select(Named))}." : $"{Name}.",
            .. steps,
        ];
        if (Unread.ToList() is [_, ..] unread)
        {
            sentences.Add($"Not used: {Few(unread, column => Printable(column.Name), UnreadShown)}.");
        }

        return string.Join(' ', sentences);
    }

    /// <summary>Counts columns as used though no reader finds them by name, as those of a square matrix.</summary>
    public void MarkUsed(params IEnumerable<Column> columns) =>
        usedBySettings.UnionWith(columns.Select(column => column.Name));

    /// <summary>Adds a sentence to what <see cref="Describe"/> says.</summary>
    public void Record(string sentence) => steps.Add(sentence);

    public void Warn(string message) => Options.Warnings.Add($"{Name}: {message}");

    /// <summary>What follows a row's number in a message, where the number alone would not lead to its cells.</summary>
    public string Origin(int row) => origins?[rows[row]] ?? "";

    /// <summary>The first few of these rows, by their numbers.</summary>
    public string Listed(IEnumerable<int> some)
    {
        int[] numbers = [.. some.Select(RowNumber).Distinct()];
        return $"row{(numbers.Length > 1 ? "s" : "")} {Few(numbers, number => Exact(number))}";
    }

    /// <inheritdoc cref="Grid.Written"/>
    public ReadOnlySpan<char> Written(int row, int column) => grid.Written(rows[row], column);

    public void Blank(int row, int column) => grid.Blank(rows[row], column);

    /// <summary>Leaves out the rows that fail a test. The others are numbered anew.</summary>
    public void Restrict(Func<int, bool> isKept) => rows = [.. rows.Where((_, row) => isKept(row))];

    /// <summary>A column in some rows alone, to be read without a warning being given twice.</summary>
    public Column Excerpt(Column column, IEnumerable<int> some)
    {
        var excerpt = new Table(this, [.. some.Select(row => rows[row])], Options with { Warnings = [] });
        return excerpt.Columns.First(other => other.Index == column.Index);
    }

    /// <summary>Some rows, in a table that can be shaped and read while other threads copy this one.</summary>
    public Table Copy(IEnumerable<int> some, TableOptions options) =>
        new(this, [.. some.Select(row => rows[row])], options) { grid = grid.Copy() };

    /// <summary>Takes other cells in place of the file's.</summary>
    /// <param name="cells">Rows of data alone, under the numbers of the file's rows that they are from.</param>
    /// <param name="columns">Its columns.</param>
    /// <param name="from">Each row's <see cref="Origin"/>.</param>
    public void Replace(Grid cells, IEnumerable<Column> columns, IReadOnlyList<string> from)
    {
        grid = cells;
        rows = [.. Enumerable.Range(0, cells.Rows)];
        Columns = [.. columns];
        origins = from;
        (repeats, repeatWarning) = ([], null);
    }

    /// <summary>Leaves out each row that repeats an earlier one exactly, with a warning.</summary>
    public void DropRepeats()
    {
        // A set of all the rows would not fit the processor's cache, so it takes only those whose hash is shared.
        int Hash(int row) => string.GetHashCode(grid.Letters(row));
        int[] hashes = [.. rows.Select(Hash)];
        int[] sorted = [.. hashes];
        Array.Sort(sorted);
        var shared = sorted.Where((hash, i) => i > 0 && hash == sorted[i - 1]).ToHashSet();
        var seen = new HashSet<int>(EqualityComparer<int>.Create(grid.SameRows, Hash));
        int[] repeated =
        [
            .. Enumerable.Range(0, Count).Where(row => shared.Contains(hashes[row]) && !seen.Add(rows[row])),
        ];
        if (repeated.Length == 0)
        {
            return;
        }

        repeatWarning = $"{Name}: an earlier row is repeated exactly in {Listed(repeated)}. Each was counted once.";
        Options.Warnings.Add(repeatWarning);
        repeats = [.. repeated.Select(row => rows[row])];
        rows = [.. rows.Except(repeats)];
    }
}
