using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>One thread's means of making the rows of a <see cref="KernelSumTable{TV, T}"/>.</summary>
internal sealed unsafe class RowBuilder<TV, T>(
    KernelSumTable<TV, T> table,
    CompiledModel<T> model,
    Culls<T> culls,
    double opening
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Chunk = 256,
        Group = 4;

    /// <summary>A flat box understates distances on the globe by less than this factor.</summary>
    private const double Curvature = 1.05;

    private readonly UnitGrid grid = model.Structure.Grid;
    private readonly UnitTree tree = model.Structure.Grid.Tree;
    private readonly ProxyPoints<T> points = table.Points;
    private readonly BoundFormula<T> distance = model.Compile(model.Units.Distance);
    private readonly int rank = table.Susceptibility.Basis.Rank,
        width = table.Kernel.Width,
        size = (table.Susceptibility.Basis.Rank + Group) * table.Kernel.Width;
    private readonly Aligned<T> distances = new(Chunk),
        kernels = new(Chunk * table.Kernel.Width);
    private readonly Aligned<int> waiting = new(Chunk);
    private readonly List<int> exactPlaces = [];
    private readonly List<T> exactDistances = [];
    private Aligned<T> sums = new(0);
    private bool[] changes = [];
    private int source,
        firstDay,
        days;

    /// <summary>How many points, present throughout, wait with their kernel bases to be added.</summary>
    private int lasting;

    [MethodImpl(Simd.Hot)]
    public KernelSumRow<T> Build(int unit)
    {
        var record = table.Data[unit].Record;
        int end = Math.Min(table.Data.LastInfectionDay, record.Removed);
        (source, firstDay) = (unit, Math.Min(record.Latest, Math.Min(end, record.Notified) - table.Memory));
        days = culls.Any ? Math.Max(1, end - firstDay) : 1;

        // The sums for a day hold at first the units that are last present on it.
        sums = sums.AtLeast(days * size);
        sums.Span[..(days * size)].Clear();
        changes = changes.Length < days ? new bool[2 * days] : changes;
        Array.Clear(changes);
        exactPlaces.Clear();
        exactDistances.Clear();
        distance.Bind([]);
        Visit(1, 0, tree.Order.Length);
        Flush();
        return Pack();
    }

    [MethodImpl(Simd.Hot)]
    private void Visit(int node, int from, int to)
    {
        double nearest = Math.Sqrt(tree[node].SquaredDistance(tree.PointOf(source)));
        if (nearest > table.Kernel.Radius)
        {
            return;
        }

        if (to - from <= ProxyPoints<T>.LeafSize)
        {
            Add(from, to - from);
        }
        else if (points.Of(node) is var (start, end) && end > start && IsFar(tree[node], nearest))
        {
            Add(start, end - start);
        }
        else
        {
            Visit(2 * node, from, (from + to) / 2);
            Visit((2 * node) + 1, (from + to) / 2, to);
        }
    }

    [MethodImpl(Simd.Inline)]
    private bool IsFar(in Box box, double nearest)
    {
        var (centre, radius) = (box.FromCentre(grid.Axes[0][source], grid.Axes[1][source]), box.Radius);
        return radius < opening * centre && table.Kernel.IsSmooth(nearest / Curvature, (centre + radius) * Curvature);
    }

    [MethodImpl(Simd.Hot)]
    private void Add(int start, int count)
    {
        if (lasting + count > Chunk)
        {
            Flush();
        }

        distance.Run(model.Units.Row(source), points.Columns.Pointer + start, points.Stride, distances, count);
        var kernel = table.Kernel;
        var places = points.Places.AsSpan(start, count);
        int[] cullDays = culls.DayAt;
        T radius = T.CreateTruncating(kernel.Radius);
        T* near = distances,
            basis = kernels;
        int* point = waiting;
        int next = lasting,
            own = grid.PlaceOf[source];
        for (int i = 0; i < places.Length; i++)
        {
            int present = cullDays[places[i]] - firstDay;
            if (near[i] > radius || places[i] == own || present <= 0)
            {
                continue;
            }

            point[next] = start + i;
            if (!kernel.At(near[i], basis + (next * width)))
            {
                exactPlaces.Add(places[i]);
                exactDistances.Add(near[i]);
            }
            else if (present >= days)
            {
                next++;
            }
            else
            {
                AddProducts(point + next, basis + (next * width), 1, sums.Pointer + ((present - 1) * size));
                changes[present] = true;
            }
        }

        lasting = next;
    }

    private void Flush()
    {
        AddProducts(waiting, kernels, lasting, sums.Pointer + ((days - 1) * size));
        lasting = 0;
    }

    /// <summary>Adds each point's outer product of the two bases. Rows past the rank take in junk, and are never read.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddProducts(int* point, T* basis, int count, T* total)
    {
        nint step = width,
            length = rank;
        for (int a = 0; a < rank; a += Group)
        {
            for (int m = 0; m < width; m += TV.Count)
            {
                TV first = default,
                    second = default,
                    third = default,
                    fourth = default;
                T* byPoint = points.Weights.Pointer + a,
                    kernel = basis + m,
                    row = total + (a * width) + m;
                for (int i = 0; i < count; i++, kernel += step)
                {
                    var value = TV.Load(kernel);
                    T* own = byPoint + (point[i] * length);
                    first = TV.MultiplyAdd(value, TV.Broadcast(own[0]), first);
                    second = TV.MultiplyAdd(value, TV.Broadcast(own[1]), second);
                    third = TV.MultiplyAdd(value, TV.Broadcast(own[2]), third);
                    fourth = TV.MultiplyAdd(value, TV.Broadcast(own[3]), fourth);
                }

                TV.Store(TV.Load(row) + first, row);
                TV.Store(TV.Load(row + step) + second, row + step);
                TV.Store(TV.Load(row + (2 * step)) + third, row + (2 * step));
                TV.Store(TV.Load(row + (3 * step)) + fourth, row + (3 * step));
            }
        }
    }

    private KernelSumRow<T> Pack()
    {
        int kernelRank = table.Kernel.Probed.Basis.Rank,
            stretch = changes.AsSpan(0, days).Count(true);
        int[] cullDays = stretch == 0 ? [] : new int[stretch];
        var packed = new T[(stretch + 1) * table.RowWidth];
        T* running = sums.Pointer + ((days - 1) * size);
        for (int day = days - 1; day >= 0; day--)
        {
            if (day < days - 1 && changes[day + 1])
            {
                VectorLoops<TV, T>.AddScaled(running, T.One, sums.Pointer + (day * size), running, 0, size);
            }

            if (day == 0 || changes[day])
            {
                for (int a = 0; a < rank; a++)
                {
                    new ReadOnlySpan<T>(running + (a * width), kernelRank).CopyTo(
                        packed.AsSpan((stretch * table.RowWidth) + (a * kernelRank))
                    );
                }

                if (day > 0)
                {
                    cullDays[--stretch] = firstDay + day;
                }
            }
        }

        T[] padded = exactDistances.Count == 0 ? [] : new T[Simd.Pad(exactDistances.Count)];
        exactDistances.CopyTo(padded);
        return new KernelSumRow<T>(
            culls.Any ? firstDay : -Observations.Never,
            cullDays,
            packed,
            [.. exactPlaces],
            padded
        );
    }
}
