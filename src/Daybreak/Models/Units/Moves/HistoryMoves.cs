using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Moves on a history with the parameters held: Gibbs steps on infection days, and adding and removing hidden cases.</summary>
/// <remarks>No count of moves depends on what those moves change. Counting a particle's own cases in a band would drain them.</remarks>
internal sealed class HistoryMoves(ModelStructure structure, OccultProposal[] maps)
{
    /// <summary>One move in so many looks into the far tails of the periods.</summary>
    private const int DeepEvery = 8;

    /// <summary>Even where hidden cases are rare, each band gets this many proposals.</summary>
    private const int LeastJumps = 3;

    /// <summary>A particle with far more hidden cases than the mean gets up to so many times the proposals.</summary>
    private const int MostEffort = 12;

    /// <summary>Proposals to add or remove, for each hidden case that a band holds on average.</summary>
    private const double YoungJumps = 2,
        OldJumps = 1.5;

    /// <summary>Adding and removing renews most hidden cases, so only this share has its day redrawn besides.</summary>
    private const double RedrawnShare = 0.05;

    /// <summary>Past a few known cases, they take turns.</summary>
    private const int FewCases = 16;

    private static readonly InfectionDayRange AnyDay = new(-Observations.Never, Observations.Never);

    private readonly int redraws = (int)Math.Ceiling(RedrawnShare * maps.Sum(map => map.Mean)) + 1;
    private readonly bool latentIsFixed = structure.Model.Latent is FixedPeriod,
        waitIsFixed = structure.Model.ToNotification is FixedPeriod;
    private readonly bool periodsAreFree = structure.Scales.InPeriods.Length > 0;

    /// <summary>If so, the known cases' onsets are mostly mirrored: see <see cref="Overrelaxation"/>.</summary>
    private readonly bool waitIsFree =
        structure.Model.ToNotification?.Formulas.Any(formula =>
            formula.Variables().Any(variable => structure.Model.Parameters.Places.Contains(variable.Index))
        ) == true;

    /// <summary>The most infections that a sweep can add.</summary>
    public int Room { get; } = maps.Sum(map => Jumps(map, MostEffort));

    [MethodImpl(Simd.Hot)]
    public void Sweep(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        RedrawCases(editor, rng, tally);
        for (int i = 0; i < redraws && editor.OccultCount > 0; i++)
        {
            Redraw(editor, PickHidden(editor, AnyDay, rng), mirrors: false, rng, tally);
        }

        // The old go first, since they are the sources of the young.
        for (int band = maps.Length - 1; band >= 0; band--)
        {
            var (map, count) = (maps[band], 0);
            foreach (var infection in editor.Likelihood.Infections[editor.Data.Cases.Length..])
            {
                count += map.Days.Holds(infection) ? 1 : 0;
            }

            // A lifted chain (Gagnon and Doucet 2021): it keeps adding, or removing, until it is refused, and so crosses
            // the range of the count in far fewer steps than a random walk would.
            bool adds = rng.Next(2) == 0;
            for (
                int left = Jumps(
                    map,
                    Math.Min(MostEffort, (editor.OccultCount - count + 2) / (maps[1 - band].Mean + 2))
                );
                left > 0;
                left--
            )
            {
                bool accepted = adds
                    ? tally.Record((int)Move.Add, TryAdd(editor, map, count, rng))
                    : tally.Record((int)Move.Remove, TryRemove(editor, map, count, rng));
                (count, adds) = accepted ? (count + (adds ? 1 : -1), adds) : (count, !adds);
            }
        }
    }

    private static int Jumps(OccultProposal map, double effort) =>
        (int)((map.Days.FirstDay > -Observations.Never ? YoungJumps : OldJumps) * map.Mean * effort) + LeastJumps;

    [MethodImpl(Simd.Hot)]
    private static int PickHidden(ParticleEditor editor, InfectionDayRange range, Rng rng)
    {
        var hidden = editor.Likelihood.Infections[editor.Data.Cases.Length..];
        while (true)
        {
            if (hidden[rng.Next(hidden.Length)] is var infection && range.Holds(infection))
            {
                return infection.Unit;
            }
        }
    }

    /// <summary>Weighs a unit's options within a band, to a random depth. False if they do not include its present infection.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool Weigh(ParticleEditor editor, int unit, InfectionDayRange range, Rng rng)
    {
        var facts = editor.Data[unit];
        var window = (
            rng.Next(DeepEvery) == 0 ? editor.WholeWindow(unit, facts) : editor.Periods.WindowOf(facts, TailDepth.Usual)
        ).Between(range.FirstDay, range.LastDay);
        return (editor.InfectionOf(unit) is not { } present || window.Holds(present))
            && editor.Weigh(unit, facts, window);
    }

    [MethodImpl(Simd.Hot)]
    private static void Redraw(ParticleEditor editor, int unit, bool mirrors, Rng rng, MoveTally tally)
    {
        if (
            Weigh(editor, unit, AnyDay, rng)
            && (
                mirrors
                    ? editor.Conditional.Mirror(editor.InfectionOf(unit)!.Value.Onset, rng)
                    : editor.Conditional.Draw(rng)
            )
                is var drawn
            && tally.Record((int)Move.Day, drawn != editor.InfectionOf(unit))
        )
        {
            editor.Conditional.Apply(drawn);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static bool TryAdd(ParticleEditor editor, OccultProposal map, int count, Rng rng)
    {
        int unit = map.Units.Draw(rng);
        if (
            editor.Likelihood.IsInfected(unit)
            || !Weigh(editor, unit, map.Days, rng)
            || !rng.Accepts(LogOdds(editor, map, unit, count + 1))
        )
        {
            return false;
        }

        editor.Conditional.Apply(editor.Conditional.Draw(rng));
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private static bool TryRemove(ParticleEditor editor, OccultProposal map, int count, Rng rng)
    {
        if (
            count == 0
            || (
                PickHidden(editor, map.Days, rng) is var unit
                && (!Weigh(editor, unit, map.Days, rng) || !rng.Accepts(-LogOdds(editor, map, unit, count)))
            )
        )
        {
            return false;
        }

        editor.Conditional.Apply(null);
        return true;
    }

    /// <summary>The acceptance ratio for adding the weighed unit, as one of so many in its band.</summary>
    private static double LogOdds(ParticleEditor editor, OccultProposal map, int unit, int count) =>
        editor.Conditional.LogInfected - editor.Conditional.LogUninfected - Math.Log(count * map.Units[unit]);

    /// <summary>Half of the known cases move, or all where a period is learnt from them. With fewer turns, their days hold back the kernel.</summary>
    [MethodImpl(Simd.Hot)]
    private void RedrawCases(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        var cases = editor.Data.Cases;
        int every = periodsAreFree || cases.Length <= FewCases ? 1 : 2;
        for (int i = rng.Next(every); i < cases.Length; i += every)
        {
            if (
                !(
                    latentIsFixed
                    && (cases[i].Earliest == cases[i].Latest || (waitIsFixed && cases[i].Notified < Observations.Never))
                )
            )
            {
                Redraw(editor, cases[i].Unit, waitIsFree && rng.NextDouble() < Overrelaxation.Share, rng, tally);
            }
        }
    }
}
