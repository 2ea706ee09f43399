using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

// What one unit's conditional needs, at fixed parameters. A table holds strength(k, s) for every source and day, and
// is kept up to date as the history is edited. A survey works out the focal unit's links with the infected once. The
// pressure on it on any day is then the dot product of those links with that day's row of the table.
internal sealed unsafe partial class DenseHazard<TV, T>
{
    /// <summary><c>strength(k, s)</c>: a row for each of the <see cref="PaddedDays"/>, a column by slot.</summary>
    private Aligned<T> strengthTable = new(0);

    /// <summary>So many columns of the table, in whole blocks, are valid. Those past the last slot hold 0.</summary>
    private int validColumns;

    /// <summary>By slot, the link from that unit to the focal one.</summary>
    private T* linksIn;

    /// <summary>By slot, the link from the focal unit. Under a symmetric link it is <see cref="linksIn"/>.</summary>
    private T* linksOut;

    /// <summary>By slot, <see cref="linksOut"/> times <see cref="targetFactors"/>.</summary>
    private T* pairsOut;

    [MethodImpl(Simd.Hot)]
    public override void Prepare()
    {
        strengthTable = strengthTable.AtLeast(PaddedDays * InfectedUnits.Capacity);
        validColumns = Simd.Pad(InfectedUnits.Count);
        for (int day = FirstDay; day < FirstDay + PaddedDays; day++)
        {
            int from = day < EndDay ? InfectedUnits.ActiveFrom(day) : validColumns;
            VectorLoops<TV, T>.Clear(StrengthsOn(day), 0, from);
            FindStrengths(day, StrengthsOn(day), from);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Erase(Slot slot)
    {
        var (first, end, _) = InfectiousDays(slot);
        for (int day = first; day < end; day++)
        {
            StrengthsOn(day)[slot.Index] = T.Zero;
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Write(Slot slot)
    {
        if (slot.Index >= validColumns)
        {
            AddBlockOfColumns();
        }

        FillUnitFactors(slot);
        var (first, end, notified) = InfectiousDays(slot);
        int onset = InfectedUnits[slot].Onset;
        for (int day = first; day < end; day++)
        {
            StrengthsOn(day)[slot.Index] = infectivities[slot.Index] * T.CreateTruncating(Level(day, onset, notified));
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Survey(in FocalUnit focal, bool asSource)
    {
        bool hasLinks = focalLinks.Survey == focal.Survey;
        if (!asSource || !IsSourceOnOwnDays(focal))
        {
            if (!hasLinks)
            {
                int firstActive = InfectedUnits.ActiveFrom(asSource ? FirstDay : Math.Max(focal.FirstDay, FirstDay));
                FindLinks(Incoming, focal.Unit, focal.Slot, linksIn, firstActive, focal.EndSlot);
            }

            return;
        }

        kernelSum.Table?.Prefetch(focal.Unit);
        if (!hasLinks)
        {
            // The links start at slot 0, since even the units removed long ago are subtracted from the kernel sum.
            focalLinks.Survey = focal.Survey;
            FindLinks(Incoming, focal.Unit, focal.Slot, linksIn, 0, focal.EndSlot);
            if (linksOut != linksIn)
            {
                FindLinks(Outgoing, focal.Unit, focal.Slot, linksOut, 0, focal.EndSlot);
            }
        }

        VectorLoops<TV, T>.Multiply(linksOut, targetFactors, pairsOut, focal.FirstSlot, focal.EndSlot);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        T susceptibility = Susceptibility[focal.Unit];
        int end = Math.Min(firstDay + days, EndDay);
        for (int day = Math.Max(firstDay, FirstDay); day < end; day += VectorLoops<TV, T>.DayGroup)
        {
            VectorLoops<TV, T>.AddFourDots(
                linksIn,
                StrengthsOn(day),
                InfectedUnits.Capacity,
                InfectedUnits.ActiveFrom(day),
                focal.EndSlot,
                susceptibility,
                pressures + (day - firstDay)
            );
        }
    }

    public override double PressureWithout(Slot target, Slot source)
    {
        int day = InfectedUnits.LastSusceptibleDayOf(target);
        if (day < FirstDay || day >= EndDay)
        {
            return 0;
        }

        int from = InfectedUnits.ActiveFrom(day);
        FindLinks(Incoming, InfectedUnits[target].Unit, target, scratch, from, InfectedUnits.Count);
        scratch[source.Index] = T.Zero;
        T sum = VectorLoops<TV, T>.Dot(scratch, StrengthsOn(day), from, InfectedUnits.Count);
        return double.CreateTruncating(susceptibilities[target.Index] * sum);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in FocalUnit focal, int onset, T* hazards)
    {
        if (onset >= EndDay || !IsSourceOnOwnDays(focal))
        {
            return;
        }

        T infectivity = Infectivity[focal.Unit];
        T* days = InfectedUnits.LastSusceptibleDay;
        T* pairs = pairsOut;
        if (VariesWithAge)
        {
            T relativeOnset = InfectedUnits.Relative(onset);
            pairs = TimesAgeProfile(pairsOut, -relativeOnset, T.One, days, focal.FirstSlot, focal.EndSlot);
        }

        HazardLoops<TV, T>.AddHazards(
            pairs,
            days,
            onset: InfectedUnits.Relative(Math.Max(onset, focal.FirstDay)),
            notified: InfectedUnits.Relative(focal.Notified),
            end: InfectedUnits.Relative(EndDayOf(focal)),
            before: infectivity * T.CreateTruncating(BeforeNotification),
            after: infectivity * T.CreateTruncating(AfterNotification),
            hazards,
            focal.FirstSlot,
            focal.EndSlot
        );
    }

    /// <summary>Tries three ways, from the fastest, until one keeps enough digits.</summary>
    [MethodImpl(Simd.Hot)]
    protected override void SumOverEscapers(in FocalUnit focal, Span<double> escaping)
    {
        var gross = grossByDay.AsSpan(0, escaping.Length);
        VectorLoops<TV, T>.Multiply(linksOut, susceptibilities, scratch, 0, focal.EndSlot);
        escapedKernelSum.BySubtraction(focal, scratch, gross, escaping);
        if (KeepsItsDigits(focal, gross, escaping))
        {
            return;
        }

        int[] escapeEnds = Context.EscapeEnds();
        bool tabulated = escapedKernelSum.WithExactNearField(focal, escapeEnds, scratch, gross, escaping);
        if (tabulated && KeepsItsDigits(focal, gross, escaping))
        {
            return;
        }

        kernelSum.Direct.Escaping(focal.Unit, focal.FirstDay, escapeEnds, escaping);
    }

    /// <summary>
    /// Whether each day's subtraction leaves an error that is small beside the result, or beside an exposure of 1.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private bool KeepsItsDigits(in FocalUnit focal, ReadOnlySpan<double> gross, ReadOnlySpan<double> escaping)
    {
        double infectivity = double.CreateTruncating(Infectivity[focal.Unit]);
        double peakStrength = infectivity * Math.Max(BeforeNotification, AfterNotification) * PeakByAge;
        double most = escapedKernelSum.MostCancellation;
        for (int day = 0; day < gross.Length; day++)
        {
            double grossExposure = gross[day] * peakStrength * ByDay(focal.FirstDay + day);
            bool isAccurate = grossExposure <= most || gross[day] <= most * escaping[day];
            if (!isAccurate)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Inline)]
    private T* StrengthsOn(int day) => strengthTable.Pointer + ((day - FirstDay) * InfectedUnits.Capacity);

    /// <summary>Slots are added one at a time, so one more block always holds a new one.</summary>
    [MethodImpl(Simd.Inline)]
    private void AddBlockOfColumns()
    {
        for (int day = FirstDay; day < FirstDay + PaddedDays; day++)
        {
            VectorLoops<TV, T>.Clear(StrengthsOn(day), validColumns, validColumns + Simd.Block);
        }

        validColumns += Simd.Block;
    }
}
