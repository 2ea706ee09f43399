using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Finds the header and the rows of data among the titles, comments and repeats of a <see cref="Grid"/>.</summary>
internal sealed class TableLayout
{
    /// <summary>How far down the header is looked for.</summary>
    public const int TitleRows = 50;

    private readonly Grid grid;
    private readonly ICollection<string> warnings;
    private readonly int header;

    /// <param name="grid">The cells.</param>
    /// <param name="expected">Names that the header is likely to hold, as <see cref="Table.Key"/> spells them.</param>
    /// <param name="warnings">Takes what the user should know.</param>
    public TableLayout(Grid grid, IReadOnlySet<string> expected, ICollection<string> warnings)
    {
        this.grid = grid;
        this.warnings = warnings;
        header =
            grid.Rows > 0
                ? FindHeader(expected)
                : throw Bad(grid.Name, "the table is empty. It needs a header row that names its columns.");
        Rows =
        [
            .. Enumerable
                .Range(header + 1, grid.Rows - header - 1)
                .Where(row => !IsComment(row) && !grid.SameRows(row, header)),
        ];
        Headers = HasRowNames() ? ["", .. Cells(header)] : [.. Cells(header)];
        CheckWidths();
        RefuseTotals();
        DropRepeats();
    }

    public string[] Headers { get; }

    /// <summary>The grid's rows that hold data.</summary>
    public List<int> Rows { get; }

    private IEnumerable<string> Cells(int row) =>
        Enumerable.Range(0, grid.Width(row)).Select(column => grid[row, column].ToString());

    /// <summary>The number of cells up to the last that holds anything.</summary>
    private int Reach(int row)
    {
        int width = grid.Width(row);
        while (grid[row, width - 1].IsEmpty)
        {
            width--;
        }

        return width;
    }

    private int FindHeader(IReadOnlySet<string> expected)
    {
        var top = Enumerable
            .Range(0, Math.Min(grid.Rows, TitleRows))
            .Select(row =>
                (
                    Row: row,
                    Filled: Cells(row).Count(cell => cell != ""),
                    Known: Cells(row).Select(Table.Key).Distinct().Count(expected.Contains)
                )
            )
            .ToArray();

        // A header may lack one name, over a column of row labels.
        int widest = top.Max(row => row.Filled),
            enough = Math.Max(widest - 1, Math.Min(2, widest));
        return top.Any(row => row.Known > 0)
            ? top.MaxBy(row => row.Known).Row
            : top.First(row => row.Filled >= enough).Row;
    }

    private bool IsComment(int row) =>
        grid[row, 0] is ['#'] or ['#', ' ' or '#', ..]
        && Reach(row) < Math.Max(2, Reach(header))
        && Reach(header) > 1
        && (Reach(row) == 1 || grid.Width(row) < grid.Width(header));

    /// <summary>R's <c>write.table</c> numbers the rows and gives that column no cell in the header.</summary>
    private bool HasRowNames() =>
        grid.Delimiter is not null
        && Rows.Count > 1
        && Rows.Index()
            .All(row =>
                grid.Width(row.Item) == grid.Width(header) + 1 && grid[row.Item, 0].SequenceEqual(Exact(row.Index + 1))
            )
        && Rows.Any(row => Reach(row) > grid.Width(header));

    private void CheckWidths()
    {
        if (grid.Delimiter is not char delimiter)
        {
            return;
        }

        // Where every row ends in a spare delimiter, the extra cell is no sign of a shift.
        int usual = Math.Max(Headers.Length, Rows.Count > 1 ? Rows.Min(grid.Width) : 0),
            named = Array.FindLastIndex(Headers, name => name != "") + 1;
        var wide = Rows.FindAll(row => Reach(row) > Headers.Length || grid.Width(row) > usual);
        if (wide.Count > 0)
        {
            throw Bad(
                grid.Name,
                $"the header has {Count(Headers.Length, "cell")}, but there are more in {Listed(wide)}. A cell that holds {(delimiter == '\t' ? "a tab" : $"'{delimiter}'")} must be in quotes."
            );
        }

        var narrow = Rows.FindAll(row => grid.Width(row) < named);
        if (narrow.Count > 0)
        {
            warnings.Add(
                $"{grid.Name}: the header has {Count(named, "cell")}, but there are fewer in {Listed(narrow)}. The last cells were taken as blank. Check that none is left out and that the file is whole."
            );
        }
    }

    private void RefuseTotals()
    {
        if (
            Rows.Count > 1
            && Table.Key(Cells(Rows[^1]).First(cell => cell != "")) is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUM"
            && Table.Key(Cells(Rows[^2]).First(cell => cell != ""))
                != Table.Key(Cells(Rows[^1]).First(cell => cell != ""))
        )
        {
            throw Bad(
                $"{grid.Name}, row {grid.Number(Rows[^1])}",
                "this looks like a row of totals, which would be counted as data. Delete it."
            );
        }
    }

    private void DropRepeats()
    {
        // A set of all the rows would not fit the processor's cache, so it takes only those whose hash is shared.
        int Hash(int row) => string.GetHashCode(grid.Letters(row));
        int[] hashes = [.. Rows.Select(Hash)],
            sorted = [.. hashes];
        Array.Sort(sorted);
        var shared = sorted.Where((hash, i) => i > 0 && hash == sorted[i - 1]).ToHashSet();
        var seen = new HashSet<int>(EqualityComparer<int>.Create(grid.SameRows, Hash));
        var repeats = Rows.Where((row, i) => shared.Contains(hashes[i]) && !seen.Add(row)).ToList();
        if (repeats.Count > 0)
        {
            warnings.Add(
                $"{grid.Name}: an earlier row is repeated exactly in {Listed(repeats)}. Each was counted once."
            );
            Rows.RemoveAll(repeats.ToHashSet().Contains);
        }
    }

    private string Listed(List<int> rows) =>
        $"row{(rows.Count > 1 ? "s" : "")} {Few(rows, row => Exact(grid.Number(row)))}";
}
