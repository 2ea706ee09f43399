using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// What the focal unit <c>k</c> does to the density of all other units, for each onset <c>i</c> that it might have.
/// It is the factor <c>effect(i)</c> of a <see cref="UnitConditional{TV, T}"/>, which alone uses this class.
/// </summary>
/// <remarks>
/// Let <c>h(l, s)</c> be the hazard from <c>k</c> on <c>l</c>, given that onset, and <c>Q(l)</c> the case pressure on
/// an infected unit <c>l</c> without <c>k</c>. Against <c>k</c> not being infected,
/// <code>
/// log effect(i) =   Σ over infected l               gain(l)
///                 - Σ over l and days s it escapes  h(l, s)
/// gain(l)       = log(1 - exp(-Q(l) - h(l, e - 1))) - log(1 - exp(-Q(l)))
/// </code>
/// Where <c>Q(l)</c> is 0, the case is sourceless without <c>k</c>. Any log of 0 is then left out of its gain. The case
/// is counted instead in <see cref="SourcelessWithout"/>, and in <see cref="Rescues"/> if <c>h</c> gives it a source.
/// </remarks>
internal sealed unsafe class SourceEffect<TV, T>(LikelihoodContext<TV, T> context, EditableHistory<TV, T> history)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;

    /// <summary>The other cases within the focal unit's range of slots that have no source without it.</summary>
    private readonly List<Slot> sourceless = [];

    /// <summary>The cases whose <c>Q</c> was summed afresh, because subtraction left too few digits.</summary>
    private readonly List<Slot> resummed = [];

    /// <summary>By slot, <c>h(l, e - 1)</c> for the onset last given to <see cref="FindHazards"/>.</summary>
    private Aligned<T> hazards = new(0);

    /// <summary>By slot, <c>Q(l)</c>. For a focal unit that is not infected, it is the history's own column.</summary>
    private T* pressuresWithout;

    /// <summary>Holds <see cref="pressuresWithout"/> for a focal unit that is infected.</summary>
    private Aligned<T> withdrawn = new(0);

    /// <summary>By slot, <c>gain(l)</c>.</summary>
    private Aligned<T> gains = new(0);

    /// <summary>By day from the focal unit's first: the gains of the cases last susceptible then or earlier.</summary>
    private Aligned<T> gainsUpToDay = new(0);

    // The results, by onset from the first.
    private double[] logFactors = [];
    private int[] rescues = [];
    private int firstOnset;

    /// <summary>
    /// Whether any hazard depends on the days since onset. If none does, the hazards for any onset are those for the
    /// earliest, with the days before that onset left out.
    /// </summary>
    public bool VariesWithAge { get; } = history.VariesWithAge;

    /// <summary>How many other cases would be sourceless without the focal unit.</summary>
    public int SourcelessWithout { get; private set; }

    /// <summary><c>log effect(onset)</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogFactor(int onset) => logFactors[onset - firstOnset];

    /// <summary>How many of <see cref="SourcelessWithout"/> the focal unit is a source for, with this onset.</summary>
    [MethodImpl(Simd.Inline)]
    public int Rescues(int onset) => rescues[onset - firstOnset];

    /// <summary>Starts on a new focal unit, as if it had no effect at any onset of the window.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(in FocalUnit focal, in InfectionWindow window)
    {
        firstOnset = window.FirstOnset;
        int onsets = window.OnsetCount;
        if (logFactors.Length < onsets)
        {
            logFactors = new double[2 * onsets];
            rescues = new int[2 * onsets];
        }

        for (int i = 0; i < onsets; i++)
        {
            logFactors[i] = 0;
            rescues[i] = 0;
        }

        bool isItselfSourceless = focal.IsInfected && history.IsSourceless(focal.Slot);
        SourcelessWithout = history.SourcelessCases - (isItselfSourceless ? 1 : 0);
    }

    /// <summary>After <see cref="Reset"/>, works out the effect for each onset of the window.</summary>
    [MethodImpl(Simd.Hot)]
    public void Measure(in FocalUnit focal, in InfectionWindow window)
    {
        if (hazards.Length < infectedUnits.Capacity)
        {
            hazards = new Aligned<T>(infectedUnits.Capacity);
            withdrawn = new Aligned<T>(infectedUnits.Capacity);
            gains = new Aligned<T>(infectedUnits.Capacity);
        }

        var byOnset = logFactors.AsSpan(0, window.OnsetCount);
        foreach (var source in history.Sources)
        {
            source.SubtractEscapes(focal, firstOnset, byOnset);
        }

        // Q needs the hazards at the present onset. Those at the earliest serve too, unless they vary with age.
        FindHazards(focal, VariesWithAge && focal.IsInfected ? infectedUnits[focal.Slot].Onset : firstOnset);
        FindPressuresWithout(focal);
        FindSourceless(focal);
        if (VariesWithAge)
        {
            AddGainsOnsetByOnset(focal, byOnset);
        }
        else
        {
            AddGainsAtOnce(focal, byOnset);
            CountRescuesAtOnce(byOnset.Length);
        }
    }

    /// <summary>
    /// After <see cref="Measure"/>, sets the others' case pressures to <c>Q + h</c> for the focal unit's new onset.
    /// That is <see cref="Observations.Never"/> if it is no longer infected.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(in FocalUnit focal, int onset)
    {
        if (VariesWithAge && onset < Observations.Never)
        {
            FindHazards(focal, onset);
        }

        // A pressure that was summed afresh has shed the rounding error of its old peak.
        foreach (var slot in resummed)
        {
            history.Peaks[slot.Index] = T.Zero;
        }

        HazardLoops<TV, T>.Deposit(
            pressuresWithout,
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

    /// <summary>Finds <c>Q</c> by subtraction. It is left negative where too few digits remain.</summary>
    [MethodImpl(Simd.Inline)]
    private void FindPressuresWithout(in FocalUnit focal)
    {
        if (!focal.IsInfected)
        {
            pressuresWithout = history.Pressures;
            return;
        }

        pressuresWithout = withdrawn;
        HazardLoops<TV, T>.Withdraw(
            history.Pressures,
            history.Peaks,
            hazards,
            infectedUnits.LastSusceptibleDay,
            infectedUnits.Relative(infectedUnits[focal.Slot].Onset),
            pressuresWithout,
            focal.FirstSlot,
            focal.EndSlot
        );
    }

    /// <summary>Sums afresh each <c>Q</c> that was left negative, and lists the cases that have no source.</summary>
    [MethodImpl(Simd.Hot)]
    private void FindSourceless(in FocalUnit focal)
    {
        sourceless.Clear();
        resummed.Clear();
        T tiny = Precision<T>.Tiny;
        int index = VectorLoops<TV, T>.FindBelow(pressuresWithout, tiny, focal.FirstSlot, focal.EndSlot);
        while (index < focal.EndSlot)
        {
            var slot = new Slot(index);
            if (pressuresWithout[index] < T.Zero)
            {
                pressuresWithout[index] = history.PressureWithout(slot, focal.Slot);
                resummed.Add(slot);
            }

            if (pressuresWithout[index] < tiny && slot != focal.Slot)
            {
                sourceless.Add(slot);
                bool isCountedAlready = history.IsSourceless(slot);
                SourcelessWithout += isCountedAlready ? 0 : 1;
            }

            index = VectorLoops<TV, T>.FindBelow(pressuresWithout, tiny, index + 1, focal.EndSlot);
        }
    }

    /// <summary>
    /// Where hazards do not vary with age, one pass serves every onset: each has all the gains of the earliest, less
    /// those of the cases whose last susceptible day is before it.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void AddGainsAtOnce(in FocalUnit focal, Span<double> byOnset)
    {
        int lastOnset = firstOnset + byOnset.Length - 1;
        int days = Math.Min(focal.EndDay, lastOnset) - focal.FirstDay;
        gainsUpToDay = gainsUpToDay.AtLeast(days + VectorLoops<TV, T>.DayGroup);
        HazardLoops<TV, T>.Gains(pressuresWithout, hazards, gains, focal.FirstSlot, focal.EndSlot);
        VectorLoops<TV, T>.Clear(gainsUpToDay, 0, days + VectorLoops<TV, T>.DayGroup);
        VectorLoops<TV, T>.AddCumulative(
            gains,
            infectedUnits.LastSusceptibleDay,
            focal.FirstSlot,
            focal.EndSlot,
            infectedUnits.Relative(focal.FirstDay),
            days,
            T.One,
            gainsUpToDay
        );

        T allGains = VectorLoops<TV, T>.Sum(gains, focal.FirstSlot, focal.EndSlot);
        int endOnset = Math.Min(lastOnset + 1, focal.EndDay);
        for (int onset = firstOnset; onset < endOnset; onset++)
        {
            int daysMissed = onset - focal.FirstDay;
            T gain = daysMissed > 0 ? allGains - gainsUpToDay[daysMissed - 1] : allGains;
            byOnset[onset - firstOnset] += double.CreateTruncating(gain);
        }
    }

    /// <summary>A case that the earliest onset rescues is rescued by each onset before its infection day.</summary>
    [MethodImpl(Simd.Inline)]
    private void CountRescuesAtOnce(int onsets)
    {
        foreach (var slot in sourceless)
        {
            if (!IsRescued(slot))
            {
                continue;
            }

            int earlyOnsets = Math.Min(onsets, infectedUnits[slot].Day - firstOnset);
            for (int i = 0; i < earlyOnsets; i++)
            {
                rescues[i]++;
            }
        }
    }

    /// <summary>Where hazards vary with age, each onset needs its own pass, for gains and for rescues.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddGainsOnsetByOnset(in FocalUnit focal, Span<double> byOnset)
    {
        int endOnset = Math.Min(firstOnset + byOnset.Length, focal.EndDay);
        for (int onset = firstOnset; onset < endOnset; onset++)
        {
            FindHazards(focal, onset);
            HazardLoops<TV, T>.Gains(pressuresWithout, hazards, gains, focal.FirstSlot, focal.EndSlot);
            T gain = VectorLoops<TV, T>.Sum(gains, focal.FirstSlot, focal.EndSlot);
            byOnset[onset - firstOnset] += double.CreateTruncating(gain);
            foreach (var slot in sourceless)
            {
                rescues[onset - firstOnset] += IsRescued(slot) ? 1 : 0;
            }
        }
    }

    /// <summary>Whether the present <see cref="hazards"/> give a sourceless case a source.</summary>
    private bool IsRescued(Slot slot) => pressuresWithout[slot.Index] + hazards[slot.Index] >= Precision<T>.Tiny;
}
