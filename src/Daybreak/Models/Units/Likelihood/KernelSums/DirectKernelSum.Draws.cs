using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

// Draws the units that a source infects, by a walk along its terms.
internal sealed unsafe partial class DirectKernelSum<TV, T>
{
    /// <summary>A draw takes shorter chunks, since it often stops early.</summary>
    private const int DrawChunkLength = ChunkLength / 2;

    /// <summary>A draw passes over this many terms with one vector sum, unless an infection falls among them.</summary>
    private const int SkipLength = 64;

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
        var walk = new Walk(day, level, rng, hits) { Gap = gap, Remaining = remaining };
        if (culls.HasEntries && unit != NoSource && grid.Axes.Count > 0)
        {
            WalkBlocks(unit, ref walk);
            return;
        }

        foreach (var (start, end) in ChunksOutwards(unit))
        {
            if (!WalkChunk(unit, start, end, ref walk))
            {
                return;
            }
        }
    }

    /// <summary>
    /// Takes compact blocks in order of distance, which ends a walk sooner than <see cref="ChunksOutwards"/> does. The
    /// order decides which units a seed gives, so it is used only for stays.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void WalkBlocks(int unit, ref Walk walk)
    {
        var blocks = grid.Blocks;
        double range = Radius + (UnitGrid.RoundingMargin * grid.Extent);
        foreach (var (start, distance) in blocks.OutwardsFrom(grid.PlaceOf[unit]))
        {
            if (distance > range || !WalkChunk(unit, start, Math.Min(units.Count, start + blocks.Length), ref walk))
            {
                return;
            }
        }
    }

    /// <summary>False once no more points can fall on the line.</summary>
    [MethodImpl(Simd.Hot)]
    private bool WalkChunk(int unit, int start, int end, ref Walk walk)
    {
        int count = ComputeTerms(unit, start, end);
        ClearAbsentTerms(start, count, walk.Day);
        for (int from = 0; from < count; from += SkipLength)
        {
            int to = Math.Min(count, from + SkipLength);
            double length = double.CreateTruncating(VectorLoops<TV, T>.Sum(terms, from, to));
            walk.Remaining -= length;
            walk.Gap =
                walk.Gap < length
                    ? WalkTermByTerm(start, from, to, walk.Gap, walk.Level, walk.Rng, walk.Hits)
                    : walk.Gap - length;
            if (!(walk.Gap < walk.Remaining))
            {
                return false;
            }
        }

        return true;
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

    /// <summary>One draw's arguments, and how far it has come.</summary>
    private record struct Walk(int Day, double Level, Rng Rng, List<int> Hits)
    {
        /// <summary>To the next point.</summary>
        public double Gap { get; set; }

        /// <summary>To the end of the line.</summary>
        public double Remaining { get; set; }
    }
}
