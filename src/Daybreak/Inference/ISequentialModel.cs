using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>
/// A posterior for every day, and a way from each to the next. All that the samplers know of a model.
/// </summary>
internal interface ISequentialModel
{
    ParameterSpace Parameters { get; }

    /// <summary>Names of the quantities that are reported beside the free parameters.</summary>
    IReadOnlyList<string> DerivedNames { get; }

    /// <summary>
    /// The same model on a slower path with fewer approximations, for a fit that fails its <see cref="Audit"/>. Null if
    /// there is none.
    /// </summary>
    ISequentialModel? Safer => null;

    /// <summary>
    /// Whether a fit of a day that was saved with no audit, with estimates near these values, may be wrong.
    /// </summary>
    bool NeedsAudit(int day, double[] values) => false;

    /// <summary>
    /// The derived quantities of some particles of <paramref name="day"/>, particle after particle. Safe to call from
    /// many threads.
    /// </summary>
    void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values);

    /// <summary>
    /// The model that fits one day. It may leave out the knots that are yet to act, so that they change no draw. Its
    /// particles are then shorter while the day is fitted, and those knots are 0 afterwards.
    /// </summary>
    ISequentialModel On(int day) => this;

    /// <summary>The inverse of <see cref="Particle.LatentState"/>.</summary>
    Particle Restore(double[] position, ReadOnlySpan<byte> hidden);

    /// <summary>
    /// The way from the posterior of the day before, which <paramref name="cloud"/> holds, to that of
    /// <paramref name="day"/>.
    /// </summary>
    IBridge Bridge(int day, Cloud cloud, RandomKey key);

    /// <summary>
    /// The way straight to the posterior of <paramref name="day"/> from that of another reading of the model, whose
    /// data and constants may differ. Null if there is none, and the cloud is then untouched.
    /// </summary>
    /// <param name="earlier">With the same free parameters.</param>
    /// <param name="earlierDay">The day of its posterior.</param>
    /// <param name="day">No earlier than that.</param>
    /// <param name="cloud">A cloud of this model that holds that posterior, its positions padded with zeros.</param>
    /// <param name="key">For the knots that are new.</param>
    IBridge? BridgeFrom(ISequentialModel earlier, int earlierDay, int day, Cloud cloud, RandomKey key) => null;

    /// <summary>A position from the priors, with zeros for any knots that have not acted by a day.</summary>
    double[] DrawPrior(int day, Rng rng) => Parameters.Draw(rng);

    /// <summary>
    /// Dispersed states of positive density for <paramref name="day"/>, and the moves that explore its posterior.
    /// </summary>
    /// <exception cref="DaybreakException">The model cannot produce the data.</exception>
    ChainStart StartChains(int day, int chains, Workers workers, RandomKey key);
}

/// <summary>What <see cref="Mcmc"/> needs to begin.</summary>
/// <param name="States">
/// At least as many as the chains asked for. A model may give more, to fill its vector lanes.
/// </param>
/// <param name="Moves">Moves on the day's posterior.</param>
/// <param name="Pilot">Draws that tune the moves at first; the states themselves will do.</param>
internal sealed record ChainStart(IReadOnlyList<Particle> States, IMoves Moves, IReadOnlyList<Particle> Pilot)
{
    /// <summary>The load of a sweep, on average over some draws.</summary>
    public Func<IReadOnlyList<Particle>, SweepLoad> Load { get; init; } = _ => SweepLoad.Ordinary;
}
