using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Moves on a history with the parameters held: Gibbs steps on infected units' days, and jumps that add or remove an
/// occult infection.
/// </summary>
/// <remarks>
/// A jump works within one range of infection days. To add, it draws a unit l with the chance q(l) of the range's
/// <see cref="OccultProposal"/>, and its days from its conditional. To remove, it picks one of the range's occult
/// infections evenly. Let n be their number with l among them. The two are accepted with probability min(1, R) and
/// min(1, 1 / R), where
/// <code>
/// R = (Σ over l's possible infections in the range of their weights) / (weight of l uninfected) / (n q(l))
/// </code>
/// No number of moves depends on what those moves change. If a range's jumps grew with the particle's own count in that
/// range, they would drain it.
/// </remarks>
/// <param name="structure">The model.</param>
/// <param name="proposals">For the recent range and then the older, or none if no unit can be occult.</param>
/// <param name="suspects">See <see cref="ConditioningData.Suspects"/>.</param>
internal sealed class HistoryMoves(ModelStructure structure, OccultProposal[] proposals, int[] suspects)
{
    /// <summary>One move in so many looks into the far tails of the periods.</summary>
    private const int FullTailsEvery = 8;

    /// <summary>Even where occult infections are rare, each range gets this many jumps.</summary>
    private const int LeastJumps = 3;

    /// <summary>The jumps for each occult infection that the recent range holds on average.</summary>
    private const double JumpsPerRecent = 2;

    /// <summary>The same for the older range, whose jumps cost more.</summary>
    private const double JumpsPerOlder = 1.5;

    /// <summary>A particle with far more occult infections than the mean gets up to so many times the jumps.</summary>
    private const int MostEffort = 12;

    /// <summary>Added to both counts in that comparison, so that small ones leave the effort near 1.</summary>
    private const int EffortSmoothing = 2;

    /// <summary>Jumps renew most occult infections, so only this share has its days redrawn besides.</summary>
    private const double RedrawnShare = 0.05;

    /// <summary>Up to so many known cases all move in every sweep.</summary>
    private const int FewCases = 16;

    private readonly int occultRedraws = (int)Math.Ceiling(RedrawnShare * proposals.Sum(one => one.MeanCount)) + 1;
    private readonly bool latentIsFixed = structure.Model.Latent is FixedPeriod;
    private readonly bool waitIsFixed =
        structure.Model is { ToNotification: FixedPeriod, Effort: Constant { Value: 1 } };
    private readonly bool periodsAreFree = structure.Scales.InPeriods.Length > 0;

    /// <summary>
    /// If so, known cases' onsets are mostly mirrored, not redrawn: see <see cref="Overrelaxation"/>.
    /// </summary>
    private readonly bool waitIsFree = WaitHasFreeParameter(structure.Model);

    /// <summary>The most infections that a sweep can add.</summary>
    public int Room { get; } = suspects.Length + proposals.Sum(proposal => JumpCount(proposal, MostEffort));

    public SweepShares Shares { get; init; } = SweepShares.Whole;

    /// <summary>Moves the history of a particle that was opened with <see cref="Room"/>, and prepared.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep(ParticleEditor editor, double reflectedShare, Rng rng, MoveTally tally)
    {
        RedrawKnownCases(editor, reflectedShare, rng, tally);
        RedrawSuspects(editor, rng, tally);
        RedrawOccultInfections(editor, rng, tally);
        if (proposals is [var recent, var older])
        {
            // The older go first, since they are the sources of the recent.
            Jump(editor, older, Shares.OlderJumps, otherMeanCount: recent.MeanCount, rng, tally);
            Jump(editor, recent, Shares.RecentJumps, otherMeanCount: older.MeanCount, rng, tally);
        }
    }

    private static bool WaitHasFreeParameter(UnitModel model)
    {
        var formulas = model.ToNotification?.Formulas ?? [];
        var variables = formulas.SelectMany(formula => formula.Variables());
        return variables.Any(variable =>
            variable.Scope == Scope.Parameter && model.Parameters.ValueIndices.Contains(variable.Index)
        );
    }

    private static int JumpCount(OccultProposal proposal, double effort)
    {
        double jumpsEach = proposal.Days.IsRecent ? JumpsPerRecent : JumpsPerOlder;
        return (int)(jumpsEach * proposal.MeanCount * effort) + LeastJumps;
    }

    /// <summary>Adds and removes occult infections in one range of days.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Jump(
        ParticleEditor editor,
        OccultProposal proposal,
        double share,
        double otherMeanCount,
        Rng rng,
        MoveTally tally
    )
    {
        int count = 0;
        int otherCount = 0;
        foreach (var infection in editor.OccultInfections)
        {
            count += proposal.Covers(infection) ? 1 : 0;
            otherCount += !proposal.Days.Holds(infection) && proposal.Units[infection.Unit] > 0 ? 1 : 0;
        }

        // The effort goes by the count in the other range, which these jumps cannot change.
        double effort = Math.Min(MostEffort, (otherCount + EffortSmoothing) / (otherMeanCount + EffortSmoothing));
        int jumps = JumpCount(proposal, share * effort);

        // A lifted chain (Gagnon and Doucet 2021): it keeps adding, or removing, until it is refused. So it crosses the
        // spread of the count in far fewer steps than a random walk would.
        bool adds = rng.Next(2) == 0;
        for (int jump = 0; jump < jumps; jump++)
        {
            bool accepted = adds ? TryAdd(editor, proposal, count, rng) : TryRemove(editor, proposal, count, rng);
            tally.Count(adds ? Move.Add : Move.Remove, accepted);
            if (accepted)
            {
                count += adds ? 1 : -1;
            }
            else
            {
                adds = !adds;
            }
        }
    }

    /// <summary>Tries to add one to the <paramref name="count"/> occult infections in a range.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool TryAdd(ParticleEditor editor, OccultProposal proposal, int count, Rng rng)
    {
        int unit = proposal.Units.Draw(rng);
        if (editor.IsInfected(unit))
        {
            return false;
        }

        var window = DrawWindow(editor, unit, proposal.Days, rng);
        if (!Weigh(editor, unit, window))
        {
            return false;
        }

        bool accepted = rng.Accepts(LogRatioToAdd(editor, proposal, unit, count + 1));
        if (accepted)
        {
            var infection = editor.Conditional.Draw(rng);
            editor.Conditional.Apply(infection);
        }

        return accepted;
    }

    /// <summary>Tries to remove one of the <paramref name="count"/> occult infections in a range.</summary>
    [MethodImpl(Simd.Hot)]
    private static bool TryRemove(ParticleEditor editor, OccultProposal proposal, int count, Rng rng)
    {
        if (count == 0)
        {
            return false;
        }

        int unit = DrawOccultUnit(editor, proposal, rng);
        var window = DrawWindow(editor, unit, proposal.Days, rng);
        if (!Weigh(editor, unit, window))
        {
            return false;
        }

        bool accepted = rng.Accepts(-LogRatioToAdd(editor, proposal, unit, count));
        if (accepted)
        {
            editor.Conditional.Apply(null);
        }

        return accepted;
    }

    /// <summary>log R for the unit that has just been weighed, where <paramref name="countWithUnit"/> is n.</summary>
    private static double LogRatioToAdd(ParticleEditor editor, OccultProposal proposal, int unit, int countWithUnit)
    {
        double logOdds = editor.Conditional.LogInfected - editor.Conditional.LogUninfected;
        return logOdds - Math.Log(countWithUnit * proposal.Units[unit]);
    }

    /// <summary>One of the occult infections that a proposal covers, all equally likely. There must be one.</summary>
    [MethodImpl(Simd.Hot)]
    private static int DrawOccultUnit(ParticleEditor editor, OccultProposal proposal, Rng rng)
    {
        var occult = editor.OccultInfections;
        while (true)
        {
            int index = rng.Next(occult.Length);
            if (proposal.Covers(occult[index]))
            {
                return occult[index].Unit;
            }
        }
    }

    /// <summary>
    /// The possible infections of a unit that a move considers: within a range, and mostly the usual.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static InfectionWindow DrawWindow(ParticleEditor editor, int unit, InfectionDayRange days, Rng rng)
    {
        var facts = editor.Data[unit];
        bool hasFullTails = rng.Next(FullTailsEvery) == 0;
        var window = hasFullTails
            ? editor.WholeWindow(unit, facts)
            : editor.Periods.WindowOf(unit, facts, TailDepth.Usual);
        return window.Between(days.FirstDay, days.LastDay);
    }

    /// <summary>
    /// Weighs a unit's conditional in a window. False if no infection there is possible, or if the present one lies
    /// outside, since a move away from it could not be reversed.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static bool Weigh(ParticleEditor editor, int unit, in InfectionWindow window)
    {
        if (editor.InfectionOf(unit) is { } present && !window.Holds(present))
        {
            return false;
        }

        return editor.Weigh(unit, editor.Data[unit], window);
    }

    /// <summary>
    /// Gives an infected unit days from its conditional: afresh, or at its onset's opposite quantile.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Redraw(ParticleEditor editor, int unit, bool mirrors, Rng rng, MoveTally tally)
    {
        var window = DrawWindow(editor, unit, InfectionDayRange.AnyDay, rng);
        if (!Weigh(editor, unit, window))
        {
            return;
        }

        var present = editor.InfectionOf(unit)!.Value;
        var drawn = mirrors ? editor.Conditional.Mirror(present.Onset, rng) : editor.Conditional.Draw(rng);
        bool changes = drawn != present;
        tally.Count(Move.Day, changes);
        if (changes)
        {
            editor.Conditional.Apply(drawn);
        }
    }

    /// <summary>
    /// Every other known case moves, or all if they are few or a period is learnt from them. With fewer moves, their
    /// days would hold back the kernel's parameters.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void RedrawKnownCases(ParticleEditor editor, double reflectedShare, Rng rng, MoveTally tally)
    {
        var cases = editor.Data.Cases;
        int stride = periodsAreFree || cases.Length <= FewCases ? 1 : 2;
        int first = rng.Next(stride);
        for (int i = first; i < cases.Length; i += stride)
        {
            if (DaysAreKnown(cases[i]))
            {
                continue;
            }

            bool mirrors = false;
            if (waitIsFree)
            {
                mirrors = rng.NextDouble() < reflectedShare;
            }

            Redraw(editor, cases[i].Unit, mirrors, rng, tally);
        }
    }

    /// <summary>A Gibbs step on whether and when each suspect was infected.</summary>
    [MethodImpl(Simd.Hot)]
    private void RedrawSuspects(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        foreach (int unit in suspects)
        {
            if (Weigh(editor, unit, DrawWindow(editor, unit, InfectionDayRange.AnyDay, rng)))
            {
                var present = editor.InfectionOf(unit);
                editor.DrawFromConditional(rng);
                tally.Count(Move.Day, editor.InfectionOf(unit) != present);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void RedrawOccultInfections(ParticleEditor editor, Rng rng, MoveTally tally)
    {
        if (editor.OccultInfections.IsEmpty)
        {
            return;
        }

        for (int i = 0; i < occultRedraws; i++)
        {
            int unit = editor.OccultInfections[rng.Next(editor.OccultInfections.Length)].Unit;
            Redraw(editor, unit, mirrors: false, rng, tally);
        }
    }

    /// <summary>Whether the data and the fixed periods leave a case only one infection day and onset.</summary>
    [MethodImpl(Simd.Inline)]
    private bool DaysAreKnown(UnitRecord record)
    {
        bool infectionDayIsKnown = record.Earliest == record.Latest;
        bool onsetIsKnown =
            record.EarliestOnset == record.LatestOnset || (waitIsFixed && record.Notified < Observations.Never);
        return latentIsFixed
            ? infectionDayIsKnown || onsetIsKnown
            : infectionDayIsKnown && record.EarliestOnset == record.LatestOnset;
    }
}
