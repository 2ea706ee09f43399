using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A user's table, from whichever kind of file. Rows count from 0, and hold data only.</summary>
internal sealed partial class Table
{
    /// <summary>The columns that readers have asked for, each with the model's name for it.</summary>
    private readonly OrderedDictionary<Column, string> found = [];

    private Grid grid;

    /// <summary>The grid's rows that hold data.</summary>
    private List<int> rows;

    /// <param name="grid">The cells.</param>
    /// <param name="options">How they are written.</param>
    /// <param name="expected">
    /// Names that tell the header from a title above it, as <see cref="Key"/> spells them.
    /// </param>
    /// <param name="kind">What the table is for.</param>
    public Table(Grid grid, TableOptions options, IReadOnlySet<string> expected, TableKind kind = TableKind.Other)
    {
        this.grid = grid;
        Options = options;
        Kind = kind;
        CountsFrom1904 = grid.CountsFrom1904;
        var layout = new TableLayout(grid, expected, options.Warnings);
        rows = layout.Rows;

        // Formulas name a unit's columns, and there X1 is a name like any other. A matrix's reader knows its
        // groups, and so what R makes of each.
        string[] names = kind is TableKind.Units or TableKind.Matrix
            ? layout.Headers
            : HeaderText.Unmangled(layout.Headers);
        Columns =
        [
            .. names
                .Select(
                    (name, index) => new Column(this, index, CellText.Label(name)) { Header = layout.Headers[index] }
                )
                .Where(column => column.Name != "" || column.Rows(row => !column[row].IsEmpty).Count > 0),
        ];
    }

    /// <summary>What messages call it.</summary>
    public string Name => grid.Name;

    public TableOptions Options { get; }

    public TableKind Kind { get; }

    public char? Delimiter => grid.Delimiter;

    /// <inheritdoc cref="Grid.CountsFrom1904"/>
    public bool CountsFrom1904 { get; }

    public int Count => rows.Count;

    /// <summary>All but those with neither a name nor a cell. A column of row labels may have an empty name.</summary>
    public IReadOnlyList<Column> Columns { get; private set; }

    public IEnumerable<string> Headers => Columns.Select(column => column.Name).Where(name => name != "");

    /// <summary>The named columns that neither a reader nor a setting has asked for.</summary>
    public IEnumerable<Column> Unread =>
        Columns.Where(column =>
            column.Name != "" && !found.ContainsKey(column) && !usedBySettings.Contains(column.Name)
        );

    /// <summary>The columns that were asked for, each with the model's name for it.</summary>
    public IEnumerable<(string Name, Column Column)> Read => found.Select(one => (one.Value, one.Key));

    /// <summary>A name without the letter case and spacing that people vary. Turkish has two more forms of I.</summary>
    public static string Key(string name) =>
        string.Concat(name.Where(letter => !char.IsWhiteSpace(letter) && letter is not ('_' or '.' or '-')))
            .Replace('İ', 'I')
            .Replace('ı', 'i')
            .ToUpperInvariant();

    public ReadOnlySpan<char> Cell(int row, int column) => grid[rows[row], column];

    public bool IsTyped(int row, int column) => grid.IsTyped(rows[row], column);

    /// <summary>The row's number as a spreadsheet shows it.</summary>
    public int RowNumber(int row) => grid.Number(rows[row]);

    /// <summary>
    /// The column for the first of <paramref name="names"/> that has one, under the user's own name or the model's.
    /// </summary>
    public Column? Find(params string[] names)
    {
        // The search is lazy: it stops at the first match, and later names do not count as asked for.
        var underOwnNames = names.SelectMany(name => Options.Names.Select(own => own.Find(this, name)));
        var underModelNames = names.Select(Headed);
        var column = underOwnNames.Concat(underModelNames).FirstOrDefault(column => column is not null);
        if (column is not null)
        {
            found.TryAdd(column, names[0]);
        }

        return column;
    }

    /// <summary>As <see cref="Find"/>, but a missing column is an error.</summary>
    public Column Require(params string[] names)
    {
        if (Find(names) is { } column)
        {
            return column;
        }

        RefuseRenamed(names);
        throw Error(
            $"there is no column '{names[0]}'. "
                + $"{Suggest(names[0], Headers, "The columns are")} To use your own name for it, "
                + $"add {names[0]} = \"Your name\" to [data.columns]."
        );
    }

    /// <summary>Whether the model file names one of this table's columns as <paramref name="name"/>.</summary>
    public bool IsRenamed(string name) => Options.Names.Any(own => own.Find(this, name) is not null);

    /// <summary>
    /// Fails if the model file gives one of <paramref name="names"/> to a column that does not exist.
    /// </summary>
    public void RefuseRenamed(params string[] names)
    {
        foreach (var own in Options.Names)
        {
            Array.ForEach(names, own.RefuseUnfound);
        }
    }

    /// <summary>The column with this header. An exact match wins over one by <see cref="Key"/>.</summary>
    public Column? Headed(string header)
    {
        string key = Key(header);
        var alike = Columns.Where(column => key != "" && Key(column.Name) == key).ToList();
        var exact = alike.FindAll(column => column.Name == header);
        if (exact.Count == 1)
        {
            return exact[0];
        }

        if (alike.Count > 1)
        {
            throw Error($"{alike.Count} columns are named {Quote(header)}. Rename or delete all but one.");
        }

        return alike.FirstOrDefault() ?? Columns.FirstOrDefault(column => key != "" && Key(column.Header) == key);
    }

    /// <summary>The column with this header or this name in the model. It does not count as asked for.</summary>
    public Column? Peek(string name)
    {
        var headers = Options.Names.SelectMany(own => own.Entries).Where(entry => entry.Name == name);
        return headers
            .Select(entry => entry.Header)
            .Append(name)
            .SelectMany(header =>
                Columns.Where(column => column.IsCalled(header)).OrderBy(column => column.Name != header)
            )
            .FirstOrDefault();
    }

    /// <summary>
    /// For two rows that a reader cannot tell apart: sentences that name the columns in which they differ, and the
    /// settings that mend it. Null if they differ in no column that could mark a series or a version.
    /// </summary>
    public string? Difference(int row, int other) => SeriesAdvice.For(this, row, other);

    public DaybreakException Error(string message) => Bad(Name, message);

    public DaybreakException Error(int row, string message) =>
        Bad($"{Name}, row {RowNumber(row)}{Origin(row)}", message);
}
