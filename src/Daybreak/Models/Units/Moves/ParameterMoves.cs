using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Metropolis-Hastings moves on the parameters with the history held, fitted to some draws.</summary>
/// <remarks>
/// A rate and the exponents that it multiplies lie on a thin curved ridge, along which the exposure is constant. So a
/// scale that the data pins down is left out of the fit and follows the others, and then moves alone at almost no cost.
/// </remarks>
internal sealed class ParameterMoves
{
    /// <summary>With fewer infections than this to its name, a scale is too loosely held to make a ridge.</summary>
    private const double RidgeExposure = 3;

    /// <summary>Where fewer independent proposals than this are accepted, most tries are smaller moves.</summary>
    private const double GoodFit = 0.2;

    private const int CheapSteps = 4,
        PilotDraws = 16,
        PilotTries = 3,
        MostTogether = 7;

    private readonly ScaleParameters scales;
    private readonly int[] ridge;
    private readonly Block? shapes,
        periods;

    /// <summary>Parts of <see cref="shapes"/> to move alone, where it fits badly. The parameters of different formulas hardly trade off once the scale follows.</summary>
    private readonly Block[] pieces;

    private readonly bool fitsWell;
    private readonly Overrelaxation[] reflections;

    /// <summary>For each scale, a step that suits it given all else, and one that suits the whole cloud.</summary>
    private readonly (double Short, double Long)[] scaleSteps;

    /// <param name="context">The day.</param>
    /// <param name="target">The density.</param>
    /// <param name="sample">Equally weighted draws.</param>
    /// <param name="positions">Their positions.</param>
    /// <param name="key">For trying the proposals out.</param>
    public ParameterMoves(DayContext context, TargetDensity target, Cloud sample, double[][] positions, RandomKey key)
    {
        var pilot = sample.EvenlySpaced(PilotDraws);
        scales = context.Structure.Scales;
        positions = [.. positions.Select(position => position.ToArray())];
        Array.ForEach(positions, position => scales.Relate(position, -1));
        double[][] measured = context.Editors.ReadEach(
            pilot,
            target,
            sample.Workers,
            (editor, _) => Enumerable.Range(0, scales.Parts).Select(editor.Exposure).ToArray(),
            new double[scales.Parts]
        );
        double[] exposures =
        [
            .. Enumerable.Range(0, scales.Parts).Select(part => Math.Max(0, measured.Average(one => one[part]))),
        ];
        Block? Fit(int[] coordinates) =>
            coordinates.Length == 0
                ? null
                : new(
                    new MappedProposal(positions, coordinates, context.Model.Parameters.Priors),
                    new RandomWalk(positions, coordinates)
                );

        ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => exposures[part] >= RidgeExposure)];
        int[][] free =
        [
            .. scales
                .ByFormula.Select(group => group.Except(ridge.Select(part => scales.Coordinates[part - 1])).ToArray())
                .Where(group => group.Length > 0),
        ];
        shapes = Fit([.. free.SelectMany(group => group).Order()]);
        periods = Fit(scales.PeriodOnly);
        reflections =
        [
            .. scales.PeriodOnly.Select(
                (coordinate, i) =>
                    new Overrelaxation(
                        coordinate,
                        positions.Average(position => position[coordinate]),
                        periods!.Walk.Deviation(i)
                    )
            ),
        ];
        var spread = new RandomWalk(positions, scales.Coordinates);
        scaleSteps =
        [
            .. scales.Coordinates.Select(
                (_, i) =>
                    (2.4 * Math.Min(spread.Deviation(i), 1 / Math.Sqrt(exposures[i + 1])), 2 * spread.Deviation(i))
            ),
        ];
        int Accepted(ParticleEditor editor, int draw)
        {
            // The first tries are not counted, since a proposal flatters the very draws that it was fitted to.
            var rng = key.With(draw).Stream();
            return Enumerable
                .Range(0, 2 * PilotTries)
                .Count(attempt => Try(shapes!, Move.Independent, editor, rng) && attempt >= PilotTries);
        }

        fitsWell =
            shapes is null
            || (
                shapes.Walk.Dimension <= MostTogether
                && context.Editors.ReadEach(pilot, target, sample.Workers, Accepted, 0).Average()
                    >= GoodFit * PilotTries
            );
        pieces = fitsWell ? [] : [.. free.Select(group => Fit(group)!)];
    }

    [MethodImpl(Simd.Hot)]
    public void Sweep(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        MoveScales(editor, rng, tally);
        if (shapes is not null)
        {
            void Make(Block block, Move kind) => tally.Record((int)kind, Try(block, kind, editor, rng));
            for (int left = fitsWell ? Math.Clamp(shapes.Walk.Dimension, 2, 3) : 0; left > 0; left--)
            {
                Make(shapes, left == 1 && rng.Next(4) == 0 ? Move.Walk : Move.Independent);
            }

            foreach (var piece in pieces)
            {
                Make(piece, Move.Independent);
                Make(piece, rng.Next(2) == 0 ? Move.Nearby : Move.Walk);
                Make(rng.Next(2) == 0 ? shapes : piece, rng.Next(2) == 0 ? Move.Nearby : Move.Walk);
            }

            MoveScales(editor, rng, tally);
        }

        bool reflects = periods is not null && rng.NextDouble() < Overrelaxation.Share;
        foreach (var reflection in reflects ? reflections : [])
        {
            tally.Record((int)Move.Period, reflection.Try(editor, rng));
        }

        for (int i = 0; periods is not null && !reflects && i < CheapSteps; i++)
        {
            tally.Record(
                (int)Move.Period,
                editor.TryPeriods(periods.Propose(i == 0 ? Move.Independent : Move.Walk, editor.Propose(), rng), rng)
            );
        }
    }

    private bool Try(Block block, Move kind, ParticleEditor editor, Rng rng)
    {
        double[] trial = editor.Propose();
        scales.Relate(trial, -1);
        double logRatio = block.Propose(kind, trial, rng);
        scales.Relate(trial, 1);
        return editor.TryParameters(logRatio, ridge, rng);
    }

    private void MoveScales(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        for (int i = 0; i < scaleSteps.Length; i++)
        {
            for (int step = 0; step < CheapSteps; step++)
            {
                tally.Record(
                    (int)Move.Scale,
                    editor.TryScale(i + 1, (step == 0 ? scaleSteps[i].Long : scaleSteps[i].Short) * rng.Normal(), rng)
                );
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
                return Mapped.Step(position, kind == Move.Independent ? 1 : StudentT.ShortStride(rng), rng);
            }

            Walk.Step(position, Math.Exp(-0.7 * rng.Exponential()), rng);
            return 0;
        }
    }
}
