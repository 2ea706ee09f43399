using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Builds rows of a <see cref="KernelSumTable{TV, T}"/>, for one thread. For a source <c>k</c> that is the matrix
/// <c>R[a, m] = sum over l of U[a](l) * V[m](distance(k, l))</c>, once for each interval between culls.
/// </summary>
/// <remarks>
/// It walks the <see cref="UnitTree"/>, taking near nodes unit by unit and far nodes by their proxies. Either is a
/// <i>point</i> of <see cref="ProxyPoints{T}"/>. As in <see cref="SumsByDay"/>, a point's outer product is added to the
/// matrix of the last day on which it is present, and the matrices are then accumulated backwards. Most points are
/// present on every day, and those are queued, so that many are added in one pass.
/// </remarks>
internal sealed unsafe class RowBuilder<TV, T>(
    TableDesign<TV, T> design,
    CompiledModel<T> model,
    Culls<T> culls,
    Arena<T> arena
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>It must hold all the points of any one leaf.</summary>
    private const int QueueLength = 256;

    /// <summary><see cref="AddOuterProducts"/> takes this many values of <c>a</c> at a time.</summary>
    private const int RankGroup = 4;

    /// <summary>A flat box understates distances on the globe by less than this factor.</summary>
    private const double Curvature = 1.05;

    private readonly UnitGrid grid = model.Structure.Grid;
    private readonly UnitTree tree = model.Structure.Grid.Tree;
    private readonly ProxyPoints<T> points = design.Points;
    private readonly KernelBasis<TV, T> kernel = design.Kernel;
    private readonly BoundFormula<T> distance = model.Compile(model.Units.Distance);
    private readonly int susceptibilityRank = design.Susceptibility.Rank;
    private readonly int kernelWidth = design.Kernel.Width;

    /// <summary>
    /// A matrix has <c>[a, m]</c> at <c>a * kernelWidth + m</c>, and room for a last group's overrun.
    /// </summary>
    private readonly int matrixSize = (design.Susceptibility.Rank + RankGroup) * design.Kernel.Width;

    private readonly Aligned<T> distances = new(QueueLength);
    private readonly Aligned<int> queuedPoints = new(QueueLength);

    /// <summary>For each queued point, the kernel basis <c>V</c> at its distance.</summary>
    private readonly Aligned<T> queuedBases = new(QueueLength * design.Kernel.Width);

    private int queuedCount;

    // The rest describes the row being built. A "day" counts from its first day.
    private readonly List<int> nearPlaces = [];
    private readonly List<T> nearDistances = [];
    private int source;
    private int firstDay;
    private int dayCount;

    /// <summary>By day, the matrix of the points that are last present on it.</summary>
    private Aligned<T> matrices = new(0);

    /// <summary>By day, whether some point of the far field is culled on it. Never set for day 0.</summary>
    private bool[] isCullDay = [];

    /// <summary>Builds a source's row, with its numbers in the arena.</summary>
    [MethodImpl(Simd.Hot)]
    public KernelSumRow<T> Build(int unit)
    {
        Begin(unit);
        Visit(UnitTree.Root, 0, tree.Order.Length);
        FlushQueue();
        return Pack();
    }

    [MethodImpl(Simd.Inline)]
    private void Begin(int unit)
    {
        var record = design.Data[unit].Record;
        int endDay = Math.Min(design.Data.LastInfectionDay, record.Removed);
        int earliestLikelyOnset = Math.Min(endDay, record.Notified) - design.LookBack;
        source = unit;
        firstDay = Math.Min(record.Latest, earliestLikelyOnset);

        // Without culls every day is alike, so one stands for all.
        dayCount = culls.Any ? Math.Max(1, endDay - firstDay) : 1;
        matrices = matrices.AtLeast(dayCount * matrixSize);
        matrices.Span[..(dayCount * matrixSize)].Clear();
        if (isCullDay.Length < dayCount)
        {
            isCullDay = new bool[2 * dayCount];
        }

        Array.Clear(isCullDay);
        nearPlaces.Clear();
        nearDistances.Clear();
        distance.Bind([]);
    }

    /// <summary>
    /// Adds the units of a node, which are the points from <paramref name="from"/> up to <paramref name="to"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Visit(int node, int from, int to)
    {
        double nearest = Math.Sqrt(tree[node].SquaredDistance(tree.PointOf(source)));
        if (nearest > kernel.Radius)
        {
            return;
        }

        if (to - from <= ProxyPoints<T>.LeafSize)
        {
            AddPoints(new PointRange(from, to));
            return;
        }

        var proxies = points.ProxiesOf(node);
        if (proxies.Count > 0 && MayUseProxies(tree[node], nearest))
        {
            AddPoints(proxies);
            return;
        }

        int middle = (from + to) / 2;
        Visit(2 * node, from, middle);
        Visit((2 * node) + 1, middle, to);
    }

    /// <summary>Whether a node looks small from the source, and the kernel is smooth all across it.</summary>
    [MethodImpl(Simd.Inline)]
    private bool MayUseProxies(in Box box, double nearest)
    {
        double toCentre = box.FromCentre(grid.Axes[0][source], grid.Axes[1][source]);
        double halfDiagonal = box.Radius;
        return halfDiagonal < design.OpeningAngle * toCentre
            && kernel.IsSmooth(nearest / Curvature, (toCentre + halfDiagonal) * Curvature);
    }

    /// <summary>Sends each point to the near field, to the queue, or to the matrix of its last day.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddPoints(PointRange range)
    {
        if (queuedCount + range.Count > QueueLength)
        {
            FlushQueue();
        }

        distance.Run(
            model.Units.Row(source),
            points.Columns.Pointer + range.Start,
            points.Stride,
            distances,
            range.Count
        );

        // Fields are copied to locals, which the loop can keep in registers.
        var basis = kernel;
        var places = points.Places.AsSpan(range.Start, range.Count);
        int[] cullDayAt = culls.DayAt;
        T radius = T.CreateTruncating(basis.Radius);
        T* distanceTo = distances;
        T* bases = queuedBases;
        int* queue = queuedPoints;
        int ownPlace = grid.PlaceOf[source];
        int next = queuedCount;
        for (int i = 0; i < places.Length; i++)
        {
            int daysPresent = cullDayAt[places[i]] - firstDay;
            if (distanceTo[i] > radius || places[i] == ownPlace || daysPresent <= 0)
            {
                continue;
            }

            // Every point is written at the end of the queue, but only one that is present on every day stays there.
            queue[next] = range.Start + i;
            T* basisValues = bases + (next * kernelWidth);
            bool inFarField = basis.TryInterpolate(distanceTo[i], basisValues);
            if (!inFarField)
            {
                nearPlaces.Add(places[i]);
                nearDistances.Add(distanceTo[i]);
            }
            else if (daysPresent >= dayCount)
            {
                next++;
            }
            else
            {
                AddOuterProducts(queue + next, basisValues, 1, MatrixOf(daysPresent - 1));
                isCullDay[daysPresent] = true;
            }
        }

        queuedCount = next;
    }

    private void FlushQueue()
    {
        AddOuterProducts(queuedPoints, queuedBases, queuedCount, MatrixOf(dayCount - 1));
        queuedCount = 0;
    }

    [MethodImpl(Simd.Inline)]
    private T* MatrixOf(int day) => matrices.Pointer + (day * matrixSize);

    /// <summary>
    /// Adds <c>U[a] * V[m]</c> to <c>matrix[a, m]</c> for each of some points. The last group of <c>a</c> may pass the
    /// rank. What it adds there is junk, which is never read.
    /// </summary>
    /// <param name="pointIndices">The points.</param>
    /// <param name="kernelBases"><c>V</c> for each of them in turn.</param>
    /// <param name="count">How many.</param>
    /// <param name="matrix">Added to.</param>
    [MethodImpl(Simd.Hot)]
    private void AddOuterProducts(int* pointIndices, T* kernelBases, int count, T* matrix)
    {
        nint width = kernelWidth;
        nint rank = susceptibilityRank;
        for (int a = 0; a < susceptibilityRank; a += RankGroup)
        {
            for (int m = 0; m < kernelWidth; m += TV.Count)
            {
                TV first = default;
                TV second = default;
                TV third = default;
                TV fourth = default;
                T* weights = points.Weights.Pointer + a;
                T* kernelBasis = kernelBases + m;
                for (int i = 0; i < count; i++)
                {
                    var v = TV.Load(kernelBasis);
                    T* u = weights + (pointIndices[i] * rank);
                    first = TV.MultiplyAdd(v, TV.Broadcast(u[0]), first);
                    second = TV.MultiplyAdd(v, TV.Broadcast(u[1]), second);
                    third = TV.MultiplyAdd(v, TV.Broadcast(u[2]), third);
                    fourth = TV.MultiplyAdd(v, TV.Broadcast(u[3]), fourth);
                    kernelBasis += width;
                }

                T* entry = matrix + (a * kernelWidth) + m;
                TV.Store(TV.Load(entry) + first, entry);
                TV.Store(TV.Load(entry + width) + second, entry + width);
                TV.Store(TV.Load(entry + (2 * width)) + third, entry + (2 * width));
                TV.Store(TV.Load(entry + (3 * width)) + fourth, entry + (3 * width));
            }
        }
    }

    /// <summary>
    /// Accumulates the matrices from the last day to the first, and keeps the total for each interval.
    /// </summary>
    private KernelSumRow<T> Pack()
    {
        int cullDayCount = isCullDay.AsSpan(0, dayCount).Count(true);
        int[] cullDays = cullDayCount == 0 ? [] : new int[cullDayCount];
        int sumCount = (cullDayCount + 1) * design.RowWidth;
        T* numbers = arena.Allocate(sumCount + Simd.Pad(nearDistances.Count));

        T* present = MatrixOf(dayCount - 1);
        int interval = cullDayCount;
        for (int day = dayCount - 1; day > 0; day--)
        {
            if (isCullDay[day])
            {
                CopyWithoutPadding(present, numbers + (interval * design.RowWidth));
                interval--;
                cullDays[interval] = firstDay + day;

                // The points culled on this day were present in all the earlier intervals.
                VectorLoops<TV, T>.AddScaled(present, T.One, MatrixOf(day - 1), present, 0, matrixSize);
            }
        }

        CopyWithoutPadding(present, numbers);
        int coveredFrom = culls.Any ? firstDay : -Observations.Never;
        var row = new KernelSumRow<T>(coveredFrom, cullDays, [.. nearPlaces], numbers, sumCount);
        nearDistances.CopyTo(new Span<T>(row.NearDistances, nearDistances.Count));
        return row;
    }

    private void CopyWithoutPadding(T* matrix, T* sums)
    {
        var destination = new Span<T>(sums, design.RowWidth);
        for (int a = 0; a < susceptibilityRank; a++)
        {
            new ReadOnlySpan<T>(matrix + (a * kernelWidth), kernel.Rank).CopyTo(destination[(a * kernel.Rank)..]);
        }
    }
}
