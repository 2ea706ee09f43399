using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Inference;

public class SmcTests
{
    private const int Particles = 4000;

    [Fact]
    public void Posterior_and_evidence_follow_the_closed_form_across_a_shock()
    {
        var model = new CountModel(0, 1, 0, 40, 9);
        var (cloud, first) = Smc.FirstFit(model, 1, Particles, new Workers(2), null, RandomKey.FromSeed(1));
        Assert.Null(first.LogPredictive);
        Assert.InRange(first.RHat.Value, 0.99, 1.02);
        AssertPosterior(model, cloud, 1);
        for (int day = 2; day <= 5; day++)
        {
            (cloud, var diagnostics) = Smc.Step(model, cloud, day, new SamplerSettings(), RandomKey.FromSeed(1));
            AssertPosterior(model, cloud, day);

            // Each halving of the effective size adds a variance of about 1 / N, or 2 / N with imperfect moves.
            int halvings = day == 4 ? 10 : 1;
            double error = Math.Sqrt(2.0 * halvings / Particles);
            Assert.Equal(
                model.LogEvidence(day) - model.LogEvidence(day - 1),
                diagnostics.LogPredictive.Value,
                4 * error
            );
            Assert.True(
                day == 4 ? diagnostics.Resamplings > 3 && diagnostics.Correlation <= 0.1 : diagnostics.Resamplings <= 1
            );
        }
    }

    [Fact]
    public void A_collapsed_day_is_refitted_and_has_no_score()
    {
        var model = new CountModel(0, 400) { Tempers = false };
        var (cloud, _) = Smc.FirstFit(model, 1, Particles, new Workers(1), null, RandomKey.FromSeed(1));
        (cloud, var diagnostics) = Smc.Step(model, cloud, 2, new SamplerSettings(), RandomKey.FromSeed(1));
        Assert.True(diagnostics.Refitted);
        Assert.Null(diagnostics.LogPredictive);
        AssertPosterior(model, cloud, 2);
    }

    [Fact]
    public void Reaching_the_cap_on_sweeps_is_reported()
    {
        var model = new CountModel(0, 30);
        var (cloud, _) = Smc.FirstFit(model, 1, 200, new Workers(1), null, RandomKey.FromSeed(1));
        var (_, diagnostics) = Smc.Step(
            model,
            cloud,
            2,
            new SamplerSettings { CorrelationLimit = -1, MaxSweeps = 3 },
            RandomKey.FromSeed(1)
        );
        Assert.True(diagnostics.Capped);
        Assert.Equal(3 * diagnostics.Resamplings, diagnostics.Sweeps);
    }

    [Fact]
    public void A_weight_that_is_not_a_number_is_an_error()
    {
        var cloud = new Cloud(new CountModel(), [new([0]), new([0])], new Workers(1));
        Assert.Equal(Fault.Inference, Assert.Throws<DaybreakException>(() => cloud.Reweight([0, double.NaN])).Fault);
    }

    [Fact]
    public void Independent_proposals_have_the_density_that_they_claim()
    {
        // Importance sampling of a correlated Gaussian is right only if the draws and the density agree.
        var rng = RandomKey.FromSeed(1).Stream();
        double[][] skewed =
        [
            .. Enumerable
                .Range(0, 1000)
                .Select(_ => 2 * Math.Log(rng.Exponential()))
                .Select(x => new[] { x + 1, x + 1 + (2 * rng.Normal()) }),
        ];
        var proposal = new MappedProposal(skewed, [0, 1], [new NormalPrior(0, 1), new NormalPrior(0, 1)]);
        double[][] draws = [.. Enumerable.Range(0, 40_000).Select(_ => new double[2])];
        double[] logWeights =
        [
            .. draws.Select(x => proposal.Step(x, 1, rng) - (x[0] * x[0] / 2) - (Math.Pow(x[1] - x[0], 2) / 2)),
        ];
        double[] weights = LogSpace.Normalise(logWeights);

        // A skewed proposal for a Gaussian is still worth three eighths of its draws.
        double error = 4 / Math.Sqrt(draws.Length * 3.0 / 8);
        Assert.InRange(Correlation.Pearson(draws.Select(x => x[0]), draws.Select(x => x[1])), 0.7, 0.85);
        Assert.Equal(0, draws.Zip(weights, (x, weight) => weight * x[0]).Sum(), error);
        Assert.Equal(1, draws.Zip(weights, (x, weight) => weight * x[0] * x[1]).Sum(), Math.Sqrt(3) * error);
    }

    private static void AssertPosterior(CountModel model, Cloud cloud, int day)
    {
        double[] weights = LogSpace.Normalise(cloud.LogWeights),
            rates = [.. cloud.Local.Select(particle => Math.Exp(particle.Position[0]))];
        double mean = weights.Zip(rates, (weight, rate) => weight * rate).Sum();
        double deviation = Math.Sqrt(
            weights.Zip(rates, (weight, rate) => weight * (rate - mean) * (rate - mean)).Sum()
        );
        double error = model.Deviation(day) / Math.Sqrt(Particles / 3.0);
        Assert.Equal(model.Mean(day), mean, 4 * error);
        Assert.Equal(model.Deviation(day), deviation, 4 * Math.Sqrt(2) * error);
    }
}
