using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Units.Oracle;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>
/// Removing the cases that fall due against plainly weighting them. An outbreak that can be enumerated has too few to
/// tell.
/// </summary>
public class ThinningTests
{
    private const int Particles = 1500,
        Today = 6;

    /// <summary>How much of the silence is committed. The run goes on to all of it.</summary>
    private const double Level = 0.6;

    private static readonly Workers OneThread = new(1);

    [Theory]
    [InlineData(Features.PoissonPeriod | Features.Covariates, 1)]
    [InlineData(Features.PoissonPeriod | Features.Spark | Features.Culls | Features.Tests, 0.6)]
    [InlineData(Features.RandomLatent | Features.Start | Features.CutOffKernel | Features.Spark, 1.5)]
    public void ItGivesThePlainWeightsMeanAndPosteriorWhateverItsGuesses(Features features, double error)
    {
        var key = RandomKey.FromSeed(1);
        var model = Enumerable
            .Range(1, 50)
            .Select(seed => RandomOutbreak.Draw(seed, features, 80, Today, free: null).Model)
            .First(one => one.Observed.Records.Count(record => record.Notified == Today) is >= 3 and <= 6);
        var (sampler, data) = (new UnitSampler(model), ConditioningData.On(model, Today));
        var (cloud, _) = Smc.FirstFit(sampler, Today, Particles, OneThread, null, key);
        var target = new TargetDensity(data);
        var context = new DayContext(sampler.Engines, data, target, cloud);
        var editor = context.Editors[0];
        double[] Counts() =>
            cloud.Measure(1, (particle, count) =>
                count[0] = ((UnitParticle)particle).Infections.Length - data.Cases.Length
            );

        Assert.True(editor.BindPeriods([], target));
        double[] plain = cloud.Measure(1, (particle, weight) =>
                weight[0] = Math.Exp(
                    NonNotificationWeight.LogWeight(editor.Periods, ((UnitParticle)particle).Infections, data, Level)
                )
            ),
            before = Counts();
        double[] guesses =
        [
            .. Thinning
                .Guesses(context, target, cloud)
                .Select(
                    (guess, unit) =>
                        data[unit].Record.IsCase || unit % 8 == 0
                            ? double.PositiveInfinity
                            : error * Math.Min(0.5, guess)
                ),
        ];
        var batch = new NewsBatch([], [Level / 2, Level, 1], new Thinning(target, guesses));
        var update = ObservationUpdate.RunAhead(cloud, context.Editors, target, batch, key);
        update.Commit(NewsBatch.AfterStep(1));
        double[] thinned = [.. update.LogWeights(NewsBatch.AfterStep(1)).Select(Math.Exp)],
            after = Counts();
        Assert.InRange(before.Mean() - after.Mean(), 0.7, 10);

        // The first fit's draws are worth at least half their number.
        void Same(Func<double, double> of)
        {
            double[] differences =
            [
                .. Enumerable.Range(0, Particles).Select(i => (thinned[i] * of(after[i])) - (plain[i] * of(before[i]))),
            ];
            Assert.Equal(0, differences.Mean(), 4 * differences.StandardDeviation() / Math.Sqrt(Particles / 2.0));
        }

        Same(_ => 1);
        Same(count => count - before.Mean());
    }
}
