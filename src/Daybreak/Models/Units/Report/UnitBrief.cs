using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The opening of the page for an outbreak among units.</summary>
internal static class UnitBrief
{
    /// <summary>A unit whose risk is lower is not worth naming.</summary>
    private const double LeastNamed = 0.01;

    public static Brief Of(ResultSet results, UnitsByStatus units)
    {
        var brief = new Brief(results);
        Cases(brief, results, units);
        Undetected(brief, results, units);
        Reproduction.Tell(brief, results.Rows("reproduction").LastOrDefault(row => results.Age(row) == 0), "outbreak");
        NextWeek(brief, results, units);
        Likeliest(brief, units);
        string hidden = units.Confirmed > 0 ? "infections not yet notified" : "undetected infections";
        brief.Changes.AddRange(
            results.WhyWithheld(Headline.Estimates) is null
                ? Sentences.Changes(results, ("undetected", hidden, Words.About))
                : Sentences.Changes(results)
        );
        return brief;
    }

    private static void Cases(Brief brief, ResultSet results, UnitsByStatus units)
    {
        if (units.Count == 0)
        {
            return;
        }

        int cases = units.Active.Count + units.Removed.Count;
        var seen = results.Rows("epidemic").With("variable", UnitCourse.Seen(results));
        string week = Words.Whole(seen.Where(row => results.Age(row) < 7).Sum(row => row.Number("mean")));
        string confirmed = $"{Words.Whole(units.Confirmed)} confirmed but not notified";
        string recent =
            units.Confirmed > 0 ? $"{confirmed} and {week} notified in the last 7 days"
            : seen.Length > 0 ? $"{week} in the last 7 days"
            : "";
        brief.Standing.Add(
            Html.Of(
                $"Of {Wording.Count(units.Count, "unit")}, <b>{Words.Whole(cases)}</b> {(cases == 1 ? "is a known case" : "are known cases")}{(recent.Length > 0 ? ", " : "")}{recent}."
            )
        );
        brief.Show(new(Ink.Observed, "Known cases", Words.Whole(cases), recent));
    }

    private static void Undetected(Brief brief, ResultSet results, UnitsByStatus units)
    {
        if (results.History("undetected") is not [.., var hidden])
        {
            return;
        }

        // Confirmed cases are undetected in every particle, so leaving them out moves each quantile by their number.
        string Unfound(double undetected) => Words.About(undetected - units.Confirmed);
        string verb = hidden.Number("q50") - units.Confirmed == 1 ? "is" : "are";
        var estimate = Sentences.Estimate(hidden, Unfound);
        brief.Tell(
            Headline.Estimates,
            hidden.Number("q97.5") == units.Confirmed
                ? Html.Of($"It is unlikely that any other unit is infected.")
                : Html.Of($"An estimated {estimate} more {verb} infected but not yet found."),
            Sentences.Tile(Ink.Estimated, "Infected, not yet found", hidden, Unfound)
        );
    }

    private static void NextWeek(Brief brief, ResultSet results, UnitsByStatus units)
    {
        // Where tests find the cases, few notifications would read as an all-clear.
        var (target, noun) = units.Confirmed > 0 ? ("infections", "infection") : (UnitCourse.Seen(results), "case");
        var totals = new Forecasts(results).Of($"cumulative_{target}");
        if ((totals.LastOrDefault(row => results.Age(row) >= -7) ?? (totals.Count > 0 ? totals[0] : null)) is { } total)
        {
            string span = results.Age(total) == -1 ? "day" : $"{-results.Age(total)} days";
            string counted = total.Number("q50") == 1 ? noun : $"{noun}s";
            brief.Tell(
                Headline.Forecast,
                Html.Of($"Expect {Sentences.Estimate(total, Words.About)} new {counted} in the next {span}."),
                Sentences.Tile(Ink.Forecast, $"New {noun}s, next {span}", total, Words.About)
            );
        }
    }

    private static void Likeliest(Brief brief, UnitsByStatus units)
    {
        string Risk(ResultRow row) => Words.Percent(row.Number(units.Measure));
        ResultRow[] first = [.. units.AtRisk.Take(3).Where(row => row.Number(units.Measure) >= LeastNamed)];
        if (first.Length == 0)
        {
            return;
        }

        var likeliest = Html.Of($"""<a href="#risk">likeliest to be {units.Meaning}</a>""");
        string typical = Risk(units.AtRisk[units.AtRisk.Count / 2]);
        string names = Words.List(first.Select(row => $"{row.Text("id")} ({Risk(row)})"));
        brief.Tell(
            units.Measure == "p_infected" ? Headline.Estimates : Headline.Risk,
            units.AreAlike
                ? Html.Of($"No unit stands out as the {likeliest}: each has a chance of about {typical}.")
                : Html.Of($"The {likeliest} {(first.Length == 1 ? "is unit" : "are units")} {names}.")
        );
    }
}
