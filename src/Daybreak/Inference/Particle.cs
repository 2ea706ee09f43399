using Daybreak.Parameters;

namespace Daybreak.Inference;

/// <summary>One draw from a posterior: parameters, and in a subclass the model's latent state.</summary>
internal class Particle(double[] position)
{
    /// <summary>The free parameters, unconstrained: see <see cref="ParameterSpace"/>.</summary>
    public double[] Position { get; } = position;

    /// <summary>What the day's step keeps with the particle. A subclass's <see cref="Clone"/> must copy it.</summary>
    public StepState Step { get; set; }

    public virtual Particle Clone() => new([.. Position]) { Step = Step };

    /// <summary>A copy for a model with more or fewer knots. New ones are 0.</summary>
    public Particle Resized(ISequentialModel model)
    {
        double[] resized = [.. Position];
        Array.Resize(ref resized, model.Parameters.Dimension);
        return model.Restore(resized, LatentState());
    }

    /// <summary>
    /// The latent state, as <see cref="ISequentialModel.Restore"/> reads it. This is part of the saved state's format.
    /// </summary>
    public virtual byte[] LatentState() => [];
}
