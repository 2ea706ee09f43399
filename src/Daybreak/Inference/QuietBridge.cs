using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>The step to a day that brings no news, which leaves the weights as they are.</summary>
internal sealed class QuietBridge : IBridge, IMoves
{
    public bool Arrived => true;

    public bool EndsWithMoves => false;

    public IMoves Moves => this;

    public IReadOnlyList<string> Kinds => [];

    public int BatchSize => 1;

    public IReadOnlyList<string> Monitored => [];

    /// <summary>Whether a cloud can cross. One that is due to be resampled needs real moves.</summary>
    public static bool Suits(Cloud cloud) => cloud.EffectiveSize >= Smc.ResampleBelow * cloud.Count;

    public void Advance(Cloud cloud, RandomKey key) { }

    public void Extend(Cloud cloud, RandomKey key) { }

    public void Monitor(Particle particle, Span<double> values) { }

    public void Tune(Cloud sample, RandomKey key) => throw new InvalidOperationException("A quiet day has no moves.");

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally) =>
        throw new InvalidOperationException("A quiet day has no moves.");
}
