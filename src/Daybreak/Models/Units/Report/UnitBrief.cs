using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The opening of the page for an outbreak among units.</summary>
internal static class UnitBrief
{
    /// <summary>A unit whose risk is lower is not worth naming.</summary>
    private const double LeastNamedRisk = 0.01;

    private const int MostNamed = 3;
    private const int Week = 7;

    public static Brief Of(ResultSet results, UnitsByStatus units)
    {
        var brief = new Brief(results);
        TellCases(brief, results, units);
        TellUndetected(brief, results, units);
        var todaysReproduction = results.Rows("reproduction").LastOrDefault(row => results.Age(row) == 0);
        Reproduction.Tell(brief, todaysReproduction, "outbreak");
        TellNextWeek(brief, results, units);
        TellLikeliest(brief, units);
        string undetected = units.Confirmed > 0 ? "infections not yet notified" : "undetected infections";
        brief.Changes.AddRange(
            results.WhyWithheld(Headline.Estimates) is null
                ? Sentences.Changes(results, ("undetected", undetected, Words.About))
                : Sentences.Changes(results)
        );
        return brief;
    }

    private static void TellCases(Brief brief, ResultSet results, UnitsByStatus units)
    {
        if (units.Count == 0)
        {
            return;
        }

        int cases = units.Active.Count + units.Removed.Count;
        string recent = RecentCases(results, units);
        string population = Wording.Count(units.Count, "unit");
        string areCases = cases == 1 ? "is a known case" : "are known cases";
        string ending = recent.Length > 0 ? $", {recent}" : "";
        brief.Standing.Add(Html.Of($"Of {population}, <b>{Words.Whole(cases)}</b> {areCases}{ending}."));
        brief.Show(new(Ink.Observed, "Known cases", Words.Whole(cases), recent));
    }

    /// <summary>A phrase such as "12 in the last 7 days", or nothing.</summary>
    private static string RecentCases(ResultSet results, UnitsByStatus units)
    {
        var seen = results.Rows("epidemic").With("variable", UnitCourse.Seen(results));
        string inWeek = Words.Whole(seen.Where(row => results.Age(row) < Week).Sum(row => row.Number("mean")));
        if (units.Confirmed > 0)
        {
            string confirmed = Words.Whole(units.Confirmed);
            return $"{confirmed} confirmed but not notified and {inWeek} notified in the last 7 days";
        }

        return seen.Length > 0 ? $"{inWeek} in the last 7 days" : "";
    }

    private static void TellUndetected(Brief brief, ResultSet results, UnitsByStatus units)
    {
        if (results.DerivedHistory("undetected") is not [.., var today])
        {
            return;
        }

        // Confirmed cases are undetected in every particle, so leaving them out moves each quantile by their number.
        string Unfound(double undetected) => Words.About(undetected - units.Confirmed);
        string verb = today.Number("q50") - units.Confirmed == 1 ? "is" : "are";
        var estimate = Sentences.Estimate(today, Unfound);
        brief.Tell(
            Headline.Estimates,
            today.Number("q97.5") == units.Confirmed
                ? Html.Of($"It is unlikely that any other unit is infected.")
                : Html.Of($"An estimated {estimate} more {verb} infected but not yet found."),
            Sentences.Tile(Ink.Estimated, "Infected, not yet found", today, Unfound)
        );
    }

    /// <summary>Takes the forecast's last total within a week or, if its rows are longer, its first.</summary>
    private static void TellNextWeek(Brief brief, ResultSet results, UnitsByStatus units)
    {
        // Where tests find the cases, few notifications would read as an all-clear.
        string target = units.Confirmed > 0 ? "infections" : UnitCourse.Seen(results);
        string noun = units.Confirmed > 0 ? "infection" : "case";
        var totals = new Forecasts(results).Of($"cumulative_{target}");
        if (totals.Count == 0)
        {
            return;
        }

        int DaysAhead(ResultRow row) => -results.Age(row);
        var total = totals.LastOrDefault(row => DaysAhead(row) <= Week) ?? totals[0];
        string span = DaysAhead(total) == 1 ? "day" : $"{DaysAhead(total)} days";
        string counted = total.Number("q50") == 1 ? noun : $"{noun}s";
        brief.Tell(
            Headline.Forecast,
            Html.Of($"Expect {Sentences.Estimate(total, Words.About)} new {counted} in the next {span}."),
            Sentences.Tile(Ink.Forecast, $"New {noun}s, next {span}", total, Words.About)
        );
    }

    private static void TellLikeliest(Brief brief, UnitsByStatus units)
    {
        string Risk(ResultRow row) => Words.Percent(row.Number(units.Measure));
        ResultRow[] named = [.. units.AtRisk.Take(MostNamed).Where(row => row.Number(units.Measure) >= LeastNamedRisk)];
        if (named.Length == 0)
        {
            return;
        }

        var likeliest = Html.Of($"""<a href="#risk">likeliest to be {units.Meaning}</a>""");
        string typical = Risk(units.AtRisk[units.AtRisk.Count / 2]);
        string areUnits = named.Length == 1 ? "is unit" : "are units";
        string names = Words.List(named.Select(row => $"{row.Text("id")} ({Risk(row)})"));
        brief.Tell(
            units.RanksByInfectedNow ? Headline.Estimates : Headline.Risk,
            units.AreAlike
                ? Html.Of($"No unit stands out as the {likeliest}: each has a chance of about {typical}.")
                : Html.Of($"The {likeliest} {areUnits} {names}.")
        );
    }
}
