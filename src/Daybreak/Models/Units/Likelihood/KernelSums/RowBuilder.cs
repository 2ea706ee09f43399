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
/// present on every day, and those are queued, so that many are added in one pass. Where the units are stays, late
/// arrivals and proxies go to <see cref="DailyMatrices{TV, T}"/> instead.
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

    /// <summary>A flat box understates distances on the globe by less than this factor.</summary>
    private const double Curvature = 1.05;

    private readonly UnitGrid grid = model.Structure.Grid;
    private readonly UnitTree tree = model.Structure.Grid.Tree;
    private readonly ProxyPoints<T> points = design.Points;
    private readonly KernelBasis<TV, T> kernel = design.Kernel;
    private readonly BoundFormula<T> distance = model.Compile(model.Units.Distance);
    private readonly int susceptibilityRank = design.Susceptibility.Rank;
    private readonly int kernelWidth = design.Kernel.Width;
    private readonly bool isClosed = model.Structure.Model.IsClosed;

    /// <summary>
    /// A matrix has <c>[a, m]</c> at <c>a * kernelWidth + m</c>, and room for a last group's overrun.
    /// </summary>
    private readonly int matrixSize = (design.Susceptibility.Rank + OuterProducts<TV, T>.Group) * design.Kernel.Width;

    private readonly Aligned<T> distances = new(QueueLength);
    private readonly Aligned<int> queuedPoints = new(QueueLength);

    /// <summary>For each queued point, the kernel basis <c>V</c> at its distance.</summary>
    private readonly Aligned<T> queuedBases = new(QueueLength * design.Kernel.Width);

    private readonly DailyMatrices<TV, T> daily = new(design.Susceptibility.Rank, design.Kernel.Width);

    private int queuedCount;

    // The rest describes the row being built. A "day" counts from its first day.
    private readonly List<int> nearPlaces = [];
    private readonly List<T> nearDistances = [];
    private int source;
    private int firstDay;
    private int dayCount;

    /// <summary>Whether no earlier day can differ from the first while the source is present.</summary>
    private bool reachesAllTheWay;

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
        return culls.HasEntries ? PackDaily() : Pack();
    }

    [MethodImpl(Simd.Inline)]
    private void Begin(int unit)
    {
        var record = design.Data[unit].Record;
        int endDay = Math.Min(design.Data.LastInfectionDay, record.Removed);
        int earliestLikelyOnset = Math.Min(endDay, record.Notified) - design.LookBack;
        source = unit;
        firstDay = Math.Min(record.InfectedBy, earliestLikelyOnset);
        int earliestDay = Math.Max(culls.FirstDay, culls.EntryAt[grid.PlaceOf[unit]]);
        reachesAllTheWay = !isClosed && firstDay <= earliestDay;
        firstDay = reachesAllTheWay ? earliestDay : firstDay;

        // Without culls every day is alike, so one stands for all.
        dayCount = culls.Any ? Math.Max(1, endDay - firstDay) : 1;
        matrices = matrices.AtLeast(dayCount * matrixSize);
        matrices.Span[..(dayCount * matrixSize)].Clear();
        if (isCullDay.Length < dayCount)
        {
            isCullDay = new bool[2 * dayCount];
        }

        if (culls.HasEntries)
        {
            daily.Clear(dayCount);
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
            if (points.Daily is { } weights)
            {
                AddDailyProxies(proxies, weights.Of(node, firstDay), weights.Stride);
            }
            else
            {
                AddPoints(proxies);
            }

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

    /// <summary>Fills <see cref="distances"/> for some points, and makes room for them in the queue.</summary>
    [MethodImpl(Simd.Inline)]
    private void Measure(PointRange range)
    {
        if (queuedCount + range.Count > QueueLength)
        {
            FlushQueue();
        }

        T* coordinates = points.Columns.Pointer + range.Start;
        distance.Run(model.Units.Row(source), coordinates, points.Stride, distances, range.Count);
    }

    /// <summary>The kernel is smooth across the node, so a proxy is either in the far field or out of range.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddDailyProxies(PointRange proxies, T* block, int stride)
    {
        Measure(proxies);
        T radius = T.CreateTruncating(kernel.Radius);
        T* bases = queuedBases.Pointer + (queuedCount * kernelWidth);
        for (int i = 0; i < proxies.Count; i++)
        {
            T* basisValues = bases + (i * kernelWidth);
            if (distances[i] > radius || !kernel.TryInterpolate(distances[i], basisValues))
            {
                VectorLoops<TV, T>.Clear(basisValues, 0, kernelWidth);
            }
        }

        daily.AddProxies(block, stride, bases, proxies.Count);
    }

    /// <summary>Sends each point to the near field, to the queue, or to the matrices of its days.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddPoints(PointRange range)
    {
        Measure(range);

        // Fields are copied to locals, which the loop can keep in registers.
        var basis = kernel;
        var places = points.Places.AsSpan(range.Start, range.Count);
        int[] cullDayAt = culls.DayAt;
        T radius = T.CreateTruncating(basis.Radius);
        T* distanceTo = distances;
        T* bases = queuedBases;
        int* queue = queuedPoints;
        int ownPlace = grid.PlaceOf[source];
        bool hasEntries = culls.HasEntries;
        int next = queuedCount;
        for (int i = 0; i < places.Length; i++)
        {
            int daysPresent = cullDayAt[places[i]] - firstDay;
            if (distanceTo[i] > radius || places[i] == ownPlace || daysPresent <= 0)
            {
                continue;
            }

            int entry = hasEntries ? culls.EntryAt[places[i]] - firstDay : 0;
            if (entry >= dayCount)
            {
                continue;
            }

            // Every point is written at the end of the queue, but only one that is present on every day stays there.
            queue[next] = range.Start + i;
            T* basisValues = bases + (next * kernelWidth);
            bool inFarField = basis.TryInterpolate(distanceTo[i], basisValues);
            if (!inFarField)
            {
                AddToNearField(places[i], distanceTo[i]);
            }
            else if (entry > 0)
            {
                T* weights = points.Weights.Pointer + ((range.Start + i) * susceptibilityRank);
                daily.AddStay(weights, basisValues, entry, daysPresent);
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

    /// <summary>
    /// Leaves out the other stays of the source's site, as <see cref="UnitColumns{T}.BetweenSites"/> does.
    /// </summary>
    private void AddToNearField(int place, T distanceTo)
    {
        if (grid.Sites is not { } sites || sites[grid.UnitAt[place]] != sites[source])
        {
            nearPlaces.Add(place);
            nearDistances.Add(distanceTo);
        }
    }

    private void FlushQueue()
    {
        AddOuterProducts(queuedPoints, queuedBases, queuedCount, MatrixOf(dayCount - 1));
        queuedCount = 0;
    }

    [MethodImpl(Simd.Inline)]
    private T* MatrixOf(int day) => matrices.Pointer + (day * matrixSize);

    [MethodImpl(Simd.Inline)]
    private void AddOuterProducts(int* pointIndices, T* kernelBases, int count, T* matrix)
    {
        int rank = susceptibilityRank;
        OuterProducts<TV, T>.Add(points.Weights, rank, rank, pointIndices, kernelBases, kernelWidth, count, matrix);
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
        return RowOf(cullDays, numbers, sumCount);
    }

    /// <summary>As <see cref="Pack"/>, with an interval for each day.</summary>
    [MethodImpl(Simd.Hot)]
    private KernelSumRow<T> PackDaily()
    {
        int sumCount = (dayCount + VectorLoops<TV, T>.DayGroup - 1) * design.RowWidth;
        T* numbers = arena.Allocate(sumCount + Simd.Pad(nearDistances.Count));
        int size = susceptibilityRank * kernelWidth;
        T* present = MatrixOf(dayCount - 1);
        for (int day = dayCount - 1; day >= 0; day--)
        {
            VectorLoops<TV, T>.AddScaled(daily[day], T.One, present, daily[day], 0, size);
            CopyWithoutPadding(daily[day], numbers + (day * design.RowWidth));
            if (isCullDay[day])
            {
                VectorLoops<TV, T>.AddScaled(present, T.One, MatrixOf(day - 1), present, 0, size);
            }
        }

        return RowOf([], numbers, sumCount) with
        {
            DailyFrom = firstDay,
            DailyCount = dayCount,
        };
    }

    /// <summary>Adds the near field to the sums.</summary>
    private KernelSumRow<T> RowOf(int[] cullDays, T* numbers, int sumCount)
    {
        int coveredFrom = culls.Any && !reachesAllTheWay ? firstDay : -Observations.Never;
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
