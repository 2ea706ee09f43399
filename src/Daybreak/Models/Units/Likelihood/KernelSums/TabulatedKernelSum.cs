using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Kernel sums read from a <see cref="KernelSumTable{TV, T}"/>, by one thread and at one set of parameter values. Each
/// is a dot product for the far field, plus an exact sum for the near field. A missing row is built on the spot.
/// </summary>
/// <remarks>The sums may be used only while the last <see cref="Bind"/> has returned true.</remarks>
internal sealed unsafe class TabulatedKernelSum<TV, T>(
    KernelSumTable<TV, T> table,
    LikelihoodContext<TV, T> context,
    int termIndex,
    UnitValues<TV, T> susceptibility
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int PrefetchedDays = 8;

    private readonly TableCoefficients<TV, T> coefficients = new(
        table.Design,
        context.Model,
        termIndex,
        susceptibility
    );
    private readonly RowBuilder<TV, T> builder = new(table.Design, context.Model, context.Culls, table.Arena);
    private readonly int rowWidth = table.Design.RowWidth;

    private readonly SumsByStay byStay = new();

    /// <summary>Room for the kernel at each distance in a near field.</summary>
    private Aligned<T> nearKernels = new(0);

    /// <inheritdoc cref="TableCoefficients{TV, T}.Bind"/>
    public bool Bind(ReadOnlySpan<double> values) => coefficients.Bind(values);

    /// <summary>As <see cref="KernelSum{TV, T}.ByDay"/>. False if the unit's row does not go back so far.</summary>
    [MethodImpl(Simd.Hot)]
    public bool TryByDay(int unit, int firstDay, Span<double> sums)
    {
        ref readonly var row = ref RowOf(unit);
        if (firstDay < row.FirstDay)
        {
            return false;
        }

        NearField(row, firstDay, context.Culls.DayAt, sums);
        AddFarField(row, firstDay, sums);
        return true;
    }

    /// <summary>Whether the unit's row goes back as far as a day.</summary>
    public bool Covers(int unit, int firstDay) => firstDay >= RowOf(unit).FirstDay;

    /// <summary>The places of the units in a source's near field.</summary>
    public int[] NearPlaces(int unit) => RowOf(unit).NearPlaces;

    /// <summary>Writes the near field's part of a source's kernel sum on each day.</summary>
    /// <param name="unit">The source.</param>
    /// <param name="firstDay">The day of the first sum.</param>
    /// <param name="endDays">
    /// By place, the first day on which a unit no longer counts. None does before its entry.
    /// </param>
    /// <param name="sums">Filled for each day.</param>
    public void NearField(int unit, int firstDay, int[] endDays, Span<double> sums) =>
        NearField(RowOf(unit), firstDay, endDays, sums);

    /// <summary>Adds the far field's part of a source's kernel sum on each day.</summary>
    public void AddFarField(int unit, int firstDay, Span<double> sums) => AddFarField(RowOf(unit), firstDay, sums);

    /// <summary>Prefetches a source's sums, which will soon be wanted. A table is larger than the cache.</summary>
    [MethodImpl(Simd.Inline)]
    public void Prefetch(int unit)
    {
        ref readonly var row = ref table[unit];
        if (Sse.IsSupported && row.IsBuilt)
        {
            // Of a daily row, it is mostly the last days that are wanted.
            int firstDay = Math.Max(0, row.DailyCount - PrefetchedDays);
            int length = Math.Max(1, row.DailyCount - firstDay) * rowWidth;
            T* sums = row.Sums + (firstDay * rowWidth);
            for (int i = 0; i < length; i += Simd.Block)
            {
                Sse.Prefetch0(sums + i);
            }
        }
    }

    /// <summary>
    /// The sum over slots of <c>weights[slot] * S(the slot's unit)</c>. It is only for data without culls, where a
    /// kernel sum is the same on every day.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double Total(ReadOnlySpan<Infection> slots, T* weights)
    {
        // Far fields are gathered in a vector, which is added to the double total often enough to keep floats precise.
        const int SlotsPerFold = Simd.Block;
        T* products = coefficients.Products;
        double total = 0;
        double nearField = 0;
        for (int start = 0; start < slots.Length; start += SlotsPerFold)
        {
            int end = Math.Min(slots.Length, start + SlotsPerFold);
            TV farFields = default;
            for (int slot = start; slot < end; slot++)
            {
                if (T.IsZero(weights[slot]))
                {
                    continue;
                }

                ref readonly var row = ref RowOf(slots[slot].Unit);
                if (row.NearPlaces.Length > 0)
                {
                    NearField(row, context.FirstDay, context.Culls.DayAt, new Span<double>(ref nearField));
                    total += nearField * double.CreateTruncating(weights[slot]);
                }

                farFields = TV.MultiplyAdd(DotByLane(row.Sums, products), TV.Broadcast(weights[slot]), farFields);
            }

            total += double.CreateTruncating(TV.Sum(farFields));
        }

        return total;
    }

    /// <summary>A vector whose lanes add up to the dot product of one interval's sums and the coefficients.</summary>
    [MethodImpl(Simd.Inline)]
    private TV DotByLane(T* sums, T* products)
    {
        TV dot = default;
        for (nint i = 0; i < rowWidth; i += TV.Count)
        {
            dot = TV.MultiplyAdd(TV.Load(sums + i), TV.Load(products + i), dot);
        }

        return dot;
    }

    [MethodImpl(Simd.Inline)]
    private ref readonly KernelSumRow<T> RowOf(int unit)
    {
        ref readonly var row = ref table[unit];
        if (!row.IsBuilt)
        {
            BuildRow(unit);
        }

        return ref row;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void BuildRow(int unit) => table.Store(unit, builder.Build(unit));

    /// <summary>One dot product serves all the days of an interval. Days here count from the first day.</summary>
    [MethodImpl(Simd.Inline)]
    private void AddFarField(in KernelSumRow<T> row, int firstDay, Span<double> sums)
    {
        if (context.Culls.HasEntries)
        {
            AddDailyFarField(row, firstDay, sums);
            return;
        }

        int[] cullDays = row.CullDays;
        int interval = 0;
        int start = 0;
        while (start < sums.Length)
        {
            while (interval < cullDays.Length && cullDays[interval] <= firstDay + start)
            {
                interval++;
            }

            int end = interval < cullDays.Length ? Math.Min(sums.Length, cullDays[interval] - firstDay) : sums.Length;
            TV dot = DotByLane(row.Sums + (interval * rowWidth), coefficients.Products);
            double farField = double.CreateTruncating(TV.Sum(dot));
            for (int day = start; day < end; day++)
            {
                sums[day] += farField;
            }

            start = end;
        }
    }

    /// <summary>
    /// For a row with an interval for each day, four dot products at a time. Days before or after the row's are those
    /// on which the source is absent, and get nothing.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void AddDailyFarField(in KernelSumRow<T> row, int firstDay, Span<double> sums)
    {
        const int Group = VectorLoops<TV, T>.DayGroup;
        T* dots = stackalloc T[Group];
        int endDay = Math.Min(firstDay + sums.Length, row.DailyFrom + row.DailyCount);
        for (int day = Math.Max(firstDay, row.DailyFrom); day < endDay; day += Group)
        {
            T* first = row.Sums + ((day - row.DailyFrom) * rowWidth);
            if (day == endDay - 1)
            {
                sums[day - firstDay] += double.CreateTruncating(TV.Sum(DotByLane(first, coefficients.Products)));
                return;
            }

            new Span<T>(dots, Group).Clear();
            VectorLoops<TV, T>.AddFourDots(coefficients.Products, first, rowWidth, 0, rowWidth, T.One, dots);
            for (int i = 0; i < Math.Min(Group, endDay - day); i++)
            {
                sums[day + i - firstDay] += double.CreateTruncating(dots[i]);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void NearField(in KernelSumRow<T> row, int firstDay, int[] endDays, Span<double> sums)
    {
        sums.Clear();
        int[] places = row.NearPlaces;
        if (places.Length == 0)
        {
            return;
        }

        nearKernels = nearKernels.AtLeast(places.Length);
        T* kernels = nearKernels;
        T* susceptibilities = susceptibility.ByPlace;
        coefficients.Kernel.Run(null, row.NearDistances, 0, kernels, places.Length);

        if (context.Culls.HasEntries)
        {
            AddNearStays(places, firstDay, endDays, sums);
            return;
        }

        double onEveryDay = 0;
        for (int i = 0; i < places.Length; i++)
        {
            double term = double.CreateTruncating(kernels[i] * susceptibilities[places[i]]);
            int daysPresent = endDays[places[i]] - firstDay;
            if (daysPresent >= sums.Length)
            {
                onEveryDay += term;
            }
            else
            {
                SumsByDay.Add(sums, daysPresent, term);
            }
        }

        sums[^1] += onEveryDay;
        SumsByDay.Accumulate(sums);
    }

    [MethodImpl(Simd.Hot)]
    private void AddNearStays(int[] places, int firstDay, int[] endDays, Span<double> sums)
    {
        int[] entryAt = context.Culls.EntryAt;
        for (int i = 0; i < places.Length; i++)
        {
            int place = places[i];
            double term = double.CreateTruncating(nearKernels[i] * susceptibility.ByPlace[place]);
            byStay.Add(sums, entryAt[place] - firstDay, endDays[place] - firstDay, term);
        }

        byStay.Accumulate(sums);
    }
}
