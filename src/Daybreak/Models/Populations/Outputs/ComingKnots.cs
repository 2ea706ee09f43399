using Daybreak.Inference;
using Daybreak.Models.Populations.Definition;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>Carries the particles of one day into the days after it, by drawing the knots that have yet to act.</summary>
/// <param name="model">With every knot that is wanted.</param>
/// <param name="fittedDay">The last day that the particles have seen.</param>
internal sealed class ComingKnots(PopulationModel model, int fittedDay)
{
    private readonly ParameterSpace space = model.Parameters;

    /// <summary>How many knots the particles have values for. Whatever else they hold is never read.</summary>
    private readonly int acted = model.Parameters.Knots.Count(knot =>
        model.Parameters.Schedule!.FirstDayOf(knot) <= model.Origin + fittedDay
    );

    /// <summary>A position with every knot. Where none is to come, it draws no random number.</summary>
    public double[] Continue(double[] position, Rng rng)
    {
        if (acted == space.Knots.Count && position.Length == space.Dimension)
        {
            return position;
        }

        var continued = new double[space.Dimension];
        position.AsSpan(0, space.NamedDimension + acted).CopyTo(continued);
        space.DrawKnots(continued, acted, rng);
        return continued;
    }

    /// <summary>The positions of a batch, each continued with its own stream.</summary>
    public double[][] Continue(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams)
    {
        var positions = new double[batch.Length][];
        for (int i = 0; i < batch.Length; i++)
        {
            positions[i] = Continue(batch[i].Position, streams[i]);
        }

        return positions;
    }
}
