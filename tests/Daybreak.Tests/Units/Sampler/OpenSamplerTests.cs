using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>MCMC, the daily step and its log score under the open features, against sums over every history.</summary>
public class OpenSamplerTests
{
    /// <summary>Of the Gauss rule for the one free parameter.</summary>
    private const int Nodes = 7;

    private static readonly Workers OneThread = new(1);

    public static TheoryData<int, Features> Outbreaks => FeatureSets.Open(mixtures: 6);

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void EveryFeatureAgreesWithEnumeration(int seed, Features features) => Follow(seed, features);

    /// <summary>Mixtures whose features act on the same factor, or take a path of their own.</summary>
    [Theory]
    [InlineData(1, Features.Effort | Features.PoissonPeriod)]
    [InlineData(2, Features.Effort | Features.EffortByColumn | Features.GammaPeriod | Features.Share)]
    [InlineData(3, Features.Effort | Features.FixedWait | Features.Culls | Features.FixedLatent)]
    [InlineData(4, Features.KnownOnsets | Features.FixedWait | Features.RandomLatent)]
    [InlineData(5, Features.RecruitedCases | Features.RandomLatent | Features.Share | Features.Groups)]
    [InlineData(6, Features.Movements | Features.RandomLatent | Features.ProbabilityForm | Features.RepeatStays)]
    [InlineData(7, Features.NothingHidden | Features.Stays | Features.Imports | Features.IntroducedCases)]
    [InlineData(8, Features.NeverNotified | Features.EstimatedAccuracy | Features.Stays | Features.Imports)]
    [InlineData(9, Features.FixedWait | Features.EstimatedAccuracy | Features.DatedChange | Features.Start)]
    public void CloseKinAgreeWithEnumeration(int seed, Features features) => Follow(seed, features);

    /// <summary>In a whole sweep, the other moves would hide most of this one's bias.</summary>
    [Theory]
    [InlineData(1, Features.Stays | Features.Imports | Features.Share | Features.Start)]
    [InlineData(2, Features.Effort | Features.PeriodsByKind | Features.RandomLatent | Features.EstimatedAccuracy)]
    [InlineData(3, Features.Movements | Features.IntroducedCases | Features.LastingTests | Features.Culls)]
    public void RegrowthAloneKeepsThePosterior(int seed, Features features) => Assert.True(Regrow(seed, features));

    /// <summary>Whether the move was offered, and any proposal accepted.</summary>
    internal static bool Regrow(int seed, Features features)
    {
        var outbreak = Agreement.Outbreak(seed, features);
        var (sampler, day) = (new UnitSampler(outbreak.Model), outbreak.LastDay - 1);
        var engines = sampler.Engines.On(day);
        var target = new TargetDensity(ConditioningData.On(engines.Model, day));
        var (cloud, _) = Smc.FirstFit(sampler, day, Agreement.Particles, OneThread, null, RandomKey.FromSeed(seed));
        var editor = engines.Direct(target.Data, OneThread, inDouble: true)[0];
        if (OccultRegrowth.For(engines.Structure, target, cloud.Positions(), editor, meanOccult: 100) is not { } move)
        {
            return false;
        }

        var tally = new MoveTally(UnitMoves.Names.Count);
        for (int sweep = 0; sweep < 8; sweep++)
        {
            cloud.Map(0, 1, RandomKey.FromSeed(sweep), (particles, streams, _, _) =>
                move.Sweep(editor, (UnitParticle)particles[0], streams[0], tally)
            );
        }

        AssertAgrees(sampler, Enumeration.OverPriors(outbreak.Model, day, Nodes), cloud, day, "regrowth");
        return MoveTally.Rates([(UnitMoves.Names, tally.Counts.ToArray())])["regrow"] > 0;
    }

    /// <summary>
    /// Fits the first day by MCMC, steps to the last, and fits that afresh. Every other seed uses single precision.
    /// </summary>
    internal static void Follow(int seed, Features features)
    {
        var outbreak = Agreement.Outbreak(seed, features, free: "*");
        var (model, key) = (WithOneFree(outbreak, seed), RandomKey.FromSeed(seed));
        var sampler = new UnitSampler(new UnitEngines(model) { PrefersDouble = seed % 2 == 0 });
        Cloud Afresh(int day) => Smc.FirstFit(sampler, day, Agreement.Particles, OneThread, null, key).Cloud;

        var cloud = Afresh(outbreak.FirstDay);
        var exact = Enumeration.OverPriors(model, outbreak.FirstDay, Nodes);
        AssertAgrees(sampler, exact, cloud, outbreak.FirstDay, "first fit");
        for (int day = outbreak.FirstDay + 1; day <= outbreak.LastDay; day++)
        {
            (cloud, var diagnostics) = Smc.Step(sampler, cloud, day, new SamplerSettings(), key);
            (double before, exact) = (exact.LogEvidence, Enumeration.OverPriors(model, day, Nodes));
            AssertAgrees(sampler, exact, cloud, day, "step");

            // Weights that leave a third of the cloud have a relative variance of 2, at each resampling.
            double tolerance = 4.5 * Math.Sqrt(2.0 * Math.Max(1, diagnostics.Resamplings) / Agreement.Particles);
            Assert.False(diagnostics.Refitted, $"day {day} was refitted");
            Assert.Equal(exact.LogEvidence - before, diagnostics.LogPredictive.Value, tolerance);
        }

        AssertAgrees(sampler, exact, Afresh(outbreak.LastDay), outbreak.LastDay, "last fit");
    }

    /// <summary>The free parameter is one of the open features' own, if there is any, for two seeds in three.</summary>
    private static UnitModel WithOneFree(RandomOutbreak outbreak, int seed)
    {
        var parameters = outbreak.Model.Parameters;
        int[] own = [.. parameters.ValueIndices.Where(place => place >= RandomModel.Typical.Length)];
        var among = own.Length > 0 && seed % 3 > 0 ? own : parameters.ValueIndices;
        int free = among[RandomKey.FromSeed(seed).With("free").Stream().Next(among.Count)];
        var all = parameters.All.Select(
            (one, place) => place == free ? one : new Parameter(one.Name, null, outbreak.Values[place])
        );
        return outbreak.Model with { Parameters = new ParameterSpace([.. all]) };
    }

    private static void AssertAgrees(UnitSampler sampler, Enumeration exact, Cloud cloud, int day, string how)
    {
        var (model, density) = (sampler.Model, exact.Density);
        void Compare(string what, Func<double[], Infection[], double> quantity) =>
            Agreement.Compare(model, exact, cloud, $"{how} of day {day}, {what}", quantity);

        int free = model.Parameters.ValueIndices[0];
        Compare(model.Parameters.FreeNames[0], (values, _) => Math.Log(values[free]));
        Compare("infections", (_, history) => history.Length);
        foreach (int unit in Enumerable.Range(0, model.Units.Count))
        {
            double Of(Infection[] history, Func<Infection, int> read) =>
                history.Where(one => one.Unit == unit).Sum(read);
            int after = density.LastOnsetOf(unit) + 1;
            Compare($"unit {unit}", (_, history) => Of(history, _ => 1));
            Compare($"days since unit {unit}'s infection", (_, history) => Of(history, one => day - one.Day));
            Compare($"days since unit {unit}'s onset", (_, history) =>
                Of(history, one => Math.Max(0, after - one.Onset))
            );
        }

        AssertCounts(sampler, exact, cloud, day);
    }

    /// <summary>The counts that the sampler reports beside the parameters.</summary>
    private static void AssertCounts(UnitSampler sampler, Enumeration exact, Cloud cloud, int day)
    {
        var (model, names) = (sampler.Model, sampler.DerivedNames.ToList());
        var derived = new double[cloud.Count * names.Count];
        sampler.Derive([.. cloud.Local], day, derived);
        void Compare(string name, Func<double[], Infection[], double> mean, double addedVariance = 0)
        {
            int column = names.IndexOf(name);
            double sd = Math.Sqrt(Math.Pow(exact.Sd(mean), 2) + addedVariance);
            var each = derived.Where((_, i) => i % names.Count == column);
            Agreement.Compare($"{name} on day {day}", cloud, each, exact.Mean(mean), sd);
        }

        if (model.FullyObserved)
        {
            return;
        }

        Compare("undetected", (_, history) => history.Count(exact.Density.IsUndetected));
        Compare("imported", (_, history) => history.Count(exact.Density.IsImported));

        // Given a history, this count is a sum of coins.
        Dictionary<double[], PlainDensity> densities = [];
        IEnumerable<double> Chances(double[] values, Infection[] history) =>
            history.Select(
                (
                    densities.GetValueOrDefault(values) ?? (densities[values] = new(model, values, day))
                ).ChanceNeverNotified
            );
        double variance = exact.Mean(
            (values, history) => Chances(values, history).Sum(chance => chance * (1 - chance))
        );
        Compare("never_notified", (values, history) => Chances(values, history).Sum(), variance);
    }
}
