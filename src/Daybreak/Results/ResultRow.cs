using System.Globalization;

namespace Daybreak.Results;

/// <summary>One row of a <see cref="ResultTable"/>.</summary>
public sealed class ResultRow
{
    private readonly ResultTable table;

    internal ResultRow(ResultTable table, object?[] cells)
    {
        this.table = table;
        Cells = cells;
    }

    /// <summary>The cells, in the order of the table's columns.</summary>
    public IReadOnlyList<object?> Cells { get; }

    /// <summary>The cell in a column.</summary>
    /// <param name="column">The column's name.</param>
    public object? this[string column] => Cells[table.IndexOf(column)];

    /// <summary>A cell as a number: NaN where it has no value.</summary>
    /// <param name="column">The column's name.</param>
    public double Number(string column) =>
        this[column] is { } cell ? Convert.ToDouble(cell, CultureInfo.InvariantCulture) : double.NaN;

    /// <summary>A cell as text, the same in every locale: empty where it has no value.</summary>
    /// <param name="column">The column's name.</param>
    public string Text(string column) => Format(this[column]);

    /// <summary>Numbers keep every digit, and R, pandas and Excel all read these spellings.</summary>
    internal static string Format(object? cell) =>
        cell switch
        {
            null => "",
            bool flag => flag ? "TRUE" : "FALSE",
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture)!,
        };
}
