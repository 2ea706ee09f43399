using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A source's reach over the units that escape infection on each day: its whole reach, less the infected units' part.
/// The error of the whole stays in the result, so each method also gives the <c>gross</c> sum that it subtracted from.
/// </summary>
internal sealed unsafe class EscapedKernelSum<TV, T>(LikelihoodContext<TV, T> context, KernelSum<TV, T> kernelSum)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A table's error is far above rounding, so it bears far less subtraction.</summary>
    private const double MostTabulatedCancellation = 4;

    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private readonly double mostTabulated = MostTabulatedCancellation * context.Model.Structure.Tolerances.Cancellation;
    private Aligned<T> infectedByDay = new(0);

    /// <summary>How many times the result a gross sum may be.</summary>
    public double MostCancellation => kernelSum.IsTabulated ? mostTabulated : context.MostCancellation;

    /// <param name="focal">The source, its first day, and the slots that matter.</param>
    /// <param name="terms">By slot, the source's link times the slot's susceptibility.</param>
    /// <param name="gross">Filled for each day.</param>
    /// <param name="escaping">Filled for each day.</param>
    [MethodImpl(Simd.Inline)]
    public void BySubtraction(in FocalUnit focal, T* terms, Span<double> gross, Span<double> escaping)
    {
        kernelSum.ByDay(focal.Unit, focal.FirstDay, gross);
        escaping.Clear();
        AddDifference(focal, terms, gross, escaping);

        // A uniform reach is itself a difference: the population's total, less the source's own part.
        for (int day = 0; kernelSum.Uniform is not null && day < gross.Length; day++)
        {
            gross[day] = kernelSum.Uniform.Total(focal.FirstDay + day);
        }
    }

    /// <summary>
    /// As <see cref="BySubtraction"/>, but only the table's far field is subtracted from. The near neighbours are summed
    /// until their <paramref name="ends"/> of escape, and their terms are cleared. False if no table serves the source.
    /// </summary>
    public bool WithExactNearField(in FocalUnit focal, int[] ends, T* terms, Span<double> gross, Span<double> escaping)
    {
        if (kernelSum.Table is not { } table || !table.Covers(focal.Unit, focal.FirstDay))
        {
            return false;
        }

        foreach (int place in table.NearPlaces(focal.Unit))
        {
            int slot = infectedUnits.SlotOf(context.Model.Structure.Grid.UnitAt[place]);
            if (slot >= 0)
            {
                terms[slot] = T.Zero;
            }
        }

        table.NearField(focal.Unit, focal.FirstDay, ends, escaping);
        gross.Clear();
        table.AddFarField(focal.Unit, focal.FirstDay, gross);
        AddDifference(focal, terms, gross, escaping);
        return true;
    }

    /// <summary>Adds each day's gross sum, less the terms of the slots that are infected by then.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddDifference(in FocalUnit focal, T* terms, ReadOnlySpan<double> gross, Span<double> escaping)
    {
        int days = escaping.Length;
        T* infected = infectedByDay = infectedByDay.AtLeast(days + VectorLoops<TV, T>.DayGroup);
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
            // The reach leaves a culled unit out already, so an infected one must not be taken away twice.
            int from = context.Data.FirstCulledCase & -Simd.Block;
            VectorLoops<TV, T>.AddCumulative(
                terms,
                infectedUnits.Culled,
                from,
                focal.EndSlot,
                firstDay,
                days,
                -T.One,
                infected
            );
        }

        T earlier = VectorLoops<TV, T>.Sum(terms, 0, focal.FirstSlot);
        for (int day = 0; day < days; day++)
        {
            escaping[day] += gross[day] - double.CreateTruncating(earlier + infected[day]);
        }
    }
}
