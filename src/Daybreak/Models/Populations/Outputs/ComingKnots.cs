using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>Carries particles into a day that they have not seen, by drawing the knots that first act on it.</summary>
internal sealed class ComingKnots(ParameterSpace parameters, int day)
{
    private readonly ParameterSpace space = parameters.ThroughModelDay(day);

    /// <summary>The positions of a batch, each continued with its own stream.</summary>
    public double[][] Continue(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams)
    {
        int acted = space.KnotsActing(day - 1);
        var positions = new double[batch.Length][];
        for (int i = 0; i < batch.Length; i++)
        {
            double[] position = batch[i].Position;
            positions[i] = space.Schedule is null ? position : space.Continue(position, acted, streams[i]);
        }

        return positions;
    }
}
