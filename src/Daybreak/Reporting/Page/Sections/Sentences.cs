using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>What the opening of the page says alike for both kinds of model.</summary>
internal static class Sentences
{
    /// <summary>A parameter has moved when its median has shifted by this many of the earlier standard deviations.</summary>
    private const double NotableShift = 0.5;

    /// <summary>How many of today's counts are told.</summary>
    private const int MostCounts = 4;

    /// <summary>An estimate in bold, then its interval if it has any width.</summary>
    public static Html Estimate(ResultRow row, Func<double, string> say) =>
        Html.Of(
            $"<b>{say(row.Number("q50"))}</b>{(row.Number("q2.5") == row.Number("q97.5") ? "" : $" ({Words.Interval(row, say)})")}"
        );

    /// <summary>The same estimate as a figure.</summary>
    public static Tile Tile(Ink ink, string label, ResultRow row, Func<double, string> say) =>
        new(ink, label, say(row.Number("q50")), Words.Interval(row, say));

    /// <summary>How today's counts compared with what was expected of them.</summary>
    public static IEnumerable<Html> NewCounts(ResultSet results, KindReport kind)
    {
        if (DayBefore(results) is null)
        {
            yield break;
        }

        foreach (var check in results.Rows("checks").Where(row => results.Age(row) == 0).Take(MostCounts))
        {
            string what = kind.NewCount(check.Text("target"));
            string observed = Words.Whole(check.Number("observed"));
            string expected = Words.Expected(check.Number("expected"));
            string alarm = check.IsSet("alarm") ? ", and the model's alarm is on" : "";
            yield return Html.Of($"{what} came to <b>{observed}</b>, against {expected} expected{alarm}.");
        }
    }

    /// <summary>What the latest data did to the estimates.</summary>
    /// <param name="results">The tables.</param>
    /// <param name="headlines">Derived quantities to follow, each with its name in words and its format.</param>
    public static IEnumerable<Html> Changes(
        ResultSet results,
        params (string Variable, string Name, Func<double, string> Say)[] headlines
    )
    {
        var before = DayBefore(results);
        if (before is null)
        {
            yield return Html.Of($"This is the first day of the analysis, so there is nothing to compare it with.");
            yield break;
        }

        string since = results.Age(before) == 1 ? "yesterday" : Words.Day(before["day"]);
        foreach (var (variable, name, say) in headlines)
        {
            if (results.History(variable) is [.., var was, var now] && results.Age(now) == 0)
            {
                string from = say(was.Number("q50")),
                    to = say(now.Number("q50"));
                yield return from == to
                    ? Html.Of($"The estimate of {name} stayed at {to}.")
                    : Html.Of(
                        $"The estimate of {name} {Direction(was, now)} from {from} to <b>{to}</b> since {since}."
                    );
            }
        }

        yield return Moves(results);
    }

    /// <summary>A row of the last fitted day before today. Null on the first day.</summary>
    private static ResultRow? DayBefore(ResultSet results) =>
        results.Rows("summary").LastOrDefault(row => results.Age(row) > 0);

    private static string Direction(ResultRow was, ResultRow now) =>
        now.Number("q50") > was.Number("q50") ? "rose" : "fell";

    private static Html Moves(ResultSet results)
    {
        string[] moved =
        [
            .. results
                .Parameters.FreeNames.Select(results.History)
                .Where(history => history.Length > 1)
                .Select(history =>
                    (
                        Was: history[^2],
                        Now: history[^1],
                        Shift: Math.Abs(history[^1].Number("q50") - history[^2].Number("q50"))
                            / history[^2].Number("sd")
                    )
                )
                .Where(change => change.Shift > NotableShift)
                .OrderByDescending(change => change.Shift)
                .Select(change =>
                    $"{change.Now.Text("variable")} {Direction(change.Was, change.Now)} from {Words.Number(change.Was.Number("q50"))} to {Words.Number(change.Now.Number("q50"))}"
                ),
        ];
        return results.Parameters.Dimension == 0 ? default
            : moved.Length == 0 ? Html.Of($"No parameter moved much.")
            : Html.Of($"Of the parameters, {Words.List(moved, 3)}{(moved.Length > 3 ? " moved" : "")}.");
    }
}
