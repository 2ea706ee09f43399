using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>What the opening of the page says alike for every kind of model.</summary>
internal static class Sentences
{
    /// <summary>
    /// A parameter has moved when its median has shifted by this many of the earlier standard deviations.
    /// </summary>
    private const double NotableShift = 0.5;

    /// <summary>How many of today's counts are told.</summary>
    private const int MostCounts = 4;

    /// <summary>How many parameters that moved are told.</summary>
    private const int MostMoves = 3;

    /// <summary>An estimate in bold, then its interval if it has any width.</summary>
    public static Html Estimate(ResultRow row, Func<double, string> say)
    {
        bool isExact = row.Number("q2.5") == row.Number("q97.5");
        string interval = isExact ? "" : $" ({Words.Interval(row, say)})";
        return Html.Of($"<b>{say(row.Number("q50"))}</b>{interval}");
    }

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
            string observed = CensoredCounts.InWords(check);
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
            if (results.DerivedHistory(variable) is [.., var was, var now] && results.Age(now) == 0)
            {
                string from = say(was.Number("q50"));
                string to = say(now.Number("q50"));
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

    /// <summary>The free parameters whose medians moved notably since the day before, the furthest first.</summary>
    private static Html Moves(ResultSet results)
    {
        static double Shift(ResultRow[] history) =>
            Math.Abs(history[^1].Number("q50") - history[^2].Number("q50")) / history[^2].Number("sd");

        static string InWords(ResultRow was, ResultRow now) =>
            $"{now.Text("variable")} {Direction(was, now)} "
            + $"from {Words.Number(was.Number("q50"))} to {Words.Number(now.Number("q50"))}";

        if (results.Parameters.Dimension == 0)
        {
            return default;
        }

        string[] moved =
        [
            .. results
                .Parameters.FreeNames.Select(results.History)
                .Where(history => history.Length > 1 && Shift(history) > NotableShift)
                .OrderByDescending(Shift)
                .Select(history => InWords(history[^2], history[^1])),
        ];
        if (moved.Length == 0)
        {
            return Html.Of($"No parameter moved much.");
        }

        // A list that is cut short ends "and 4 more", which needs a verb.
        string verb = moved.Length > MostMoves ? " moved" : "";
        return Html.Of($"Of the parameters, {Words.List(moved, MostMoves)}{verb}.");
    }
}
