using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>One draw from a posterior: parameters, and in a subclass whatever else is hidden.</summary>
internal class Particle(double[] position)
{
    /// <summary>The free parameters, unconstrained: see <see cref="ParameterSpace"/>.</summary>
    public double[] Position { get; } = position;

    /// <summary>
    /// Numbers that a day's step keeps with the particle, such as its log-likelihood. They are copied by resampling
    /// and travel between processes, but are never saved: each day must fill them afresh.
    /// </summary>
    public double[] Memo { get; set; } = [];

    public virtual Particle Clone() => new([.. Position]) { Memo = [.. Memo] };

    /// <summary>The hidden part, as <see cref="ISequentialModel.Restore"/> reads it. This is part of the saved state's format.</summary>
    public virtual byte[] LatentState() => [];
}
