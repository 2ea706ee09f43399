using System.Collections;
using System.Globalization;
using System.Runtime.InteropServices;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// The trimmed cells of a file as text, before any row is known to be the header. Empty rows are not kept.
/// </summary>
/// <param name="name">What messages call the file.</param>
/// <param name="length">A guess at the number of characters.</param>
/// <param name="cells">A guess at the number of cells.</param>
internal sealed class Grid(string name, int length = 0, int cells = 0)
{
    /// <summary>The text of every cell, run together, so that millions of cells need no string each.</summary>
    private readonly List<char> letters = new(length);

    /// <summary>By cell, where it starts in <see cref="letters"/>. A last entry marks the end.</summary>
    private readonly List<int> cellStarts = new(cells + 1) { 0 };

    /// <summary>By row, the index of its first cell. The last entry is for the row that is being added.</summary>
    private readonly List<int> rowStarts = [0];
    private readonly List<int> rowNumbers = [];

    /// <summary>By cell.</summary>
    private readonly List<bool> typed = new(cells);

    /// <summary>By cell, whether it holds a code for missing. Null until one does.</summary>
    private BitArray? blanked;

    public string Name => name;

    /// <summary>Null for a workbook or a table in memory.</summary>
    public char? Delimiter { get; init; }

    /// <summary>Whether it is a sheet of a workbook whose serial numbers count days from 1904.</summary>
    public bool CountsFrom1904 { get; init; }

    public int Rows => rowNumbers.Count;

    /// <summary>Empty beyond the end of the row, and where it has been blanked.</summary>
    public ReadOnlySpan<char> this[int row, int column] =>
        blanked is not null && column < Width(row) && blanked[rowStarts[row] + column] ? [] : Written(row, column);

    /// <summary>The cell as the file has it, even if it has been blanked.</summary>
    public ReadOnlySpan<char> Written(int row, int column) =>
        column < Width(row) ? Between(rowStarts[row] + column, rowStarts[row] + column + 1) : [];

    /// <summary>Makes a cell that holds something read as empty. Call it once all rows have been added.</summary>
    public void Blank(int row, int column)
    {
        blanked ??= new BitArray(typed.Count);
        blanked[rowStarts[row] + column] = true;
    }

    /// <summary>The same cells, in which blanking leaves this grid as it is. Call it once all rows have been added.</summary>
    public Grid Copy()
    {
        var copy = (Grid)MemberwiseClone();
        copy.blanked = blanked is null ? null : new BitArray(blanked);
        return copy;
    }

    public int Width(int row) => rowStarts[row + 1] - rowStarts[row];

    /// <summary>The row's number as a spreadsheet shows it.</summary>
    public int Number(int row) => rowNumbers[row];

    /// <summary>
    /// Whether the cell held a number or a date rather than text, so that its spelling is not in doubt.
    /// </summary>
    public bool IsTyped(int row, int column) => column < Width(row) && typed[rowStarts[row] + column];

    /// <summary>All the cells of a row, run together.</summary>
    public ReadOnlySpan<char> Letters(int row) => Between(rowStarts[row], rowStarts[row + 1]);

    public bool SameRows(int a, int b) =>
        Letters(a).SequenceEqual(Letters(b))
        && Enumerable.Range(0, Width(a)).All(column => this[a, column].Length == this[b, column].Length);

    /// <summary>Adds a cell to the current row.</summary>
    public void Add(ReadOnlySpan<char> text, bool isTyped = false)
    {
        letters.AddRange(CellText.Clean(text));
        cellStarts.Add(letters.Count);
        typed.Add(isTyped);
        if (typed.Count - rowStarts[^1] > Limits.Columns)
        {
            throw Bad(name, $"it has more than the limit of {Whole(Limits.Columns)} columns.");
        }
    }

    /// <summary>Adds a cell of any type, as text.</summary>
    public void AddValue(object? value)
    {
        string? text = value switch
        {
            null or DBNull or double.NaN or float.NaN => "",
            bool flag => flag ? "TRUE" : "FALSE",
            DateOnly or DateTime or DateTimeOffset => ((IFormattable)value).ToString(
                "yyyy-MM-dd",
                CultureInfo.InvariantCulture
            ),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        };
        Add(text, isTyped: value is not string);
    }

    /// <summary>Ends the current row, which a spreadsheet shows under this number.</summary>
    public void EndRow(int number)
    {
        int first = rowStarts[^1];
        bool isEmpty = cellStarts[first] == letters.Count;
        if (isEmpty)
        {
            cellStarts.RemoveRange(first + 1, typed.Count - first);
            typed.RemoveRange(first, typed.Count - first);
            return;
        }

        rowStarts.Add(typed.Count);
        rowNumbers.Add(number);
        if (Rows > Limits.Rows || typed.Count > Limits.Cells || letters.Count > Limits.TableBytes)
        {
            throw Bad(
                name,
                $"it is past the limit of {Whole(Limits.Rows)} rows, "
                    + $"{Whole(Limits.Cells)} cells or {Limits.TableBytes >> 20} MB of text."
            );
        }
    }

    private ReadOnlySpan<char> Between(int firstCell, int endCell) =>
        CollectionsMarshal.AsSpan(letters)[cellStarts[firstCell]..cellStarts[endCell]];
}
