using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Control policies side by side, an outcome at a time.</summary>
internal static class Policies
{
    /// <summary>
    /// Names the policy likeliest to give the fewest infections, which is the first outcome of either kind of model.
    /// </summary>
    public static void Tell(Brief brief, ResultSet results)
    {
        if (results.Rows("policies") is not [var baseline, ..] rows)
        {
            return;
        }

        var best = Leaders.BestPolicies(rows.With("outcome", baseline.Text("outcome")));
        var policies = Html.Of($"""<a href="#policies">policies</a>""");
        string aim = $"to give the fewest infections{Span(results)}";
        string names = Words.List(best.Select(row => row.Text("policy")));
        string chance = Words.Percent(best[0].Number("p_best"));
        var sentence = best.Length switch
        {
            _ when best.Contains(baseline) => Html.Of(
                $"None of the {policies} is clearly likelier than the baseline {aim}."
            ),
            1 => Html.Of($"Of the {policies}, <b>{names}</b> is the likeliest ({chance}) {aim}."),
            _ => Html.Of($"Of the {policies}, <b>{names}</b> are about equally likely {aim}."),
        };
        brief.Tell(Headline.Policies, sentence);
    }

    public static PageSection Of(ResultSet results, KindReport kind)
    {
        var outcomes = results.Rows("policies").ToLookup(row => row.Text("outcome"));
        var curves = results.Rows("policy_curves");

        // The panels share one scale, with a little room above the highest band.
        double top = curves.Count > 0 ? curves.Max(row => row.Number("q97.5")) : 0;
        (double, double)? common = top > 0 ? (0, 1.03 * top) : null;
        Chart[] panels =
        [
            .. curves
                .GroupBy(row => row.Text("policy"))
                .Select(rows =>
                    new Chart(rows.Key)
                    {
                        IsPanel = true,
                        X = Axis.Days(results),
                        Y = new() { Range = common },
                    }.Ribbon("Total from today", Ink.Forecast, rows, "day")
                ),
        ];
        return new(
            "Policies",
            $"Which policy does best{Span(results)}?",
            Html.Join(
                Html.Join(outcomes.Select(rows => Card(kind.CardOf(rows.Key, outcomes), [.. rows]))),
                PageSection.Panels(
                    "Infections from today, in all, under each policy",
                    panels,
                    results.Caveat(Headline.Policies)
                )
            )
        );
    }

    private static string Span(ResultSet results) =>
        results.Rows("policy_curves") is [.., var last]
            ? $" in the next {Wording.Count(-results.Age(last), "day")}"
            : "";

    private static Html Card(PolicyCard? card, ResultRow[] rows) =>
        card is null ? default : PageSection.Card(card.Title, Table(rows), card.Note);

    private static Html Table(ResultRow[] rows)
    {
        static string Signed(double change) =>
            change == 0 ? "0" : (change > 0 ? "+" : "−") + Words.Expected(Math.Abs(change));
        static string WithError(string value, double error) =>
            error > 0 ? $"{value} {Words.Unbroken($"± {Words.Error(error)}")}" : value;

        // The first row is the baseline, from which the others' changes are measured.
        string Change(ResultRow row) =>
            row == rows[0] ? "" : WithError(Signed(row.Number("change")), row.Number("change_se"));
        string Chance(ResultRow row) => WithError(Words.Percent(row.Number("p_best")), 100 * row.Number("p_best_se"));

        var table = PageColumn.Table(
            rows,
            PageColumn.Label("Policy", "policy"),
            PageColumn.Range("Estimate", Words.About, rows.Max(row => row.Number("q97.5"))),
            new("Mean change", Change, row => row.Number("change")),
            PageColumn.Share("Chance best", "p_best") with
            {
                Text = Chance,
            }
        );
        return Html.Of($"""<div class="compared">{table}</div>""");
    }
}
