namespace Daybreak.Input;

/// <summary>A table that stands in for a file.</summary>
/// <param name="Columns">The header.</param>
/// <param name="Rows">Cells may be text, numbers, dates, booleans, or null where missing.</param>
internal sealed record MemoryTable(IReadOnlyList<string> Columns, IEnumerable<IReadOnlyList<object?>> Rows)
{
    public Grid ToGrid(string name)
    {
        var grid = new Grid(name);
        int number = 0;
        foreach (var row in Rows.Prepend(Columns))
        {
            foreach (object? cell in row)
            {
                grid.AddValue(cell);
            }

            number++;
            grid.EndRow(number);
        }

        return grid;
    }
}
