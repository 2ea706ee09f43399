using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Report;

/// <summary>Each stream's data beside what the fitted model makes of it, by age.</summary>
internal static class PopulationFit
{
    public static PageSection Of(ResultSet results)
    {
        var ahead = new Forecasts(results);
        return new(
            "Fit",
            "Does the model follow the data?",
            Html.Join(
                results
                    .Rows("fit")
                    .GroupBy(row => row.Text("stream"), (stream, rows) => Stream(results, stream, [.. rows], ahead))
            )
        );
    }

    private static Html Stream(ResultSet results, string stream, ResultRow[] rows, Forecasts ahead)
    {
        bool shares = rows.Any(row => row["tested"] is not null);
        int inside = rows.Count(row =>
            row.Number("observed") >= row.Number("q2.5") && row.Number("observed") <= row.Number("q97.5")
        );
        Chart[] panels =
        [
            .. (shares ? Shares(rows) : rows).GroupBy(
                row => row.Text("group"),
                (group, own) =>
                {
                    var toCome = shares ? [] : ahead.Per(own.ToArray().Step(), stream, group);
                    return new Chart(Words.Group(group))
                    {
                        IsPanel = true,
                        X = Axis.Days(results),
                        Y = new() { FromZero = true, IsPercent = shares },
                        Today = ahead.Divide(toCome),
                    }
                        .Ribbon("Model", Ink.Estimated, own, "day")
                        .Points("Seen", Ink.Observed, own, "day", "observed")
                        .Fan("Forecast", Ink.Forecast, toCome, "day");
                }
            ),
        ];
        return PageSection.Panels(
            shares ? $"{stream}: share positive" : stream,
            panels,
            $"The band includes the noise of the data, and holds {Words.Percent((double)inside / rows.Length)} of the {Wording.Count(rows.Length, "point")}. Well under 95%, or a long run on one side, is a poor fit."
        );
    }

    private static IEnumerable<ResultRow> Shares(ResultRow[] rows)
    {
        string[] counts = ["observed", "q2.5", "q50", "q97.5"];
        var table = new ResultTable("shares", ["day", "group", .. counts]);
        foreach (var row in rows.Where(row => row.Number("tested") > 0))
        {
            table.Add([
                row["day"],
                row["group"],
                .. counts.Select(column => (object)(row.Number(column) / row.Number("tested"))),
            ]);
        }

        return table.Rows;
    }
}
