using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Reads the hubverse table, which has a row for each quantile, as series with a row for each day.</summary>
internal sealed class Forecasts
{
    private static readonly double[] Levels = [0.025, 0.25, 0.5, 0.75, 0.975];
    private readonly ILookup<(string Target, string Location), ResultRow> fans;
    private readonly object today;

    public Forecasts(ResultSet results)
    {
        var series = new ResultTable("fans", "target", "location", "day", "q2.5", "q25", "q50", "q75", "q97.5");
        foreach (var day in results.Rows("forecast").GroupBy(row => (Target: row.Text("target"), Location: row.Text("location"), Day: row["target_end_date"])))
        {
            object? At(double level) => day.FirstOrDefault(row => Math.Abs(row.Number("output_type_id") - level) < 1e-9)?["value"];
            series.Add([day.Key.Target, day.Key.Location, day.Key.Day, .. Levels.Select(At)]);
        }

        today = results.Day;
        fans = series.Rows.OrderBy(row => Words.Ordinal(row["day"])).ToLookup(row => (row.Text("target"), row.Text("location")));
    }

    public IEnumerable<ResultRow> this[string target, string location = Lookups.Total] => fans[(target, location)];

    /// <summary>Today, if there is a forecast of <paramref name="target"/> to set apart from the past.</summary>
    public object? Divide(string target, string location = Lookups.Total) => this[target, location].Any() ? today : null;
}
