using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>
/// A path of targets from one posterior to the next, which serves once. <see cref="Smc.Cross"/> calls
/// <see cref="Advance"/>, then resamples and applies <see cref="Moves"/>, until the bridge has <see cref="Arrived"/>.
/// Last it calls <see cref="Extend"/>.
/// </summary>
internal interface IBridge
{
    /// <summary>Whether all of the new data has been weighed.</summary>
    bool Arrived { get; }

    /// <summary>Whether the day must end with resampling and moves, however even the weights are.</summary>
    bool EndsWithMoves { get; }

    /// <summary>
    /// Whether the moves need only keep the <see cref="ResamplingError"/> in bounds, and so may do most of their work
    /// after the last stage. That suits weights which vary through a latent state that mixes faster than the
    /// parameters.
    /// </summary>
    bool DefersMixing => false;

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
