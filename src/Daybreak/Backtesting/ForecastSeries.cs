using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>What a forecast says of one target in one location.</summary>
/// <param name="Target">What is counted.</param>
/// <param name="Location">A group or a place, or the total.</param>
/// <param name="Period">The calendar days that each step covers.</param>
/// <param name="Steps">In order of their days.</param>
internal sealed record ForecastSeries(string Target, string Location, int Period, IReadOnlyList<ForecastStep> Steps)
{
    /// <summary>The series of a table that <see cref="ForecastTable"/> built.</summary>
    public static IEnumerable<ForecastSeries> In(ResultTable forecast) =>
        from row in forecast.Rows
        group row by (Target: row.Text("target"), Location: row.Text("location")) into rows
        let today = ObservedSeries.DayOf(rows.First()["reference_date"]!)
        let steps = rows.GroupBy(row => row["target_end_date"]!).Select(StepOf)
        select Of(rows.Key.Target, rows.Key.Location, today, steps);

    /// <summary>Of some steps, in any order, that were forecast on the day <paramref name="today"/>.</summary>
    public static ForecastSeries Of(string target, string location, CalendarDay today, IEnumerable<ForecastStep> given)
    {
        ForecastStep[] steps = [.. given.OrderBy(step => step.Day)];

        // No table says what a row covers. Horizons count periods, and a lone row's counts them from today.
        var (days, periods) = steps is [var first, var second, ..]
            ? (second.Day - first.Day, second.Horizon - first.Horizon)
            : (steps[0].Day - today, steps[0].Horizon);
        int period = (int)Math.Ceiling(days / (double)Math.Max(1, periods));
        return new(target, location, Math.Max(1, period), steps);
    }

    private static ForecastStep StepOf(IGrouping<object, ResultRow> rows) =>
        new(
            (int)rows.First().Number("horizon"),
            rows.Key,
            new(ForecastTable.Levels, [.. rows.Select(row => row.Number("value"))])
        );
}

/// <summary>The forecast of one period, which ends on the day with the label <paramref name="End"/>.</summary>
internal sealed record ForecastStep(int Horizon, object End, QuantileSet Quantiles)
{
    public CalendarDay Day => ObservedSeries.DayOf(End);
}
