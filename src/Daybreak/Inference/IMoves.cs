using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>MCMC moves for one target. The same moves serve a cloud of particles and a few long chains.</summary>
internal interface IMoves
{
    /// <summary>Names of the kinds of move, which index a <see cref="MoveTally"/>.</summary>
    IReadOnlyList<string> Kinds { get; }

    /// <summary>
    /// How many particles <see cref="Sweep"/> likes at once. A particle's result must not depend on its companions.
    /// </summary>
    int BatchSize { get; }

    /// <summary>Names of the quantities that must mix, besides the free parameters.</summary>
    IReadOnlyList<string> Monitored { get; }

    /// <summary>
    /// The likelihood that the moves use, once all of the day's data is in. Null if it has no fast path.
    /// </summary>
    IAuditedLikelihood? Audited => null;

    /// <summary>
    /// The parameters of the target, with only the knots that act in it. If given, its knots are judged together: see
    /// <see cref="Rejuvenation"/>. Null to judge every coordinate of a position alone.
    /// </summary>
    ParameterSpace? Space => null;

    /// <summary>Writes a particle's value of each quantity in <see cref="Monitored"/>.</summary>
    void Monitor(Particle particle, Span<double> values);

    /// <summary>
    /// Fits the proposals to equally weighted draws from about the target. They then stay fixed until the next call.
    /// </summary>
    void Tune(Cloud sample, RandomKey key);

    /// <summary>Comes before each sweep of a whole cloud, with the number of sweeps since it was resampled.</summary>
    void BeginSweep(int sweeps) { }

    /// <summary>Moves each particle in place, drawing from the stream at the same index.</summary>
    void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally);

    /// <summary>Gives a chain's draw whatever the moves have summed out of it.</summary>
    void Complete(Particle draw, Rng rng, int worker) { }
}
