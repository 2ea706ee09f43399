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
        Outlook(brief, results, roster);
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
        double week = results.Rows("epidemic").With("variable", "notified").Where(row => results.Age(row) < 7).Sum(row => row.Number("mean"));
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

    private static void Outlook(Brief brief, ResultSet results, Roster roster)
    {
        if (results.Has("risk", "p_notified_7d") && roster.AtRisk.Sum(row => row.Number("p_notified_7d")) is >= 0 and var expected)
        {
            brief.Standing.Add(Html.Of($"Expect about <b>{Words.Expected(expected)}</b> new cases in the next 7 days."));
            brief.Tile(Ink.Forecast, "New cases, next 7 days", Words.Expected(expected), "expected if nothing changes");
        }

        string[] first = [.. roster.AtRisk.Take(3).Where(row => row.Number("p_infected") >= 0.01).Select(row => $"{row.Text("id")} ({Words.Percent(row.Number("p_infected"))})")];
        if (first.Length > 0)
        {
            brief.Standing.Add(Html.Of($"""The <a href="#risk">likeliest to be infected</a> {(first.Length == 1 ? "is unit" : "are units")} {Words.List(first)}."""));
        }
    }
}
