using Daybreak.Backtesting;
using Daybreak.Input;
using Daybreak.Models.Forecasting;

namespace Daybreak.Tests.Backtesting;

/// <summary>Scores, outcomes and the baseline, against values worked out on paper.</summary>
public class ScoringTests
{
    private static readonly QuantileSet Five = new([0.025, 0.25, 0.5, 0.75, 0.975], [2, 8, 10, 14, 30]);

    // By intervals: (|y - 10| / 2 + 0.25 IS(8, 14) + 0.025 IS(2, 30)) / 2.5, where IS is the width plus 2 / alpha
    // times the miss. For 20 that is (5 + 0.25 (6 + 4 × 6) + 0.025 × 28) / 2.5.
    [Theory]
    [InlineData(10, 0.88, 0, true, true)]
    [InlineData(14, 1.68, 4, true, true)]
    [InlineData(20, 5.28, 10, false, true)]
    [InlineData(2, 4.88, 8, false, true)]
    [InlineData(0, 6.88, 10, false, false)]
    [InlineData(31, 12.28, 21, false, false)]
    public void The_score_is_that_of_the_intervals(double outcome, double wis, double error, bool in50, bool in95)
    {
        var score = QuantileScore.Of(Five, outcome);
        Assert.Equal(wis, score.Wis, 1e-12);
        Assert.Equal((error, in50, in95), (score.AbsoluteError, score.In50, score.In95));
    }

    [Fact]
    public void An_outcome_below_the_limit_of_detection_counts_against_only_the_quantiles_above_it()
    {
        double[] levels = [0.25, 0.5, 0.75];
        Assert.Equal(0, QuantileScore.Of(new(levels, [10, 20, 90]), 100, limit: 100).Wis);
        Assert.Equal(2 * 0.25 * 60 / 3, QuantileScore.Of(new(levels, [10, 20, 160]), 100, limit: 100).Wis, 1e-12);
    }

    [Fact]
    public void The_log_score_is_of_one_more_than_the_count()
    {
        // In units of log 2 the quantiles are 0, 1 and 2, and the outcome 3: (2 / 2 + 0.25 (2 + 4 × 1)) / 1.5.
        var score = QuantileScore.Of(new([0.25, 0.5, 0.75], [0, 1, 3]), 7);
        Assert.Equal(2.5 / 1.5 * Math.Log(2), score.LogWis, 1e-12);
        Assert.Null(score.In95);
    }

    [Fact]
    public void An_outcome_needs_values_that_make_up_just_its_days()
    {
        ObservedValue[] values = [Value(1, 7, 70), Value(8, 8, 1), Value(9, 14, 6), Value(16, 16, 3)];
        var counts = new ObservedSeries("cases", "all", values);
        Assert.Equal(7, counts.Over(new(14), 7));
        Assert.Equal(77, counts.Over(new(14), 14));
        Assert.Null(counts.Over(new(14), 1));
        Assert.Null(counts.Over(new(8), 7));
        Assert.Null(counts.Over(new(16), 8));
        Assert.Equal(37 / 7.0, (counts with { IsLevel = true }).Over(new(14), 7).Value, 1e-12);
    }

    [Fact]
    public void The_baseline_adds_symmetrised_changes_and_is_cut_at_zero()
    {
        // The changes are ±1 and ±3. Two of them sum to -6, -4, ..., 6 with chances of 1, 2, 3, 4, 3, 2, 1 in 16.
        var baseline = Persistence.Of(Weekly(9, 8, 5), 7, new(35));
        double[] levels = [0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 0.95];
        Assert.Equal([2, 2, 4, 5, 6, 8, 8], baseline.Forecast(new(28), levels).Values);
        Assert.Equal([0, 1, 3, 5, 7, 9, 11], baseline.Forecast(new(35), levels).Values);
    }

    [Fact]
    public void Large_changes_are_summed_as_closely_as_the_grid_allows()
    {
        double[] counts = [500_000, 531_017, 498_204, 640_555, 633_001, 700_313];
        double[] changes =
        [
            .. counts.Zip(counts.Skip(1), (one, next) => new[] { next - one, one - next }).SelectMany(pair => pair),
        ];
        double[] sums = [.. (from a in changes from b in changes from c in changes select a + b + c).Order()];
        double[] levels = [0.0105, 0.2505, 0.9755];
        var forecast = Persistence.Of(Weekly(counts), 7, new(63)).Forecast(new(63), levels);

        // Each of three changes is rounded by at most half a cell, and the largest spans 1,333 cells.
        double tolerance = 1.5 * changes.Max() / 1333;
        Assert.All(levels, level =>
            Assert.Equal(700_313 + sums[(int)(level * 1000)], forecast.At(level).Value, tolerance)
        );
    }

    [Fact]
    public void A_change_across_a_gap_is_scaled_to_one_period()
    {
        // 40 in four weeks counts as 20 in one. The other change is 2.
        var known = new ObservedSeries("cases", "all", [Value(1, 7, 90), Value(29, 35, 50), Value(36, 42, 52)]);
        Assert.Equal([32, 50, 72], Persistence.Of(known, 7, new(49)).Forecast(new(49), [0.1, 0.4, 0.9]).Values);
    }

    [Fact]
    public void Summaries_compare_like_with_like_and_leave_out_totals()
    {
        ObservedSeries[] final =
        [
            Weekly(10, 20) with
            {
                Location = "a",
            },
            Weekly(5, 5) with
            {
                Location = "b",
            },
            Weekly(15, 25) with
            {
                IsTotal = true,
            },
        ];
        static ForecastSeries Sure(string location, double value) =>
            new("cases", location, 7, [new(1, 14, new([0.5], [value])), new(2, 21, new([0.5], [value]))]);

        // Nothing was known of b, so it has no baseline.
        var book = new Scorebook(final);
        book.Add(
            7,
            [Sure("a", 16), Sure("b", 105), Sure("all", 121)],
            [Weekly(10) with { Location = "a" }, Weekly(15)]
        );
        var overall = book.Summary().Rows[0];
        Assert.Equal((1, 4, 0.4), (overall.Number("forecasts"), overall.Number("wis"), overall.Number("relative_wis")));
        Assert.Equal((3, 3), (book.Scored.Count, book.Unscored));
        Assert.Equal(9.6, book.Summary().Rows[^1].Number("relative_wis"), 1e-12);
    }

    private static ObservedValue Value(int first, int last, double value) =>
        new(new CalendarDay(first), new CalendarDay(last), value);

    private static ObservedSeries Weekly(params double[] counts) =>
        new("cases", "all", counts.Select((count, week) => Value((7 * week) + 1, 7 * (week + 1), count)));
}
