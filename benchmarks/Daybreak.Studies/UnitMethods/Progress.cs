using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods;

internal static class Progress
{
    /// <summary>Prints the newest row of a table that takes minutes to fill.</summary>
    public static void Show(ResultTable table) =>
        Console.WriteLine($"  {string.Join(" | ", table.Rows[^1].Cells.Select(cell => $"{cell:G3}"))}");
}
