using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Units.Engine.Reach;

/// <summary>
/// A source's reach: the sum of susceptibility times link over all other units that have not been culled, infected or
/// not. This class sums it directly, over the units within the kernel's range.
/// </summary>
internal sealed unsafe class ExactReach<TV, T>(Frame<TV, T> frame, int channel, BoundFormula<T> link, UnitValues<TV, T> susceptibility)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Units at a time: few enough to stay in the fastest cache, and to keep a sum of floats precise.</summary>
    private const int Chunk = 512;

    private readonly UnitGrid grid = frame.Model.Layout.Grid;
    private readonly UnitColumns<T> units = frame.Model.Units;
    private readonly Culls<T> culls = frame.Culls;
    private readonly PlaceRange[] ranges = new PlaceRange[frame.Model.Layout.Grid.MaxRanges];
    private readonly Aligned<T> terms = new(Chunk);
    private double radius;

    /// <summary>The link and the susceptibility must have been bound to the same values.</summary>
    public void Bind(ReadOnlySpan<double> values) => radius = frame.Model.Ranges[channel].Radius(values);

    /// <summary>The reach of <paramref name="unit"/> on each day from <paramref name="firstDay"/>. A unit of -1 leaves nobody out.</summary>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> reach)
    {
        reach.Clear();
        foreach (var range in Ranges(unit))
        {
            for (int start = range.Start; start < range.End; start += Chunk)
            {
                int count = Terms(unit, start, range.End);
                reach[^1] += double.CreateTruncating(Loops<TV, T>.Dot(terms, culls.Kept.Pointer + start, 0, count));
                foreach (int place in Culled(start, count))
                {
                    ReachByDay.Add(reach, culls.DayAt[place] - firstDay, double.CreateTruncating(terms[place - start]));
                }
            }
        }

        ReachByDay.Accumulate(reach);
    }

    /// <summary>
    /// Lists the units that a source infects on one day, by walking along its cumulative hazard in exponential steps,
    /// of which <paramref name="gap"/> is the first.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Spread(int unit, int day, double level, double gap, Rng rng, List<int> hits)
    {
        foreach (var range in Ranges(unit))
        {
            for (int start = range.Start; start < range.End; start += Chunk)
            {
                int count = Terms(unit, start, range.End);
                foreach (int place in Culled(start, count))
                {
                    terms[place - start] = culls.DayAt[place] > day ? terms[place - start] : T.Zero;
                }

                double whole = level * double.CreateTruncating(Loops<TV, T>.Sum(terms, 0, count));
                if (whole < gap)
                {
                    gap -= whole;
                    continue;
                }

                for (int i = 0; i < count; i++)
                {
                    if ((gap -= level * double.CreateTruncating(terms[i])) < 0)
                    {
                        hits.Add(grid.UnitAt[start + i]);
                        gap = rng.Exponential();
                    }
                }
            }
        }
    }

    private ReadOnlySpan<PlaceRange> Ranges(int unit) => ranges.AsSpan(0, grid.Near(unit, radius, ranges));

    private ReadOnlySpan<int> Culled(int start, int count) => culls.Places.AsSpan(culls.Before[start]..culls.Before[start + count]);

    private int Terms(int unit, int start, int end)
    {
        int count = Math.Min(Chunk, end - start), own = unit < 0 ? -1 : grid.PlaceOf[unit] - start;
        link.Run(units.Row(unit), units.Columns + start, units.Stride, terms, count);
        Loops<TV, T>.Multiply(terms, susceptibility.ByPlace + start, terms, 0, count);
        Loops<TV, T>.Seal(terms.Pointer + count);
        if ((uint)own < count)
        {
            terms[own] = T.Zero;
        }

        return count;
    }
}

/// <summary>Sums terms that each last until some day: note each on its last day, then accumulate backwards.</summary>
internal static class ReachByDay
{
    [MethodImpl(Simd.Inline)]
    public static void Add(Span<double> reach, int daysPresent, double term)
    {
        if (daysPresent > 0)
        {
            reach[Math.Min(daysPresent, reach.Length) - 1] += term;
        }
    }

    [MethodImpl(Simd.Inline)]
    public static void Accumulate(Span<double> reach)
    {
        for (int day = reach.Length - 2; day >= 0; day--)
        {
            reach[day] += reach[day + 1];
        }
    }
}
