using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Metropolis-Hastings moves on the parameters with the history held. They are fitted to some draws.</summary>
/// <remarks>
/// <see cref="DriftMoves"/> has the knots. The named parameters are of three kinds:
/// <list type="bullet">
/// <item>A scale is a plain factor of one part of the hazard. It moves alone, at almost no cost.</item>
/// <item>A shape is any other parameter of transmission. Each proposal costs a whole likelihood.</item>
/// <item>The rest affect only the periods or the priors of others, and are cheap too.</item>
/// </list>
/// A rate and the exponents that it multiplies lie on a thin curved ridge, along which the exposure is constant. So a
/// scale that the data pins down follows each proposal of shapes: see <see cref="ParticleEditor.TryParameters"/>. A
/// scale that is loosely held is proposed with the shapes, as one of them.
/// </remarks>
internal sealed class ParameterMoves
{
    /// <summary>A scale whose part causes fewer infections than this is too loosely held to make a ridge.</summary>
    private const double RidgeExposure = 3;

    /// <summary>The shapes move as one block if this share of its independent proposals is accepted.</summary>
    private const double GoodAcceptance = 0.2;

    /// <summary>More shapes than this never move as one block alone.</summary>
    private const int LargestBlock = 7;

    /// <summary>How many draws the exposures and the acceptance are measured on.</summary>
    private const int PilotDraws = 16;

    /// <summary>How many proposals from each of those draws are counted.</summary>
    private const int PilotTries = 3;

    /// <summary>How many steps in a row a scale takes, or the periods' parameters.</summary>
    private const int CheapSteps = 4;

    /// <summary>In one sweep in so many, the last proposal of the whole block is a random walk.</summary>
    private const int WalkEvery = 4;

    /// <summary>The best random-walk step for a Gaussian in one dimension, in standard deviations.</summary>
    private const double ShortStepDeviations = 2.4;

    private const double LongStepDeviations = 2;

    /// <summary>
    /// How many leaps a jagged parameter tries in a sweep, and their greatest scale in standard deviations.
    /// </summary>
    private const int Leaps = 3;

    private const double LongestLeap = 16;

    private readonly ScaleParameters scales;

    /// <summary>
    /// The parameters that set a threshold, a cut-off or a change point, with the draws' deviation in each.
    /// </summary>
    private readonly (int Coordinate, double Deviation)[] jagged;

    /// <summary>The parts whose scales follow the shapes.</summary>
    private readonly int[] ridge;

    /// <summary>For each part from 1 on, a step that suits its scale given all else, and one for the cloud.</summary>
    private readonly (double Short, double Long)[] scaleSteps;

    /// <summary>All of the shapes. Null if there are none.</summary>
    private readonly Block? shapes;

    /// <summary>
    /// Where <see cref="shapes"/> fits badly, a block for each formula's shapes, and otherwise empty. The parameters of
    /// different formulas hardly trade off once the scale follows.
    /// </summary>
    private readonly Block[] shapesByFormula = [];

    /// <summary>The parameters that only the periods use. Null if there are none.</summary>
    private readonly Block? periods;

    private readonly Overrelaxation[] reflections = [];

    /// <summary>Null if there are no knots.</summary>
    private readonly DriftMoves? drifts;

    /// <param name="context">The day.</param>
    /// <param name="target">The density.</param>
    /// <param name="sample">Equally weighted draws from it.</param>
    /// <param name="positions">Their positions.</param>
    /// <param name="key">For trying the proposals out.</param>
    public ParameterMoves(DayContext context, TargetDensity target, Cloud sample, double[][] positions, RandomKey key)
    {
        scales = context.Structure.Scales;
        var pilot = sample.EvenlySpaced(PilotDraws);
        T[] ReadPilot<T>(Func<ParticleEditor, int, T> read, T failed) =>
            context.Editors.ReadEach(pilot, target, sample.Workers, read, failed);

        double[][] draws = Array.ConvertAll(positions, RelativeToScales);
        Block Fit(int[] coordinates) =>
            new(
                new MappedProposal(draws, coordinates, context.Model.Parameters.Priors),
                new RandomWalk(draws, coordinates)
            );

        double[][] pilotExposures = ReadPilot((editor, _) => Exposures(editor), failed: new double[scales.Parts]);
        double MeanExposure(int part) => Math.Max(0, pilotExposures.Average(exposures => exposures[part]));
        ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => MeanExposure(part) >= RidgeExposure)];
        scaleSteps = ScaleSteps(draws, MeanExposure);
        jagged = JaggedParameters(context, draws);
        drifts = context.Model.Parameters.Knots.Count > 0 ? new DriftMoves(context.Structure, positions, ridge) : null;

        if (scales.PeriodOnly.Length > 0)
        {
            periods = Fit(scales.PeriodOnly);
            reflections = Reflections(draws, periods.Walk);
        }

        int[][] groups = ShapeCoordinatesByFormula();
        if (groups.Length > 0)
        {
            var whole = Fit([.. groups.SelectMany(group => group).Order()]);
            bool fitsWell = false;
            if (whole.Walk.Dimension <= LargestBlock)
            {
                int[] accepted = ReadPilot((editor, i) => CountAccepted(whole, editor, key.With(i).Stream()), 0);
                fitsWell = accepted.Average() >= GoodAcceptance * PilotTries;
            }

            shapes = whole;
            shapesByFormula = fitsWell ? [] : Array.ConvertAll(groups, Fit);
        }
    }

    /// <summary>Moves the parameters of the particle that an editor has open.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep(ParticleEditor editor, double reflectedShare, double shapesShare, Rng rng, MoveTally tally)
    {
        // A period's parameters are by far the slowest, and set the number of sweeps. The costly shapes then need
        // only half of those.
        bool movesShapes = true;
        if (shapesShare < 1)
        {
            movesShapes = rng.NextDouble() < shapesShare;
        }
        else if (periods is not null)
        {
            movesShapes = rng.Next(2) == 0;
        }

        MoveScales(editor, rng, tally);
        if (shapes is not null && movesShapes)
        {
            if (shapesByFormula.Length == 0)
            {
                MoveShapesTogether(shapes, editor, rng, tally);
            }
            else
            {
                MoveShapesByFormula(shapes, editor, rng, tally);
            }

            MoveScales(editor, rng, tally);
        }

        Leap(editor, rng, tally);
        drifts?.Sweep(editor, rng, tally);
        if (periods is not null)
        {
            MovePeriods(periods, editor, reflectedShare, rng, tally);
        }
    }

    private static (int, double)[] JaggedParameters(DayContext context, double[][] draws)
    {
        var parameters = context.Model.Parameters;
        var formulas = context.Structure.Terms.SelectMany(term => term.Formulas);
        Expr[] jumps = [.. formulas.SelectMany(formula => formula.MovingTests())];
        bool IsJagged(int coordinate) =>
            jumps.Any(jump => jump.Uses(Scope.Parameter, parameters.ValueIndices[coordinate]));
        double Deviation(int coordinate) => new RandomWalk(draws, [coordinate]).Deviation(0);
        return
        [
            .. Enumerable
                .Range(0, parameters.NamedDimension)
                .Where(IsJagged)
                .Select(coordinate => (coordinate, Deviation(coordinate))),
        ];
    }

    /// <summary>
    /// Long symmetric steps in each jagged parameter. Its posterior has several peaks, and proposals that were fitted
    /// to draws from one of them would seldom find the next.
    /// </summary>
    private void Leap(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        foreach (var (coordinate, deviation) in jagged)
        {
            for (int leap = 0; leap < Leaps; leap++)
            {
                double length = deviation * Math.Pow(LongestLeap, rng.NextDouble());
                double step = length * rng.Normal();
                editor.Propose()[coordinate] += step;
                bool accepted = editor.TryParameters(logRatio: 0, ridge, rng);
                tally.Count(Move.Walk, accepted);
            }
        }
    }

    private static Move DrawShortMove(Rng rng) => rng.Next(2) == 0 ? Move.Nearby : Move.Walk;

    /// <summary>
    /// A copy of a position in the coordinates in which blocks are fitted and proposed. There a parameter that follows
    /// a scale is the log of its ratio to that scale, so it stays as it is when the scale moves.
    /// </summary>
    private double[] RelativeToScales(double[] position)
    {
        double[] relative = [.. position];
        scales.Relate(relative, -1);
        return relative;
    }

    private double[] Exposures(ParticleEditor editor) => [.. Enumerable.Range(0, scales.Parts).Select(editor.Exposure)];

    /// <summary>Given all else, the log of a scale that causes n infections varies by about 1 / √n.</summary>
    private (double Short, double Long)[] ScaleSteps(double[][] draws, Func<int, double> meanExposure)
    {
        var walk = new RandomWalk(draws, scales.Coordinates);
        var steps = new (double Short, double Long)[scales.Coordinates.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            double acrossCloud = walk.Deviation(i);
            double givenAllElse = Math.Min(acrossCloud, 1 / Math.Sqrt(meanExposure(i + 1)));
            steps[i] = (ShortStepDeviations * givenAllElse, LongStepDeviations * acrossCloud);
        }

        return steps;
    }

    private Overrelaxation[] Reflections(double[][] draws, RandomWalk periodWalk)
    {
        Overrelaxation Reflection(int coordinate, int index) =>
            new(coordinate, draws.Average(draw => draw[coordinate]), periodWalk.Deviation(index));
        return [.. scales.PeriodOnly.Select(Reflection)];
    }

    private int[][] ShapeCoordinatesByFormula()
    {
        int[] onRidge = Array.ConvertAll(ridge, part => scales.Coordinates[part - 1]);
        var groups = scales.ByFormula.Select(group => group.Except(onRidge).ToArray());
        return [.. groups.Where(group => group.Length > 0)];
    }

    /// <summary>How many of <see cref="PilotTries"/> independent proposals are accepted, from an open draw.</summary>
    private int CountAccepted(Block block, ParticleEditor editor, Rng rng)
    {
        // As many tries again go first and are not counted, since a proposal flatters the draws that it was fitted to.
        int count = 0;
        for (int attempt = 0; attempt < 2 * PilotTries; attempt++)
        {
            bool accepted = TryShapes(block, Move.Independent, editor, rng);
            if (accepted && attempt >= PilotTries)
            {
                count++;
            }
        }

        return count;
    }

    /// <summary>Each scale takes one long step, and then short ones.</summary>
    private void MoveScales(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        for (int part = 1; part < scales.Parts; part++)
        {
            var lengths = scaleSteps[part - 1];
            for (int i = 0; i < CheapSteps; i++)
            {
                double length = i == 0 ? lengths.Long : lengths.Short;
                double step = length * rng.Normal();
                bool accepted = editor.TryScale(part, step, rng);
                tally.Count(Move.Scale, accepted);
            }
        }
    }

    /// <summary>Two proposals for up to two shapes, and three for more. All but the last are independent.</summary>
    private void MoveShapesTogether(Block whole, ParticleEditor editor, Rng rng, MoveTally tally)
    {
        int proposals = Math.Clamp(whole.Walk.Dimension, 2, 3);
        for (int i = 1; i < proposals; i++)
        {
            MoveShapes(whole, Move.Independent, editor, rng, tally);
        }

        bool endsWithWalk = rng.Next(WalkEvery) == 0;
        MoveShapes(whole, endsWithWalk ? Move.Walk : Move.Independent, editor, rng, tally);
    }

    /// <summary>For each formula an independent proposal and two short ones. The last may move all shapes.</summary>
    private void MoveShapesByFormula(Block whole, ParticleEditor editor, Rng rng, MoveTally tally)
    {
        foreach (var block in shapesByFormula)
        {
            MoveShapes(block, Move.Independent, editor, rng, tally);

            var second = DrawShortMove(rng);
            MoveShapes(block, second, editor, rng, tally);

            bool movesAll = rng.Next(2) == 0;
            var third = DrawShortMove(rng);
            MoveShapes(movesAll ? whole : block, third, editor, rng, tally);
        }
    }

    private void MoveShapes(Block block, Move kind, ParticleEditor editor, Rng rng, MoveTally tally)
    {
        bool accepted = TryShapes(block, kind, editor, rng);
        tally.Count(kind, accepted);
    }

    private bool TryShapes(Block block, Move kind, ParticleEditor editor, Rng rng)
    {
        double[] proposal = editor.Propose();
        scales.Relate(proposal, -1);
        double logRatio = block.Propose(kind, proposal, rng);
        scales.Relate(proposal, 1);
        return editor.TryParameters(logRatio, ridge, rng);
    }

    /// <summary>Mostly reflects each parameter. Otherwise makes one independent proposal, and then walks.</summary>
    private void MovePeriods(Block block, ParticleEditor editor, double reflectedShare, Rng rng, MoveTally tally)
    {
        bool reflects = rng.NextDouble() < reflectedShare;
        if (reflects)
        {
            foreach (var reflection in reflections)
            {
                bool accepted = reflection.Try(editor, rng);
                tally.Count(Move.Period, accepted);
            }

            return;
        }

        for (int i = 0; i < CheapSteps; i++)
        {
            double[] proposal = editor.Propose();
            double logRatio = block.Propose(i == 0 ? Move.Independent : Move.Walk, proposal, rng);
            bool accepted = editor.TryPeriods(logRatio, rng);
            tally.Count(Move.Period, accepted);
        }
    }

    /// <summary>Coordinates that are proposed together, and the two proposals that are fitted to them.</summary>
    private sealed record Block(MappedProposal Mapped, RandomWalk Walk)
    {
        /// <summary>A walk's step is shortened by the factor U to this power, for a uniform U.</summary>
        private const double ShorteningPower = 0.7;

        /// <summary>Changes a position in place, and returns log q(old | new) - log q(new | old).</summary>
        /// <remarks>
        /// Given one history, parameters are held more tightly than across the cloud, so steps vary in length.
        /// </remarks>
        public double Propose(Move kind, double[] position, Rng rng)
        {
            if (kind == Move.Independent)
            {
                return Mapped.Step(position, 1, rng);
            }

            if (kind == Move.Nearby)
            {
                double stride = StudentT.ShortStride(rng);
                return Mapped.Step(position, stride, rng);
            }

            double length = Math.Exp(-ShorteningPower * rng.Exponential());
            Walk.Step(position, length, rng);
            return 0;
        }
    }
}
