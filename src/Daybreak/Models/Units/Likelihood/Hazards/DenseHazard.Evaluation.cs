using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

// The case pressures and the escaped exposure of a whole history, at new parameter values. In the notation of
// SourceHazard, and with remaining(k, s) the sum of w(s') × strength(k, s') over the days s' ≥ s:
//
//     case pressure on l = susceptibility(l) × Σ over k  link(k, l) × strength(k, e - 1)
//     escaped exposure   = gross - that of the infected
//     gross              = Σ over k and s  w(s) × strength(k, s) × kernel sum(k, s)
//     of an infected l   = susceptibility(l) × Σ over k  link(k, l) × (remaining(k, e - 1) - remaining(k, cull))
//
// The last term is for a unit that is culled, since the kernel sums leave it out from that day on. One row of links
// serves both sums over k. So the cost is a pass over the sources for each case, and a kernel sum for each source.
internal sealed unsafe partial class DenseHazard<TV, T>
{
    /// <summary>By slot, <c>strength(k, s)</c> on the day that <see cref="Evaluate"/> has reached.</summary>
    private T* dayStrengths;

    /// <summary>By slot, <c>remaining(k, s)</c> on that day. In the end it is the source's total.</summary>
    private T* remainingStrengths;

    /// <summary>For each of the term's own days, <c>w(s)</c>.</summary>
    private double[] escapePowers = [];

    /// <summary>Room for one source's kernel sum over the units that escape, on each of its days.</summary>
    private double[] escapingByDay = [];

    /// <summary>Goes back through the days, so that <c>remaining</c> is one running sum.</summary>
    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        int count = InfectedUnits.Count;
        int lastDay = LastDayWithHazard();
        double ofInfected = 0;
        VectorLoops<TV, T>.Clear(remainingStrengths, 0, count);
        for (int day = lastDay; day >= FirstDay; day--)
        {
            int from = InfectedUnits.ActiveFrom(day);
            FindStrengths(day, dayStrengths, from);

            double power = EscapePower(day);
            escapePowers[day - FirstDay] = power;
            T weight = T.CreateTruncating(power);
            VectorLoops<TV, T>.AddScaled(remainingStrengths, weight, dayStrengths, remainingStrengths, from, count);

            ofInfected += kernelSum.Uniform is null
                ? TakeEvents(day, from, pressures)
                : TakeEventsWithUniformLink(day, from, pressures);
        }

        if (FirstDay > Context.FirstDay)
        {
            ofInfected += TakeEarlierEvents();
        }

        double gross = GrossExposure();
        double escaped = gross - ofInfected;

        // A uniform kernel sum is itself a difference: the population's total, less the source's own part. So it is
        // the total that sets the rounding error.
        if (kernelSum.Uniform is { } uniform && lastDay >= FirstDay)
        {
            double allStrength = double.CreateTruncating(VectorLoops<TV, T>.Sum(remainingStrengths, 0, count));
            gross = 0;
            for (int day = FirstDay; day <= lastDay; day++)
            {
                gross = Math.Max(gross, uniform.Total(day) * allStrength);
            }
        }

        bool keepsItsDigits = gross <= escapedKernelSum.MostCancellation * escaped;
        return keepsItsDigits ? escaped : EscapedSourceBySource();
    }

    /// <summary>The last day on which <c>by_day</c> is not 0. With no such day, it is before the first.</summary>
    [MethodImpl(Simd.Inline)]
    private int LastDayWithHazard()
    {
        int day = EndDay - 1;
        while (day >= FirstDay && ByDay(day) == 0)
        {
            day--;
        }

        return day;
    }

    /// <summary>
    /// Adds the case pressures of the units infected by one day's exposure, and returns what the day's events add to
    /// the exposure of the infected. The sources start at slot <paramref name="from"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double TakeEvents(int day, int from, T* pressures)
    {
        int count = InfectedUnits.Count;
        double ofInfected = 0;
        foreach (var (slot, isCull) in Context.Events.On(day))
        {
            FindLinks(Incoming, InfectedUnits[slot].Unit, slot, scratch, from, count);
            var (onDay, fromDayOn) = VectorLoops<TV, T>.Dots(scratch, dayStrengths, remainingStrengths, from, count);
            ofInfected += TakeEvent(slot, isCull, onDay, fromDayOn, pressures);
        }

        return ofInfected;
    }

    /// <summary><see cref="TakeEvents"/> where all links are equal, so that two sums serve every event.</summary>
    [MethodImpl(Simd.Hot)]
    private double TakeEventsWithUniformLink(int day, int from, T* pressures)
    {
        T link = T.CreateTruncating(kernelSum.Uniform!.Link);
        T onDay = link * VectorLoops<TV, T>.Sum(dayStrengths, from, InfectedUnits.Count);
        T allRemaining = VectorLoops<TV, T>.Sum(remainingStrengths, from, InfectedUnits.Count);
        double ofInfected = 0;
        foreach (var (slot, isCull) in Context.Events.On(day))
        {
            T fromDayOn = link * (allRemaining - remainingStrengths[slot.Index]);
            ofInfected += TakeEvent(slot, isCull, onDay, fromDayOn, pressures);
        }

        return ofInfected;
    }

    /// <summary>
    /// What the events before the term's own days add to the exposure of the infected. All of them meet the same
    /// <c>remaining</c>, and a short term has few sources. So this goes source by source, and not event by event.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double TakeEarlierEvents()
    {
        // By slot, the susceptibility of a unit that is infected and not yet culled. The day's strengths are spent.
        T* targets = dayStrengths;
        int endSlot = 0;
        VectorLoops<TV, T>.Clear(targets, 0, InfectedUnits.Count);
        foreach (var (slot, isCull) in Context.Events.Before(FirstDay))
        {
            targets[slot.Index] += isCull ? -susceptibilities[slot.Index] : susceptibilities[slot.Index];
            endSlot = Math.Max(endSlot, slot.Index + 1);
        }

        T allTargets = VectorLoops<TV, T>.Sum(targets, 0, endSlot);
        double ofInfected = 0;
        foreach (var slot in new SlotRange(InfectedUnits.ActiveFrom(FirstDay), InfectedUnits.Count))
        {
            double remaining = double.CreateTruncating(remainingStrengths[slot.Index]);
            if (remaining == 0)
            {
                continue;
            }

            if (kernelSum.Uniform is { } uniform)
            {
                ofInfected += remaining * uniform.Link * double.CreateTruncating(allTargets - targets[slot.Index]);
            }
            else
            {
                FindLinks(Outgoing, InfectedUnits[slot].Unit, slot, scratch, 0, endSlot);
                ofInfected += remaining * double.CreateTruncating(VectorLoops<TV, T>.Dot(scratch, targets, 0, endSlot));
            }
        }

        return ofInfected;
    }

    /// <summary>
    /// Returns an infected unit's exposure from the day of an event on. It counts from the last susceptible day, which
    /// also gives the case pressure. It is taken back from a cull on, where the gross exposure lacks it already.
    /// </summary>
    /// <param name="slot">The unit.</param>
    /// <param name="isCull">Whether the event is its cull.</param>
    /// <param name="onDay">The sum over its sources of <c>link × strength</c>.</param>
    /// <param name="fromDayOn">The sum over its sources of <c>link × remaining</c>.</param>
    /// <param name="pressures">The case pressures, to add to.</param>
    [MethodImpl(Simd.Inline)]
    private double TakeEvent(Slot slot, bool isCull, T onDay, T fromDayOn, T* pressures)
    {
        T susceptibility = susceptibilities[slot.Index];
        double exposure = double.CreateTruncating(susceptibility * fromDayOn);
        if (isCull)
        {
            return -exposure;
        }

        pressures[slot.Index] += susceptibility * onDay;
        return exposure;
    }

    /// <summary>The exposure of every unit until its cull, as if all of them escaped.</summary>
    [MethodImpl(Simd.Hot)]
    private double GrossExposure()
    {
        // With no culls, a kernel sum is the same on all days, and needs only the source's total strength.
        bool variesByDay = Context.Culls.Any;
        if (!variesByDay && kernelSum.Table is { } table)
        {
            return table.Total(InfectedUnits.Infections, remainingStrengths);
        }

        double gross = 0;
        foreach (var slot in InfectedUnits.Slots)
        {
            T totalStrength = remainingStrengths[slot.Index];
            if (T.IsZero(totalStrength))
            {
                continue;
            }

            int source = InfectedUnits[slot].Unit;
            if (variesByDay)
            {
                var (first, end, _) = InfectiousDays(slot);
                kernelSum.ByDay(source, first, grossByDay.AsSpan(0, end - first));
                gross += ExposureFrom(slot, grossByDay);
            }
            else
            {
                kernelSum.ByDay(source, Context.FirstDay, grossByDay.AsSpan(0, 1));
                gross += grossByDay[0] * double.CreateTruncating(totalStrength);
            }
        }

        return gross;
    }

    /// <summary>
    /// The escaped exposure where the infected make up nearly all of the kernel sums, as under a steep kernel. Near
    /// neighbours are then summed only while they escape. If that still loses too many digits, so is every unit.
    /// </summary>
    private double EscapedSourceBySource()
    {
        int[] escapeEnds = Context.EscapeEnds();
        if (kernelSum.IsTabulated)
        {
            var (farField, escaped) = SumOverSources(escapeEnds, useTable: true);
            if (farField <= escapedKernelSum.MostCancellation * escaped)
            {
                return escaped;
            }
        }

        return SumOverSources(escapeEnds, useTable: false).Escaped;
    }

    /// <summary>The exposure that came from the table, before any subtraction, and the escaped exposure.</summary>
    private (double FarField, double Escaped) SumOverSources(int[] escapeEnds, bool useTable)
    {
        double farField = 0;
        double escaped = 0;
        foreach (var slot in InfectedUnits.Slots)
        {
            if (T.IsZero(remainingStrengths[slot.Index]))
            {
                continue;
            }

            var (first, end, _) = InfectiousDays(slot);
            var gross = grossByDay.AsSpan(0, end - first);
            var escaping = escapingByDay.AsSpan(0, end - first);
            if (useTable && TryExactNearField(slot, escapeEnds, gross, escaping))
            {
                farField += ExposureFrom(slot, gross);
            }
            else
            {
                kernelSum.Direct.Escaping(InfectedUnits[slot].Unit, first, escapeEnds, escaping);
            }

            escaped += ExposureFrom(slot, escaping);
        }

        return (farField, escaped);
    }

    /// <summary><see cref="EscapedKernelSum{TV, T}.WithExactNearField"/> for a source's infectious days.</summary>
    private bool TryExactNearField(Slot slot, int[] escapeEnds, Span<double> gross, Span<double> escaping)
    {
        var (first, end, notified) = InfectiousDays(slot);
        int endSlot = InfectedUnits.EndSlotInfectedBefore(end);
        var source = new FocalUnit
        {
            Unit = InfectedUnits[slot].Unit,
            Slot = slot,
            Notified = notified,
            Removed = end,
            FirstDay = first,
            EndDay = end,
            FirstSlot = InfectedUnits.FirstSlotInfectedFrom(first, endSlot),
            EndSlot = endSlot,
        };
        FindLinks(Outgoing, source.Unit, slot, scratch, 0, endSlot);
        VectorLoops<TV, T>.Multiply(scratch, susceptibilities, scratch, 0, endSlot);
        return escapedKernelSum.WithExactNearField(source, escapeEnds, scratch, gross, escaping);
    }

    /// <summary>The sum of <c>w(s) × strength(k, s) × kernel sum(k, s)</c> over a source's infectious days.</summary>
    [MethodImpl(Simd.Inline)]
    private double ExposureFrom(Slot slot, ReadOnlySpan<double> kernelSums)
    {
        var (first, end, notified) = InfectiousDays(slot);
        int onset = InfectedUnits[slot].Onset;
        double sum = 0;
        for (int day = first; day < end; day++)
        {
            sum += kernelSums[day - first] * escapePowers[day - FirstDay] * Level(day, onset, notified);
        }

        return sum * double.CreateTruncating(infectivities[slot.Index]);
    }
}
