using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Each drift's path, past and to come.</summary>
internal static class DriftSection
{
    private const string Note =
        "The path as all the data so far shows it, on the scale on which the formulas use it. "
        + "It takes up whatever change the rest of the model does not explain, so it shows when something changed "
        + "but not what.";

    public static PageSection Of(ResultSet results)
    {
        var charts = results
            .Rows("drift")
            .GroupBy(row => row.Text("drift"), (name, knots) => Path(results, name, knots).Draw());
        return new("Drift", "What has been changing?", Html.Join(charts));
    }

    private static Chart Path(ResultSet results, string name, IEnumerable<ResultRow> knots)
    {
        ResultRow[] past = Corners(knots.With("period", "past"));
        ResultRow[] future = Corners(knots.With("period", "future"));
        var chart = new Chart($"The drift {name}")
        {
            X = Axis.Days(results),
            Y = new(name),
            Level = 0,
            Today = future.Length > 0 ? results.Day : null,
            Note = Note,
        };

        // The future starts from the last point of the past, so that the band has no gap.
        ResultRow[] joined = future.Length > 0 ? [.. past.TakeLast(1), .. future] : [];
        return chart.Ribbon("Estimate", Ink.Estimated, past, "day").Ribbon("Forecast", Ink.Forecast, joined, "day");
    }

    /// <summary>The points that straight lines must join: both ends of each step, or the knots of a linear path.</summary>
    private static ResultRow[] Corners(ResultRow[] knots)
    {
        var corners = new ResultTable("corners", "day", "q2.5", "q50", "q97.5");
        foreach (var knot in knots)
        {
            foreach (object? day in new[] { knot["day"], knot["last_day"] }.Distinct())
            {
                corners.Add(day, knot["q2.5"], knot["q50"], knot["q97.5"]);
            }
        }

        return [.. corners.Rows];
    }
}
