using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A source's kernel sum over just the units that escape infection on each day, for a
/// <see cref="DenseHazard{TV, T}"/>: the sum over all units that are not yet culled, less the part of the infected.
/// </summary>
/// <remarks>
/// The error of the whole stays in the difference. So each method also gives the <c>gross</c> sum that it subtracted
/// from, and the caller checks that against <see cref="MostCancellation"/>.
/// </remarks>
internal sealed unsafe class EscapedKernelSum<TV, T>(LikelihoodContext<TV, T> context, KernelSum<TV, T> kernelSum)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A table's error is far above rounding, so it bears far less subtraction.</summary>
    private const double MostTabulatedCancellation = 4;

    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private readonly double mostTabulated = MostTabulatedCancellation * context.Model.Structure.Tolerances.Cancellation;

    /// <summary>By day from the source's first, the part of the infected.</summary>
    private Aligned<T> infectedByDay = new(0);

    /// <summary>How many times the result a gross sum may be.</summary>
    public double MostCancellation => kernelSum.IsTabulated ? mostTabulated : context.MostCancellation;

    /// <summary>The fastest way: the whole kernel sum, less the terms of all the infected.</summary>
    /// <param name="focal">The source, its first day, and the slots that matter.</param>
    /// <param name="terms">By slot, <c>link(k, l) × susceptibility(l)</c>.</param>
    /// <param name="gross">Filled with the sum before subtraction, for each day from the source's first.</param>
    /// <param name="escaping">Filled with the result, for the same days.</param>
    [MethodImpl(Simd.Inline)]
    public void BySubtraction(in FocalUnit focal, T* terms, Span<double> gross, Span<double> escaping)
    {
        kernelSum.ByDay(focal.Unit, focal.FirstDay, gross);
        escaping.Clear();
        AddDifference(focal, terms, gross, escaping);

        // A uniform kernel sum is itself a difference: the population's total, less the source's own part.
        if (kernelSum.Uniform is { } uniform)
        {
            for (int day = 0; day < gross.Length; day++)
            {
                gross[day] = uniform.Total(focal.FirstDay + day);
            }
        }
    }

    /// <summary>
    /// As <see cref="BySubtraction"/>, but only the table's far field is subtracted from. Each near neighbour is summed
    /// directly until the day in <paramref name="ends"/> on which it stops escaping, and its entry in
    /// <paramref name="terms"/> is cleared. False, with nothing done, if no table serves the source.
    /// </summary>
    public bool WithExactNearField(in FocalUnit focal, int[] ends, T* terms, Span<double> gross, Span<double> escaping)
    {
        if (kernelSum.Table is not { } table || !table.Covers(focal.Unit, focal.FirstDay))
        {
            return false;
        }

        foreach (int place in table.NearPlaces(focal.Unit))
        {
            var slot = infectedUnits.SlotOf(context.Model.Structure.Grid.UnitAt[place]);
            if (slot.Exists)
            {
                terms[slot.Index] = T.Zero;
            }
        }

        table.NearField(focal.Unit, focal.FirstDay, ends, escaping);
        gross.Clear();
        table.AddFarField(focal.Unit, focal.FirstDay, gross);
        AddDifference(focal, terms, gross, escaping);
        return true;
    }

    /// <summary>Adds each day's gross sum, less the terms of the units infected by exposure up to that day.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddDifference(in FocalUnit focal, T* terms, ReadOnlySpan<double> gross, Span<double> escaping)
    {
        int days = escaping.Length;
        infectedByDay = infectedByDay.AtLeast(days + VectorLoops<TV, T>.DayGroup);
        T* infected = infectedByDay;
        T firstDay = infectedUnits.Relative(focal.FirstDay);
        VectorLoops<TV, T>.Clear(infected, 0, days + VectorLoops<TV, T>.DayGroup);
        VectorLoops<TV, T>.AddCumulative(
            terms,
            infectedUnits.LastSusceptibleDay,
            focal.FirstSlot,
            focal.EndSlot,
            firstDay,
            days,
            T.One,
            infected
        );
        if (context.Culls.Any)
        {
            // The gross sum leaves a unit out from its cull on, so an infected one must not be subtracted after that.
            VectorLoops<TV, T>.AddCumulative(
                terms,
                infectedUnits.Culled,
                infectedUnits.FirstCulledSlot(),
                focal.EndSlot,
                firstDay,
                days,
                -T.One,
                infected
            );
        }

        T infectedBeforeFirstDay = VectorLoops<TV, T>.Sum(terms, 0, focal.FirstSlot);
        for (int day = 0; day < days; day++)
        {
            escaping[day] += gross[day] - double.CreateTruncating(infectedBeforeFirstDay + infected[day]);
        }
    }
}
