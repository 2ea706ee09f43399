using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Reads the hubverse table, which has a row for each quantile, as series with a row for each day.</summary>
internal sealed class Forecasts
{
    private static readonly double[] Levels = [0.025, 0.25, 0.5, 0.75, 0.975];
    private readonly ILookup<(string Target, string Location), ResultRow> quantiles;
    private readonly object today;
    private readonly string caveat;

    public Forecasts(ResultSet results)
    {
        today = results.Day;
        caveat = results.Caveat(Headline.Forecast);
        quantiles = results
            .Rows("forecast")
            .Where(row => Levels.Contains(row.Number("output_type_id")))
            .ToLookup(row => (row.Text("target"), row.Text("location")));

        // Weeks that continue the data's need not begin tomorrow, so only a lone row is measured from today.
        var ends = quantiles.Take(1).SelectMany(rows => rows).Select(row => -results.Age(row, "target_end_date"));
        Period = ends.Distinct().ToArray() switch
        {
            [var first, var second, ..] => second - first,
            [var only] => only,
            [] => 1,
        };
    }

    /// <summary>The days that each row covers.</summary>
    public int Period { get; }

    /// <summary>A level or a running total.</summary>
    public IReadOnlyList<ResultRow> Of(string target, string location = Lookups.Total) => Series(target, location, 1);

    /// <summary>
    /// A count, on the scale of counts that cover <paramref name="days"/>. A week's total gives its mean day, but days'
    /// quantiles cannot be summed to a week's, so then there is none.
    /// </summary>
    public IReadOnlyList<ResultRow> Per(int days, string target, string location = Lookups.Total) =>
        days > Period ? [] : Series(target, location, (double)days / Period);

    /// <summary>Today, if there is a forecast to set apart from the past.</summary>
    public object? Divide(IReadOnlyList<ResultRow> series) => series.Count > 0 ? today : null;

    /// <summary>How to read a fan beside counts that cover <paramref name="days"/>.</summary>
    public string Note(int days)
    {
        string ofWeeks = days < Period ? ", for the mean of each week" : "";
        return quantiles.Count == 0 ? "" : $"The forecast shows 50% and 95% intervals{ofWeeks}. {caveat}";
    }

    private IReadOnlyList<ResultRow> Series(string target, string location, double scale)
    {
        var series = new ResultTable("fan", "day", "q2.5", "q25", "q50", "q75", "q97.5");
        foreach (var day in quantiles[(target, location)].GroupBy(row => row["target_end_date"]))
        {
            series.Add([
                day.Key,
                .. day.OrderBy(row => row.Number("output_type_id"))
                    .Select(row => (object)(scale * row.Number("value"))),
            ]);
        }

        return series.Rows;
    }
}
