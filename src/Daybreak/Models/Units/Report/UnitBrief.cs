using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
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
        TellNeverNotified(brief, results);
        TellImported(brief, results);
        var todaysReproduction = results.Rows("reproduction").LastOrDefault(row => results.Age(row) == 0);

        // Infection that keeps arriving can keep an outbreak going whatever its reproduction number.
        bool hasImports = results.DerivedHistory(HiddenCounts.Imported).Length > 0;
        Reproduction.Tell(brief, todaysReproduction, hasImports ? "spread between units" : "outbreak");
        TellNextWeek(brief, results, units);
        TellLikeliest(brief, units);
        string unnotified = units.Confirmed > 0 ? "infections not yet notified" : "undetected infections";
        string undetected = UnitCourse.HasOnlyTests(results) ? "infected units present" : unnotified;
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

        int cases = units.Cases;
        string recent = RecentCases(results, units);
        string population = Wording.Count(units.Count, "unit");
        string areCases = cases == 1 ? "is a known case" : "are known cases";
        string ending = recent.Length > 0 ? $", {recent}" : "";
        var count = Html.Of($"<b>{Words.Whole(cases)}</b>");
        brief.Standing.Add(
            UnitTraffic.InWords(results) is { } stays
                ? Html.Of($"{stays} In all, {count} {areCases}{ending}.")
                : Html.Of($"Of {population}, {count} {areCases}{ending}.")
        );
        brief.Show(new(Ink.Observed, "Known cases", Words.Whole(cases), recent));
    }

    /// <summary>A phrase such as "12 in the last 7 days", or nothing.</summary>
    private static string RecentCases(ResultSet results, UnitsByStatus units)
    {
        var seen = results.Rows("epidemic").With("variable", UnitCourse.Seen(results));
        double recent = seen.Where(row => results.Age(row) < Week).Sum(row => row.Number("mean"));
        string inWeek = Words.Whole(recent);
        if (UnitCourse.HasOnlyTests(results))
        {
            return $"with {Wording.Count((long)recent, "positive test")} in the last 7 days";
        }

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
        // That is not so where an infection can be over, and the epidemic's table then has the count without them.
        int confirmed = units.Confirmed;
        bool canBeOver = units.InfectedNow == RiskTable.Undetected;
        if (canBeOver && results.Today("epidemic").With("variable", EpidemicTable.Unfound) is [var unfound])
        {
            (today, confirmed) = (unfound, 0);
        }

        string Unfound(double undetected) => Words.About(undetected - confirmed);
        string verb = today.Number("q50") - confirmed == 1 ? "is" : "are";
        string state = units.HasStays ? "present and infected," : "infected";
        var estimate = Sentences.Estimate(today, Unfound);
        brief.Tell(
            Headline.Estimates,
            today.Number("q97.5") == confirmed
                ? Html.Of($"It is unlikely that any other unit is {state.TrimEnd(',')}.")
                : Html.Of($"An estimated {estimate} more {verb} {state} but not yet found."),
            Sentences.Tile(Ink.Estimated, "Infected, not yet found", today, Unfound)
        );
    }

    private static void TellNeverNotified(Brief brief, ResultSet results)
    {
        bool isGiven = results.WhyWithheld(Headline.Estimates) is null;
        var totals = results.Today("epidemic").With("variable", EpidemicTable.AllInfections);
        if (
            !isGiven
            || totals is not [var all]
            || results.DerivedHistory(HiddenCounts.NeverNotified) is not [.., var never]
        )
        {
            return;
        }

        var soFar = Html.Of($"The infections so far, found or not, come to {Sentences.Estimate(all, Words.About)}");
        if (UnitCourse.HasOnlyTests(results))
        {
            brief.Standing.Add(Html.Of($"{soFar}. Only tests reveal them."));
            brief.Show(Sentences.Tile(Ink.Estimated, "Infections so far", all, Words.About));
            return;
        }

        var estimate = Sentences.Estimate(never, Words.About);
        brief.Standing.Add(Html.Of($"""{soFar}, of which {estimate} will <a href="#unseen">never be notified</a>."""));
        brief.Show(Sentences.Tile(Ink.Estimated, "Never notified", never, Words.About));
    }

    private static void TellImported(Brief brief, ResultSet results)
    {
        bool isGiven = results.WhyWithheld(Headline.Estimates) is null;
        if (!isGiven || results.DerivedHistory(HiddenCounts.Imported) is not [.., var imported])
        {
            return;
        }

        var share = results.Rows("routes").With("route", TransmissionTrees.ImportedRoute) is [var row]
            ? Html.Of($", which is {Sentences.Estimate(row, Words.Percent)} of the infections")
            : default;
        brief.Standing.Add(
            Html.Of($"An estimated {Sentences.Estimate(imported, Words.About)} arrived infected{share}.")
        );
        brief.Show(Sentences.Tile(Ink.Estimated, "Arrived infected", imported, Words.About));
    }

    /// <summary>Takes the forecast's last total within a week or, if its rows are longer, its first.</summary>
    private static void TellNextWeek(Brief brief, ResultSet results, UnitsByStatus units)
    {
        // Where tests find the cases, few notifications would read as an all-clear.
        bool testsFind = units.Confirmed > 0 || UnitCourse.HasOnlyTests(results);
        string target = testsFind ? "infections" : UnitCourse.Seen(results);
        string noun = testsFind ? "infection" : "case";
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
        string areUnits = named switch
        {
            _ when named.Any(row => units.SizeOf(row) > 1) => "are",
            [_] => "is unit",
            _ => "are units",
        };
        string names = Words.List(named.Select(row => $"{units.NameOf(row)} ({Risk(row)})"));
        brief.Tell(
            units.RanksByInfectedNow ? Headline.Estimates : Headline.Risk,
            units.AreAlike
                ? Html.Of($"No unit stands out as the {likeliest}: each has a chance of about {typical}.")
                : Html.Of($"The {likeliest} {areUnits} {names}.")
        );
    }
}
