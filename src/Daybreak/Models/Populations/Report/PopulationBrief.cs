using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Report;

/// <summary>The opening of the page for an epidemic in an age-structured population.</summary>
internal static class PopulationBrief
{
    /// <summary>How many streams' forecasts are told.</summary>
    private const int MostStreams = 3;

    public static Brief Of(ResultSet results)
    {
        var brief = new Brief(results);
        ResultRow[] today = [.. results.Rows("trajectory").Where(row => results.Age(row) == 0)];
        bool hasCounts = TellCounts(brief, results);
        TellInfections(brief, today);
        Reproduction.Tell(brief, Total(today, "R_effective"), "epidemic");
        TellAttackRate(brief, results, today);
        if (!hasCounts)
        {
            TellForecast(brief, results);
        }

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

    /// <summary>The forecast of what is counted, which a reader can act on and check. False if there is none.</summary>
    private static bool TellCounts(Brief brief, ResultSet results)
    {
        static string When(ResultRow row, Func<object?, string> day) =>
            row["days"] is int days and > 1
                ? $"in the {Wording.Count(days, "day")} to {day(row["on"])}"
                : $"on {day(row["on"])}";
        static Html Figure(ResultRow row) => Html.Of($"{Sentences.Estimate(row, Words.About)} {When(row, Words.Day)}");
        static Html Sentence(ResultRow[] rows)
        {
            var later = rows.Length > 1 ? Html.Of($", and {Figure(rows[^1])}") : default;
            return Html.Of($"The forecast for {rows[0].Text("target")} is {Figure(rows[0])}{later}.");
        }

        var outlook = CountedOutlook.Of(results).Rows;
        if (outlook.Count == 0)
        {
            return false;
        }

        var sentences = outlook
            .GroupBy(row => row.Text("target"))
            .Take(MostStreams)
            .Select((rows, index) => Html.Of($"{(index > 0 ? " " : "")}{Sentence([.. rows])}"));
        var first = outlook[0];
        string when = When(first, day => day is DateOnly ? Words.ShortDay(day) : Words.Day(day));
        string label = $"{Words.Capital(first.Text("target"))} {when}";
        brief.Tell(Headline.Forecast, Html.Join(sentences), Sentences.Tile(Ink.Forecast, label, first, Words.About));
        return true;
    }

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
