using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>Rows of counts in which a censored one has no <c>observed</c>, and bounds in its place.</summary>
internal static class CensoredCounts
{
    public const string Legend = "Bound of a censored count";

    public static bool IsCensored(ResultRow row) => row["observed"] is null;

    /// <summary>The count, or its range.</summary>
    public static string InWords(ResultRow row) =>
        IsCensored(row)
            ? Wording.Range(row.Number("at_least"), row.Number("at_most"), Words.Whole)
            : Words.Whole(row.Number("observed"));

    /// <summary>For each end of each censored count's range, a point with the columns day and observed.</summary>
    public static IEnumerable<ResultRow> Bounds(IEnumerable<ResultRow> rows)
    {
        var table = new ResultTable("bounds", "day", "observed");
        foreach (var row in rows.Where(IsCensored))
        {
            foreach (string end in Prediction.BoundColumns.Where(end => row[end] is not null))
            {
                table.Add(row["day"], row[end]);
            }
        }

        return table.Rows;
    }

    public static IEnumerable<ResultRow> Exact(IEnumerable<ResultRow> rows) => rows.Where(row => !IsCensored(row));
}
