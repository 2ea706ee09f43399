using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>Looks for a better mode of the parameters than the one that a chain has climbed, with its history held.</summary>
/// <remarks>
/// Chains that all start on one minor mode agree with each other, so R-hat cannot see it. That is likeliest where a
/// parameter sets a threshold, a cut-off or a change point, which make the likelihood jagged.
/// </remarks>
internal sealed class ModeSearch(ModelStructure structure, TargetDensity target)
{
    private readonly ConditioningData data = target.Data;

    /// <summary>A mode whose log density is lower by this much has next to no mass, whatever its width.</summary>
    public const double Decisive = 6;

    /// <summary>Restarts for each chain, and the sweeps of each with the redrawn parameter held and then free.</summary>
    private const int Restarts = 12,
        HeldSweeps = 5,
        FreeSweeps = 7;

    /// <summary>Up to so many pairs of a case and a unit, it is cheap to restart smooth parameters too.</summary>
    private const double CheapPairs = 1e5;

    private readonly int[] redrawn = CoordinatesToRedraw(structure, target.Data);

    public bool IsNeeded => redrawn.Length > 0;

    /// <summary>Moves a state to the best end of several climbs, if that gains more than a margin in log density.</summary>
    /// <remarks>Each climb starts from the state, with one parameter drawn afresh from its prior.</remarks>
    public void Restart(ParticleEditor editor, UnitParticle state, double margin, Rng rng)
    {
        var ends = Enumerable
            .Range(0, Restarts)
            .Select(restart => Climb(editor, state, redrawn[restart % redrawn.Length], rng));
        TakeBest(editor, state, [.. ends], margin);
    }

    /// <summary>Moves a state to the densest of some positions, if that gains more than a margin in log density.</summary>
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

    private static int[] CoordinatesToRedraw(ModelStructure structure, ConditioningData data)
    {
        var (scales, parameters) = (structure.Scales, structure.Model.Parameters);
        Expr[] jumps =
        [
            .. structure.Terms.SelectMany(term => term.Formulas).SelectMany(formula => formula.MovingTests()),
        ];
        int[] shapes =
        [
            .. Enumerable.Range(0, parameters.Dimension).Except(scales.Coordinates).Except(scales.PeriodOnly),
        ];
        int[] jagged =
        [
            .. shapes.Where(coordinate => jumps.Any(jump => jump.Uses(Scope.Parameter, parameters.Places[coordinate]))),
        ];
        bool isCheap = (double)structure.Model.Units.Count * data.Cases.Length <= CheapPairs;
        return jagged.Length == 0 && isCheap ? shapes : jagged;
    }

    private double LogDensity(ParticleEditor editor, UnitParticle particle) =>
        editor.Open(particle, target) ? editor.LogDensity : double.NegativeInfinity;

    private double[] Climb(ParticleEditor editor, UnitParticle state, int coordinate, Rng rng)
    {
        var climber = (UnitParticle)state.Clone();
        climber.Position[coordinate] = structure.Model.Parameters.Priors[coordinate].Draw(rng);
        if (!double.IsFinite(LogDensity(editor, climber)))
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
