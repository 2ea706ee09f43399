using System.Diagnostics;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference;

/// <summary>
/// The one sequential Monte Carlo loop, for every model: reweight, resample and move, until a day's data has been
/// absorbed. The model supplies the weights through an <see cref="IBridge"/>, and the moves through its
/// <see cref="IMoves"/>.
/// </summary>
internal static class Smc
{
    /// <summary>A cloud is resampled when its effective sample size is below this share of its size.</summary>
    public const double ResampleBelow = 0.5;

    /// <summary>A day that needs more resamplings than this is cheaper to fit afresh.</summary>
    private const int MaxResamplings = 1000;

    /// <summary>
    /// A cloud has collapsed at this effective sample size, or at a tenth of its size if that is less. With so few
    /// parents, the moves have no spread to learn their proposals from.
    /// </summary>
    private const double CollapsedSize = 8;

    /// <summary>The most that is allowed for the noise of a correlation, however few the particles.</summary>
    private const double MostNoise = 0.15;

    private delegate IBridge? BridgeMaker(ISequentialModel model, Cloud cloud, RandomKey key);

    /// <summary>Fits a day from nothing, by MCMC. Every process of a cluster runs the same chains.</summary>
    public static (Cloud Cloud, DayDiagnostics Diagnostics) FirstFit(
        ISequentialModel model,
        int day,
        int particles,
        Workers workers,
        ICluster? cluster,
        RandomKey seed,
        Action<double>? progress = null
    )
    {
        var settings = new McmcSettings
        {
            Draws = particles,
            EffectiveSize = particles / 2.0,
            Progress = progress,
        };
        var fit = Mcmc.Run(model, day, settings, workers, seed);
        return (new Cloud(model, fit.Particles, workers, cluster: cluster), fit.Diagnostics);
    }

    /// <summary>
    /// Carries the posterior of the day before to <paramref name="day"/>. The cloud passed in is used up.
    /// </summary>
    public static (Cloud Cloud, DayDiagnostics Diagnostics) Step(
        ISequentialModel model,
        Cloud cloud,
        int day,
        SamplerSettings settings,
        RandomKey seed
    )
    {
        if (model.On(day) is var ofDay && ofDay != model)
        {
            var (fitted, fit) = Step(ofDay, cloud.Resized(ofDay), day, settings, seed);
            return (fitted.Resized(model), fit);
        }

        return Step(model, cloud, day, settings, seed, (path, start, key) => path.Bridge(day, start, key))!.Value;
    }

    /// <summary>
    /// Carries the posterior of another reading of the model straight to <paramref name="day"/>: see
    /// <see cref="ISequentialModel.BridgeFrom"/>. The log predictive is the log of the ratio of the two evidences. The
    /// cloud passed in is used up, unless the model has no such bridge, when the result is null.
    /// </summary>
    public static (Cloud Cloud, DayDiagnostics Diagnostics)? StepFrom(
        ISequentialModel model,
        ISequentialModel earlier,
        int earlierDay,
        Cloud cloud,
        int day,
        SamplerSettings settings,
        RandomKey seed
    ) =>
        Step(model, cloud, day, settings, seed, (path, start, key) =>
            path.BridgeFrom(earlier, earlierDay, day, start, key)
        );

    /// <summary>Takes a cloud over any bridge, in place. Null if it collapsed on the way.</summary>
    public static DayDiagnostics? Cross(IBridge bridge, Cloud cloud, int day, SamplerSettings settings, RandomKey key)
    {
        double collapsedSize = settings.RefitsOnCollapse ? Math.Min(CollapsedSize, cloud.Count / 10.0) : 0;
        var diagnostics = new DayDiagnostics(day) { LowestEffectiveSize = cloud.Count, UniqueParticles = cloud.Count };
        var tallies = new List<(IReadOnlyList<string>, long[])>();
        var scoreError = new ScoreError(cloud);
        var resamplingError = new ResamplingError();
        cloud.LogEvidence = 0;
        int stage = 0;
        do
        {
            var stageKey = key.With(stage);
            bridge.Advance(cloud, stageKey.With("advance"));
            double size = cloud.EffectiveSize;
            if (size <= collapsedSize || stage == MaxResamplings)
            {
                return null;
            }

            diagnostics = diagnostics with { LowestEffectiveSize = Math.Min(size, diagnostics.LowestEffectiveSize) };
            if (!bridge.Arrived || bridge.EndsWithMoves || size < ResampleBelow * cloud.Count)
            {
                double[] weights = LogSpace.Normalise(cloud.LogWeights);
                scoreError.Resample(weights);
                int[] parents = settings.Resampler(weights, cloud.Count, stageKey.With("resample").Stream());
                cloud.Adopt(parents);
                var siblings = new Siblings(parents);
                resamplingError.Add(siblings);
                var goal = GoalOf(bridge, parents, siblings, resamplingError, settings);
                var moved = Rejuvenation.Run(cloud, parents, bridge.Moves, goal, settings, stageKey.With("move"));
                resamplingError.Reduce(moved.Correlation);
                tallies.Add((bridge.Moves.Kinds, moved.Counts));
                diagnostics = WithResampling(diagnostics, parents, moved);
            }

            stage++;
        } while (!bridge.Arrived);

        // Extending may add what the moves' likelihood has summed out, so the audit comes first.
        double? auditError = settings.Audits ? Audit.Of(bridge.Moves.Audited, cloud, key.With("audit")) : null;
        bridge.Extend(cloud, key.With("extend"));
        return diagnostics with
        {
            LogPredictive = bridge.HasExactWeights ? cloud.LogEvidence : null,
            ScoreVariance = scoreError.Finish(cloud),
            Acceptance = MoveTally.Rates(tallies),
            AuditError = auditError,
        };
    }

    private static MixingGoal GoalOf(
        IBridge bridge,
        int[] parents,
        Siblings siblings,
        ResamplingError resamplingError,
        SamplerSettings settings
    )
    {
        if (settings.CorrelationLimit is { } limit)
        {
            return MixingGoal.ByVariances(parents, limit);
        }

        if (bridge.DefersMixing)
        {
            return new MixingGoal(siblings.Correlation, resamplingError.CorrelationLimit(endsDay: bridge.Arrived));
        }

        // Drift is fitted with a few hundred particles, where a correlation's standard error is as large as the limit.
        // Without an allowance for that, most sweeps would only wait for all estimates to be low by chance.
        return bridge.Moves.Space is { Knots.Count: > 0 }
            ? new MixingGoal(siblings.Correlation, SamplerSettings.FullMixing + Math.Min(siblings.Noise, MostNoise))
            : MixingGoal.ByVariances(parents, SamplerSettings.FullMixing);
    }

    private static DayDiagnostics WithResampling(DayDiagnostics before, int[] parents, Rejuvenation moved) =>
        before with
        {
            Resamplings = before.Resamplings + 1,
            UniqueParticles = Math.Min(before.UniqueParticles, parents.Distinct().Count()),
            Sweeps = before.Sweeps + moved.Sweeps,
            Correlation = moved.Correlation,
            Capped = before.Capped || moved.Capped,
        };

    /// <summary>Crosses a bridge, and again on a safer path if the audit fails. Null if there is no bridge.</summary>
    private static (Cloud, DayDiagnostics)? Step(
        ISequentialModel model,
        Cloud cloud,
        int day,
        SamplerSettings settings,
        RandomKey seed,
        BridgeMaker bridgeOf
    )
    {
        // An attempt that may be redone on a safer path works on a copy, so that the next has the same start.
        (Cloud?, DayDiagnostics) Attempt(ISequentialModel path, bool mayRedo) =>
            StepOnce(path, mayRedo ? cloud.Copy() : cloud, day, settings, seed, bridgeOf);

        var clock = Stopwatch.StartNew();
        var (next, diagnostics) = Audit.Until(model, Attempt);
        return next is null ? null : (next, diagnostics with { Seconds = clock.Elapsed.TotalSeconds });
    }

    /// <summary>Crosses a bridge, if there is one, or fits the day afresh if the cloud collapses.</summary>
    private static (Cloud?, DayDiagnostics) StepOnce(
        ISequentialModel model,
        Cloud cloud,
        int day,
        SamplerSettings settings,
        RandomKey seed,
        BridgeMaker bridgeOf
    )
    {
        var key = seed.With("step").With(day);
        if (bridgeOf(model, cloud, key.With("bridge")) is not { } bridge)
        {
            return (null, new DayDiagnostics(day));
        }

        var diagnostics = Cross(bridge, cloud, day, settings, key);
        if (diagnostics is not null)
        {
            return (cloud, diagnostics);
        }

        if (!settings.RefitsOnCollapse)
        {
            throw new DaybreakException(
                Fault.Inference,
                "The particles collapsed: almost none of them can explain the day's data."
            );
        }

        var (fresh, fit) = FirstFit(model, day, cloud.Count, cloud.Workers, cloud.Cluster, seed);
        return (fresh, fit with { Refitted = true });
    }
}
