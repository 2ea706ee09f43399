using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>The verdicts on the model and the sampler, with the evidence for them.</summary>
internal static class Checks
{
    public static Section Of(ResultSet results, IEnumerable<Verdict> verdicts)
    {
        var days = Axis.Days(results);
        var targets = results.Rows("checks").GroupBy(row => row.Text("target")).ToArray();
        Chart[] predictions = [.. targets.Select(rows => new Chart(rows.Key) { IsPanel = true, X = days, Y = new() { FromZero = true } }
            .Line("Expected the day before", Ink.Forecast, rows, "day", "expected")
            .Points("Seen", Ink.Observed, rows, "day", "observed")
            .Points("Alarm", Ink.Alarm, rows.Where(row => row.IsSet("alarm")), "day", "observed"))];
        var ranks = new Chart("Where each count fell in its prediction")
        {
            X = days,
            Y = new() { IsPercent = true, Range = (-0.04, 1.04) },
            Level = 0.5,
            Note = "Randomised PIT values. Under a good model they scatter evenly. A run near the top means more cases than predicted.",
        };
        var scores = new Chart("Log score of each day")
        {
            X = days,
            Note = "The log probability given to the day's data before it was seen. Busy days always score lower, so watch for sudden drops.",
        };
        return new("Checks", "Can these figures be trusted?", Html.Join(
            Section.Row(verdicts.Select(verdict => verdict.Draw())),
            Section.Panels("Predicted one day ahead, and seen", predictions),
            Section.Row(
                ranks.Points("Rank", Ink.Observed, results.Rows("checks"), "day", "pit").Draw(),
                scores.Points("Log score", Ink.Observed, results.Rows("diagnostics").Where(row => row["log_predictive"] is not null), "day", "log_predictive").Draw())));
    }
}
