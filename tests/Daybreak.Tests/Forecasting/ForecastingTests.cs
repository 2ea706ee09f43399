using Daybreak.Models;
using Daybreak.Models.Forecasting;
using Daybreak.Numerics;

namespace Daybreak.Tests.Forecasting;

public class ForecastingTests
{
    [Theory]
    [InlineData(1, 10, false, 10, 1)]
    [InlineData(1, 10, true, 14, 7)]
    [InlineData(7, 10, true, 2, 1)]
    [InlineData(3, 10, false, 4, 1)]
    public void A_horizon_is_rounded_up_to_whole_rows(int step, int days, bool weekly, int steps, int perRow)
    {
        var horizon = ForecastHorizon.Of(new NumberedDays(step), 5, new ForecastRequest(days, weekly), 14);
        Assert.Equal((steps, perRow), (horizon.Steps, horizon.StepsPerRow));
    }

    [Theory]
    [InlineData(1, 0, false)]
    [InlineData(1, int.MaxValue, false)]
    [InlineData(3, 7, true)]
    public void An_impossible_horizon_is_refused(int step, int days, bool weekly) =>
        Assert.Equal(
            Fault.Usage,
            Assert
                .Throws<DaybreakException>(() =>
                    ForecastHorizon.Of(new NumberedDays(step), 5, new ForecastRequest(days, weekly), 14)
                )
                .Fault
        );

    [Fact]
    public void Weeks_are_summed_within_a_future_before_quantiles_are_taken()
    {
        var forecast = new ForecastTable(
            ForecastHorizon.Of(new NumberedDays(), 10, new ForecastRequest(7, Weekly: true), 14)
        );

        // Each future has its one event on another day, and a level that ends at its own number.
        forecast.AddCounts("events", "all", 700, (future, step) => future % 7 == step ? 1 : 0);
        forecast.AddLevels("level", "all", 200, (future, step) => step == 6 ? future + 1 : 0);
        Assert.Equal(Enumerable.Repeat(1.0, 23), forecast.Table.Rows.Take(23).Select(row => row.Number("value")));
        Assert.All(forecast.Table.Rows.Skip(23), row =>
            Assert.Equal(200 * row.Number("output_type_id"), row.Number("value"), 9)
        );
        Assert.Equal(
            ["10", "level", "1", "17", "all", "quantile", "0.15", "30"],
            forecast.Table.Columns.Select(forecast.Table.Rows[27].Text)
        );
    }

    [Fact]
    public void Ties_are_shared_and_errors_allow_for_futures_that_repeat()
    {
        const int Distinct = 400,
            Copies = 10;
        var rng = RandomKey.FromSeed(1).Stream();
        double[] noise = [.. Enumerable.Range(0, Distinct).Select(_ => rng.Normal())];
        var comparison = new PolicyComparison(
            new ForecastHorizon(new NumberedDays(), 0, 1, 1),
            ["none", "one", "same"],
            Distinct * Copies
        );
        comparison.AddOutcome("cases", (policy, future) => noise[future / Copies] - Math.Min(policy, 1));
        var rows = comparison.Tables[0].Rows;
        Assert.Equal([0, 0.5, 0.5], rows.Select(row => row.Number("p_best")));
        Assert.Equal(-1, rows[1].Number("change"), 9);
        Assert.Equal(0, rows[1].Number("change_se"), 9);
        Assert.InRange(rows[0].Number("mean_se") * Math.Sqrt(Distinct), 0.65, 1.35);
    }
}
