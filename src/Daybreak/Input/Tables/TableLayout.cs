using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Finds the header and the rows of data among the titles, comments and tags of a <see cref="Grid"/>.
/// </summary>
internal sealed partial class TableLayout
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
        int first = FirstRowOfData();
        var belowHeader = Enumerable.Range(first, grid.Rows - first);
        Rows = [.. belowHeader.Where(row => !IsComment(row) && !IsHeading(row, first))];
        Headers = HasRowNames() ? ["", .. Cells(header)] : [.. Cells(header)];
        CheckWidths();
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
        int Known(int row) =>
            Cells(row)
                .Concat(HeaderText.Unmangled([.. Cells(row)]))
                .Select(Table.Key)
                .Distinct()
                .Count(expected.Contains);
        int Filled(int row) => Cells(row).Count(cell => cell != "");

        // A remark or a row of tags may be as full as the header, and is taken only if nothing else is as good.
        int[] top =
        [
            .. Enumerable.Range(0, Math.Min(grid.Rows, TitleRows)).OrderBy(row => IsRemark(row) || IsTags(row)),
        ];
        int best = top.MaxBy(Known);
        if (Known(best) > 0)
        {
            return best;
        }

        // A header may lack one name, over a column of row labels.
        int widest = top.Max(row => IsRemark(row) ? 0 : Filled(row));
        int enough = Math.Max(widest - 1, Math.Min(2, widest));
        return top.First(row => Filled(row) >= enough);
    }

    /// <summary>Passes the tags and remarks under the header, unless the ids themselves look like those.</summary>
    private int FirstRowOfData()
    {
        int row = header + 1;
        while (row < grid.Rows && IsRemark(row))
        {
            row++;
        }

        bool nextLooksAlike = row + 1 < grid.Rows && grid[row + 1, 0] is ['#', not '#', ..];
        if (row < grid.Rows && IsTags(row) && !nextLooksAlike && !IsLoneId(row))
        {
            row++;
        }

        while (row < grid.Rows && IsRemark(row))
        {
            row++;
        }

        return row == grid.Rows ? header + 1 : row;
    }

    private bool IsLoneId(int row) => FilledWidth(row) == 1 && grid[row, 0].ContainsAnyInRange('0', '9');

    /// <summary>Files that were joined end to end repeat the header, and whatever stands under it.</summary>
    private bool IsHeading(int row, int firstRowOfData)
    {
        for (int heading = header; heading < firstRowOfData; heading++)
        {
            if (grid.SameRows(row, heading))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A longer run of # alone is a spreadsheet's cell that was too narrow for its date.</summary>
    private bool IsRemark(int row) =>
        grid[row, 0] is ['#', '#', .. var rest] && (rest.IsEmpty || rest.ContainsAnyExcept('#'));

    /// <summary>The Humanitarian Exchange Language tags columns in a row of its own, and may skip some.</summary>
    private bool IsTags(int row) => Cells(row).All(cell => cell == "" || Tag().IsMatch(cell));

    [GeneratedRegex(@"^#[A-Za-z][A-Za-z0-9_]*(\s*\+\s*\w+)*\z")]
    private static partial Regex Tag();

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

    private string Listed(List<int> rows) =>
        $"row{(rows.Count > 1 ? "s" : "")} {Few(rows, row => Exact(grid.Number(row)))}";
}
