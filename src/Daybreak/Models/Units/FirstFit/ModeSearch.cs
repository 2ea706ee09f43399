using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>Looks for a better mode of the parameters than a chain has climbed, with its history held.</summary>
/// <remarks>
/// Chains that all start on one minor mode agree with each other, so R-hat cannot see it. That is likeliest where a
/// parameter sets a threshold, a cut-off or a change point, which make the likelihood jagged.
/// </remarks>
internal sealed class ModeSearch(ModelStructure structure, TargetDensity target)
{
    /// <summary>A mode whose log density is lower by this much has next to no mass, whatever its width.</summary>
    public const double DecisiveMargin = 6;

    /// <summary>The climbs for each chain.</summary>
    private const int Restarts = 12;

    /// <summary>The first sweeps of a climb hold the redrawn parameter, so that the others adapt to it.</summary>
    private const int HeldSweeps = 5;

    private const int FreeSweeps = 7;

    /// <summary>Up to so many pairs of a case and a unit, it is cheap to restart smooth parameters too.</summary>
    private const double CheapPairs = 1e5;

    /// <summary>The coordinates that the climbs redraw in turn.</summary>
    private readonly int[] redrawn = CoordinatesToRedraw(structure, target.Data);

    public bool IsNeeded => redrawn.Length > 0;

    /// <summary>Moves a state to the best end of several climbs, if that gains over a margin in log density.</summary>
    public void Restart(ParticleEditor editor, UnitParticle state, double margin, Rng rng)
    {
        var ends = new double[Restarts][];
        for (int i = 0; i < Restarts; i++)
        {
            ends[i] = Climb(editor, state, redrawn[i % redrawn.Length], rng);
        }

        TakeBest(editor, state, ends, margin);
    }

    /// <summary>Moves a state to the densest of some positions, if that gains over a margin in log density.</summary>
    public void TakeBest(ParticleEditor editor, UnitParticle state, double[][] positions, double margin)
    {
        var trial = (UnitParticle)state.Clone();
        double toBeat = LogDensity(editor, state) + margin;
        foreach (double[] position in positions)
        {
            position.CopyTo(trial.Position, 0);
            double logDensity = LogDensity(editor, trial);
            if (logDensity > toBeat)
            {
                toBeat = logDensity;
                position.CopyTo(state.Position, 0);
            }
        }
    }

    /// <summary>
    /// The parameters that move a jump in some formula. If none does and the outbreak is small, all of transmission's
    /// parameters but the scales.
    /// </summary>
    private static int[] CoordinatesToRedraw(ModelStructure structure, ConditioningData data)
    {
        var parameters = structure.Model.Parameters;
        var formulas = structure.Terms.SelectMany(term => term.Formulas);
        Expr[] jumps = [.. formulas.SelectMany(formula => formula.MovingTests())];
        bool MovesJump(int coordinate) =>
            jumps.Any(jump => jump.Uses(Scope.Parameter, parameters.ValueIndices[coordinate]));

        var all = Enumerable.Range(0, parameters.NamedDimension);
        int[] shapes = [.. all.Except(structure.Scales.Coordinates).Except(structure.Scales.PeriodOnly)];
        int[] jagged = [.. shapes.Where(MovesJump)];
        bool isCheap = (double)structure.Model.Units.Count * data.Cases.Length <= CheapPairs;
        return jagged.Length == 0 && isCheap ? shapes : jagged;
    }

    /// <summary>It leaves the editor open on the particle.</summary>
    private double LogDensity(ParticleEditor editor, UnitParticle particle)
    {
        bool hasDensity = editor.Open(particle, target);
        return hasDensity ? editor.LogDensity : double.NegativeInfinity;
    }

    /// <summary>Where a climb ends that starts from a state, with one coordinate drawn afresh from its prior.</summary>
    private double[] Climb(ParticleEditor editor, UnitParticle state, int coordinate, Rng rng)
    {
        var climber = (UnitParticle)state.Clone();
        climber.Position[coordinate] = structure.Model.Parameters.DrawGiven(climber.Position, coordinate, rng);
        double logDensity = LogDensity(editor, climber);
        if (!double.IsFinite(logDensity))
        {
            return climber.Position;
        }

        var walk = new CoordinateWalk(structure.Scales, climber.Position.Length);
        for (int sweep = 0; sweep < HeldSweeps + FreeSweeps; sweep++)
        {
            walk.Sweep(editor, rng, held: sweep < HeldSweeps ? coordinate : null);
        }

        editor.Store(climber);
        return climber.Position;
    }
}
