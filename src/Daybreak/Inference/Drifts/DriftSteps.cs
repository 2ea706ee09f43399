using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference.Drifts;

/// <summary>How knots come into a cloud: each is drawn, given the one before, when its day comes.</summary>
internal static class DriftSteps
{
    /// <summary>
    /// The knots' moves take no covariance from the pilot cloud, so its size need not grow with them.
    /// </summary>
    private const int PilotSize = 256;

    /// <summary>Draws the knots of a space from the <paramref name="first"/> on. That changes no weight.</summary>
    public static void DrawKnots(Cloud cloud, ParameterSpace space, int first, RandomKey key) =>
        cloud.Map(width: 0, batchSize: 1, key.With("knots"), (batch, streams, _, _) =>
            space.DrawKnots(batch[0].Position, first, streams[0])
        );

    /// <summary>
    /// Finds a posterior without starting values, by carrying a cloud from the prior through one day after another.
    /// Tempering a whole season in at once would pass through paths that fit none of it, where no Gaussian serves. Null
    /// if some day is left with no particle that can explain it.
    /// </summary>
    /// <param name="model">With the moves to use.</param>
    /// <param name="day">The day of the posterior.</param>
    /// <param name="target">That day's data.</param>
    /// <param name="chains">The fewest wanted.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="key">For all draws.</param>
    public static ChainStart? StartChains(
        ISequentialModel model,
        int day,
        TemperedTarget target,
        int chains,
        Workers workers,
        RandomKey key
    )
    {
        int chainCount = TemperedMethod.ChainsFor(chains);
        Particle[] particles =
        [
            .. Enumerable
                .Range(0, Math.Max(chainCount, PilotSize))
                .Select(i => new Particle(model.DrawPrior(day: 0, key.With("prior").With(i).Stream()))),
        ];
        var cloud = new Cloud(model, particles, workers);
        for (int today = 1; today <= day; today++)
        {
            var bridge = model.Bridge(today, cloud, key.With("bridge").With(today));
            if (Smc.Cross(bridge, cloud, today, TemperedMethod.PilotSettings, key.With(today)) is null)
            {
                return null;
            }
        }

        cloud.Adopt(Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), cloud.Count, key.Stream()));
        target.Power = 1;
        target.LogLikelihoods(cloud);
        target.Tune(cloud, key);
        target.KeepsPilot = true;
        Particle[] states = [.. cloud.EvenlySpaced(chainCount).Select(particle => particle.Clone())];
        return new ChainStart(states, target, Pilot: cloud.Local);
    }
}
