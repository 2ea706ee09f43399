namespace Daybreak.Input;

/// <summary>
/// Every version of a table's rows that was published by its <c>as_of</c>, from before the latest was chosen.
/// </summary>
/// <param name="Rows">A table of its own, whose warnings nobody sees.</param>
/// <param name="Series">By row, a number that the versions of one row share.</param>
/// <param name="Published">By row, the number of its version's calendar day.</param>
internal sealed record VersionedRows(Table Rows, int[] Series, int[] Published)
{
    /// <param name="column">The days of publication.</param>
    /// <param name="series">The rows that are versions of each other.</param>
    /// <param name="published">By row of the table.</param>
    /// <param name="day">The last version to keep.</param>
    public static VersionedRows By(Column column, Partition series, int[] published, int day)
    {
        var rows = column.Rows(row => published[row] <= day);
        return new(
            column.Table.Excerpt(column, rows).Table,
            [.. rows.Select(row => series[row])],
            [.. rows.Select(row => published[row])]
        );
    }
}
