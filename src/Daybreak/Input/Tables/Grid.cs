using System.Buffers;
using System.Globalization;
using System.Text;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>The trimmed cells of a file as text, before any row is known to be the header. Empty rows are not kept.</summary>
/// <param name="name">What messages call the file.</param>
/// <param name="capacity">A guess at the number of characters.</param>
internal sealed class Grid(string name, int capacity = 1024)
{
    private readonly ArrayBufferWriter<char> letters = new(Math.Max(1, capacity));
    private readonly List<int> cellStarts = [0];
    private readonly List<int> rowStarts = [0];
    private readonly List<int> rowNumbers = [];
    private readonly List<bool> typed = [];

    public string Name => name;

    /// <summary>Null for a workbook or a table in memory.</summary>
    public char? Delimiter { get; init; }

    public int Rows => rowNumbers.Count;

    /// <summary>Empty beyond the end of the row.</summary>
    public ReadOnlySpan<char> this[int row, int column] => column < Width(row) ? Between(rowStarts[row] + column, rowStarts[row] + column + 1) : [];

    public int Width(int row) => rowStarts[row + 1] - rowStarts[row];

    /// <summary>The row's number as a spreadsheet shows it.</summary>
    public int Number(int row) => rowNumbers[row];

    /// <summary>Whether the cell held a number or a date rather than text, so that its spelling is not in doubt.</summary>
    public bool IsTyped(int row, int column) => column < Width(row) && typed[rowStarts[row] + column];

    /// <summary>All the cells of a row, run together.</summary>
    public ReadOnlySpan<char> Letters(int row) => Between(rowStarts[row], rowStarts[row + 1]);

    public bool SameRows(int a, int b) =>
        Letters(a).SequenceEqual(Letters(b)) && Enumerable.Range(0, Width(a)).All(column => this[a, column].Length == this[b, column].Length);

    public void Add(ReadOnlySpan<char> text, bool isTyped = false)
    {
        // Invisible marks, and accents stored apart from their letters, would make two ids of one.
        text = Ascii.IsValid(text) ? text.Trim() : Compose(text.Trim("\uFEFF\u200B\u200E\u200F").Trim().ToString());
        if (text is ['=', '"', .. var kept, '"'])
        {
            // The form in which exports keep a spreadsheet from dropping an id's leading zeros.
            text = kept;
        }

        letters.Write(text);
        cellStarts.Add(letters.WrittenCount);
        typed.Add(isTyped);
        if (typed.Count - rowStarts[^1] > Limits.Columns)
        {
            throw Bad(name, $"it has more than the limit of {Whole(Limits.Columns)} columns.");
        }
    }

    public void AddValue(object? value) => Add(
        value switch
        {
            null or DBNull or double.NaN or float.NaN => "",
            bool flag => flag ? "TRUE" : "FALSE",
            DateOnly or DateTime or DateTimeOffset => ((IFormattable)value).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture),
        },
        value is not string);

    public void EndRow(int number)
    {
        int first = rowStarts[^1];
        if (cellStarts[first] == letters.WrittenCount)
        {
            cellStarts.RemoveRange(first + 1, typed.Count - first);
            typed.RemoveRange(first, typed.Count - first);
            return;
        }

        rowStarts.Add(typed.Count);
        rowNumbers.Add(number);
        if (Rows > Limits.Rows || typed.Count > Limits.Cells || letters.WrittenCount > Limits.TableBytes)
        {
            throw Bad(name, $"it is past the limit of {Whole(Limits.Rows)} rows, {Whole(Limits.Cells)} cells or {Limits.TableBytes >> 20} MB of text.");
        }
    }

    /// <summary>A round trip through UTF-8 mends broken surrogates, which normalising would refuse.</summary>
    private static string Compose(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)).Replace('\uFFFE', '\uFFFD').Normalize();

    private ReadOnlySpan<char> Between(int firstCell, int endCell) => letters.WrittenSpan[cellStarts[firstCell]..cellStarts[endCell]];
}
