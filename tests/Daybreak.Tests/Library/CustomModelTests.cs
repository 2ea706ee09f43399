using Daybreak.Tests.Commands;
using Daybreak.Tests.Inference;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Library;

/// <summary>Poisson counts under an exponential prior have a posterior and an evidence in closed form.</summary>
public class CustomModelTests
{
    private static readonly int[] Counts = [2, 0, 3, 9, 4, 1, 5, 3];

    [Fact]
    public void The_posterior_and_every_log_score_match_the_closed_form()
    {
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(Level(), new UpdateOptions { Particles = 4000 });
        var exact = new CountModel(Counts);

        Assert.Equal(exact.Mean(8), results.Estimate("rate").Mean, 4 * exact.Deviation(8) / Math.Sqrt(2000));
        Assert.Equal(exact.Deviation(8), results.Estimate("rate").Sd, 4 * exact.Deviation(8) / Math.Sqrt(2000));
        Assert.All(Enumerable.Range(1, 8), day =>
        {
            var row = results["diagnostics"].Rows[day];
            Assert.Equal(
                exact.LogEvidence(day) - exact.LogEvidence(day - 1),
                row.Number("log_predictive"),
                4 * Math.Sqrt(1.0 / 4000)
            );
        });
    }

    [Fact]
    public void A_comparison_gives_the_exact_weights_within_errors_as_large_as_it_says()
    {
        using var desk = new Desk();

        // Under a prior mean m, the evidence is that of the unit prior times (1 / m) ((1 + n) / (1 / m + n))^(1 +
        // total).
        double odds = Math.Pow(9 / 8.5, 1 + Counts.Sum()) / 2,
            weight = odds / (1 + odds);
        var rows = Enumerable
            .Range(1, 30)
            .Select(seed =>
            {
                string[] folders = [desk[$"{seed}-1"], desk[$"{seed}-2"]];
                foreach (int mean in new[] { 1, 2 })
                {
                    using var analysis = Analysis.Open(folders[mean - 1]);
                    analysis.Update(
                        Level(mean),
                        new UpdateOptions
                        {
                            Particles = 300,
                            Seed = (2 * seed) + mean,
                            Threads = 1,
                        }
                    );
                }

                return Analysis.Compare(folders)["comparison"].Rows.Single(row => row.Text("analysis") == folders[1]);
            })
            .ToList();

        double stated = rows.Average(row => row.Number("weight_se")),
            actual = Math.Sqrt(rows.Average(row => Math.Pow(row.Number("weight") - weight, 2)));
        Assert.Equal(weight, rows.Average(row => row.Number("weight")), 4 * actual / Math.Sqrt(rows.Count));
        Assert.InRange(actual / stated, 0.6, 1.6);
    }

    [Fact]
    public void A_revised_count_is_replayed_to_the_results_of_a_fresh_run()
    {
        using Analysis running = Analysis.InMemory(),
            fresh = Analysis.InMemory();
        running.Update(
            Outbreak.Of(
                new Steady(1),
                [
                    [2],
                    [0],
                    [3],
                    [1],
                    [4],
                ]
            )
        );
        var revised = running.Update(Level());

        Assert.Contains(revised.Notes, note =>
            note.Contains("the data on day 4 was [1] and is now [9]", StringComparison.Ordinal)
        );
        Assert.Equal(fresh.Update(Level()).Estimate("rate"), revised.Estimate("rate"));
    }

    [Fact]
    public void Chains_fit_it_too()
    {
        using var analysis = Analysis.InMemory();
        var exact = new CountModel(Counts);
        Assert.Equal(
            exact.Mean(8),
            analysis.Mcmc(Level()).Estimate("rate").Mean,
            4 * exact.Deviation(8) / Math.Sqrt(800)
        );
    }

    [Fact]
    public void A_likelihood_that_is_not_a_number_is_an_error_that_names_the_day()
    {
        using var analysis = Analysis.InMemory();
        var error = Assert.Throws<DaybreakException>(() =>
            analysis.Update(
                Outbreak.Of(
                    new Steady(1),
                    [
                        [2],
                        [],
                    ]
                )
            )
        );
        Assert.Equal(Fault.Inference, error.Fault);
        Assert.Contains("no log-likelihood for day 2 at rate = ", error.Message);
    }

    private static Outbreak Level(int priorMean = 1) =>
        Outbreak.Of(new Steady(priorMean), Counts.Select(count => new double[] { count }));

    private sealed class Steady(int priorMean) : CustomModel("steady", ("rate", $"exponential(mean = {priorMean})"))
    {
        public override void LogLikelihoods(
            ReadOnlySpan<double> values,
            ReadOnlySpan<double[]> days,
            Span<double> logLikelihoods
        )
        {
            for (int day = 0; day < days.Length; day++)
            {
                logLikelihoods[day] = days[day] is [var count] ? Poisson.PMFLn(values[0], (int)count) : double.NaN;
            }
        }
    }
}
