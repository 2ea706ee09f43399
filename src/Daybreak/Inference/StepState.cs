using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>
/// What a day's step keeps with a particle, besides the draw itself. A child inherits it at resampling and it travels
/// between processes, but it is never saved: each day must set afresh whatever it reads.
/// </summary>
/// <remarks><see cref="ParticleWire"/> sends it as raw bytes, so it may hold no references.</remarks>
internal readonly record struct StepState
{
    /// <summary>The likelihood at the particle's position, which the tempered moves keep up to date.</summary>
    public LikelihoodSums? Sums { get; init; }

    /// <summary>
    /// The half of the cloud, 0 or 1, that the particle was in when the tempered moves were last tuned. It moves by
    /// proposals that were fitted to the other half.
    /// </summary>
    public int Fold { get; init; }

    /// <summary>
    /// The key of the random draws behind the particle's weight, for a bridge that makes those draws again after
    /// resampling in place of storing them.
    /// </summary>
    public RandomKey? ReplayKey { get; init; }
}

/// <summary>One evaluation of the likelihood of a model with no latent state.</summary>
/// <param name="Earlier">The log-likelihood of the data of all days before this one.</param>
/// <param name="Latest">The log-likelihood of this day's data, given the earlier.</param>
/// <param name="Monitored">The model's summary that must mix, besides the parameters.</param>
internal readonly record struct LikelihoodSums(double Earlier, double Latest, double Monitored);
