using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>A posterior for every day, and a way from each to the next. All that the samplers know of a model.</summary>
internal interface ISequentialModel
{
    ParameterSpace Parameters { get; }

    /// <summary>Names of the quantities that are reported beside the free parameters.</summary>
    IReadOnlyList<string> DerivedNames { get; }

    /// <summary>The derived quantities of some particles of <paramref name="day"/>, particle after particle. Safe to call from many threads.</summary>
    void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values);

    /// <summary>The inverse of <see cref="Particle.Hidden"/>.</summary>
    Particle Restore(double[] position, ReadOnlySpan<byte> hidden);

    /// <summary>The way from the posterior of the day before, which <paramref name="cloud"/> holds, to that of <paramref name="day"/>.</summary>
    IBridge Bridge(int day, Cloud cloud, RandomKey key);

    /// <summary>Dispersed states of positive density for <paramref name="day"/>, and the moves that explore its posterior.</summary>
    /// <exception cref="DaybreakException">The model cannot produce the data.</exception>
    ChainStart StartChains(int day, int chains, Workers workers, RandomKey key);
}

/// <param name="States">At least as many as the chains asked for. A model may give more, to fill its vector lanes.</param>
/// <param name="Moves">Moves on the day's posterior.</param>
/// <param name="Pilot">Draws that tune the moves at first; the states themselves will do.</param>
internal sealed record ChainStart(IReadOnlyList<Particle> States, IMoves Moves, IReadOnlyList<Particle> Pilot);

/// <summary>A path of targets from one posterior to the next.</summary>
internal interface IBridge
{
    /// <summary>Whether all of the new data has been weighed.</summary>
    bool Arrived { get; }

    /// <summary>Whether the day must end with resampling and moves, however even the weights are.</summary>
    bool EndsWithMoves { get; }

    /// <summary>Whether the product of the mean weights estimates the day's predictive probability.</summary>
    bool HasExactWeights => true;

    /// <summary>Moves that leave the current target unchanged.</summary>
    IMoves Moves { get; }

    /// <summary>
    /// Goes along the path, calling <see cref="Cloud.Reweight"/>, until it arrives or the effective sample size has
    /// fallen too far. Unless it has arrived, the cloud is then resampled and moved.
    /// </summary>
    void Advance(Cloud cloud, RandomKey key);

    /// <summary>
    /// Called once, after arrival and the last moves: the place to draw what the new day adds to a particle without
    /// changing its weight.
    /// </summary>
    void Extend(Cloud cloud, RandomKey key);
}

/// <summary>MCMC moves for one target. The same moves serve a cloud of particles and a few long chains.</summary>
internal interface IMoves
{
    /// <summary>Names of the kinds of move, which index a <see cref="MoveTally"/>.</summary>
    IReadOnlyList<string> Kinds { get; }

    /// <summary>How many particles <see cref="Sweep"/> likes at once. A particle's result must not depend on its companions.</summary>
    int BatchSize { get; }

    /// <summary>Names of the quantities that must mix, besides the free parameters.</summary>
    IReadOnlyList<string> Monitored { get; }

    void Monitor(Particle particle, Span<double> values);

    /// <summary>Fits the proposals to equally weighted draws from about the target. They then stay fixed until the next call.</summary>
    void Tune(Cloud sample, RandomKey key);

    /// <summary>Moves each particle in place, drawing from the stream at the same index.</summary>
    void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally);

    /// <summary>Gives a chain's draw whatever the moves have summed out of it.</summary>
    void Complete(Particle draw, Rng rng, int worker)
    {
    }
}
