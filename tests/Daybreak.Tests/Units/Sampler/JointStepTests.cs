using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>Regrowth with joint steps and tilted latent periods, against a sum over every history.</summary>
public class JointStepTests
{
    /// <summary>
    /// Stays that all begin at the start have the closed model's posterior, but the open model's moves.
    /// </summary>
    [Theory]
    [InlineData("beta", Features.RandomLatent)]
    [InlineData("gamma", Features.RandomLatent | Features.Spark | Features.Culls)]
    public void RegrowthAloneKeepsThePosterior(string free, Features features)
    {
        var outbreak = Agreement.Outbreak(2, features | Features.Start, free: free);
        var (closed, day, workers) = (outbreak.Model, outbreak.FirstDay, new Workers(1));
        var model = closed with { Units = closed.Units with { Entered = new int[closed.Units.Count] } };
        var (cloud, _) = Smc.FirstFit(
            new UnitSampler(closed),
            day,
            Agreement.Particles,
            workers,
            null,
            RandomKey.FromSeed(2)
        );

        var engines = new UnitEngines(model);
        var data = ConditioningData.On(model, day);
        var editor = engines.Direct(data, workers, inDouble: true)[0];

        // The fit is off centre, so a wrong ratio of the proposal's densities would move the cloud.
        double[][] shifted = [.. cloud.Positions().Select(position => Array.ConvertAll(position, x => x + 0.3))];
        var step = new JointStep(engines.Structure, shifted);
        var regrowth = OccultRegrowth.For(engines.Structure, new TargetDensity(data), shifted, editor, 100, step);
        var tally = new MoveTally(UnitMoves.Names.Count);
        int steps = 0;
        for (int sweep = 0; sweep < 6; sweep++)
        {
            cloud.Map(0, 1, RandomKey.FromSeed(sweep), (particles, streams, _, _) =>
                steps += regrowth.Sweep(editor, (UnitParticle)particles[0], streams[0], tally)
            );
        }

        Assert.True(steps > 2 * cloud.Count);
        Agreement.Assert(closed, Enumeration.OverPrior(closed, day), cloud);
    }

    [Fact]
    public void TiltedOnsetsHaveTheirStatedChances()
    {
        const int Draws = 40_000;
        var outbreak = Agreement.Outbreak(2, Features.RandomLatent | Features.Start | Features.PoissonPeriod);
        var model = outbreak.Model with { Latent = new CountPeriod(0, 2) };
        var target = new TargetDensity(ConditioningData.On(model, outbreak.LastDay));
        var editor = new UnitEngines(model).Direct(target.Data, new Workers(1), inDouble: true)[0];
        Assert.True(editor.BindPeriods(outbreak.Position, target));

        int day = outbreak.LastDay - 4;
        var (latent, rng) = (editor.Periods.Latent, RandomKey.FromSeed(1).Stream());
        var unnoticed = new UnnoticedLatents(editor.Periods, target, day);
        int[] onsets = [.. Enumerable.Range(0, Draws).Select(_ => unnoticed.DrawOnset(latent, day, rng))];
        Assert.True(onsets.Average() > day + 2.5);
        for (int days = 0; days < 8; days++)
        {
            double expected = Draws * latent.Masses[days] * unnoticed.Tilt(latent, day, day + days);
            Assert.Equal(expected, onsets.Count(onset => onset == day + days), 4 * Math.Sqrt(expected));
        }
    }
}
