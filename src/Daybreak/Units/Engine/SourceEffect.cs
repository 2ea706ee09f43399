using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Routes;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <summary>
/// What one unit does to the density of all the others, for each onset that it might have: the gain for those infected
/// while it is infectious, less the exposure that the rest escape.
/// </summary>
internal sealed unsafe class SourceEffect<TV, T>(Frame<TV, T> frame, LiveHistory<TV, T> live)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Slots<T> slots = frame.Slots;

    /// <summary>Slots that have no source but perhaps the focal unit, and slots whose pressure without it was summed afresh.</summary>
    private readonly List<int> orphans = [], resummed = [];

    private Aligned<T> hazards = new(0), withdrawn = new(0), gains = new(0), gainByDay = new(0);
    private double[] logFactors = [];
    private int[] rescues = [];

    /// <summary>The pressure on each slot without the focal unit.</summary>
    private T* rest;

    private int firstOnset;

    /// <summary>If not, the hazards for any onset are those for the earliest, on the days from that onset.</summary>
    public bool VariesWithAge { get; } = Array.Exists(live.Sources, source => source.VariesWithAge);

    /// <summary>How many other slots would have no source without the focal unit.</summary>
    public int OrphansWithout { get; private set; }

    [MethodImpl(Simd.Inline)]
    public double LogFactor(int onset) => logFactors[onset - firstOnset];

    /// <summary>How many of <see cref="OrphansWithout"/> the focal unit is a source for.</summary>
    [MethodImpl(Simd.Inline)]
    public int Rescues(int onset) => rescues[onset - firstOnset];

    /// <summary>Starts on a unit as if it had no effect.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(in Focus focus, in Window window)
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

        OrphansWithout = live.Orphans - (focus.Slot >= 0 && live.Pressures[focus.Slot] < Precision<T>.Tiny ? 1 : 0);
    }

    [MethodImpl(Simd.Hot)]
    public void Measure(in Focus focus, in Window window)
    {
        if (hazards.Length < slots.Capacity)
        {
            (hazards, withdrawn, gains) = (new(slots.Capacity), new(slots.Capacity), new(slots.Capacity));
        }

        var byOnset = logFactors.AsSpan(0, window.LastOnset - firstOnset + 1);
        foreach (var source in live.Sources)
        {
            source.SubtractEscapes(focus, firstOnset, byOnset);
        }

        FindHazards(focus, VariesWithAge && focus.Slot >= 0 ? slots[focus.Slot].Onset : firstOnset);
        Withdraw(focus);
        if (VariesWithAge)
        {
            AddGainsOnsetByOnset(focus, byOnset);
        }
        else
        {
            AddGainsAtOnce(focus, byOnset);
        }
    }

    /// <summary>Updates the others' pressures for the focal unit's new onset, which is <see cref="Observations.Never"/> if it is not infected.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(in Focus focus, int onset)
    {
        if (VariesWithAge && onset < Observations.Never)
        {
            FindHazards(focus, onset);
        }

        foreach (int slot in resummed)
        {
            live.Peaks[slot] = T.Zero;
        }

        Loops<TV, T>.Deposit(rest, hazards, slots.Exit, slots.Day(onset), live.Pressures, live.Peaks, focus.FirstSlot, focus.EndSlot);
    }

    [MethodImpl(Simd.Inline)]
    private void FindHazards(in Focus focus, int onset)
    {
        Loops<TV, T>.Clear(hazards, focus.FirstSlot, focus.EndSlot);
        foreach (var source in live.Sources)
        {
            source.AddHazards(focus, onset, hazards);
        }
    }

    /// <summary>Takes the focal unit out of the pressures, and lists the slots left with no source.</summary>
    [MethodImpl(Simd.Hot)]
    private void Withdraw(in Focus focus)
    {
        orphans.Clear();
        resummed.Clear();
        rest = focus.Slot < 0 ? live.Pressures : withdrawn;
        if (focus.Slot >= 0)
        {
            Loops<TV, T>.Withdraw(live.Pressures, live.Peaks, hazards, slots.Exit, slots.Day(slots[focus.Slot].Onset), rest, focus.FirstSlot, focus.EndSlot);
        }

        T tiny = Precision<T>.Tiny;
        for (int slot = focus.FirstSlot; (slot = Loops<TV, T>.FindBelow(rest, tiny, slot, focus.EndSlot)) < focus.EndSlot; slot++)
        {
            if (rest[slot] < T.Zero)
            {
                rest[slot] = live.PressureWithout(slot, focus.Slot);
                resummed.Add(slot);
            }

            if (rest[slot] < tiny && slot != focus.Slot)
            {
                orphans.Add(slot);
                OrphansWithout += live.Pressures[slot] < tiny ? 0 : 1;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddGainsAtOnce(in Focus focus, Span<double> byOnset)
    {
        // An onset loses the gains of all days before it, so only the days before the last onset need telling apart.
        int days = Math.Min(focus.EndDay, firstOnset + byOnset.Length - 1) - focus.FirstDay;
        gainByDay = gainByDay.AtLeast(days + Loops<TV, T>.DayGroup);
        Loops<TV, T>.Gains(rest, hazards, gains, focus.FirstSlot, focus.EndSlot);
        Loops<TV, T>.Clear(gainByDay, 0, days + Loops<TV, T>.DayGroup);
        Loops<TV, T>.AddCumulative(gains, slots.Exit, focus.FirstSlot, focus.EndSlot, slots.Day(focus.FirstDay), days, T.One, gainByDay);
        T whole = Loops<TV, T>.Sum(gains, focus.FirstSlot, focus.EndSlot);
        for (int i = 0; i < byOnset.Length && firstOnset + i < focus.EndDay; i++)
        {
            int before = firstOnset + i - focus.FirstDay;
            byOnset[i] += double.CreateTruncating(before > 0 ? whole - gainByDay[before - 1] : whole);
        }

        foreach (int slot in orphans)
        {
            for (int i = 0; Covers(slot) && i < byOnset.Length && firstOnset + i < slots[slot].Day; i++)
            {
                rescues[i]++;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddGainsOnsetByOnset(in Focus focus, Span<double> byOnset)
    {
        for (int i = 0; i < byOnset.Length && firstOnset + i < focus.EndDay; i++)
        {
            FindHazards(focus, firstOnset + i);
            Loops<TV, T>.Gains(rest, hazards, gains, focus.FirstSlot, focus.EndSlot);
            byOnset[i] += double.CreateTruncating(Loops<TV, T>.Sum(gains, focus.FirstSlot, focus.EndSlot));
            foreach (int slot in orphans)
            {
                rescues[i] += Covers(slot) ? 1 : 0;
            }
        }
    }

    private bool Covers(int slot) => rest[slot] + hazards[slot] >= Precision<T>.Tiny;
}
