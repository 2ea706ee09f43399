using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>Metropolis-Hastings moves on the drifts, with the history held.</summary>
/// <remarks>
/// <list type="bullet">
/// <item>
/// Knots move singly, and in short blocks. They act on a few days, so only those days' likelihood is worked out, and a
/// pass over all the knots costs a few whole likelihoods however many there are.
/// </item>
/// <item>The data fixes only a scale times its drift, so the whole path shifts and the scale follows.</item>
/// <item>
/// The knots pin the step size where the data says little of them, so it also moves with the knots following. With the
/// knots held, it moves among the <see cref="ParameterMoves"/>.
/// </item>
/// </list>
/// </remarks>
internal sealed class DriftMoves
{
    /// <summary>The proposals in a row for one knot, which share the likelihood of its present value.</summary>
    private const int TriesPerKnot = 2;

    /// <summary>There is one block for every so many knots.</summary>
    private const int KnotsPerBlock = 6;

    /// <summary>A block reaches at most so many knots from its middle.</summary>
    private const int LongestReach = 5;

    /// <summary>The newest so many knots are those that hidden infections leave least certain.</summary>
    private const int NewestKnots = 3;

    /// <summary>The longest step of a drift's own parameter, in the standard deviations of the draws.</summary>
    private const double ParameterDeviations = 2.4;

    private readonly ParameterSpace parameters;
    private readonly DriftKnots[] drifts;

    /// <summary>The parameters of the drifts' steps, with the draws' deviation in each.</summary>
    private readonly (int Coordinate, double Deviation)[] stepParameters;

    /// <summary>The parts whose scales follow a change in a whole path.</summary>
    private readonly int[] ridge;

    /// <param name="structure">A model with knots.</param>
    /// <param name="positions">Draws from the target.</param>
    /// <param name="ridge">The parts whose scales the data pins down.</param>
    public DriftMoves(ModelStructure structure, double[][] positions, int[] ridge)
    {
        parameters = structure.Model.Parameters;
        drifts = DriftKnots.Of(structure.Model);
        Expr[] formulas = [.. parameters.Schedule!.Drifts.SelectMany(drift => drift.Formulas)];
        int[] used =
        [
            .. Enumerable
                .Range(0, parameters.NamedDimension)
                .Where(free => formulas.Any(formula => formula.Uses(Scope.Parameter, parameters.ValueIndices[free]))),
        ];
        stepParameters = Array.ConvertAll(used, free => (free, new RandomWalk(positions, [free]).Deviation(0)));

        // A scale that set a drift's steps would change them by following, and the move could not be reversed.
        var scales = structure.Scales;
        this.ridge = Array.FindAll(ridge, part =>
            !scales.Followers[part - 1].Append(scales.Coordinates[part - 1]).Any(used.Contains)
        );
    }

    /// <summary>Moves the particle that an editor has open.</summary>
    public void Sweep(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        foreach (var drift in drifts)
        {
            MoveKnots(drift, editor, rng, tally);
            Shift(drift, editor, rng, tally);
        }

        foreach (var (coordinate, deviation) in stepParameters)
        {
            double[] proposal = editor.Propose();
            double[] present = [.. proposal];
            proposal[coordinate] += ParameterDeviations * deviation * rng.NextDouble() * rng.Normal();
            double logJacobian = drifts.Sum(drift => drift.Follow(present, proposal));
            tally.Count(Move.Drift, editor.TryParameters(logJacobian, ridge, rng));
        }
    }

    /// <summary>Each knot alone, some blocks, and the path from any knot on and from one of the newest.</summary>
    private static IEnumerable<(DriftKnots.Line Line, int Tries)> Lines(DriftKnots drift, double[] position, Rng rng)
    {
        for (int knot = 0; knot < drift.Count; knot++)
        {
            yield return (drift.Tent(knot, reach: 1), TriesPerKnot);
        }

        if (drift.Count == 1)
        {
            yield break;
        }

        for (int block = 0; block <= drift.Count / KnotsPerBlock; block++)
        {
            yield return (drift.Tent(rng.Next(drift.Count), reach: rng.Next(2, LongestReach + 1)), 1);
        }

        yield return (drift.Tail(rng.Next(drift.Count), position), 1);
        yield return (drift.Tail(rng.Next(Math.Max(0, drift.Count - NewestKnots), drift.Count), position), 1);
    }

    /// <summary>Each infection adds about 1 to the precision of the log of the rate that caused it.</summary>
    private static double Information(DriftKnots.Line line, int[] infectionsByKnot)
    {
        double sum = 0;
        for (int i = 0; i < line.Weights.Length; i++)
        {
            sum += line.Weights[i] * line.Weights[i] * infectionsByKnot[line.First + i];
        }

        return sum;
    }

    private static int[] InfectionsByKnot(DriftKnots drift, ParticleEditor editor)
    {
        var counts = new int[drift.Count];
        foreach (var infection in editor.Infections)
        {
            if (drift.KnotOn(infection.Day - 1) is >= 0 and var knot)
            {
                counts[knot]++;
            }
        }

        return counts;
    }

    private void MoveKnots(DriftKnots drift, ParticleEditor editor, Rng rng, MoveTally tally)
    {
        int[] infections = InfectionsByKnot(drift, editor);
        double[] position = editor.Position.ToArray();
        double[] values = parameters.ToValues(position);
        if (drift.InEffort)
        {
            // A wait for notification spans many knots, so the whole of its term is worked out.
            foreach (var (line, _) in Lines(drift, position, rng))
            {
                double logRatio = drift.Propose(editor.Propose(), values, line, Information(line, infections), rng);
                tally.Count(Move.Drift, Decide(drift, editor, logRatio, rng));
            }

            return;
        }

        double[] proposal = editor.Propose();
        foreach (var (line, tries) in Lines(drift, position, rng))
        {
            var days = drift.DaysOf(line);
            var present = editor.LikelihoodOf(days, position);
            for (int attempt = 0; attempt < tries; attempt++)
            {
                // The proposal's ratio cancels the prior's. Whether a case has a source is left to the other moves.
                drift.Propose(proposal, values, line, Information(line, infections), rng);
                var proposed = editor.LikelihoodOf(days, proposal);
                bool accepted =
                    proposed.SourcelessCases == present.SourcelessCases
                    && rng.Accepts(proposed.LogLikelihood - present.LogLikelihood);
                tally.Count(Move.Drift, accepted);
                if (accepted)
                {
                    present = proposed;
                    proposal.CopyTo(position, 0);
                }
                else
                {
                    position.CopyTo(proposal, 0);
                }
            }
        }

        editor.Adopt();
    }

    private void Shift(DriftKnots drift, ParticleEditor editor, Rng rng, MoveTally tally)
    {
        // A drift that is a plain factor leaves the likelihood as it was. Any other needs the shorter steps.
        double information = rng.Next(2) == 0 ? 0 : editor.Infections.Length * rng.NextDouble();
        double[] proposal = editor.Propose();
        double logRatio = drift.Propose(proposal, parameters.ToValues(proposal), drift.Shift(), information, rng);
        tally.Count(Move.Drift, Decide(drift, editor, logRatio, rng));
    }

    private bool Decide(DriftKnots drift, ParticleEditor editor, double logRatio, Rng rng) =>
        drift.InTransmission ? editor.TryParameters(logRatio, ridge, rng) : editor.TryPeriods(logRatio, rng);
}
