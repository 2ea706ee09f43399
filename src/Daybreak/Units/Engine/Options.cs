using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Routes;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <inheritdoc/>
/// <remarks>An option's weight is a factor for its day, times the latent period's, times a factor for its onset.</remarks>
internal sealed unsafe class Options<TV, T>(Frame<TV, T> frame, LiveHistory<TV, T> live, IWorkspace owner) : IOptions
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Slots<T> slots = frame.Slots;
    private readonly Periods periods = owner.Periods;
    private readonly SourceEffect<TV, T> effect = new(frame, live);
    private readonly int start = frame.Model.Layout.Model.Start ?? -Observations.Never;

    /// <summary>For each infection day from <see cref="firstDay"/>: the pressure on the day before, and the log chance of infection then.</summary>
    private Aligned<T> pressures = new(0), logChances = new(0);

    private Aligned<T> weights = new(0);
    private double[] byDay = [], byOnset = [];
    private (int Day, int Onset)[] options = [];
    private Focus focus;
    private Window weighed;
    private int firstDay;
    private double total;

    /// <summary>The pressure that the surveyed unit escapes if it is never infected.</summary>
    private double escapedThroughout;

    public double LogUninfected { get; private set; }

    public double LogInfected { get; private set; }

    public int Count { get; private set; }

    private bool ActsOnOthers => focus.FirstDay < focus.EndDay;

    public (Infection Infection, double Share) this[int index] => (new Infection(focus.Unit, options[index].Day, options[index].Onset), double.CreateTruncating(weights[index]) / total);

    public void Survey(int unit, in Window window) => Survey(unit, window, asSource: true);

    public void Glance(int unit, in Window window) => Survey(unit, window, asSource: false);

    public double PressureBefore(int day) => double.CreateTruncating(pressures[day - firstDay]);

    public int Rescues(int onset) => effect.Rescues(onset);

    [MethodImpl(Simd.Hot)]
    public void Weigh(UnitFacts facts, in Window window)
    {
        LogUninfected = Periods.LogUninfected(facts) - escapedThroughout - Penalty(effect.OrphansWithout);
        (Count, LogInfected) = (0, double.NegativeInfinity);
        if (window.IsEmpty)
        {
            return;
        }

        Reserve(weighed = window);
        bool tested = facts.Tests.Length > 0;
        for (int onset = window.FirstOnset; onset <= window.LastOnset; onset++)
        {
            byOnset[onset - window.FirstOnset] = effect.LogFactor(onset) + periods.LogNotification(facts, onset) + (tested ? Periods.LogTests(facts, onset, ofOnset: true) : 0);
        }

        int count = 0;
        T top = T.NegativeInfinity;
        T* logWeights = weights;
        for (int day = window.FirstDay; day <= window.LastDay; day++)
        {
            double logDay = byDay[day - firstDay] + (tested ? Periods.LogTests(facts, day, ofOnset: false) : 0);
            int orphans = effect.OrphansWithout + (IsOrphan(day) ? 1 : 0);
            for (int onset = Math.Max(day + window.LeastLatent, window.FirstOnset); onset <= Math.Min(day + window.MostLatent, window.LastOnset); onset++)
            {
                T logWeight = T.CreateTruncating(logDay + periods.Latent.LogMass(onset - day) + byOnset[onset - window.FirstOnset] - Penalty(orphans - effect.Rescues(onset)));
                if (T.IsFinite(logWeight))
                {
                    top = logWeight > top ? logWeight : top;
                    options[count] = (day, onset);
                    logWeights[count++] = logWeight;
                }
            }
        }

        if ((Count = count) > 0)
        {
            Loops<TV, T>.Exponentiate(weights, top, count);
            double sum = 0;
            for (int i = 0; i < count; i++)
            {
                sum += double.CreateTruncating(logWeights[i]);
            }

            LogInfected = double.CreateTruncating(top) + Math.Log(total = sum);
        }
    }

    [MethodImpl(Simd.Hot)]
    public double ShareFrom(int day)
    {
        double share = 0;
        for (int index = Count - 1; index >= 0 && options[index].Day >= day; index--)
        {
            share += double.CreateTruncating(weights[index]);
        }

        return share > 0 ? share / total : 0;
    }

    [MethodImpl(Simd.Hot)]
    public Infection Draw(Rng rng)
    {
        int index = 0;
        for (double left = total * rng.NextDouble(); index < Count - 1 && (left -= double.CreateTruncating(weights[index])) > 0;)
        {
            index++;
        }

        return new Infection(focus.Unit, options[index].Day, options[index].Onset);
    }

    [MethodImpl(Simd.Hot)]
    public Infection Mirror(int onset, Rng rng)
    {
        Span<double> sums = stackalloc double[weighed.LastOnset - weighed.FirstOnset + 1];
        double left = 0;
        for (int i = 0; i < Count; i++)
        {
            sums[options[i].Onset - weighed.FirstOnset] += double.CreateTruncating(weights[i]);
            left += options[i].Onset < onset ? double.CreateTruncating(weights[i]) : 0;
        }

        // The weight that lies before the present onset is counted off from the last.
        int place = sums.Length - 1, index = 0;
        for (left += rng.NextDouble() * sums[onset - weighed.FirstOnset]; place > 0 && left >= sums[place]; place--)
        {
            left -= sums[place];
        }

        left = rng.NextDouble() * sums[place];
        for (int i = 0; i < Count && left >= 0; i++)
        {
            (index, left) = options[i].Onset == weighed.FirstOnset + place ? (i, left - double.CreateTruncating(weights[i])) : (index, left);
        }

        return new Infection(focus.Unit, options[index].Day, options[index].Onset);
    }

    [MethodImpl(Simd.Hot)]
    public void Apply(Infection? infection)
    {
        if (focus.Slot < 0 ? infection is null : infection == slots[focus.Slot])
        {
            return;
        }

        if (ActsOnOthers)
        {
            effect.Apply(focus, infection?.Onset ?? Observations.Never);
        }

        live.Orphans = effect.OrphansWithout;
        if (infection is { } chosen)
        {
            live.Orphans += (IsOrphan(chosen.Day) ? 1 : 0) - effect.Rescues(chosen.Onset);
            live.Set(focus.Slot, chosen, pressures[chosen.Day - firstDay]);
        }
        else
        {
            live.Remove(focus.Slot);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Survey(int unit, in Window window, bool asSource)
    {
        var facts = frame.Knowledge[unit];
        var record = facts.Record;
        int end = Math.Min(frame.Horizon, record.Removed);

        // A known case is only ever compared with itself, so days after its window are the same for every option.
        int endOfEscape = record.IsCase ? window.LastDay : Math.Max(window.LastDay, Math.Min(end, frame.Knowledge.ExposedUntil(facts)));
        int endOfSpread = record.IsCase && !effect.VariesWithAge ? Math.Min(end, window.LastOnset) : end;
        focus = new Focus
        {
            Unit = unit,
            Slot = slots.SlotOf(unit),
            Notified = record.Notified,
            FirstDay = Math.Max(frame.FirstDay, asSource ? window.FirstOnset : window.FirstDay - 1),
            EndDay = asSource ? endOfSpread : frame.FirstDay,
            EndSlot = slots.ExitsTo(Math.Max(endOfEscape, endOfSpread)),
        };
        focus.FirstSlot = Math.Min(slots.ExitsFrom(focus.FirstDay), focus.EndSlot & -Simd.Block);
        foreach (var source in live.Sources)
        {
            source.Survey(focus, asSource);
        }

        FindPressures(window, endOfEscape);
        effect.Reset(focus, window);
        if (ActsOnOthers)
        {
            effect.Measure(focus, window);
        }
    }

    /// <summary>A day's factor is the chance of escaping from the window's first day, and of infection then.</summary>
    /// <remarks>
    /// Counted from the other end, one overwhelming day would add the same huge term to every day before it, and
    /// rounding would blur the differences between them.
    /// </remarks>
    [MethodImpl(Simd.Hot)]
    private void FindPressures(in Window window, int end)
    {
        firstDay = window.FirstDay;
        int days = end - firstDay + 1, skipped = Math.Max(0, frame.FirstDay - (firstDay - 1));
        if (byDay.Length < days)
        {
            (byDay, pressures, logChances) = (new double[2 * days], new Aligned<T>((2 * days) + Loops<TV, T>.DayGroup), new Aligned<T>(2 * days));
        }

        Loops<TV, T>.Clear(pressures, 0, days + Loops<TV, T>.DayGroup);
        foreach (var hazard in live.Hazards)
        {
            hazard.AddPressure(focus, firstDay - 1 + skipped, days - skipped, pressures.Pointer + skipped);
        }

        Loops<TV, T>.LogChances(pressures, logChances, days);
        escapedThroughout = 0;
        for (int i = 0; i < days; i++)
        {
            byDay[i] = double.CreateTruncating(logChances[i]) - escapedThroughout;
            escapedThroughout += double.CreateTruncating(pressures[i]) * (firstDay + i == frame.Horizon ? frame.Knowledge.Escapes : 1);
            pressures[i] = firstDay + i <= start ? Precision<T>.Certain : pressures[i];
        }
    }

    [MethodImpl(Simd.Inline)]
    private bool IsOrphan(int day) => pressures[day - firstDay] < Precision<T>.Tiny;

    [MethodImpl(Simd.Inline)]
    private double Penalty(int orphans) => orphans > frame.AllowedOrphans ? (orphans - frame.AllowedOrphans) * owner.OrphanPenalty : 0;

    [MethodImpl(Simd.Inline)]
    private void Reserve(in Window window)
    {
        int onsets = window.LastOnset - window.FirstOnset + 1, most = (window.LastDay - window.FirstDay + 1) * (window.MostLatent - window.LeastLatent + 1);
        byOnset = byOnset.Length < onsets ? new double[2 * onsets] : byOnset;
        if (options.Length < most)
        {
            (options, weights) = (new (int, int)[2 * most], new Aligned<T>(2 * most));
        }
    }
}
