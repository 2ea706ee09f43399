using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Tests.Commands;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Daybreak.Tests.Populations;

/// <summary>
/// The samplers against a grid, on a model whose data fixes only the product of the seeds and the share, whose
/// dispersion is all but unknown, and whose last counts are a shock.
/// </summary>
public sealed class QuadratureTests : IDisposable
{
    private const int Particles = 3000;

    private static readonly string[] Names = ["seeds", "p", "eta"];
    private static readonly int[] Counts = [1, 0, 3, 2, 2, 6, 4, 7, 60, 11];
    private static readonly Lazy<(double LogEvidence, double[] Means, double[] Deviations)> Exact = new(Integrate);

    private readonly Desk desk = new Desk()
        .Write("cases.csv", "day,count\n" + string.Concat(Counts.Select((count, i) => $"{i + 1},{count}\n")))
        .Write(
            "model.toml",
            """
            model = "population"
            data.population = 2000
            transmission = { R0 = 2.5, latent_period = 2, infectious_period = 3, initial_infectious = "seeds" }
            streams.confirmed = { data = "cases.csv", share = "p", dispersion = "eta" }
            [parameters]
            seeds = "lognormal(meanlog = 2, sdlog = 1)"
            p = "uniform(min = 0, max = 1)"
            eta = "gamma(shape = 0.3, rate = 0.3)"
            """
        );

    [Theory]
    [InlineData("kernel", "adaptive")]
    [InlineData("kernel", "random-walk")]
    [InlineData("kernel", "block")]
    [InlineData("kernel", "component-wise")]
    [InlineData("kernel", "hybrid")]
    [InlineData("kernel", "hybrid-reduced")]
    [InlineData("resampling", "residual")]
    [InlineData("monitor", "final-attack-rate")]
    public void The_evidence_and_the_posterior_are_those_of_the_grid(string option, string choice)
    {
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(
            Outbreak.Load(desk["model.toml"]),
            new()
            {
                Particles = Particles,
                Threads = 1,
                Forecast = new() { Days = 0 },
                Sampler = new Dictionary<string, string> { ["start"] = "prior", [option] = choice },
            }
        );
        ResultRow[] days = [.. results["diagnostics"].Rows.Skip(1)];
        Assert.True(days[8].Number("resamplings") > 1);
        Assert.Contains(days, day => day.Number("resamplings") == 0 && day.Number("sweeps") == 0);

        // Each halving of the effective size adds a variance of about 1 / N, or 2 / N with imperfect moves.
        Assert.Equal(
            Exact.Value.LogEvidence,
            days.Sum(day => day.Number("log_predictive")),
            4 * Math.Sqrt(2 * (1 + days.Sum(day => day.Number("resamplings"))) / Particles)
        );
        AssertPosterior(results);
    }

    [Fact]
    public void Chains_find_the_posterior_of_the_grid()
    {
        using var analysis = Analysis.InMemory();
        AssertPosterior(
            analysis.Mcmc(
                Outbreak.Load(desk["model.toml"]),
                new()
                {
                    Particles = Particles,
                    Threads = 1,
                    Forecast = new() { Days = 0 },
                }
            )
        );
    }

    [Fact]
    public void Without_tempering_the_shock_is_taken_in_one_step()
    {
        desk.Run(
            "update ~/model.toml --days 0 --threads 1 --method resample-move --sampler kernel=block --sampler sweeps=1"
        );
        var shock = desk.Rows("results/diagnostics.csv").Single(row => row["day"] == "9");
        Assert.Equal(("1", "1"), (shock["resamplings"], shock["sweeps"]));
        Assert.InRange(desk.Numbers("results/diagnostics.csv", "min_ess").Min(), 1, 50);
    }

    [Fact]
    public void Residual_resampling_keeps_the_whole_parts_and_is_unbiased()
    {
        const int Trials = 4000;
        double[] weights = [0.05, 0.32, 0, 0.4, 0.23];
        var rng = RandomKey.FromSeed(1).Stream();
        int[][] samples = [.. Enumerable.Range(0, Trials).Select(_ => Resampling.Residual(weights, 10, rng))];
        foreach (var (parent, weight) in weights.Index())
        {
            int[] copies = Array.ConvertAll(samples, sample => sample.Count(drawn => drawn == parent));
            Assert.Equal((int)(10 * weight), copies.Min());
            Assert.Equal(10 * weight, copies.Average(), 4 * Math.Sqrt(0.25 / Trials));
        }
    }

    [Fact]
    public void Distances_are_those_of_independent_normals_however_they_are_turned()
    {
        var turn = Matrix<double>.Build.DenseOfRowArrays([0.6, -0.8], [0.8, 0.6]);
        GaussianMoments Turned(double mean, double first, double second) =>
            new(
                turn * Vector<double>.Build.Dense([mean, 0]),
                turn * Matrix<double>.Build.DenseOfDiagonalArray([first * first, second * second]) * turn.Transpose()
            );
        var (one, other) = (Turned(0, 1, 2), Turned(1, 3, 1));
        Assert.Equal(Math.Log(3) + (2.0 / 18) + Math.Log(0.5) + 2 - 1, one.KullbackLeibler(other), 1e-12);
        Assert.Equal(
            Math.Sqrt(1 - (Math.Sqrt(0.6) * Math.Exp(-1.0 / 40) * Math.Sqrt(0.8))),
            one.Hellinger(other),
            1e-12
        );
        Assert.Equal(Math.Sqrt(1 + 4 + 1), one.Wasserstein(other), 1e-12);
        var weighted = GaussianMoments.Of(
            [
                [0],
                [4],
            ],
            [0.75, 0.25]
        );
        Assert.Equal(1, weighted.Mean[0], 1e-12);
        Assert.Equal(3, weighted.Covariance[0, 0], 1e-12);
    }

    public void Dispose() => desk.Dispose();

    /// <summary>
    /// By the logarithms. A cloud is worth at least a quarter of its size, and an sd's error allows for an excess
    /// kurtosis of 3.
    /// </summary>
    private static void AssertPosterior(ResultSet results)
    {
        foreach (var (c, name) in Names.Index())
        {
            var found = Estimate.Of([.. results["draws"].Rows.Select(row => Math.Log(row.Number(name)))]);
            double error = Exact.Value.Deviations[c] / Math.Sqrt(Particles / 4.0);
            Assert.Equal(Exact.Value.Means[c], found.Mean, 4 * error);
            Assert.Equal(Exact.Value.Deviations[c], found.Sd, 4 * error * Math.Sqrt(5.0 / 4));
        }
    }

    /// <summary>
    /// The midpoint rule in log seeds, logit p and log eta. The count of 60 rules out the dispersions below the grid.
    /// </summary>
    private static (double, double[], double[]) Integrate()
    {
        const double Step = 0.2;
        static IEnumerable<double> Grid(double from, double to) =>
            Enumerable.Range(0, (int)((to - from) / Step)).Select(i => from + (Step * (i + 0.5)));
        List<(double Mass, double[] Logs)> points = [];
        foreach (double logSeeds in Grid(-1, 7.4))
        {
            var plain = new PlainEpidemic([2000], [1], (_, _, _) => 1, 2.5, 2, 3, Math.Exp(logSeeds), 2, Counts.Length);
            double[] infections = [.. Counts.Select((_, i) => plain.Infections(i + 1, 0))];
            foreach (
                var (p, eta) in Grid(-7, 9)
                    .SelectMany(logit => Grid(-2, 4.4).Select(logEta => (1 / (1 + Math.Exp(-logit)), Math.Exp(logEta))))
            )
            {
                double prior = Normal.PDF(2, 1, logSeeds) * p * (1 - p) * Gamma.PDF(0.3, 0.3, eta) * eta;
                points.Add(
                    (
                        prior
                            * Math.Exp(
                                Counts
                                    .Zip(infections, (count, mean) => PlainEpidemic.LogCount(count, p * mean, eta))
                                    .Sum()
                            ),
                        [logSeeds, Math.Log(p), Math.Log(eta)]
                    )
                );
            }
        }

        double total = points.Sum(point => point.Mass);
        double[] Moments(int power) =>
            [.. Names.Select((_, c) => points.Sum(point => point.Mass * Math.Pow(point.Logs[c], power)) / total)];
        return (
            Math.Log(total * Step * Step * Step),
            Moments(1),
            [.. Moments(2).Zip(Moments(1), (square, mean) => Math.Sqrt(square - (mean * mean)))]
        );
    }
}
