using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Kernel sums (see <see cref="KernelSum{TV, T}"/>) added up unit by unit, over the units within the kernel's range. It
/// also draws the units that a source infects, in DirectKernelSum.Draws.cs, since that needs the same terms.
/// </summary>
/// <remarks>
/// A <i>term</i> is <c>susceptibility(l) * kernel(k, l)</c> for one unit <c>l</c>. Terms are worked out for a
/// <i>chunk</i> of consecutive places at a time. Each thread has its own instance.
/// </remarks>
internal sealed unsafe partial class DirectKernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>In place of a source, where the kernel is uniform. No unit is then left out of the sum.</summary>
    public const int NoSource = -1;

    /// <summary>Few enough to stay in the fastest cache, and to keep a sum of floats precise.</summary>
    private const int ChunkLength = PlaceBlocks.LongestBlock;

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

    private double Radius =>
        double.IsNaN(radius) ? radius = kernelRange.Radius(boundValues, context.Neighbourhood.Gap) : radius;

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

    /// <summary>Ascending runs of places that hold every unit within the kernel's range of a source.</summary>
    private ReadOnlySpan<PlaceRange> NearRanges(int unit)
    {
        int count = grid.Near(unit, Radius, nearRanges);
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
