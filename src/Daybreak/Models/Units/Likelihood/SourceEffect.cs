using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// What one unit does to the density of all the others, for each onset that it might have: the gain for those infected
/// while it is infectious, less the exposure that the rest escape.
/// </summary>
internal sealed unsafe class SourceEffect<TV, T>(LikelihoodContext<TV, T> context, EditableHistory<TV, T> history)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;

    /// <summary>Slots that have no source but perhaps the focal unit, and slots whose pressure without it was summed afresh.</summary>
    private readonly List<int> sourceless = [],
        resummed = [];

    private Aligned<T> hazards = new(0),
        withdrawn = new(0),
        gains = new(0),
        gainByDay = new(0);
    private double[] logFactors = [];
    private int[] rescues = [];

    /// <summary>The pressure on each slot without the focal unit.</summary>
    private T* rest;

    private int firstOnset;

    /// <summary>If not, the hazards for any onset are those for the earliest, on the days from that onset.</summary>
    public bool VariesWithAge { get; } = Array.Exists(history.Sources, source => source.VariesWithAge);

    /// <summary>How many other slots would have no source without the focal unit.</summary>
    public int SourcelessWithout { get; private set; }

    [MethodImpl(Simd.Inline)]
    public double LogFactor(int onset) => logFactors[onset - firstOnset];

    /// <summary>How many of <see cref="SourcelessWithout"/> the focal unit is a source for.</summary>
    [MethodImpl(Simd.Inline)]
    public int Rescues(int onset) => rescues[onset - firstOnset];

    /// <summary>Starts on a unit as if it had no effect.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(in FocalUnit focal, in InfectionWindow window)
    {
        int onsets = window.LastOnset - (firstOnset = window.FirstOnset) + 1;
        if (logFactors.Length < onsets)
        {
            (logFactors, rescues) = (new double[2 * onsets], new int[2 * onsets]);
        }

        for (int i = 0; i < onsets; i++)
        {
            (logFactors[i], rescues[i]) = (0, 0);
        }

        SourcelessWithout =
            history.SourcelessCases - (focal.Slot >= 0 && history.Pressures[focal.Slot] < Precision<T>.Tiny ? 1 : 0);
    }

    [MethodImpl(Simd.Hot)]
    public void Measure(in FocalUnit focal, in InfectionWindow window)
    {
        if (hazards.Length < infectedUnits.Capacity)
        {
            (hazards, withdrawn, gains) = (
                new(infectedUnits.Capacity),
                new(infectedUnits.Capacity),
                new(infectedUnits.Capacity)
            );
        }

        var byOnset = logFactors.AsSpan(0, window.LastOnset - firstOnset + 1);
        foreach (var source in history.Sources)
        {
            source.SubtractEscapes(focal, firstOnset, byOnset);
        }

        FindHazards(focal, VariesWithAge && focal.Slot >= 0 ? infectedUnits[focal.Slot].Onset : firstOnset);
        Withdraw(focal);
        if (VariesWithAge)
        {
            AddGainsOnsetByOnset(focal, byOnset);
        }
        else
        {
            AddGainsAtOnce(focal, byOnset);
        }
    }

    /// <summary>Updates the others' pressures for the focal unit's new onset, which is <see cref="Observations.Never"/> if it is not infected.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(in FocalUnit focal, int onset)
    {
        if (VariesWithAge && onset < Observations.Never)
        {
            FindHazards(focal, onset);
        }

        foreach (int slot in resummed)
        {
            history.Peaks[slot] = T.Zero;
        }

        VectorLoops<TV, T>.Deposit(
            rest,
            hazards,
            infectedUnits.LastSusceptibleDay,
            infectedUnits.Relative(onset),
            history.Pressures,
            history.Peaks,
            focal.FirstSlot,
            focal.EndSlot
        );
    }

    [MethodImpl(Simd.Inline)]
    private void FindHazards(in FocalUnit focal, int onset)
    {
        VectorLoops<TV, T>.Clear(hazards, focal.FirstSlot, focal.EndSlot);
        foreach (var source in history.Sources)
        {
            source.AddHazards(focal, onset, hazards);
        }
    }

    /// <summary>Takes the focal unit out of the pressures, and lists the slots left with no source.</summary>
    [MethodImpl(Simd.Hot)]
    private void Withdraw(in FocalUnit focal)
    {
        sourceless.Clear();
        resummed.Clear();
        rest = focal.Slot < 0 ? history.Pressures : withdrawn;
        if (focal.Slot >= 0)
        {
            VectorLoops<TV, T>.Withdraw(
                history.Pressures,
                history.Peaks,
                hazards,
                infectedUnits.LastSusceptibleDay,
                infectedUnits.Relative(infectedUnits[focal.Slot].Onset),
                rest,
                focal.FirstSlot,
                focal.EndSlot
            );
        }

        T tiny = Precision<T>.Tiny;
        for (
            int slot = focal.FirstSlot;
            (slot = VectorLoops<TV, T>.FindBelow(rest, tiny, slot, focal.EndSlot)) < focal.EndSlot;
            slot++
        )
        {
            if (rest[slot] < T.Zero)
            {
                rest[slot] = history.PressureWithout(slot, focal.Slot);
                resummed.Add(slot);
            }

            if (rest[slot] < tiny && slot != focal.Slot)
            {
                sourceless.Add(slot);
                SourcelessWithout += history.Pressures[slot] < tiny ? 0 : 1;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddGainsAtOnce(in FocalUnit focal, Span<double> byOnset)
    {
        // An onset loses the gains of all days before it, so only the days before the last onset need telling apart.
        int days = Math.Min(focal.EndDay, firstOnset + byOnset.Length - 1) - focal.FirstDay;
        gainByDay = gainByDay.AtLeast(days + VectorLoops<TV, T>.DayGroup);
        VectorLoops<TV, T>.Gains(rest, hazards, gains, focal.FirstSlot, focal.EndSlot);
        VectorLoops<TV, T>.Clear(gainByDay, 0, days + VectorLoops<TV, T>.DayGroup);
        VectorLoops<TV, T>.AddCumulative(
            gains,
            infectedUnits.LastSusceptibleDay,
            focal.FirstSlot,
            focal.EndSlot,
            infectedUnits.Relative(focal.FirstDay),
            days,
            T.One,
            gainByDay
        );
        T whole = VectorLoops<TV, T>.Sum(gains, focal.FirstSlot, focal.EndSlot);
        for (int i = 0; i < byOnset.Length && firstOnset + i < focal.EndDay; i++)
        {
            int before = firstOnset + i - focal.FirstDay;
            byOnset[i] += double.CreateTruncating(before > 0 ? whole - gainByDay[before - 1] : whole);
        }

        foreach (int slot in sourceless)
        {
            for (int i = 0; Covers(slot) && i < byOnset.Length && firstOnset + i < infectedUnits[slot].Day; i++)
            {
                rescues[i]++;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddGainsOnsetByOnset(in FocalUnit focal, Span<double> byOnset)
    {
        for (int i = 0; i < byOnset.Length && firstOnset + i < focal.EndDay; i++)
        {
            FindHazards(focal, firstOnset + i);
            VectorLoops<TV, T>.Gains(rest, hazards, gains, focal.FirstSlot, focal.EndSlot);
            byOnset[i] += double.CreateTruncating(VectorLoops<TV, T>.Sum(gains, focal.FirstSlot, focal.EndSlot));
            foreach (int slot in sourceless)
            {
                rescues[i] += Covers(slot) ? 1 : 0;
            }
        }
    }

    private bool Covers(int slot) => rest[slot] + hazards[slot] >= Precision<T>.Tiny;
}
