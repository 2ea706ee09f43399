using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Populations;

/// <summary>The opening of the page for an epidemic in an age-structured population.</summary>
internal static class PopulationBrief
{
    public static Brief Of(ResultSet results)
    {
        var brief = new Brief();
        ResultRow[] today = [.. results.Rows("trajectory").Where(row => results.Age(row) == 0)];
        ResultRow? Total(string variable) => today.With("variable", variable).With("group", Lookups.Total).FirstOrDefault();
        if (Total("infections") is { } infections)
        {
            brief.Standing.Add(Html.Of($"An estimated {Sentences.Estimate(infections, Words.About)} people were infected today."));
            brief.Tile(Ink.Estimated, "Infections today", Words.About(infections.Number("q50")), Words.Interval(infections, Words.About));
        }

        Reproduction.Tell(brief, Total("R_effective"), "epidemic");
        if (Total("attack_rate") is { } share)
        {
            var worst = today.With("variable", "attack_rate").Where(row => row != share).OrderByDescending(row => row.Number("q50")).ToArray();
            string most = worst.Length > 1 ? $", and {Words.Percent(worst[0].Number("q50"))} of the hardest-hit age group, {worst[0].Text("group")}" : "";
            brief.Standing.Add(Html.Of($"So far {Sentences.Estimate(share, Words.Percent)} of the population has been infected{most}."));
            brief.Tile(Ink.Estimated, "Infected so far", Words.Percent(share.Number("q50")), Words.Interval(share, Words.Percent));
        }

        if (new Forecasts(results).Per(1, "infections") is [.., var last])
        {
            brief.Standing.Add(Html.Of($"By {Words.Day(last["day"])}, expect {Sentences.Estimate(last, Words.About)} infections a day."));
            brief.Tile(Ink.Forecast, $"Infections a day in {Wording.Count(-results.Age(last), "day")}", Words.About(last.Number("q50")), Words.Interval(last, Words.About));
        }

        brief.Changes.AddRange(Sentences.Changes(results, ("R_effective", "the reproduction number", value => Words.Decimals(value)), ("attack_rate", "the share infected", Words.Percent)));
        return brief;
    }
}
