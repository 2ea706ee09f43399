using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;
using static Daybreak.Reporting.Page.Parts.CensoredCounts;

namespace Daybreak.Models.Populations.Report;

/// <summary>Each stream's data beside what the fitted model makes of it, by age.</summary>
internal static class PopulationFit
{
    public static PageSection Of(ResultSet results)
    {
        var ahead = new Forecasts(results);
        var streams = results
            .Rows("fit")
            .GroupBy(row => row.Text("stream"), (stream, rows) => Stream(results, stream, [.. rows], ahead));
        return new("Fit", "Does the model follow the data?", Html.Join(streams));
    }

    /// <summary>A panel for each group. Tests are drawn as the share positive, and have no forecast.</summary>
    private static Html Stream(ResultSet results, string stream, ResultRow[] rows, Forecasts ahead)
    {
        bool isTests = rows.Any(row => row["tested"] is not null);

        // A week of a prevalence or a concentration is the mean of its days, so its forecast needs no scaling.
        bool isLevel = results["fit"].Has("kind") && rows[0].Text("kind") is "prevalence" or "concentration";

        Chart Panel(string group, IEnumerable<ResultRow> own)
        {
            var toCome = isTests ? [] : ahead.Per(isLevel ? ahead.Period : own.ToArray().Step(), stream, group);
            var chart = new Chart(Words.Group(group))
            {
                IsPanel = true,
                X = Axis.Days(results),
                Y = new() { FromZero = true, IsPercent = isTests },
                Today = ahead.Divide(toCome),
            };
            return chart
                .Ribbon("Model", Ink.Estimated, own, "day")
                .Points("Seen", Ink.Observed, Exact(own), "day", "observed")
                .Points(Legend, Ink.Muted, Bounds(own), "day", "observed")
                .Fan("Forecast", Ink.Forecast, toCome, "day");
        }

        var plotted = isTests ? AsSharesPositive(rows) : rows;
        Chart[] panels = [.. plotted.GroupBy(row => row.Text("group"), Panel)];
        string covered = Words.Percent((double)rows.Count(IsInsideBand) / rows.Length);
        int censored = rows.Count(IsCensored);
        string ranges =
            censored == 0
                ? ""
                : $" {Wording.Count(censored, "point")} of these {(censored == 1 ? "is" : "are")} known only as a "
                    + "range. Grey dots mark the ends, and the band holds a range if it meets any of it.";
        return PageSection.Panels(
            isTests ? $"{stream}: share positive" : stream,
            panels,
            $"The band includes the noise of the data, and holds {covered} of the "
                + $"{Wording.Count(rows.Length, "point")}. Well under 95%, or a long run on one side, is a poor fit."
                + ranges
        );
    }

    private static bool IsInsideBand(ResultRow row)
    {
        // A range with no upper end has NaN there, which is below nothing.
        double least = row.Number(IsCensored(row) ? "at_least" : "observed");
        double most = row.Number(IsCensored(row) ? "at_most" : "observed");
        bool isOutside = most < row.Number("q2.5") || least > row.Number("q97.5");
        return !isOutside;
    }

    /// <summary>The rows with their counts divided by the number tested.</summary>
    private static IEnumerable<ResultRow> AsSharesPositive(ResultRow[] rows)
    {
        string[] counts = ["observed", "q2.5", "q50", "q97.5", .. rows.Any(IsCensored) ? Prediction.BoundColumns : []];
        var table = new ResultTable("shares", ["day", "group", .. counts]);
        foreach (var row in rows.Where(row => row.Number("tested") > 0))
        {
            table.Add([
                row["day"],
                row["group"],
                .. counts.Select(column =>
                    row[column] is null ? null : (object)(row.Number(column) / row.Number("tested"))
                ),
            ]);
        }

        return table.Rows;
    }
}
