using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>The first fit and the daily step against sums over every history.</summary>
public class UnitSamplerTests
{
    private static readonly Workers OneThread = new(1);

    public static TheoryData<int, Features> Outbreaks => FeatureSets.With(mixtures: 12);

    [Theory]
    [MemberData(nameof(Outbreaks))]
    public void EveryFeatureAgreesWithEnumeration(int seed, Features features) =>
        Follow(Agreement.Outbreak(seed, features), seed);

    [Theory]
    [InlineData("gamma", Features.Culls)]
    [InlineData("kappa", Features.NotifiedStage)]
    [InlineData("period", Features.FreeTable | Features.Culls)]
    [InlineData("period", Features.PoissonPeriod | Features.Start)]
    [InlineData("latency", Features.RandomLatent)]
    [InlineData("epsilon", Features.Spark)]
    [InlineData("house", Features.Groups)]
    [InlineData("decay", Features.ByAge)]
    [InlineData("later", Features.Switch)]
    public void EveryKindOfParameterAgreesWithEnumeration(string free, Features features) =>
        Follow(Agreement.Outbreak(1, features, free), 1);

    /// <summary>
    /// The day is fitted from scratch, since the daily step for a varying period does not sum these infections out.
    /// </summary>
    [Theory]
    [InlineData(1, Features.None)]
    [InlineData(2, Features.Start | Features.SparkPerCase | Features.NotifiedStage)]
    [InlineData(3, Features.Network | Features.Spark | Features.Tests)]
    [InlineData(4, Features.FixedWait | Features.Start | Features.Spark)]
    public void CullsWithinTheLatentPeriodAgreeWithEnumeration(int seed, Features features)
    {
        var outbreak = Agreement.Outbreak(seed, features | Features.Culls | Features.FixedLatent, units: 5, days: 7);
        var (cloud, _) = Smc.FirstFit(
            new UnitSampler(outbreak.Model),
            outbreak.LastDay,
            Agreement.Particles,
            OneThread,
            null,
            RandomKey.FromSeed(seed)
        );
        Agreement.Assert(outbreak.Model, Enumeration.OverPrior(outbreak.Model, outbreak.LastDay), cloud);
    }

    [Theory]
    [InlineData(1, Features.Culls)]
    [InlineData(2, Features.Culls | Features.FixedLatent | Features.NotifiedStage)]
    [InlineData(3, Features.Culls | Features.Start | Features.SparkPerCase | Features.CutOffKernel)]
    [InlineData(4, Features.Culls | Features.Groups | Features.Spark | Features.ProbabilityForm)]
    [InlineData(5, Features.Culls | Features.CleanCulls | Features.Tests | Features.KnownDays)]
    [InlineData(6, Features.Culls | Features.FixedLatent | Features.Start | Features.SparkPerCase)]
    [InlineData(7, Features.Culls | Features.FixedLatent | Features.Groups | Features.Spark)]
    [InlineData(8, Features.Culls | Features.FixedLatent | Features.NoCoordinates)]
    public void FixedDelaysAgreeWithEnumeration(int seed, Features features) =>
        Follow(Agreement.Outbreak(seed, features | Features.FixedWait, units: 6, days: 7), seed);

    /// <summary>In a whole sweep, the other moves would hide most of this one's bias.</summary>
    [Theory]
    [InlineData(Features.None)]
    [InlineData(Features.Spark | Features.Culls | Features.Tests)]
    [InlineData(Features.RandomLatent | Features.Start | Features.CleanCulls)]
    [InlineData(Features.ProbabilityForm | Features.Groups | Features.NotifiedStage)]
    public void RegrowthAloneKeepsThePosterior(Features features)
    {
        var outbreak = Agreement.Outbreak(2, features);
        var (model, day) = (outbreak.Model, outbreak.FirstDay);
        var (sampler, data) = (new UnitSampler(model), ConditioningData.On(model, day));
        var (cloud, _) = Smc.FirstFit(sampler, day, Agreement.Particles, OneThread, null, RandomKey.FromSeed(2));
        var editor = sampler.Engines.Direct(data, OneThread, inDouble: true)[0];
        OccultRegrowth WithTwiceTheCasesHidden(double share) =>
            OccultRegrowth.For(
                sampler.Engines.Structure,
                new TargetDensity(data) { NonNotificationShare = share },
                cloud.Positions(),
                editor,
                meanOccult: 2 * data.Cases.Length
            );

        // Only the stages within a day go without it.
        Assert.NotNull(WithTwiceTheCasesHidden(0));
        Assert.Null(WithTwiceTheCasesHidden(0.5));
        var (regrowth, tally) = (
            OccultRegrowth.For(
                sampler.Engines.Structure,
                new TargetDensity(data),
                cloud.Positions(),
                editor,
                meanOccult: 100
            ),
            new MoveTally(UnitMoves.Names.Count)
        );
        for (int sweep = 0; sweep < 8; sweep++)
        {
            cloud.Map(0, 1, RandomKey.FromSeed(sweep), (particles, streams, _, _) =>
                regrowth.Sweep(editor, (UnitParticle)particles[0], streams[0], tally)
            );
        }

        Assert.InRange(MoveTally.Rates([(UnitMoves.Names, tally.Counts.ToArray())])["regrow"], 0.1, 1);
        Agreement.Assert(model, Enumeration.OverPrior(model, day), cloud);
    }

    /// <summary>
    /// Every other seed uses single precision, which so small a population would never get by itself.
    /// </summary>
    private static void Follow(RandomOutbreak outbreak, int seed)
    {
        var (model, key) = (outbreak.Model, RandomKey.FromSeed(seed));
        var sampler = new UnitSampler(new UnitEngines(model) { PrefersDouble = seed % 2 == 0 });
        var (cloud, _) = Smc.FirstFit(sampler, outbreak.FirstDay, Agreement.Particles, OneThread, null, key);
        var exact = Enumeration.OverPrior(model, outbreak.FirstDay);
        Agreement.Assert(model, exact, cloud);
        for (int day = outbreak.FirstDay + 1; day <= outbreak.LastDay; day++)
        {
            (cloud, var diagnostics) = Smc.Step(sampler, cloud, day, new SamplerSettings(), key);
            (double before, exact) = (exact.LogEvidence, Enumeration.OverPrior(model, day));
            Agreement.Assert(model, exact, cloud);

            // Weights that leave a third of the cloud have a relative variance of 2.
            double tolerance = 4.5 * Math.Sqrt(2.0 / Agreement.Particles);
            Assert.Equal(exact.LogEvidence - before, diagnostics.LogPredictive.Value, tolerance);
        }
    }
}
