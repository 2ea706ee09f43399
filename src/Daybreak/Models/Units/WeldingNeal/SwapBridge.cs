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
/// stored: a particle's memo holds the key that makes them again.
/// </remarks>
internal sealed class SwapBridge(SwapKind kind, int duplicates, DayNews news, DayContext context, IMoves moves)
    : IBridge,
        IMoves
{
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
        cloud.Reweight(cloud.Map(1, 1, key, (particles, streams, worker, logWeight) =>
            {
                particles[0].Memo = [streams[0].NextDouble()];
                logWeight[0] = LogSpace.LogSumExp(Copies((UnitParticle)particles[0], worker)) - Math.Log(duplicates);
            }));
        Arrived = true;
    }

    public void Extend(Cloud cloud, RandomKey key)
    {
        if (extended)
        {
            return;
        }

        extended = true;
        cloud.Map(0, 1, key.With("copy"), (particles, streams, worker, _) =>
        {
            var (particle, adjustment) = ((UnitParticle)particles[0], On(worker));
            int copy =
                duplicates == 1
                    ? 0
                    : Resampling.Multinomial(LogSpace.Normalise(Copies(particle, worker)), 1, streams[0])[0];
            adjustment.Try(particle, Stream(particle, copy, streams[0]));
            adjustment.History.CopyTo(particle.Infections);
            particle.Memo = [];
        });
        ForwardInfections.Draw(cloud, context, new TargetDensity(news.Today), key.With("onward"));
    }

    /// <summary>These moves are on today's posterior, so today's infections come first.</summary>
    public void Tune(Cloud sample, RandomKey key)
    {
        Extend(sample, key.With("extend"));
        moves.Tune(sample, key);
    }

    public void Monitor(Particle particle, Span<double> values) => moves.Monitor(particle, values);

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally) =>
        moves.Sweep(batch, streams, worker, tally);

    private static Rng Stream(Particle particle, int copy, Rng spare) =>
        spare.Restart(RandomKey.FromSeed(BitConverter.DoubleToInt64Bits(particle.Memo[0])).With(copy));

    private Adjustment On(int worker) =>
        adjustments[worker] ??= new Adjustment(kind, news, context.Editors[worker], context.Model.Parameters.Dimension);

    /// <summary>The log weight of each adjusted copy.</summary>
    private double[] Copies(UnitParticle particle, int worker)
    {
        var spare = new Rng(default);
        return
        [
            .. Enumerable.Range(0, duplicates).Select(copy => On(worker).Try(particle, Stream(particle, copy, spare))),
        ];
    }
}
