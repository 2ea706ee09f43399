using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// A source's reach: the sum of susceptibility times link over all other units that have not been culled, infected or
/// not. This class sums it directly, over the units within the kernel's range.
/// </summary>
internal sealed unsafe class DirectKernelSum<TV, T>(
    LikelihoodContext<TV, T> context,
    int termIndex,
    BoundFormula<T> link,
    UnitValues<TV, T> susceptibility
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Units at a time: few enough to stay in the fastest cache, and to keep a sum of floats precise.</summary>
    private const int Chunk = 512;

    /// <summary>Units that a walk passes over in one sum.</summary>
    private const int Stride = 64;

    private readonly UnitGrid grid = context.Model.Structure.Grid;
    private readonly UnitColumns<T> units = context.Model.Units;
    private readonly Culls<T> culls = context.Culls;
    private readonly PlaceRange[] ranges = new PlaceRange[context.Model.Structure.Grid.MaxRanges];
    private readonly Aligned<T> terms = new(Chunk);
    private readonly PlaceRange[] chunks = new PlaceRange[
        2 * (context.Model.Structure.Grid.MaxRanges + (2 * context.Model.Units.Count / Chunk) + 1)
    ];
    private readonly double[] bound = new double[context.Model.Structure.Model.Parameters.All.Count];

    /// <summary>Not a number until it is wanted, since a table may serve in its place.</summary>
    private double radius = double.NaN;

    /// <summary>The link and the susceptibility must have been bound to the same values.</summary>
    public void Bind(ReadOnlySpan<double> values)
    {
        radius = values.SequenceEqual(bound) ? radius : double.NaN;
        values.CopyTo(bound);
    }

    /// <summary>The reach of <paramref name="unit"/> on each day from <paramref name="firstDay"/>. A unit of -1 leaves nobody out.</summary>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> kernelSum)
    {
        kernelSum.Clear();
        foreach (var range in Ranges(unit))
        {
            for (int start = range.Start; start < range.End; start += Chunk)
            {
                int count = Terms(unit, start, range.End);
                kernelSum[^1] += double.CreateTruncating(
                    VectorLoops<TV, T>.Dot(terms, culls.Kept.Pointer + start, 0, count)
                );
                foreach (int place in Culled(start, count))
                {
                    SumsByDay.Add(
                        kernelSum,
                        culls.DayAt[place] - firstDay,
                        double.CreateTruncating(terms[place - start])
                    );
                }
            }
        }

        SumsByDay.Accumulate(kernelSum);
    }

    /// <summary>As <see cref="ByDay"/>, but over the units that escape infection on each day. Nothing is subtracted.</summary>
    /// <param name="unit">The source, or -1.</param>
    /// <param name="firstDay">The first day of exposure.</param>
    /// <param name="ends">By place, the first day on which a unit does not escape.</param>
    /// <param name="kernelSum">Filled for each day.</param>
    public void Escaping(int unit, int firstDay, int[] ends, Span<double> kernelSum)
    {
        kernelSum.Clear();
        foreach (var range in Ranges(unit))
        {
            for (int start = range.Start; start < range.End; start += Chunk)
            {
                int count = Terms(unit, start, range.End);
                TakeOutEnding(ends.AsSpan(start, count), firstDay, kernelSum);
                kernelSum[^1] += double.CreateTruncating(VectorLoops<TV, T>.Sum(terms, 0, count));
            }
        }

        SumsByDay.Accumulate(kernelSum);
    }

    /// <summary>
    /// Lists the units that a source infects on one day, by walking along its cumulative hazard in exponential steps.
    /// The walk starts beside the source, where most of the hazard is, and ends once the next step would outrun the rest.
    /// </summary>
    /// <param name="unit">The source, or -1.</param>
    /// <param name="day">The day of exposure.</param>
    /// <param name="level">What multiplies the reach.</param>
    /// <param name="kernelSum">The whole reach on that day.</param>
    /// <param name="rng">For the steps.</param>
    /// <param name="hits">The list.</param>
    [MethodImpl(Simd.Hot)]
    public void DrawInfections(int unit, int day, double level, double kernelSum, Rng rng, List<int> hits)
    {
        double gap = rng.Exponential() / level;
        if (!(gap < kernelSum))
        {
            return;
        }

        // What is left of a huge reach is lost in its rounding, so the walk must then go to the end.
        kernelSum = level * kernelSum > context.MostCancellation ? double.PositiveInfinity : kernelSum;
        foreach (var (start, end) in Outwards(unit))
        {
            int count = Terms(unit, start, end);
            foreach (int place in Culled(start, count))
            {
                terms[place - start] = culls.DayAt[place] > day ? terms[place - start] : T.Zero;
            }

            for (int from = 0; from < count; from += Stride)
            {
                int to = Math.Min(count, from + Stride);
                double sum = double.CreateTruncating(VectorLoops<TV, T>.Sum(terms, from, to));
                kernelSum -= sum;
                gap = gap < sum ? Walk(start, from, to, gap, level, rng, hits) : gap - sum;
                if (!(gap < kernelSum))
                {
                    return;
                }
            }
        }
    }

    /// <summary>Walks along some terms one by one, lists the units that it hits, and returns the gap to the next hit.</summary>
    [MethodImpl(Simd.Inline)]
    private double Walk(int start, int from, int to, double gap, double level, Rng rng, List<int> hits)
    {
        for (int i = from; i < to; i++)
        {
            gap -= double.CreateTruncating(terms[i]);
            if (gap < 0)
            {
                hits.Add(grid.UnitAt[start + i]);
                gap = rng.Exponential() / level;
            }
        }

        return gap;
    }

    /// <summary>Moves the terms of the units that stop escaping before the last day to their own last days.</summary>
    private void TakeOutEnding(ReadOnlySpan<int> ends, int firstDay, Span<double> kernelSum)
    {
        for (int i = 0; i < ends.Length; i++)
        {
            int skipped = ends[i..].IndexOfAnyExceptInRange(firstDay + kernelSum.Length, int.MaxValue);
            if (skipped < 0)
            {
                return;
            }

            i += skipped;
            SumsByDay.Add(kernelSum, ends[i] - firstDay, double.CreateTruncating(terms[i]));
            terms[i] = T.Zero;
        }
    }

    /// <summary>A source's neighbours in chunks, taken in turn from either side of its own place.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<PlaceRange> Outwards(int unit)
    {
        int count = 0,
            own = 0,
            place = unit < 0 ? 0 : grid.PlaceOf[unit];
        foreach (var range in Ranges(unit))
        {
            for (int start = range.Start; start < range.End; start += Chunk / 2)
            {
                own = start <= place ? count : own;
                chunks[count++] = new PlaceRange(start, Math.Min(range.End, start + (Chunk / 2)));
            }
        }

        for (int done = 0, below = own, above = own + 1; done < count; done++)
        {
            chunks[count + done] = above == count || (below >= 0 && done % 2 == 0) ? chunks[below--] : chunks[above++];
        }

        return chunks.AsSpan(count, count);
    }

    private ReadOnlySpan<PlaceRange> Ranges(int unit) =>
        ranges.AsSpan(
            0,
            grid.Near(
                unit,
                radius = double.IsNaN(radius)
                    ? context.Model.Ranges[termIndex].Radius(bound, context.Neighbourhood.Gap)
                    : radius,
                ranges
            )
        );

    private ReadOnlySpan<int> Culled(int start, int count) =>
        culls.Places.AsSpan(culls.Before[start]..culls.Before[start + count]);

    private int Terms(int unit, int start, int end)
    {
        int count = Math.Min(Chunk, end - start),
            own = unit < 0 ? -1 : grid.PlaceOf[unit] - start;
        link.Run(units.Row(unit), units.Columns + start, units.Stride, terms, count);
        VectorLoops<TV, T>.Multiply(terms, susceptibility.ByPlace + start, terms, 0, count);
        VectorLoops<TV, T>.Seal(terms.Pointer + count);
        if ((uint)own < count)
        {
            terms[own] = T.Zero;
        }

        return count;
    }
}

/// <summary>Sums terms that each last until some day: note each on its last day, then accumulate backwards.</summary>
internal static class SumsByDay
{
    [MethodImpl(Simd.Inline)]
    public static void Add(Span<double> kernelSum, int daysPresent, double term)
    {
        if (daysPresent > 0)
        {
            kernelSum[Math.Min(daysPresent, kernelSum.Length) - 1] += term;
        }
    }

    [MethodImpl(Simd.Inline)]
    public static void Accumulate(Span<double> kernelSum)
    {
        for (int day = kernelSum.Length - 2; day >= 0; day--)
        {
            kernelSum[day] += kernelSum[day + 1];
        }
    }
}
