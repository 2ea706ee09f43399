using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Finds the header and the rows of data among the titles, comments and repeats of a <see cref="Grid"/>.
/// </summary>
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
        if (grid.Rows == 0)
        {
            throw Bad(grid.Name, "the table is empty. It needs a header row that names its columns.");
        }

        header = FindHeader(expected);
        var belowHeader = Enumerable.Range(header + 1, grid.Rows - header - 1);
        Rows = [.. belowHeader.Where(row => !IsComment(row) && !grid.SameRows(row, header))];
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
    private int FilledWidth(int row)
    {
        int width = grid.Width(row);
        while (grid[row, width - 1].IsEmpty)
        {
            width--;
        }

        return width;
    }

    /// <summary>The row with the most expected names or, if none has any, the first that is about full.</summary>
    private int FindHeader(IReadOnlySet<string> expected)
    {
        int Known(int row) => Cells(row).Select(Table.Key).Distinct().Count(expected.Contains);
        int Filled(int row) => Cells(row).Count(cell => cell != "");

        var top = Enumerable.Range(0, Math.Min(grid.Rows, TitleRows));
        int best = top.MaxBy(Known);
        if (Known(best) > 0)
        {
            return best;
        }

        // A header may lack one name, over a column of row labels.
        int widest = top.Max(Filled);
        int enough = Math.Max(widest - 1, Math.Min(2, widest));
        return top.First(row => Filled(row) >= enough);
    }

    /// <summary>An id may start with # too, so a comment must also be too short for a row of data.</summary>
    private bool IsComment(int row)
    {
        if (grid[row, 0] is not (['#'] or ['#', ' ' or '#', ..]))
        {
            return false;
        }

        int filled = FilledWidth(row);
        return filled < FilledWidth(header) && (filled == 1 || grid.Width(row) < grid.Width(header));
    }

    /// <summary>R's <c>write.table</c> numbers the rows and gives that column no cell in the header.</summary>
    private bool HasRowNames()
    {
        int named = grid.Width(header);
        bool IsNumbered(int row, int number) =>
            grid.Width(row) == named + 1 && grid[row, 0].SequenceEqual(Exact(number));

        return grid.Delimiter is not null
            && Rows.Count > 1
            && Rows.Index().All(row => IsNumbered(row.Item, row.Index + 1))
            && Rows.Any(row => FilledWidth(row) > named);
    }

    /// <summary>
    /// In a text file, a delimiter too many or too few shifts the later cells into the wrong columns.
    /// </summary>
    private void CheckWidths()
    {
        if (grid.Delimiter is not char delimiter)
        {
            return;
        }

        // Where every row ends in a spare delimiter, the extra cell is no sign of a shift.
        int usual = Math.Max(Headers.Length, Rows.Count > 1 ? Rows.Min(grid.Width) : 0);
        int named = Array.FindLastIndex(Headers, name => name != "") + 1;
        var wide = Rows.FindAll(row => FilledWidth(row) > Headers.Length || grid.Width(row) > usual);
        if (wide.Count > 0)
        {
            string mark = delimiter == '\t' ? "a tab" : $"'{delimiter}'";
            throw Bad(
                grid.Name,
                $"the header has {Count(Headers.Length, "cell")}, but there are more in {Listed(wide)}. "
                    + $"A cell that holds {mark} must be in quotes."
            );
        }

        var narrow = Rows.FindAll(row => grid.Width(row) < named);
        if (narrow.Count > 0)
        {
            warnings.Add(
                $"{grid.Name}: the header has {Count(named, "cell")}, "
                    + $"but there are fewer in {Listed(narrow)}. The last cells were taken as blank. "
                    + "Check that none is left out and that the file is whole."
            );
        }
    }

    private void RefuseTotals()
    {
        if (Rows.Count < 2)
        {
            return;
        }

        // If the row above starts with the same word, that is a value of the data.
        string FirstWord(int row) => Table.Key(Cells(row).First(cell => cell != ""));
        string word = FirstWord(Rows[^1]);
        if (word is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUM" && FirstWord(Rows[^2]) != word)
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
        int[] hashes = [.. Rows.Select(Hash)];
        int[] sorted = [.. hashes];
        Array.Sort(sorted);
        var shared = sorted.Where((hash, i) => i > 0 && hash == sorted[i - 1]).ToHashSet();
        var seen = new HashSet<int>(EqualityComparer<int>.Create(grid.SameRows, Hash));
        List<int> repeats = [];
        foreach (int row in Rows.Where((_, i) => shared.Contains(hashes[i])))
        {
            bool isNew = seen.Add(row);
            if (!isNew)
            {
                repeats.Add(row);
            }
        }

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
