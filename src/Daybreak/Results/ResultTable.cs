namespace Daybreak.Results;

/// <summary>
/// Named columns and rows of plain values: what a result file holds. A cell is null where there is no value, or a
/// <see cref="string"/>, <see cref="bool"/>, <see cref="int"/>, <see cref="long"/>, <see cref="double"/> or
/// <see cref="DateOnly"/>. A day is a date or an <see cref="int"/>, whichever the data uses.
/// </summary>
public sealed class ResultTable
{
    /// <summary>The group or location that stands for the whole population.</summary>
    internal const string Everyone = "all";

    private readonly string[] columns;
    private readonly List<ResultRow> rows = [];

    internal ResultTable(string name, params IEnumerable<string> columns)
    {
        Name = name;
        this.columns = [.. columns];
    }

    /// <summary>The name of its file, without <c>.csv</c>.</summary>
    public string Name { get; }

    /// <summary>The columns' names, in order.</summary>
    public IReadOnlyList<string> Columns => columns;

    /// <summary>The rows, in order.</summary>
    public IReadOnlyList<ResultRow> Rows => rows;

    /// <summary>In a forecast, the futures behind its rows. Any other table has none.</summary>
    internal List<ForecastDraws> Draws { get; } = [];

    /// <summary>Adds a row. A number that is NaN is no value.</summary>
    internal void Add(params object?[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, columns.Length);
        for (int i = 0; i < cells.Length; i++)
        {
            cells[i] = cells[i] switch
            {
                double.NaN => null,
                null or string or bool or int or long or double or DateOnly => cells[i],
                var other => throw new ArgumentException(
                    $"Column {columns[i]} of {Name} cannot hold a {other.GetType().Name}.",
                    nameof(cells)
                ),
            };
        }

        rows.Add(new ResultRow(this, cells));
    }

    internal bool Has(string column) => columns.Contains(column);

    internal int IndexOf(string column)
    {
        int index = Array.IndexOf(columns, column);
        if (index < 0)
        {
            throw new ArgumentException(
                $"The table {Name} has no column {column}. It has {string.Join(", ", columns)}.",
                nameof(column)
            );
        }

        return index;
    }
}
