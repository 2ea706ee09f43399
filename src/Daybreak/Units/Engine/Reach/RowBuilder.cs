using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine.Reach;

/// <summary>One thread's means of making the rows of a <see cref="ReachTable{TV, T}"/>.</summary>
internal sealed unsafe class RowBuilder<TV, T>(ReachTable<TV, T> table, CompiledModel<T> model, Culls<T> culls)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Chunk = 256, Group = 4;

    private readonly UnitGrid grid = model.Layout.Grid;
    private readonly BoundFormula<T> distance = model.Compile(model.Units.Distance);
    private readonly PlaceRange[] ranges = new PlaceRange[model.Layout.Grid.MaxRanges];
    private readonly int rank = table.Susceptibility.Basis.Rank, width = table.Kernel.Width, size = (table.Susceptibility.Basis.Rank + Group) * table.Kernel.Width;
    private readonly Aligned<T> distances = new(Chunk), kernels = new(Chunk * table.Kernel.Width);
    private readonly Aligned<int> places = new(Chunk);
    private readonly List<int> exactPlaces = [];
    private readonly List<T> exactDistances = [];
    private Aligned<T> sums = new(0);
    private bool[] changes = [];

    [MethodImpl(Simd.Hot)]
    public ReachRow<T> Build(int unit)
    {
        var record = table.Knowledge[unit].Record;
        int end = Math.Min(table.Knowledge.Horizon, record.Removed);
        int firstDay = Math.Min(record.Latest, Math.Min(end, record.Notified) - table.Memory), days = culls.Any ? Math.Max(1, end - firstDay) : 1;

        // The sums for a day hold at first the units that are last present on it.
        sums = sums.AtLeast(days * size);
        sums.Span[..(days * size)].Clear();
        changes = changes.Length < days ? new bool[2 * days] : changes;
        Array.Clear(changes);
        exactPlaces.Clear();
        exactDistances.Clear();
        distance.Bind([]);
        foreach (var range in ranges.AsSpan(0, grid.Near(unit, table.Kernel.Radius, ranges)))
        {
            for (int start = range.Start; start < range.End; start += Chunk)
            {
                AddChunk(unit, start, Math.Min(Chunk, range.End - start), firstDay, days);
            }
        }

        return Pack(culls.Any ? firstDay : -Observations.Never, days);
    }

    [MethodImpl(Simd.Hot)]
    private void AddChunk(int unit, int start, int count, int firstDay, int days)
    {
        distance.Run(model.Units.Row(unit), model.Units.Columns + start, model.Units.Stride, distances, count);
        var kernel = table.Kernel;
        var cullDays = culls.DayAt.AsSpan(start, count);
        T radius = T.CreateTruncating(kernel.Radius);
        T* near = distances, basis = kernels;
        int* place = places;
        int lasting = 0, own = grid.PlaceOf[unit] - start;
        for (int i = 0; i < cullDays.Length; i++)
        {
            int present = cullDays[i] - firstDay;
            if (near[i] > radius || i == own || present <= 0)
            {
                continue;
            }

            place[lasting] = start + i;
            if (!kernel.At(near[i], basis + (lasting * width)))
            {
                exactPlaces.Add(start + i);
                exactDistances.Add(near[i]);
            }
            else if (present >= days)
            {
                lasting++;
            }
            else
            {
                AddProducts(place + lasting, basis + (lasting * width), 1, sums.Pointer + ((present - 1) * size));
                changes[present] = true;
            }
        }

        AddProducts(place, basis, lasting, sums.Pointer + ((days - 1) * size));
    }

    /// <summary>Adds each unit's outer product of the two bases. Rows past the rank take in junk, and are never read.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddProducts(int* place, T* basis, int count, T* total)
    {
        nint step = width, length = rank;
        for (int a = 0; a < rank; a += Group)
        {
            for (int m = 0; m < width; m += TV.Count)
            {
                TV first = default, second = default, third = default, fourth = default;
                T* byPlace = table.ByPlace.Pointer + a, kernel = basis + m, row = total + (a * width) + m;
                for (int i = 0; i < count; i++, kernel += step)
                {
                    var value = TV.Load(kernel);
                    T* own = byPlace + (place[i] * length);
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

    private ReachRow<T> Pack(int firstDay, int days)
    {
        int kernelRank = table.Kernel.Probed.Basis.Rank, stretch = changes.AsSpan(0, days).Count(true);
        int[] cullDays = stretch == 0 ? [] : new int[stretch];
        var packed = new T[(stretch + 1) * table.RowWidth];
        T* running = sums.Pointer + ((days - 1) * size);
        for (int day = days - 1; day >= 0; day--)
        {
            if (day < days - 1 && changes[day + 1])
            {
                Loops<TV, T>.AddScaled(running, T.One, sums.Pointer + (day * size), running, 0, size);
            }

            if (day == 0 || changes[day])
            {
                for (int a = 0; a < rank; a++)
                {
                    new ReadOnlySpan<T>(running + (a * width), kernelRank).CopyTo(packed.AsSpan((stretch * table.RowWidth) + (a * kernelRank)));
                }

                if (day > 0)
                {
                    cullDays[--stretch] = firstDay + day;
                }
            }
        }

        T[] padded = exactDistances.Count == 0 ? [] : new T[Simd.Pad(exactDistances.Count)];
        exactDistances.CopyTo(padded);
        return new ReachRow<T>(firstDay, cullDays, packed, [.. exactPlaces], padded);
    }
}
