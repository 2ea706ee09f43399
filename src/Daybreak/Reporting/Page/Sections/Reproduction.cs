using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>The reproduction number, in words and over time.</summary>
internal static class Reproduction
{
    /// <summary>Its value today, and what its interval allows one to conclude.</summary>
    public static void Tell(Brief brief, ResultRow? row, string epidemic)
    {
        if (row?["q50"] is null)
        {
            return;
        }

        static string Say(double value) => Words.Decimals(value);
        var verdict = (Lower: row.Number("q2.5"), Upper: row.Number("q97.5")) switch
        {
            { Lower: > 1 } => Html.Of($"so the {epidemic} is <b>growing</b>"),
            { Upper: < 1 } => Html.Of($"so the {epidemic} is <b>shrinking</b>"),
            _ => Html.Of($"so it is <b>not clear</b> whether the {epidemic} is growing"),
        };
        brief.Tell(
            Headline.Reproduction,
            Html.Of($"The reproduction number is {Sentences.Estimate(row, Say)}, {verdict}."),
            Sentences.Tile(Ink.Estimated, "Reproduction number", row, Say)
        );
    }

    public static Html Chart(ResultSet results, IEnumerable<ResultRow> rows, string meaning) =>
        new Chart("Reproduction number")
        {
            X = Axis.Days(results),
            Y = new() { FromZero = true },
            Level = 1,
            Note = $"{meaning} Above 1, infections grow. {results.Caveat(Headline.Reproduction)}",
        }
            .Ribbon("R", Ink.Estimated, rows, "day")
            .Draw();
}
