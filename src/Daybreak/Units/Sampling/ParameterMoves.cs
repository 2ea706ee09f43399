using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;

namespace Daybreak.Units.Sampling;

/// <summary>Metropolis-Hastings moves on the parameters with the history held, fitted to some draws.</summary>
/// <remarks>
/// A rate and the exponents that it multiplies lie on a thin curved ridge, along which the exposure is constant. So a
/// scale that the data pins down is left out of the fit and follows the others, and then moves alone at almost no cost.
/// </remarks>
internal sealed class ParameterMoves
{
    /// <summary>With fewer infections than this to its name, a scale is too loosely held to make a ridge.</summary>
    private const double RidgeExposure = 3;

    private const int CheapSteps = 4;

    private readonly int[] ridge;
    private readonly CloudProposal shapes, periods;

    /// <summary>For each scale, a step that suits it given all else, and one that suits the whole cloud.</summary>
    private readonly (double Short, double Long)[] scaleSteps;

    /// <param name="scales">The model's plain factors.</param>
    /// <param name="positions">Equally weighted draws.</param>
    /// <param name="exposures">Their mean exposure, by part.</param>
    public ParameterMoves(Scales scales, IReadOnlyList<double[]> positions, double[] exposures)
    {
        ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => exposures[part] >= RidgeExposure)];
        shapes = new CloudProposal(positions, [.. Enumerable.Range(0, positions[0].Length).Except(scales.PeriodOnly).Except(ridge.Select(part => scales.Coordinates[part - 1]))]);
        periods = new CloudProposal(positions, scales.PeriodOnly);
        var spread = new CloudProposal(positions, scales.Coordinates);
        scaleSteps = [.. scales.Coordinates.Select((_, i) => (2.4 * Math.Min(spread.Deviation(i), 1 / Math.Sqrt(exposures[i + 1])), 2 * spread.Deviation(i)))];
    }

    [MethodImpl(Simd.Hot)]
    public void Sweep(Cursor cursor, Rng rng, MoveTally tally)
    {
        MoveScales(cursor, rng, tally);
        if (shapes.Dimension > 0)
        {
            MoveShapes(cursor, rng, tally);
            MoveScales(cursor, rng, tally);
        }

        for (int i = 0; periods.Dimension > 0 && i < CheapSteps; i++)
        {
            double logRatio = i == 0 ? periods.Independent(cursor.Propose(), rng) : periods.Walk(cursor.Propose(), WalkLength(rng), rng);
            tally.Record((int)Move.Period, cursor.TryPeriods(logRatio, rng));
        }
    }

    /// <summary>Given one history, parameters are held more tightly than across the cloud, by a factor that varies.</summary>
    private static double WalkLength(Rng rng) => Math.Exp(-0.7 * rng.Exponential());

    /// <summary>The more parameters there are, the less often a fresh draw of all suits one history, so later tries stay nearer.</summary>
    private void MoveShapes(Cursor cursor, Rng rng, MoveTally tally)
    {
        for (int i = 0, tries = Math.Clamp(1 + (shapes.Dimension / 2), 2, 6); i < tries; i++)
        {
            if (i == tries - 1 && rng.Next(4) == 0)
            {
                tally.Record((int)Move.Walk, cursor.TryParameters(shapes.Walk(cursor.Propose(), WalkLength(rng), rng), ridge, rng));
                return;
            }

            double correlation = i == 0 || shapes.Dimension <= 2 ? 0 : 0.7 * rng.NextDouble();
            tally.Record((int)Move.Independent, cursor.TryParameters(shapes.Autoregressive(cursor.Propose(), correlation, rng), ridge, rng));
        }
    }

    private void MoveScales(Cursor cursor, Rng rng, MoveTally tally)
    {
        for (int i = 0; i < scaleSteps.Length; i++)
        {
            for (int step = 0; step < CheapSteps; step++)
            {
                tally.Record((int)Move.Scale, cursor.TryScale(i + 1, (step == 0 ? scaleSteps[i].Long : scaleSteps[i].Short) * rng.Normal(), rng));
            }
        }
    }
}
