using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Looks for a better mode of the parameters than the one that a chain has climbed, with its history held.</summary>
/// <remarks>
/// Chains that all start on one minor mode agree with each other, so R-hat cannot see it. That is likeliest where a
/// parameter sets a threshold, a cut-off or a change point, which make the likelihood jagged.
/// </remarks>
internal sealed class ModeSearch(ModelLayout layout, Knowledge knowledge)
{
    /// <summary>A mode whose log density is lower by this much has next to no mass, whatever its width.</summary>
    public const double Decisive = 6;

    /// <summary>Restarts for each chain, and the sweeps of each with the redrawn parameter held and then free.</summary>
    private const int Restarts = 12, HeldSweeps = 5, FreeSweeps = 7;

    /// <summary>Up to so many pairs of a case and a unit, it is cheap to restart smooth parameters too.</summary>
    private const double CheapPairs = 1e5;

    private readonly int[] redrawn = CoordinatesToRedraw(layout, knowledge);

    public bool IsNeeded => redrawn.Length > 0;

    /// <summary>Moves a state to the best end of several climbs, if that gains more than a margin in log density.</summary>
    /// <remarks>Each climb starts from the state, with one parameter drawn afresh from its prior.</remarks>
    public void Restart(Cursor cursor, UnitParticle state, double margin, Rng rng)
    {
        var ends = Enumerable.Range(0, Restarts).Select(restart => Climb(cursor, state, redrawn[restart % redrawn.Length], rng));
        TakeBest(cursor, state, [.. ends], margin);
    }

    /// <summary>Moves a state to the densest of some positions, if that gains more than a margin in log density.</summary>
    public void TakeBest(Cursor cursor, UnitParticle state, double[][] positions, double margin)
    {
        var trial = (UnitParticle)state.Clone();
        double toBeat = LogDensity(cursor, state) + margin;
        foreach (double[] position in positions)
        {
            position.CopyTo(trial.Position, 0);
            double logDensity = LogDensity(cursor, trial);
            if (logDensity > toBeat)
            {
                toBeat = logDensity;
                position.CopyTo(state.Position, 0);
            }
        }
    }

    private static int[] CoordinatesToRedraw(ModelLayout layout, Knowledge knowledge)
    {
        var (scales, parameters) = (layout.Scales, layout.Model.Parameters);
        Expr[] jumps = [.. layout.Channels.SelectMany(channel => channel.Formulas).SelectMany(formula => formula.MovingTests())];
        int[] shapes = [.. Enumerable.Range(0, parameters.Dimension).Except(scales.Coordinates).Except(scales.PeriodOnly)];
        int[] jagged = [.. shapes.Where(coordinate => jumps.Any(jump => jump.Uses(Scope.Parameter, parameters.Places[coordinate])))];
        bool isCheap = (double)layout.Model.Units.Count * knowledge.Cases.Length <= CheapPairs;
        return jagged.Length == 0 && isCheap ? shapes : jagged;
    }

    private double LogDensity(Cursor cursor, UnitParticle particle) =>
        cursor.Open(particle, knowledge) ? cursor.LogDensity : double.NegativeInfinity;

    private double[] Climb(Cursor cursor, UnitParticle state, int coordinate, Rng rng)
    {
        var climber = (UnitParticle)state.Clone();
        climber.Position[coordinate] = layout.Model.Parameters.Priors[coordinate].Draw(rng);
        if (!double.IsFinite(LogDensity(cursor, climber)))
        {
            return climber.Position;
        }

        var walk = new CoordinateWalk(layout.Scales, climber.Position.Length);
        for (int sweep = 0; sweep < HeldSweeps + FreeSweeps; sweep++)
        {
            walk.Sweep(cursor, rng, held: sweep < HeldSweeps ? coordinate : null);
        }

        cursor.Store(climber);
        return climber.Position;
    }
}
