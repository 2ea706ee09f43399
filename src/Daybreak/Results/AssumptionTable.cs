namespace Daybreak.Results;

/// <summary>The table <c>assumptions</c>, from which the terminal, the report and scripts all say the same.</summary>
internal static class AssumptionTable
{
    public const string Name = "assumptions";

    /// <summary>A row for each assumption of each headline that the results have.</summary>
    public static ResultTable Of(IReadOnlyList<Assumption> assumptions, IReadOnlyList<ResultTable> others)
    {
        bool IsGiven(Headline headline) =>
            headline is Headline.Estimates or Headline.Reproduction || others.Any(one => one.Name == NameOf(headline));

        var table = new ResultTable(Name, "headline", "assumption", "detail", "withheld");
        foreach (var headline in Enum.GetValues<Headline>().Where(IsGiven))
        {
            foreach (var one in assumptions.Where(one => (one.Drives | one.Withholds).HasFlag(headline)))
            {
                string? detail = one.Detail.Length > 0 ? one.Detail : null;
                table.Add(NameOf(headline), one.Clause, detail, one.Withholds.HasFlag(headline));
            }
        }

        return table;
    }

    /// <summary>The sentence that stands beside a headline. Empty if nothing drives it.</summary>
    public static string Assumed(this ResultSet results, Headline headline)
    {
        string[] clauses = [.. RowsOf(results, headline).Select(row => row.Text("assumption"))];
        return clauses switch
        {
            [] => "",
            [var only] => $"This assumes that {only}.",
            [.. var first, var last] => $"This assumes that {string.Join("; ", first)}; and {last}.",
        };
    }

    /// <summary>The details of a headline's assumptions.</summary>
    public static IEnumerable<string> Details(this ResultSet results, Headline headline) =>
        RowsOf(results, headline).Where(row => row["detail"] is not null).Select(row => row.Text("detail"));

    /// <summary>Why a headline must not be given. Null if it may be.</summary>
    public static string? WhyWithheld(this ResultSet results, Headline headline) =>
        RowsOf(results, headline).FirstOrDefault(row => row["withheld"] is true)?.Text("detail");

    /// <summary>What stands beside a chart or table that is shown even if its headline is withheld.</summary>
    public static string Caveat(this ResultSet results, Headline headline) =>
        results.WhyWithheld(headline) ?? results.Assumed(headline);

    private static string NameOf(Headline headline) => headline.ToString().ToLowerInvariant();

    private static IEnumerable<ResultRow> RowsOf(ResultSet results, Headline headline) =>
        results.Find(Name)?.Rows.Where(row => row.Text("headline") == NameOf(headline)) ?? [];
}
