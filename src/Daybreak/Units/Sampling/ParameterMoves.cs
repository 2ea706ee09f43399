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

    /// <summary>Where fewer independent proposals than this are accepted, most tries are shorter steps.</summary>
    private const double GoodFit = 0.2;

    private const int CheapSteps = 4, PilotDraws = 16, PilotTries = 3;

    private readonly int[] ridge;
    private readonly Block? shapes, periods;
    private readonly bool fitsWell;

    /// <summary>For each scale, a step that suits it given all else, and one that suits the whole cloud.</summary>
    private readonly (double Short, double Long)[] scaleSteps;

    /// <param name="target">The density.</param>
    /// <param name="sample">Equally weighted draws.</param>
    /// <param name="positions">Their positions.</param>
    /// <param name="key">For trying the proposals out.</param>
    public ParameterMoves(UnitTarget target, Cloud sample, double[][] positions, RandomKey key)
    {
        var (scales, pilot) = (target.Layout.Scales, sample.Spread(PilotDraws));
        double[][] measured = target.Cursors.Measure(pilot, target.Knowledge, sample.Workers, (cursor, _) => Enumerable.Range(0, scales.Parts).Select(cursor.Exposure).ToArray(), new double[scales.Parts]);
        double[] exposures = [.. Enumerable.Range(0, scales.Parts).Select(part => Math.Max(0, measured.Average(one => one[part])))];
        Block? Fit(int[] coordinates) => coordinates.Length == 0 ? null : new(new MappedProposal(positions, coordinates, target.Model.Parameters.Priors), new RandomWalk(positions, coordinates));

        ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => exposures[part] >= RidgeExposure)];
        shapes = Fit([.. Enumerable.Range(0, sample.Dimension).Except(scales.PeriodOnly).Except(ridge.Select(part => scales.Coordinates[part - 1]))]);
        periods = Fit(scales.PeriodOnly);
        var spread = new RandomWalk(positions, scales.Coordinates);
        scaleSteps = [.. scales.Coordinates.Select((_, i) => (2.4 * Math.Min(spread.Deviation(i), 1 / Math.Sqrt(exposures[i + 1])), 2 * spread.Deviation(i)))];
        int Accepted(Cursor cursor, int draw) => key.With(draw).Stream() is var rng ? Enumerable.Range(0, PilotTries).Count(_ => TryShapes(cursor, Move.Independent, rng)) : 0;
        fitsWell = shapes is null || target.Cursors.Measure(pilot, target.Knowledge, sample.Workers, Accepted, 0).Average() >= GoodFit * PilotTries;
    }

    [MethodImpl(Simd.Hot)]
    public void Sweep(Cursor cursor, Rng rng, MoveTally tally)
    {
        MoveScales(cursor, rng, tally);
        if (shapes is not null)
        {
            int tries = Math.Clamp(1 + (shapes.Walk.Dimension / 2), 2, 6) + (fitsWell ? 0 : 2);
            for (int i = 0; i < tries; i++)
            {
                var kind = fitsWell ? (i == tries - 1 && rng.Next(4) == 0 ? Move.Walk : Move.Independent) : i == 0 ? Move.Independent : i % 2 == 0 ? Move.Nearby : Move.Walk;
                tally.Record((int)kind, TryShapes(cursor, kind, rng));
            }

            MoveScales(cursor, rng, tally);
        }

        for (int i = 0; periods is not null && i < CheapSteps; i++)
        {
            tally.Record((int)Move.Period, cursor.TryPeriods(periods.Propose(i == 0 ? Move.Independent : Move.Walk, cursor.Propose(), rng), rng));
        }
    }

    private bool TryShapes(Cursor cursor, Move kind, Rng rng) => cursor.TryParameters(shapes!.Propose(kind, cursor.Propose(), rng), ridge, rng);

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

    /// <summary>Coordinates that are proposed together.</summary>
    private sealed record Block(MappedProposal Mapped, RandomWalk Walk)
    {
        /// <summary>Given one history, parameters are held more tightly than across the cloud, so short steps vary in length.</summary>
        public double Propose(Move kind, double[] position, Rng rng)
        {
            if (kind != Move.Walk)
            {
                return Mapped.Step(position, kind == Move.Independent ? 1 : 0.15 + (0.6 * rng.NextDouble()), rng);
            }

            Walk.Step(position, Math.Exp(-0.7 * rng.Exponential()), rng);
            return 0;
        }
    }
}
