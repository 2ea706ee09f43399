using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Questions to ask of results in which any table may be missing.</summary>
internal static class Lookups
{
    /// <summary>The group that stands for everyone.</summary>
    public const string Total = ResultTable.Everyone;

    public static IReadOnlyList<ResultRow> Rows(this ResultSet results, string table) =>
        results.Find(table)?.Rows ?? [];

    /// <summary>The rows of a table that are about the results' own day.</summary>
    public static ResultRow[] Today(this ResultSet results, string table) =>
        [.. results.Rows(table).Where(row => results.Day.Equals(row["day"]))];

    public static bool Has(this ResultSet results, string table, string column) =>
        results.Find(table)?.Has(column) == true;

    /// <summary>The rows in which <paramref name="column"/> reads <paramref name="text"/>.</summary>
    public static ResultRow[] With(this IEnumerable<ResultRow> rows, string column, string text) =>
        [.. rows.Where(row => row.Text(column) == text)];

    /// <summary>Days from a row's day to today.</summary>
    public static int Age(this ResultSet results, ResultRow row, string column = "day") =>
        Words.Ordinal(results.Day) - Words.Ordinal(row[column]);

    /// <summary>The days between the last two rows of a series.</summary>
    public static int Step(this IReadOnlyList<ResultRow> series) =>
        series is [.., var before, var last] ? Words.Ordinal(last["day"]) - Words.Ordinal(before["day"]) : 1;

    /// <summary>What was estimated of a variable on each day, with that day's data.</summary>
    public static ResultRow[] History(this ResultSet results, string variable) =>
        results.Rows("summary").With("variable", variable);

    /// <summary>The same of a derived quantity. It has none where the name is only a parameter's.</summary>
    public static ResultRow[] DerivedHistory(this ResultSet results, string quantity) =>
        results.Parameters.FreeNames.Contains(quantity) ? [] : results.History(quantity);

    /// <summary>Whether a cell holds true, or any text.</summary>
    public static bool IsSet(this ResultRow row, string column) => row[column] is true or string { Length: > 0 };
}
