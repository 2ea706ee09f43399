using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A hazard term that may link any two units, as a distance kernel does. Pairs of infected units are summed in vector
/// code. The rest of the population enters only through each source's <i>kernel sum</i>: the sum of
/// <c>link(k, l) × susceptibility(l)</c> over all other units <c>l</c> that are not yet culled.
/// </summary>
/// <remarks>
/// This file has what both of the class's jobs need. DenseHazard.Evaluation.cs evaluates a whole history, and
/// DenseHazard.Conditional.cs serves the conditional of one unit.
/// </remarks>
internal sealed unsafe partial class DenseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>How many columns <see cref="Allocate"/> hands out.</summary>
    private const int ColumnCount = 8;

    private readonly KernelSum<TV, T> kernelSum;
    private readonly EscapedKernelSum<TV, T> escapedKernelSum;
    private readonly FocalLinks<T> focalLinks;

    /// <summary>The memory behind every pointer field but the links. Each is a column with an entry by slot.</summary>
    private Aligned<T> columns = new(0);

    private T* infectivities;
    private T* susceptibilities;

    /// <summary><c>susceptibility(l) × by_day(e - 1)</c>: a case's own factors in the hazard on it.</summary>
    private T* targetFactors;

    /// <summary>The result of <see cref="TimesAgeProfile"/>.</summary>
    private T* aged;

    /// <summary>Holds nothing from one call to the next.</summary>
    private T* scratch;

    /// <summary>Room for one source's kernel sum on each of its days, before any subtraction.</summary>
    private double[] grossByDay = [];

    public DenseHazard(
        LikelihoodContext<TV, T> context,
        int index,
        KernelSumTable<TV, T>? table,
        FocalLinks<T> focalLinks
    )
        : base(context, index)
    {
        this.focalLinks = focalLinks;
        kernelSum = new KernelSum<TV, T>(context, index, Outgoing, Susceptibility, table);
        escapedKernelSum = new EscapedKernelSum<TV, T>(context, kernelSum);
    }

    /// <summary>Whether each kernel sum costs a pass over neighbours, where a table could have served.</summary>
    public bool MissesTable => Term.Kind == HazardTermKind.Spatial && !kernelSum.IsTabulated;

    /// <summary>The term's own days, and enough more for a sum that takes several days at once.</summary>
    private int PaddedDays => Days + VectorLoops<TV, T>.DayGroup;

    [MethodImpl(Simd.Hot)]
    public override bool Bind(ReadOnlySpan<double> values)
    {
        if (!base.Bind(values))
        {
            return false;
        }

        kernelSum.Bind(values);
        Allocate();
        foreach (var slot in InfectedUnits.Slots)
        {
            FillUnitFactors(slot);
        }

        return true;
    }

    /// <summary>A source's neighbours are visited only if its kernel sum says that it infects one.</summary>
    [MethodImpl(Simd.Hot)]
    public override void DrawInfections(int day, double share, Rng rng, List<int> hits)
    {
        foreach (var slot in new SlotRange(InfectedUnits.ActiveFrom(day), InfectedUnits.Count))
        {
            double strength = share * Strength(slot, day);
            if (strength > 0)
            {
                int source = InfectedUnits[slot].Unit;
                double sum = 0;
                kernelSum.ByDay(source, day, new Span<double>(ref sum));
                kernelSum.Direct.DrawInfections(source, day, strength, sum, rng, hits);
            }
        }
    }

    private void Allocate()
    {
        if (grossByDay.Length < PaddedDays)
        {
            grossByDay = new double[2 * PaddedDays];
            escapingByDay = new double[2 * PaddedDays];
            escapePowers = new double[2 * PaddedDays];
        }

        int stride = InfectedUnits.Capacity + Simd.Block;
        columns = columns.AtLeast(ColumnCount * stride);
        infectivities = columns;
        susceptibilities = infectivities + stride;
        targetFactors = susceptibilities + stride;
        pairsOut = targetFactors + stride;
        scratch = pairsOut + stride;
        aged = scratch + stride;
        dayStrengths = aged + stride;
        remainingStrengths = dayStrengths + stride;
        focalLinks.Columns = focalLinks.Columns.AtLeast(2 * stride);
        linksIn = focalLinks.Columns;
        linksOut = Incoming == Outgoing ? linksIn : linksIn + stride;
    }

    [MethodImpl(Simd.Inline)]
    private void FillUnitFactors(Slot slot)
    {
        int unit = InfectedUnits[slot].Unit;
        T susceptibility = Susceptibility[unit];
        T byDay = T.CreateTruncating(ByDay(InfectedUnits.LastSusceptibleDayOf(slot)));
        infectivities[slot.Index] = Infectivity[unit];
        susceptibilities[slot.Index] = susceptibility;
        targetFactors[slot.Index] = susceptibility * byDay;
    }

    /// <summary>Writes a unit's links with a range of slots. They are 0 for its own slot, and past the end.</summary>
    [MethodImpl(Simd.Inline)]
    private void FindLinks(BoundFormula<T> link, int unit, Slot ownSlot, T* output, int from, int to)
    {
        T* features = Context.Model.Units.Row(unit);
        link.Run(features, InfectedUnits.Traits + from, InfectedUnits.Capacity, output + from, to - from);
        VectorLoops<TV, T>.Seal(output + to);
        if (ownSlot.Exists)
        {
            output[ownSlot.Index] = T.Zero;
        }
    }

    /// <summary>Writes <c>strength(k, day)</c> for the slots from <paramref name="from"/> on.</summary>
    private void FindStrengths(int day, T* output, int from)
    {
        int to = Simd.Pad(InfectedUnits.Count);
        T relativeDay = InfectedUnits.Relative(day);
        T* factors = infectivities;
        if (VariesWithAge)
        {
            factors = TimesAgeProfile(infectivities, relativeDay, -T.One, InfectedUnits.Onset, from, to);
        }

        T before = T.CreateTruncating(BeforeNotification * ByDay(day));
        T after = T.CreateTruncating(AfterNotification * ByDay(day));
        HazardLoops<TV, T>.Strengths(InfectedUnits, factors, relativeDay, before, after, output, from, to);
    }

    /// <summary>By slot, <c>values × by_age(offset + sign × days)</c>. Valid until the next call.</summary>
    private T* TimesAgeProfile(T* values, T offset, T sign, T* days, int from, int to)
    {
        VectorLoops<TV, T>.Affine(offset, sign, days, aged, from, to);
        AgeProfile!.Run(null, aged + from, 0, aged + from, to - from);
        VectorLoops<TV, T>.Multiply(values, aged, aged, from, to);
        return aged;
    }
}
