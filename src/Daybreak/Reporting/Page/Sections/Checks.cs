using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>The verdicts on the model and the sampler, with the evidence for them.</summary>
internal static class Checks
{
    /// <summary>With fewer values than this, a histogram has five bars in place of ten.</summary>
    private const int PitsForTenths = 50;

    private const string PitNote =
        "Histograms of the PIT values. Under a good model the bars scatter about the dotted "
        + "line. A slope means that predictions are too low or too high, and a U that they are too sure.";

    public static PageSection Of(ResultSet results, IEnumerable<Verdict> verdicts)
    {
        var days = Axis.Days(results);
        var targets = results.Rows("checks").GroupBy(row => row.Text("target")).ToArray();
        Chart[] predictions =
        [
            .. targets.Select(rows =>
                new Chart(rows.Key)
                {
                    IsPanel = true,
                    X = days,
                    Y = new() { FromZero = true },
                }
                    .Line("Expected the day before", Ink.Forecast, rows, "day", "expected")
                    .Points("Seen", Ink.Observed, CensoredCounts.Exact(rows), "day", "observed")
                    .Points(CensoredCounts.Legend, Ink.Muted, CensoredCounts.Bounds(rows), "day", "observed")
                    .Points("Alarm", Ink.Alarm, Alarms(rows), "day", "observed")
            ),
        ];
        var ranks = new Chart("Where each count fell in its prediction")
        {
            X = days,
            Y = new() { IsPercent = true, Range = (-0.04, 1.04) },
            Level = 0.5,
            Note =
                "Randomised PIT values. Under a good model they scatter evenly. "
                + "A run near the top means more cases than predicted.",
        };
        var scores = new Chart("Log score of each day")
        {
            X = days,
            Note =
                "The log probability given to the day's data before it was seen. "
                + "Busy days always score lower, so watch for sudden drops.",
        };
        ranks.Points("Rank", Ink.Observed, results.Rows("checks"), "day", "pit");
        var scored = results.Rows("diagnostics").Where(row => row["log_predictive"] is not null);
        scores.Points("Log score", Ink.Observed, scored, "day", "log_predictive");
        return new(
            "Checks",
            "Can these figures be trusted?",
            Html.Join(
                PageSection.Row(verdicts.Select(verdict => verdict.Draw())),
                PageSection.Panels("Predicted one day ahead, and seen", predictions),
                PageSection.Row(ranks.Draw(), scores.Draw()),
                PageSection.Panels(
                    "How often counts fell in each part of their predictions",
                    Histograms(results),
                    PitNote
                )
            )
        );
    }

    /// <summary>Where to mark the alarms: on a count, or on the ends of its range.</summary>
    private static IEnumerable<ResultRow> Alarms(IEnumerable<ResultRow> rows)
    {
        ResultRow[] alarms = [.. rows.Where(row => row.IsSet("alarm"))];
        return CensoredCounts.Exact(alarms).Concat(CensoredCounts.Bounds(alarms));
    }

    /// <summary>One for each total, followed by one for each of its groups.</summary>
    private static Chart[] Histograms(ResultSet results)
    {
        var totals = results.Rows("checks").Select(row => (Row: row, Title: row.Text("target")));
        var groups = results
            .Rows(ModelChecks.DetailedTable)
            .Where(row => row.IsSet("group"))
            .Select(row => (Row: row, Title: $"{row.Text("target")}: {Words.Group(row.Text("group"))}"));
        return
        [
            .. from check in totals.Concat(groups)
            group check by check.Row.Text("target") into target
            from series in target.GroupBy(check => check.Title, check => check.Row.Number("pit"))
            where series.Count() >= ModelChecks.Window
            select Histogram(series.Key, [.. series]),
        ];
    }

    private static Chart Histogram(string title, double[] pits)
    {
        int bins = pits.Length < PitsForTenths ? 5 : 10;
        var table = new ResultTable("histogram", "pit", "days");
        for (int bin = 0; bin < bins; bin++)
        {
            table.Add((bin + 0.5) / bins, pits.Count(pit => Math.Min(bins - 1, (int)(pit * bins)) == bin));
        }

        var chart = new Chart(title)
        {
            IsPanel = true,
            X = new("PIT") { Range = (0, 1) },
            Y = new() { FromZero = true },
            Level = pits.Length / (double)bins,
        };
        return chart.Bars("Days", Ink.Observed, table.Rows, "pit", "days");
    }
}
