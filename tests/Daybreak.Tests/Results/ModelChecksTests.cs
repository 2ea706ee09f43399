using Daybreak.Numerics;
using Daybreak.Results;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Results;

public class ModelChecksTests
{
    [Theory]
    [InlineData(0.3)]
    [InlineData(40)]
    public void Under_the_right_model_pit_values_are_uniform_and_alarms_are_rare(double mean)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        var checks = Checks(mean, [.. Enumerable.Range(0, 20_000).Select(_ => Poisson.Sample(rng, mean))]);

        double expected = checks.Count / 20.0,
            chiSquared = checks
                .CountBy(check => (int)(20 * check.Pit))
                .Sum(bin => Math.Pow(bin.Value - expected, 2) / expected);
        Assert.InRange(chiSquared, 0, ChiSquared.InvCDF(19, 0.999));
        Assert.InRange(checks.Count(check => check.Alarm), 1, 0.0125 * checks.Count);
    }

    [Fact]
    public void Totals_groups_and_cases_together_raise_false_alarms_on_one_day_in_a_hundred()
    {
        const int Days = 50_000;
        var rng = RandomKey.FromSeed(1).Stream();
        Prediction Count() => new("cases", 0, 0, rng.NextDouble(), 0);
        IReadOnlyList<Prediction> Day() =>
            [
                Count(),
                .. "abc".Select(group => Count() with { Kind = PredictionKind.Group, Subject = $"{group}" }),
                new("cases", 0, 0, 0, rng.NextDouble()) { Kind = PredictionKind.Case, Subject = "F1" },
            ];
        var checks = ModelChecks.Of(Enumerable.Range(0, Days).Select(day => (day, Day())), RandomKey.FromSeed(2));

        // Drifts overlap, which takes the standard error from 22 to about 30.
        Assert.InRange(checks.Where(check => check.Alarm).CountBy(check => check.Day).Count(), 500 - 90, 500 + 90);
    }

    [Fact]
    public void One_wild_count_raises_the_alarm_on_its_day_alone() =>
        Assert.Equal(
            [8],
            Checks(40, [40, 38, 43, 41, 37, 40, 42, 39, 90, 40, 41])
                .Where(check => check.Alarm)
                .Select(check => check.Day)
        );

    [Fact]
    public void A_week_of_slightly_high_counts_raises_the_alarm_though_no_day_would()
    {
        var checks = Checks(40, [.. Enumerable.Repeat(49, 7)]);
        Assert.DoesNotContain(checks, check => check.Surprising);
        Assert.Equal([6], checks.Where(check => check.Alarm && check.Drift > 0).Select(check => check.Day));
    }

    [Fact]
    public void A_count_beyond_every_draw_has_the_tail_probability_of_one_more_draw()
    {
        var prediction = Prediction.FromDraws("notified", 9, [1, 2, 2, 3], new double[4]);
        Assert.Equal(new Prediction("notified", 9, 2, 0.8, 0.2), prediction);
    }

    private static List<Check> Checks(double mean, int[] counts) =>
        ModelChecks.Of(
            counts.Select(
                (count, day) =>
                    (
                        day,
                        (IReadOnlyList<Prediction>)
                            [
                                new(
                                    "cases",
                                    count,
                                    mean,
                                    count == 0 ? 0 : Poisson.CDF(mean, count - 1),
                                    Poisson.PMF(mean, count)
                                ),
                            ]
                    )
            ),
            RandomKey.FromSeed(2)
        );
}
