using Daybreak.Models.Forecasting;
using Daybreak.Publishing;
using Daybreak.Tests.Commands;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Publishing;

public sealed class AverageTests : IDisposable
{
    private const string Average = "average ~/a ~/b --out ~/mean";
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void Quantiles_are_averaged_and_each_sample_is_one_analysiss_whole_future()
    {
        desk.Forecast("a", "01 02", samples: 10).Forecast("b", "01 02", shift: 2000, samples: 10).Run(Average);

        Assert.Equal(1500, Median("mean", "01"));
        var futures = desk.Rows("mean/samples.csv").GroupBy(row => row["output_type_id"], row => row.Number() % 10_000);
        Assert.All(futures, future => Assert.Equal((8, 1), (future.Count(), future.Distinct().Count())));
        Assert.Equal((5, 10), (futures.Count(future => future.First() > 2000), futures.Count()));

        File.Delete(desk["b/samples.csv"]);
        Assert.Contains("no samples", desk.Run(Average).Errors);
        Assert.False(File.Exists(desk["mean/samples.csv"]));
    }

    [Fact]
    public void A_mixture_has_the_quantiles_of_the_mean_distribution()
    {
        double[] levels = [.. ForecastTable.Levels];
        double[] Of(double mean, double sd) => Array.ConvertAll(levels, level => Normal.InvCDF(mean, sd, level));
        double[] pooled = Pooling.Mixture(levels, [Of(100, 10), Of(140, 20)], [0.3, 0.7]);

        // Straight lines between 23 quantiles are within half a percent of a normal distribution function.
        Assert.All(levels.Zip(pooled), pair =>
            Assert.Equal(
                pair.First,
                (0.3 * Normal.CDF(100, 10, pair.Second)) + (0.7 * Normal.CDF(140, 20, pair.Second)),
                0.005
            )
        );
        double[] counts = Array.ConvertAll(Of(0, 1), value => Math.Max(0, Math.Round(value)));
        Assert.Equal(counts, Pooling.Mixture(levels, [counts, counts], [0.3, 0.7]));
    }

    [Fact]
    public void Scores_count_by_place_on_shared_days_up_to_each_round()
    {
        const string Header = "place,day,log_predictive\n";
        foreach (string day in new[] { "2025-01-04", "2025-01-11" })
        {
            desk.Forecast($"a/forecasts/{day}", "01 02 US", today: day)
                .Forecast($"b/forecasts/{day}", "01 02 US", shift: 100, today: day)
                .Write(
                    $"a/forecasts/{day}/log_scores.csv",
                    Header + "01,2025-01-04,-50\n01,2025-01-11,-1\n02,2025-01-11,-4"
                )
                .Write(
                    $"b/forecasts/{day}/log_scores.csv",
                    Header + "01,2025-01-04,\n01,2025-01-11,-2\n02,2025-01-11,-1"
                );
        }

        Assert.Contains("share no day with a log score (2025-01-04)", desk.Run($"{Average} --weights score").Errors);
        Assert.Equal(550, Median("mean/forecasts/2025-01-04", "01"));
        Assert.All([("01", 1), ("02", -3), ("US", -2)], ((string Place, int Lead) one) =>
            Assert.Equal(500 + (100 / (1 + Math.Exp(one.Lead))), Median("mean/forecasts/2025-01-11", one.Place), 1e-9)
        );

        desk.Forecast("a/forecasts/2025-01-18", today: "2025-01-18");
        Assert.Contains("lacks: 2025-01-18", desk.Refused(3, Average));
    }

    [Fact]
    public void Backtests_of_different_streams_are_not_weighted_by_score()
    {
        foreach (string round in new[] { "a/forecasts/2025-01-04", "b/forecasts/2025-01-04" })
        {
            desk.Forecast(round).Write($"{round}/log_scores.csv", "place,day,log_predictive\nall,2025-01-04,-1");
        }

        string path = desk["b/forecasts/2025-01-04/forecast.csv"];
        File.AppendAllLines(path, [.. File.ReadAllLines(path).Skip(1).Select(row => row.Replace("cases", "beds"))]);
        Assert.Contains("log scores are of different data", desk.Refused(3, $"{Average} --weights score"));
    }

    [Theory]
    [InlineData("place", 500)]
    [InlineData("total", 550)]
    public void Scores_of_places_that_share_a_fit_give_no_weight(string role, double median)
    {
        foreach (var (name, shift, score) in new[] { ("a", 0, -1), ("b", 100, -50) })
        {
            desk.Forecast(name, "01", shift)
                .Write($"{name}/places.csv", $"place,role,status\n01,place,ok\nUS,{role},ok");
            foreach (string place in new[] { "01", "US" })
            {
                Directory.CreateDirectory(desk[$"{name}/places/{place}"]);
                desk.Write($"{name}/places/{place}/diagnostics.csv", $"day,log_predictive\n2025-01-04,{score}");
            }
        }

        desk.Run($"{Average} --weights score");
        Assert.Equal(median, Median("mean", "01"), 1e-9);
    }

    [Fact]
    public void A_location_that_one_lacks_is_named()
    {
        var outcome = desk.Forecast("a", "01 02").Forecast("b", "01", shift: 100).Run(Average);
        Assert.Contains("has no forecast for '02'", outcome.Errors);
        Assert.Equal((550, 500), (Median("mean", "01"), Median("mean", "02")));
        Assert.Equal([0.5, 0.5, 1, 0], desk.Numbers("mean/weights.csv", "weight"));
    }

    [Fact]
    public void Forecasts_that_do_not_match_are_refused_and_no_other_is_overwritten()
    {
        desk.Forecast("a").Forecast("b", today: "2025-01-11");
        Assert.Contains("same --until", desk.Refused(3, Average));
        Assert.Contains("by week or neither", desk.Forecast("b", step: 1).Refused(3, Average));
        Assert.Contains("no log scores", desk.Forecast("b").Refused(3, $"{Average} --weights score"));
        Assert.Contains("twice", desk.Refused(2, "average ~/a ~/a --out ~/mean"));
        Assert.False(Directory.Exists(desk["mean"]));
        Assert.Contains("overwrite", desk.Forecast("mean").Refused(2, Average));
    }

    private double Median(string folder, string location) =>
        desk.Rows($"{folder}/forecast.csv")
            .Single(row => (row["location"], row["horizon"], row["output_type_id"]) == (location, "0", "0.5"))
            .Number();
}
