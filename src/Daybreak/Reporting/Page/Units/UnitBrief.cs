using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Units;

/// <summary>The opening of the page for an outbreak among units.</summary>
internal static class UnitBrief
{
    public static Brief Of(ResultSet results, Roster roster)
    {
        var brief = new Brief();
        Cases(brief, results, roster);
        Undetected(brief, results);
        Reproduction.Tell(brief, results.Rows("reproduction").LastOrDefault(row => results.Age(row) == 0), "outbreak");
        NextWeek(brief, results);
        Likeliest(brief, roster);
        brief.Changes.AddRange(Sentences.Changes(results, ("undetected", "undetected infections", Words.About)));
        return brief;
    }

    private static void Cases(Brief brief, ResultSet results, Roster roster)
    {
        if (roster.Count == 0)
        {
            return;
        }

        int cases = roster.Active.Count + roster.Removed.Count;
        double week = results.Rows("epidemic").With("variable", UnitCourse.Seen(results)).Where(row => results.Age(row) < 7).Sum(row => row.Number("mean"));
        string recent = results.Rows("epidemic").Count > 0 ? $"{Words.Whole(week)} in the last 7 days" : "";
        brief.Standing.Add(Html.Of($"Of {Wording.Count(roster.Count, "unit")}, <b>{Words.Whole(cases)}</b> {(cases == 1 ? "is a known case" : "are known cases")}{(recent.Length > 0 ? ", " : "")}{recent}."));
        brief.Tile(Ink.Observed, "Known cases", Words.Whole(cases), recent);
    }

    private static void Undetected(Brief brief, ResultSet results)
    {
        if (results.History("undetected") is not [.., var hidden])
        {
            return;
        }

        brief.Standing.Add(hidden.Number("q97.5") == 0
            ? Html.Of($"It is unlikely that any other unit is infected.")
            : Html.Of($"An estimated {Sentences.Estimate(hidden, Words.About)} more {(hidden.Number("q50") == 1 ? "is" : "are")} infected but not yet found."));
        brief.Tile(Ink.Estimated, "Infected, not yet found", Words.About(hidden.Number("q50")), Words.Interval(hidden, Words.About));
    }

    private static void NextWeek(Brief brief, ResultSet results)
    {
        var totals = new Forecasts(results).Of($"cumulative_{UnitCourse.Seen(results)}");
        if ((totals.LastOrDefault(row => results.Age(row) >= -7) ?? (totals.Count > 0 ? totals[0] : null)) is { } total)
        {
            string span = results.Age(total) == -1 ? "day" : $"{-results.Age(total)} days";
            brief.Standing.Add(Html.Of($"Expect {Sentences.Estimate(total, Words.About)} new {(total.Number("q50") == 1 ? "case" : "cases")} in the next {span}."));
            brief.Tile(Ink.Forecast, $"New cases, next {span}", Words.About(total.Number("q50")), Words.Interval(total, Words.About));
        }
    }

    private static void Likeliest(Brief brief, Roster roster)
    {
        string[] first = [.. roster.AtRisk.Take(3).Where(row => row.Number(roster.Measure) >= 0.01).Select(row => $"{row.Text("id")} ({Words.Percent(row.Number(roster.Measure))})")];
        if (first.Length > 0)
        {
            brief.Standing.Add(Html.Of($"""The <a href="#risk">likeliest to be {roster.Meaning}</a> {(first.Length == 1 ? "is unit" : "are units")} {Words.List(first)}."""));
        }
    }
}
