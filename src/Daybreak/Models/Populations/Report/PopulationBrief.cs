using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Report;

/// <summary>The opening of the page for an epidemic in an age-structured population.</summary>
internal static class PopulationBrief
{
    public static Brief Of(ResultSet results)
    {
        var brief = new Brief(results);
        ResultRow[] today = [.. results.Rows("trajectory").Where(row => results.Age(row) == 0)];
        TellInfections(brief, today);
        Reproduction.Tell(brief, Total(today, "R_effective"), "epidemic");
        TellAttackRate(brief, results, today);
        TellForecast(brief, results);
        brief.Changes.AddRange(
            Sentences.Changes(
                results,
                ("R_effective", "the reproduction number", value => Words.Decimals(value)),
                ("attack_rate", "the share infected", Words.Percent)
            )
        );
        return brief;
    }

    /// <summary>A variable's row for the whole population.</summary>
    private static ResultRow? Total(ResultRow[] today, string variable) =>
        today.With("variable", variable).With("group", Lookups.Total).FirstOrDefault();

    private static void TellInfections(Brief brief, ResultRow[] today)
    {
        if (Total(today, "infections") is { } infections)
        {
            brief.Tell(
                Headline.Estimates,
                Html.Of($"An estimated {Sentences.Estimate(infections, Words.About)} people were infected today."),
                Sentences.Tile(Ink.Estimated, "Infections today", infections, Words.About)
            );
        }
    }

    private static void TellAttackRate(Brief brief, ResultSet results, ResultRow[] today)
    {
        if (Total(today, "attack_rate") is not { } share)
        {
            return;
        }

        var groups = today.With("variable", "attack_rate").Where(row => row != share);
        string most = Leaders.HardestHit(groups, results.Find("draws")) is { } worst
            ? $", and {Words.Percent(worst.Number("q50"))} of the hardest-hit age group, {worst.Text("group")}"
            : "";
        var infected = Sentences.Estimate(share, Words.Percent);
        brief.Tell(
            Headline.Estimates,
            Html.Of($"So far {infected} of the population has been infected{most}."),
            Sentences.Tile(Ink.Estimated, "Infected so far", share, Words.Percent)
        );
    }

    private static void TellForecast(Brief brief, ResultSet results)
    {
        if (new Forecasts(results).Per(1, "infections") is [.., var last])
        {
            string label = $"Infections a day in {Wording.Count(-results.Age(last), "day")}";
            var expected = Sentences.Estimate(last, Words.About);
            brief.Tell(
                Headline.Forecast,
                Html.Of($"By {Words.Day(last["day"])}, expect {expected} infections a day."),
                Sentences.Tile(Ink.Forecast, label, last, Words.About)
            );
        }
    }
}
