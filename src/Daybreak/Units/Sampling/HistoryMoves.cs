using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Moves on a history with the parameters held: Gibbs steps on infection days, and adding and removing hidden cases.</summary>
/// <remarks>Every count of moves is fixed beforehand from the cloud's mean. Counting a particle's own hidden cases would drain them.</remarks>
internal sealed class HistoryMoves(ModelLayout layout, HiddenMap map)
{
    /// <summary>One move in so many looks into the far tails of the periods.</summary>
    private const int DeepEvery = 8;

    private readonly int redraws = (int)Math.Ceiling(Knob.Redraws * map.MeanHidden);
    private readonly bool latentIsFixed = layout.Model.Latent is FixedPeriod;

    /// <summary>Old infection days hardly change from day to day, so they take turns, unless a period is learnt from them.</summary>
    private readonly int oldEvery = layout.Scales.InPeriods.Length > 0 ? 1 : (int)Knob.Old;

    /// <summary>The number of proposals to add or remove, and so the most infections that a sweep can add.</summary>
    public int Jumps { get; } = map.IsEmpty ? 0 : (int)(Knob.Jumps * map.MeanHidden) + 6;

    [MethodImpl(Simd.Hot)]
    public void Sweep(Cursor cursor, Rng rng, MoveTally tally)
    {
        var cases = cursor.Knowledge.Cases;
        int recent = cursor.Knowledge.Horizon - (int)(Knob.Recent * (cursor.Periods.Notification.Longest(Depth.Usual) + cursor.Periods.Latent.Shortest)), turn = rng.Next(oldEvery);
        for (int i = 0; i < cases.Length; i++)
        {
            if ((cases[i].Notified >= recent || i % oldEvery == turn) && !(latentIsFixed && cases[i].Earliest == cases[i].Latest))
            {
                Redraw(cursor, cases[i].Unit, rng, tally);
            }
        }

        for (int i = 0; i < redraws && cursor.Hidden > 0; i++)
        {
            Redraw(cursor, PickHidden(cursor, rng), rng, tally);
        }

        // A lifted chain (Gagnon and Doucet 2021): it keeps adding, or removing, until it is refused, and so crosses the
        // range of the number of hidden cases in far fewer steps than a random walk would.
        bool adds = rng.Next(2) == 0;
        for (int i = 0; i < Jumps; i++)
        {
            adds = adds ? tally.Record((int)Move.Add, TryAdd(cursor, rng)) : !tally.Record((int)Move.Remove, TryRemove(cursor, rng));
        }
    }

    private static int PickHidden(Cursor cursor, Rng rng) => cursor.Space.Infections[cursor.Knowledge.Cases.Length + rng.Next(cursor.Hidden)].Unit;

    /// <summary>Weighs a unit's options within a window of random depth. False if the window does not hold its present infection.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool Weigh(Cursor cursor, int unit, Rng rng)
    {
        var facts = cursor.Knowledge[unit];
        var window = rng.Next(DeepEvery) == 0 ? cursor.WholeWindow(unit, facts) : cursor.Periods.WindowOf(facts, Depth.Usual);
        return (cursor.InfectionOf(unit) is not { } present || window.Holds(present)) && cursor.Weigh(unit, facts, window);
    }

    [MethodImpl(Simd.Hot)]
    private static void Redraw(Cursor cursor, int unit, Rng rng, MoveTally tally)
    {
        if (Weigh(cursor, unit, rng) && cursor.Options.Draw(rng) is var drawn && tally.Record((int)Move.Day, drawn != cursor.InfectionOf(unit)))
        {
            cursor.Options.Apply(drawn);
        }
    }

    [MethodImpl(Simd.Hot)]
    private bool TryAdd(Cursor cursor, Rng rng)
    {
        int unit = map.Draw(rng);
        if (cursor.Space.SlotOf(unit) >= 0 || !Weigh(cursor, unit, rng) || !rng.Accepts(LogOdds(cursor, unit, cursor.Hidden + 1)))
        {
            return false;
        }

        cursor.Options.Apply(cursor.Options.Draw(rng));
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private bool TryRemove(Cursor cursor, Rng rng)
    {
        if (cursor.Hidden == 0 || (PickHidden(cursor, rng) is var unit && (!Weigh(cursor, unit, rng) || !rng.Accepts(-LogOdds(cursor, unit, cursor.Hidden)))))
        {
            return false;
        }

        cursor.Options.Apply(null);
        return true;
    }

    /// <summary>The acceptance ratio for adding the weighed unit, as one of so many hidden cases.</summary>
    private double LogOdds(Cursor cursor, int unit, int hidden) => cursor.Options.LogInfected - cursor.Options.LogUninfected - Math.Log(hidden * map[unit]);
}
