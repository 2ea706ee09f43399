using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Moves on a history with the parameters held: Gibbs steps on infection days, and adding and removing hidden cases.</summary>
/// <remarks>No count of moves depends on what those moves change. Counting a particle's own cases in a band would drain them.</remarks>
internal sealed class HistoryMoves(ModelLayout layout, HiddenMap[] maps)
{
    /// <summary>One move in so many looks into the far tails of the periods.</summary>
    private const int DeepEvery = 8;

    /// <summary>Even where hidden cases are rare, each band gets this many proposals.</summary>
    private const int LeastJumps = 3;

    /// <summary>A particle with far more hidden cases than the mean gets up to so many times the proposals.</summary>
    private const int MostEffort = 12;

    /// <summary>Proposals to add or remove, for each hidden case that a band holds on average.</summary>
    private const double YoungJumps = 2, OldJumps = 1.5;

    /// <summary>Adding and removing renews most hidden cases, so only this share has its day redrawn besides.</summary>
    private const double RedrawnShare = 0.05;

    /// <summary>Past a few known cases, they take turns.</summary>
    private const int FewCases = 16;

    private static readonly Band AnyDay = new(-Observations.Never, Observations.Never);

    private readonly int redraws = (int)Math.Ceiling(RedrawnShare * maps.Sum(map => map.Mean)) + 1;
    private readonly bool latentIsFixed = layout.Model.Latent is FixedPeriod, waitIsFixed = layout.Model.ToNotification is FixedPeriod;
    private readonly bool periodsAreFree = layout.Scales.InPeriods.Length > 0;

    /// <summary>If so, the known cases' onsets are mostly mirrored: see <see cref="Reflection"/>.</summary>
    private readonly bool waitIsFree = layout.Model.ToNotification?.Formulas.Any(formula => formula.Variables().Any(variable => layout.Model.Parameters.Places.Contains(variable.Index))) == true;

    /// <summary>The most infections that a sweep can add.</summary>
    public int Room { get; } = maps.Sum(map => Jumps(map, MostEffort));

    [MethodImpl(Simd.Hot)]
    public void Sweep(Cursor cursor, Rng rng, MoveTally tally)
    {
        RedrawCases(cursor, rng, tally);
        for (int i = 0; i < redraws && cursor.Hidden > 0; i++)
        {
            Redraw(cursor, PickHidden(cursor, AnyDay, rng), mirrors: false, rng, tally);
        }

        // The old go first, since they are the sources of the young.
        for (int band = maps.Length - 1; band >= 0; band--)
        {
            var (map, count) = (maps[band], 0);
            foreach (var infection in cursor.Space.Infections[cursor.Knowledge.Cases.Length..])
            {
                count += map.Band.Holds(infection) ? 1 : 0;
            }

            // A lifted chain (Gagnon and Doucet 2021): it keeps adding, or removing, until it is refused, and so crosses
            // the range of the count in far fewer steps than a random walk would.
            bool adds = rng.Next(2) == 0;
            for (int left = Jumps(map, Math.Min(MostEffort, (cursor.Hidden - count + 2) / (maps[1 - band].Mean + 2))); left > 0; left--)
            {
                bool accepted = adds ? tally.Record((int)Move.Add, TryAdd(cursor, map, count, rng)) : tally.Record((int)Move.Remove, TryRemove(cursor, map, count, rng));
                (count, adds) = accepted ? (count + (adds ? 1 : -1), adds) : (count, !adds);
            }
        }
    }

    private static int Jumps(HiddenMap map, double effort) => (int)((map.Band.FirstDay > -Observations.Never ? YoungJumps : OldJumps) * map.Mean * effort) + LeastJumps;

    [MethodImpl(Simd.Hot)]
    private static int PickHidden(Cursor cursor, Band band, Rng rng)
    {
        var hidden = cursor.Space.Infections[cursor.Knowledge.Cases.Length..];
        while (true)
        {
            if (hidden[rng.Next(hidden.Length)] is var infection && band.Holds(infection))
            {
                return infection.Unit;
            }
        }
    }

    /// <summary>Weighs a unit's options within a band, to a random depth. False if they do not include its present infection.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool Weigh(Cursor cursor, int unit, Band band, Rng rng)
    {
        var facts = cursor.Knowledge[unit];
        var window = (rng.Next(DeepEvery) == 0 ? cursor.WholeWindow(unit, facts) : cursor.Periods.WindowOf(facts, Depth.Usual)).Between(band.FirstDay, band.LastDay);
        return (cursor.InfectionOf(unit) is not { } present || window.Holds(present)) && cursor.Weigh(unit, facts, window);
    }

    [MethodImpl(Simd.Hot)]
    private static void Redraw(Cursor cursor, int unit, bool mirrors, Rng rng, MoveTally tally)
    {
        if (Weigh(cursor, unit, AnyDay, rng) && (mirrors ? cursor.Options.Mirror(cursor.InfectionOf(unit)!.Value.Onset, rng) : cursor.Options.Draw(rng)) is var drawn && tally.Record((int)Move.Day, drawn != cursor.InfectionOf(unit)))
        {
            cursor.Options.Apply(drawn);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static bool TryAdd(Cursor cursor, HiddenMap map, int count, Rng rng)
    {
        int unit = map.Units.Draw(rng);
        if (cursor.Space.SlotOf(unit) >= 0 || !Weigh(cursor, unit, map.Band, rng) || !rng.Accepts(LogOdds(cursor, map, unit, count + 1)))
        {
            return false;
        }

        cursor.Options.Apply(cursor.Options.Draw(rng));
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private static bool TryRemove(Cursor cursor, HiddenMap map, int count, Rng rng)
    {
        if (count == 0 || (PickHidden(cursor, map.Band, rng) is var unit && (!Weigh(cursor, unit, map.Band, rng) || !rng.Accepts(-LogOdds(cursor, map, unit, count)))))
        {
            return false;
        }

        cursor.Options.Apply(null);
        return true;
    }

    /// <summary>The acceptance ratio for adding the weighed unit, as one of so many in its band.</summary>
    private static double LogOdds(Cursor cursor, HiddenMap map, int unit, int count) => cursor.Options.LogInfected - cursor.Options.LogUninfected - Math.Log(count * map.Units[unit]);

    /// <summary>Half of the known cases move, or all where a period is learnt from them. With fewer turns, their days hold back the kernel.</summary>
    [MethodImpl(Simd.Hot)]
    private void RedrawCases(Cursor cursor, Rng rng, MoveTally tally)
    {
        var cases = cursor.Knowledge.Cases;
        int every = periodsAreFree || cases.Length <= FewCases ? 1 : 2;
        for (int i = rng.Next(every); i < cases.Length; i += every)
        {
            if (!(latentIsFixed && (cases[i].Earliest == cases[i].Latest || (waitIsFixed && cases[i].Notified < Observations.Never))))
            {
                Redraw(cursor, cases[i].Unit, waitIsFree && rng.NextDouble() < Reflection.Share, rng, tally);
            }
        }
    }
}
