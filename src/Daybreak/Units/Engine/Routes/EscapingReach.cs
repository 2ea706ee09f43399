using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Reach;

namespace Daybreak.Units.Engine.Routes;

/// <summary>
/// A source's reach over the units that escape infection on each day: its whole reach, less the infected units' part.
/// The error of the whole stays in the result, so each method also gives the <c>gross</c> sum that it subtracted from.
/// </summary>
internal sealed unsafe class EscapingReach<TV, T>(Frame<TV, T> frame, DenseReach<TV, T> reach)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A table's error is far above rounding, so it bears far less subtraction.</summary>
    private const double MostTabulatedCancellation = 4;

    private readonly Slots<T> slots = frame.Slots;
    private readonly double mostTabulated = MostTabulatedCancellation * frame.Model.Layout.Leeway.Cancellation;
    private Aligned<T> infectedByDay = new(0);

    /// <summary>How many times the result a gross sum may be.</summary>
    public double MostCancellation => reach.IsTabulated ? mostTabulated : frame.MostCancellation;

    /// <param name="focus">The source, its first day, and the slots that matter.</param>
    /// <param name="terms">By slot, the source's link times the slot's susceptibility.</param>
    /// <param name="gross">Filled for each day.</param>
    /// <param name="escaping">Filled for each day.</param>
    [MethodImpl(Simd.Inline)]
    public void BySubtraction(in Focus focus, T* terms, Span<double> gross, Span<double> escaping)
    {
        reach.ByDay(focus.Unit, focus.FirstDay, gross);
        escaping.Clear();
        AddDifference(focus, terms, gross, escaping);

        // A uniform reach is itself a difference: the population's total, less the source's own part.
        for (int day = 0; reach.Uniform is not null && day < gross.Length; day++)
        {
            gross[day] = reach.Uniform.Total(focus.FirstDay + day);
        }
    }

    /// <summary>
    /// As <see cref="BySubtraction"/>, but only the table's far field is subtracted from. The near neighbours are summed
    /// until their <paramref name="ends"/> of escape, and their terms are cleared. False if no table serves the source.
    /// </summary>
    public bool WithExactNearField(in Focus focus, int[] ends, T* terms, Span<double> gross, Span<double> escaping)
    {
        if (reach.Table is not { } table || !table.Covers(focus.Unit, focus.FirstDay))
        {
            return false;
        }

        foreach (int place in table.NearPlaces(focus.Unit))
        {
            int slot = slots.SlotOf(frame.Model.Layout.Grid.UnitAt[place]);
            if (slot >= 0)
            {
                terms[slot] = T.Zero;
            }
        }

        table.NearField(focus.Unit, focus.FirstDay, ends, escaping);
        gross.Clear();
        table.AddFarField(focus.Unit, focus.FirstDay, gross);
        AddDifference(focus, terms, gross, escaping);
        return true;
    }

    /// <summary>Adds each day's gross sum, less the terms of the slots that are infected by then.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddDifference(in Focus focus, T* terms, ReadOnlySpan<double> gross, Span<double> escaping)
    {
        int days = escaping.Length;
        T* infected = infectedByDay = infectedByDay.AtLeast(days + Loops<TV, T>.DayGroup);
        T firstDay = slots.Day(focus.FirstDay);
        Loops<TV, T>.Clear(infected, 0, days + Loops<TV, T>.DayGroup);
        Loops<TV, T>.AddCumulative(terms, slots.Exit, focus.FirstSlot, focus.EndSlot, firstDay, days, T.One, infected);
        if (frame.Culls.Any)
        {
            // The reach leaves a culled unit out already, so an infected one must not be taken away twice.
            int from = frame.Knowledge.FirstCulledCase & -Simd.Block;
            Loops<TV, T>.AddCumulative(terms, slots.Culled, from, focus.EndSlot, firstDay, days, -T.One, infected);
        }

        T earlier = Loops<TV, T>.Sum(terms, 0, focus.FirstSlot);
        for (int day = 0; day < days; day++)
        {
            escaping[day] += gross[day] - double.CreateTruncating(earlier + infected[day]);
        }
    }
}
