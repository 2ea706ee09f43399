using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Kernel sums (see <see cref="KernelSum{TV, T}"/>) added up unit by unit, over the units within the kernel's range. It
/// also draws the units that a source infects, since that needs the same terms.
/// </summary>
/// <remarks>
/// A <i>term</i> is <c>susceptibility(l) * kernel(k, l)</c> for one unit <c>l</c>. Terms are worked out for a
/// <i>chunk</i> of consecutive places at a time. Each thread has its own instance.
/// </remarks>
internal sealed unsafe class DirectKernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>In place of a source, where the kernel is uniform. No unit is then left out of the sum.</summary>
    public const int NoSource = -1;

    /// <summary>Few enough to stay in the fastest cache, and to keep a sum of floats precise.</summary>
    private const int ChunkLength = 512;

    /// <summary>A draw takes shorter chunks, since it often stops early.</summary>
    private const int DrawChunkLength = ChunkLength / 2;

    /// <summary>A draw passes over this many terms with one vector sum, unless an infection falls among them.</summary>
    private const int SkipLength = 64;

    /// <summary>
    /// Up to so many days, a vector pass over stays for each day is faster than taking each stay once.
    /// </summary>
    private const int MostDaysByVector = 96;

    private readonly LikelihoodContext<TV, T> context;
    private readonly KernelRange kernelRange;
    private readonly BoundFormula<T> link;
    private readonly UnitValues<TV, T> susceptibility;
    private readonly UnitGrid grid;
    private readonly UnitColumns<T> units;
    private readonly Culls<T> culls;
    private readonly double[] boundValues;

    /// <summary>The current chunk's terms, by place less the chunk's start.</summary>
    private readonly Aligned<T> terms = new(ChunkLength);

    private readonly SumsByStay byStay = new();

    // Room for the results of NearRanges and ChunksOutwards.
    private readonly PlaceRange[] nearRanges;
    private readonly PlaceRange[] ascendingChunks;
    private readonly PlaceRange[] outwardChunks;

    /// <summary>
    /// The kernel is negligible beyond this. NaN until it is wanted, since a table may serve instead.
    /// </summary>
    private double radius = double.NaN;

    public DirectKernelSum(
        LikelihoodContext<TV, T> context,
        int termIndex,
        BoundFormula<T> link,
        UnitValues<TV, T> susceptibility
    )
    {
        this.context = context;
        this.link = link;
        this.susceptibility = susceptibility;
        kernelRange = context.Model.Ranges[termIndex];
        grid = context.Model.Structure.Grid;
        units = context.Model.Units;
        culls = context.Culls;
        boundValues = new double[context.Model.Structure.Model.Parameters.All.Count];
        nearRanges = new PlaceRange[grid.MaxRanges];
        int mostChunks = grid.MaxRanges + (units.Count / DrawChunkLength) + 1;
        ascendingChunks = new PlaceRange[mostChunks];
        outwardChunks = new PlaceRange[mostChunks];
    }

    /// <inheritdoc cref="KernelSum{TV, T}.Bind"/>
    public void Bind(ReadOnlySpan<double> values)
    {
        if (!values.SequenceEqual(boundValues))
        {
            radius = double.NaN;
        }

        values.CopyTo(boundValues);
    }

    /// <inheritdoc cref="KernelSum{TV, T}.ByDay"/>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> sums)
    {
        if (culls.HasEntries)
        {
            ByDayOverStays(unit, firstDay, sums);
            return;
        }

        sums.Clear();
        foreach (var range in NearRanges(unit))
        {
            for (int start = range.Start; start < range.End; start += ChunkLength)
            {
                int count = ComputeTerms(unit, start, range.End);
                T neverCulled = VectorLoops<TV, T>.Dot(terms, culls.Kept.Pointer + start, 0, count);
                sums[^1] += double.CreateTruncating(neverCulled);
                foreach (int place in CulledPlaces(start, count))
                {
                    SumsByDay.Add(sums, culls.DayAt[place] - firstDay, double.CreateTruncating(terms[place - start]));
                }
            }
        }

        SumsByDay.Accumulate(sums);
    }

    /// <summary>
    /// As <see cref="ByDay"/>, but only over the units that escape infection on each day. It is for when subtracting
    /// the infected units from the whole sum would lose too much precision.
    /// </summary>
    /// <param name="unit">The source, or <see cref="NoSource"/>.</param>
    /// <param name="firstDay">The first day of exposure.</param>
    /// <param name="escapeEnds">
    /// By place, the first day on which a unit no longer escapes. None does before its entry.
    /// </param>
    /// <param name="sums">Filled for each day.</param>
    public void Escaping(int unit, int firstDay, int[] escapeEnds, Span<double> sums)
    {
        sums.Clear();
        foreach (var range in NearRanges(unit))
        {
            for (int start = range.Start; start < range.End; start += ChunkLength)
            {
                int count = ComputeTerms(unit, start, range.End);
                if (culls.HasEntries)
                {
                    MoveLateEnteringTerms(start, escapeEnds.AsSpan(start, count), firstDay, sums);
                }

                MoveEarlyEndingTerms(escapeEnds.AsSpan(start, count), firstDay, sums);
                sums[^1] += double.CreateTruncating(VectorLoops<TV, T>.Sum(terms, 0, count));
            }
        }

        byStay.Accumulate(sums);
    }

    /// <summary>
    /// Draws the units that a source infects on one day: each with probability <c>1 - exp(-level * term)</c>. Units
    /// that are infected already may be among them.
    /// </summary>
    /// <remarks>
    /// Lay the terms end to end, and put points on that line by a Poisson process of rate <c>level</c>. A unit is
    /// infected if a point falls in its term. The walk along the line starts beside the source, where most of the
    /// hazard is, and stops once the gap to the next point is longer than the rest of the line.
    /// </remarks>
    /// <param name="unit">The source, or <see cref="NoSource"/>.</param>
    /// <param name="day">The day of exposure.</param>
    /// <param name="level">What multiplies a term to give a hazard.</param>
    /// <param name="kernelSum">The source's kernel sum on that day, which is the length of the line.</param>
    /// <param name="rng">For the gaps.</param>
    /// <param name="hits">The units are added to this.</param>
    [MethodImpl(Simd.Hot)]
    public void DrawInfections(int unit, int day, double level, double kernelSum, Rng rng, List<int> hits)
    {
        double gap = rng.Exponential() / level;
        if (!(gap < kernelSum))
        {
            return;
        }

        // What remains of a huge sum is lost in its rounding error, so the walk must then go on to the last unit.
        double remaining = level * kernelSum > context.MostCancellation ? double.PositiveInfinity : kernelSum;
        foreach (var (start, end) in ChunksOutwards(unit))
        {
            int count = ComputeTerms(unit, start, end);
            ClearAbsentTerms(start, count, day);
            for (int from = 0; from < count; from += SkipLength)
            {
                int to = Math.Min(count, from + SkipLength);
                double length = double.CreateTruncating(VectorLoops<TV, T>.Sum(terms, from, to));
                remaining -= length;
                if (gap < length)
                {
                    gap = WalkTermByTerm(start, from, to, gap, level, rng, hits);
                }
                else
                {
                    gap -= length;
                }

                if (!(gap < remaining))
                {
                    return;
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ByDayOverStays(int unit, int firstDay, Span<double> sums)
    {
        if (sums.Length > MostDaysByVector)
        {
            Escaping(unit, firstDay, culls.DayAt, sums);
            return;
        }

        sums.Clear();
        foreach (var range in NearRanges(unit))
        {
            for (int start = range.Start; start < range.End; start += ChunkLength)
            {
                int count = ComputeTerms(unit, start, range.End);
                StayLoops<TV, T>.AddByDay(terms, culls, start, count, firstDay, sums);
            }
        }
    }

    /// <summary>Lists the units hit in part of the chunk at <paramref name="start"/>. Returns the gap left.</summary>
    [MethodImpl(Simd.Inline)]
    private double WalkTermByTerm(int start, int from, int to, double gap, double level, Rng rng, List<int> hits)
    {
        for (int i = from; i < to; i++)
        {
            gap -= double.CreateTruncating(terms[i]);
            if (gap < 0)
            {
                // More points in this unit's term would change nothing, so the next gap starts from the term's end.
                hits.Add(grid.UnitAt[start + i]);
                gap = rng.Exponential() / level;
            }
        }

        return gap;
    }

    /// <summary>Zeroes the chunk's terms for the units that are absent on a day.</summary>
    [MethodImpl(Simd.Inline)]
    private void ClearAbsentTerms(int start, int count, int day)
    {
        if (culls.HasEntries)
        {
            StayLoops<TV, T>.ClearAbsent(terms, culls, start, count, day);
            return;
        }

        foreach (int place in CulledPlaces(start, count))
        {
            if (culls.DayAt[place] <= day)
            {
                terms[place - start] = T.Zero;
            }
        }
    }

    /// <summary>Moves from the chunk to the sums the terms of the units that enter after the first day.</summary>
    private void MoveLateEnteringTerms(int start, ReadOnlySpan<int> escapeEnds, int firstDay, Span<double> sums)
    {
        var entries = culls.EntryAt.AsSpan(start, escapeEnds.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            if (entries[i] > firstDay)
            {
                byStay.Add(sums, entries[i] - firstDay, escapeEnds[i] - firstDay, double.CreateTruncating(terms[i]));
                terms[i] = T.Zero;
            }
        }
    }

    /// <summary>Moves from the chunk to the sums the terms of the units that do not escape on every day.</summary>
    private void MoveEarlyEndingTerms(ReadOnlySpan<int> escapeEnds, int firstDay, Span<double> sums)
    {
        int endDay = firstDay + sums.Length;
        int next = 0;
        while (next < escapeEnds.Length)
        {
            int skipped = escapeEnds[next..].IndexOfAnyExceptInRange(endDay, int.MaxValue);
            if (skipped < 0)
            {
                return;
            }

            int i = next + skipped;
            SumsByDay.Add(sums, escapeEnds[i] - firstDay, double.CreateTruncating(terms[i]));
            terms[i] = T.Zero;
            next = i + 1;
        }
    }

    /// <summary>The chunks within a source's range: its own, then the others from above and below it in turn.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<PlaceRange> ChunksOutwards(int unit)
    {
        int ownPlace = unit == NoSource ? 0 : grid.PlaceOf[unit];
        int ownChunk = 0;
        int count = 0;
        foreach (var range in NearRanges(unit))
        {
            for (int start = range.Start; start < range.End; start += DrawChunkLength)
            {
                if (start <= ownPlace)
                {
                    ownChunk = count;
                }

                ascendingChunks[count] = new PlaceRange(start, Math.Min(range.End, start + DrawChunkLength));
                count++;
            }
        }

        int below = ownChunk;
        int above = ownChunk + 1;
        for (int i = 0; i < count; i++)
        {
            bool takeBelow = above == count || (below >= 0 && i % 2 == 0);
            if (takeBelow)
            {
                outwardChunks[i] = ascendingChunks[below];
                below--;
            }
            else
            {
                outwardChunks[i] = ascendingChunks[above];
                above++;
            }
        }

        return outwardChunks.AsSpan(0, count);
    }

    /// <summary>Ascending runs of places that hold every unit within the kernel's range of a source.</summary>
    private ReadOnlySpan<PlaceRange> NearRanges(int unit)
    {
        if (double.IsNaN(radius))
        {
            radius = kernelRange.Radius(boundValues, context.Neighbourhood.Gap);
        }

        int count = grid.Near(unit, radius, nearRanges);
        return nearRanges.AsSpan(0, count);
    }

    /// <summary>The places in a chunk whose units are culled on any day.</summary>
    private ReadOnlySpan<int> CulledPlaces(int start, int count) =>
        culls.Places.AsSpan(culls.Before[start]..culls.Before[start + count]);

    /// <summary>
    /// Fills <see cref="terms"/> for the chunk that starts at a place and does not pass <paramref name="end"/>. The
    /// source's own term is 0, and so are the lanes after the last. Returns the chunk's length.
    /// </summary>
    private int ComputeTerms(int unit, int start, int end)
    {
        int count = Math.Min(ChunkLength, end - start);
        link.Run(units.Row(unit), units.Columns + start, units.Stride, terms, count);
        VectorLoops<TV, T>.Multiply(terms, susceptibility.ByPlace + start, terms, 0, count);
        VectorLoops<TV, T>.Seal(terms.Pointer + count);
        int own = unit == NoSource ? -1 : grid.PlaceOf[unit] - start;
        if (own >= 0 && own < count)
        {
            terms[own] = T.Zero;
        }

        return count;
    }
}
