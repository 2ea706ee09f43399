using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Control policies side by side, an outcome at a time.</summary>
internal static class Policies
{
    public static Section Of(ResultSet results)
    {
        var outcomes = results.Rows("policies").GroupBy(row => row.Text("outcome")).Select(rows =>
            new Chart(Words.Heading(rows.Key)) { X = new() { FromZero = true }, Table = Table(rows) }.Ranges(rows.Key, Ink.Forecast, rows, "policy").Draw());
        var curves = results.Rows("policy_curves");
        (double, double)? common = curves.Count > 0 && curves.Max(row => row.Number("q97.5")) is > 0 and var top ? (0, 1.03 * top) : null;
        Chart[] panels = [.. curves.GroupBy(row => row.Text("policy")).Select(rows =>
            new Chart(rows.Key) { IsPanel = true, X = Axis.Days(results), Y = new() { Range = common } }.Ribbon("Total from today", Ink.Forecast, rows, "day"))];
        return new("Policies", "Which policy does best?", Html.Join(
            Section.Row(outcomes),
            Section.Panels(
                results.Kind == "units" ? "Cases to come under each policy" : "Infections to come under each policy",
                panels,
                "Every policy is run on the same futures, so one can be clearly the best even where the intervals overlap. ± is Monte Carlo error.")));
    }

    private static Html Table(IEnumerable<ResultRow> rows) => Column.Table(
        rows,
        Column.Label("Policy", "policy"),
        new("Mean", row => $"{Words.Number(row.Number("mean"))} ± {Words.Error(row.Number("mean_se"))}", row => row.Number("mean")),
        Column.Share("Chance best", "p_best") with { Text = row => $"{Words.Percent(row.Number("p_best"))} ± {Words.Decimals(100 * row.Number("p_best_se"), 1)}" });
}
