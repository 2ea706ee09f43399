using Daybreak.Inference;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Studies.UnitMethods;

namespace Daybreak.Tests.Units.WeldingNeal;

/// <summary>The published methods against the reference cases, whose answers are sums over every history.</summary>
public class ExactCaseTests
{
    /// <summary>
    /// The cases' tolerances suit 40,000 particles. These runs have a sixth as many, or about as few effective draws.
    /// </summary>
    private const double Allowed = 2.5;

    private const int Particles = 6400,
        LastDay = 6;

    private static readonly Workers OneThread = new(1);
    private static readonly RandomKey Seed = RandomKey.FromSeed(1);

    [Theory]
    [InlineData("exact-farms", 5)]
    [InlineData("exact-fixed-period", 3)]
    [InlineData("exact-known-days", 4)]
    [InlineData("exact-latent-spark", 4)]
    [InlineData("exact-period", 2)]
    [InlineData("exact-spatial-sir", 3)]
    public void The_published_MCMC_agrees(string name, int day)
    {
        var known = Load(name);
        var fit = Fit.ByMcmc(Fit.Method(known.Model, "moves=published"), day, 2500, OneThread, Seed);
        Assert.Contains("hidden_count", fit.Diagnostics.Acceptance.Keys);
        Assert.DoesNotContain(known.Judge(fit), verdict => !(verdict.Tolerances <= Allowed));
    }

    [Theory]
    [InlineData("exact-period", "method=uniform-swap moves=published sweeps=1", false)]
    [InlineData("exact-period", "method=uniform-swap moves=published sweeps=1 duplicates=4", false)]
    [InlineData("exact-period", "method=unadjusted moves=published sweeps=1", true)]
    [InlineData("exact-farms", "moves=published sweeps=3", true)]
    public void A_step_whose_weights_are_exact_for_the_case_needs_few_moves(string name, string options, bool predicts)
    {
        var known = Load(name);
        foreach (var fit in Start(known).Follow(Fit.Method(known.Model, options), LastDay, OneThread, Seed))
        {
            Assert.Equal(predicts, fit.Diagnostics.LogPredictive is not null);
            Assert.DoesNotContain(known.Judge(fit), verdict => !(verdict.Tolerances <= Allowed));
        }
    }

    [Fact]
    public void The_uniform_swap_is_biased_where_units_differ()
    {
        var known = Load("exact-farms");
        var fits = Start(known)
            .Follow(Fit.Method(known.Model, "method=uniform-swap moves=published sweeps=1"), LastDay, OneThread, Seed);
        Assert.Contains(fits.SelectMany(known.Judge), verdict => verdict.Tolerances > 2 * Allowed);
    }

    [Theory]
    [InlineData("exact-period")]
    [InlineData("exact-spatial-sir")]
    public void A_wrong_weight_fails_the_predictive_probabilities(string name)
    {
        var known = Load(name);
        var (start, right) = (Start(known), Fit.Method(known.Model));
        double Worst(ISequentialModel model) =>
            start
                .Follow(right with { Model = model }, 4, OneThread, Seed)
                .SelectMany(known.Judge)
                .Where(verdict => verdict.Statistic == "log_predictive")
                .Max(verdict => verdict.Tolerances);
        Assert.InRange(Worst(right.Model), 0, Allowed);
        Assert.InRange(Worst(new SilenceTwice((UnitSampler)right.Model)), Allowed, double.MaxValue);
    }

    private static KnownCase Load(string name)
    {
        string folder = Checkout.Path($"tests/cases/{name}");
        return new KnownCase(folder);
    }

    private static Fit Start(KnownCase known) => Fit.ByMcmc(Fit.Method(known.Model), 1, Particles, OneThread, Seed);
}
