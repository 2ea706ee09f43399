using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>Welding and Neal's daily step: adjust, weigh, resample once, draw today's infections, and move.</summary>
/// <remarks>
/// Their duplication step resamples from several adjusted copies of each particle. Here a particle is resampled by
/// its copies' mean weight, and each child then takes one copy by weight, which is the same draw. The copies are not
/// stored: a particle's <see cref="StepState.ReplayKey"/> makes them again.
/// <para>
/// The moves are on today's posterior, so each child must take its copy and draw today's infections before it is moved.
/// The bridge therefore wraps the moves, and extends the cloud when they are first tuned.
/// </para>
/// </remarks>
internal sealed class SwapBridge(SwapKind kind, int duplicates, DayNews news, DayContext context, IMoves moves)
    : IBridge,
        IMoves
{
    /// <summary>By worker, each made when first wanted.</summary>
    private Adjustment?[] adjustments = [];
    private bool extended;

    public bool Arrived { get; private set; }

    public bool EndsWithMoves => true;

    public bool HasExactWeights => kind == SwapKind.None;

    public IMoves Moves => this;

    public IReadOnlyList<string> Kinds => moves.Kinds;

    public int BatchSize => moves.BatchSize;

    public IAuditedLikelihood? Audited => moves.Audited;

    public IReadOnlyList<string> Monitored => moves.Monitored;

    public void Advance(Cloud cloud, RandomKey key)
    {
        adjustments = new Adjustment[cloud.Workers.Count];
        double[] logWeights = cloud.Map(width: 1, batchSize: 1, key, (batch, streams, worker, logWeight) =>
        {
            var particle = (UnitParticle)batch[0];
            long seed = BitConverter.DoubleToInt64Bits(streams[0].NextDouble());
            particle.Step = new StepState { ReplayKey = RandomKey.FromSeed(seed) };

            // The mean of the copies' weights.
            logWeight[0] = LogSpace.LogSumExp(LogWeightsOfCopies(particle, worker)) - Math.Log(duplicates);
        });
        cloud.Reweight(logWeights);
        Arrived = true;
    }

    public void Extend(Cloud cloud, RandomKey key)
    {
        if (extended)
        {
            return;
        }

        extended = true;
        cloud.Map(width: 0, batchSize: 1, key.With("copy"), (batch, streams, worker, _) =>
            BecomeOneCopy((UnitParticle)batch[0], streams[0], worker)
        );
        ForwardInfections.Draw(cloud, context, new TargetDensity(news.Today), key.With("onward"));
    }

    public void Tune(Cloud sample, RandomKey key)
    {
        Extend(sample, key.With("extend"));
        moves.Tune(sample, key);
    }

    public void Monitor(Particle particle, Span<double> values) => moves.Monitor(particle, values);

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally) =>
        moves.Sweep(batch, streams, worker, tally);

    /// <summary>The key of the draws that make one adjusted copy of a particle.</summary>
    private static RandomKey KeyOfCopy(Particle particle, int copy) =>
        particle.Step.ReplayKey?.With(copy)
        ?? throw new InvalidOperationException("A particle must be weighed before its copies are made again.");

    private Adjustment AdjustmentOf(int worker) =>
        adjustments[worker] ??= new Adjustment(kind, news, context.Editors[worker], context.Model.Parameters.Dimension);

    private double[] LogWeightsOfCopies(UnitParticle particle, int worker)
    {
        var rng = new Rng(default);
        var logWeights = new double[duplicates];
        for (int copy = 0; copy < duplicates; copy++)
        {
            rng.Restart(KeyOfCopy(particle, copy));
            logWeights[copy] = AdjustmentOf(worker).Try(particle, rng);
        }

        return logWeights;
    }

    /// <summary>Replaces a particle's history by that of one of its adjusted copies, drawn by weight.</summary>
    private void BecomeOneCopy(UnitParticle particle, Rng rng, int worker)
    {
        int copy = 0;
        if (duplicates > 1)
        {
            double[] weights = LogSpace.Normalise(LogWeightsOfCopies(particle, worker));
            copy = Resampling.Multinomial(weights, 1, rng)[0];
        }

        var adjustment = AdjustmentOf(worker);
        rng.Restart(KeyOfCopy(particle, copy));
        adjustment.Try(particle, rng);
        adjustment.History.CopyTo(particle.Infections);
        particle.Step = default;
    }
}
