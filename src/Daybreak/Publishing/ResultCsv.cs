using System.Globalization;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>A result file, read back. Its rows count from 1, below the header.</summary>
internal sealed class ResultCsv
{
    private readonly Grid grid;
    private readonly string[] header;

    public ResultCsv(string path)
    {
        byte[] bytes = UserFile.Read(path, Limits.TableBytes, message => Bad(path, message));
        grid = DelimitedText.Read(UserFile.Decode(bytes, path), path);
        header = grid.Rows == 0 ? [] : [.. Enumerable.Range(0, grid.Width(0)).Select(column => Text(0, column))];
    }

    public IEnumerable<int> Rows => Enumerable.Range(1, Math.Max(0, grid.Rows - 1));

    /// <summary>A day as results write it: a <see cref="DateOnly"/> or an <see cref="int"/>. Else null.</summary>
    public static object? DayOf(ReadOnlySpan<char> text)
    {
        if (DateOnly.TryParseExact(text, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
        {
            return date;
        }

        return int.TryParse(text, CultureInfo.InvariantCulture, out int number) ? number : null;
    }

    /// <summary>Puts the days of <see cref="DayOf"/> in order.</summary>
    public static int Ordinal(object day) => day is DateOnly date ? date.DayNumber : (int)day;

    public bool Has(string column) => header.Contains(column);

    public int Column(string name) =>
        Has(name)
            ? Array.IndexOf(header, name)
            : throw Bad(grid.Name, $"there is no column {Quote(name)}. Wanted the file as Daybreak wrote it.");

    public bool IsBlank(int row, int column) => grid[row, column].IsEmpty;

    /// <summary>Without the apostrophe that keeps a spreadsheet from running it.</summary>
    public string Text(int row, int column) =>
        grid[row, column] is ['\'', '=' or '+' or '-' or '@', ..] and var guarded
            ? guarded[1..].ToString()
            : grid[row, column].ToString();

    /// <summary>Whether some cells are as in the row above.</summary>
    public bool Repeats(int row, ReadOnlySpan<int> columns)
    {
        foreach (int column in columns)
        {
            if (!grid[row, column].SequenceEqual(grid[row - 1, column]))
            {
                return false;
            }
        }

        return true;
    }

    public double Number(int row, int column) =>
        double.TryParse(grid[row, column], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : throw Unwanted(row, column, "a finite number");

    public int Whole(int row, int column) =>
        DayOf(grid[row, column]) as int? ?? throw Unwanted(row, column, "a whole number");

    public object Day(int row, int column) =>
        DayOf(grid[row, column]) ?? throw Unwanted(row, column, "a date such as 2025-01-31, or a whole number");

    public DaybreakException Unwanted(int row, int column, string wanted) =>
        Bad(
            $"{grid.Name}, row {grid.Number(row)}, column {header[column]}",
            $"found {Quote(grid[row, column])}, but wanted {wanted}."
        );
}
