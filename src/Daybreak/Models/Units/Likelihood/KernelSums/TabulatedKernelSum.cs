using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>One thread's reading of a <see cref="KernelSumTable{TV, T}"/>, at one set of parameter values.</summary>
internal sealed unsafe class TabulatedKernelSum<TV, T>(
    KernelSumTable<TV, T> table,
    LikelihoodContext<TV, T> context,
    int termIndex,
    UnitValues<TV, T> susceptibility
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TableCoefficients<TV, T> shares = new(table, context.Model, termIndex, susceptibility);
    private readonly RowBuilder<TV, T> builder = new(table, context.Model, context.Culls, table.Opening);
    private readonly int width = table.RowWidth;
    private Aligned<T> exactTerms = new(0);

    /// <inheritdoc cref="TableCoefficients{TV, T}.Bind"/>
    public bool Bind(ReadOnlySpan<double> values) => shares.Bind(values);

    /// <summary>As <see cref="DirectKernelSum{TV, T}.ByDay"/>. False for days before those that the unit's row covers.</summary>
    [MethodImpl(Simd.Hot)]
    public bool ByDay(int unit, int firstDay, Span<double> kernelSum)
    {
        var row = Row(unit);
        if (firstDay < row.FirstDay)
        {
            return false;
        }

        ExactPart(row, firstDay, context.Culls.DayAt, kernelSum);
        AddFarField(row, unit, firstDay, kernelSum);
        return true;
    }

    /// <summary>Whether the unit's row goes back as far as a day.</summary>
    public bool Covers(int unit, int firstDay) => firstDay >= Row(unit).FirstDay;

    /// <summary>The neighbours that the unit's row leaves to be summed exactly.</summary>
    public int[] NearPlaces(int unit) => Row(unit).ExactPlaces;

    /// <summary>Those neighbours' part of the reach, each until its own day in <paramref name="ends"/>, which is by place.</summary>
    public void NearField(int unit, int firstDay, int[] ends, Span<double> kernelSum) =>
        ExactPart(Row(unit), firstDay, ends, kernelSum);

    /// <summary>Adds the part of the reach that is tabulated.</summary>
    public void AddFarField(int unit, int firstDay, Span<double> kernelSum) =>
        AddFarField(Row(unit), unit, firstDay, kernelSum);

    [MethodImpl(Simd.Inline)]
    private void AddFarField(KernelSumRow<T> row, int unit, int firstDay, Span<double> kernelSum)
    {
        fixed (T* own = row.Sums)
        {
            T* sums = own is null ? table.PlainSums(unit) : own;
            int[] cullDays = row.CullDays;
            for (int day = 0, stretch = 0; day < kernelSum.Length; )
            {
                while (stretch < cullDays.Length && cullDays[stretch] <= firstDay + day)
                {
                    stretch++;
                }

                double far = double.CreateTruncating(
                    VectorLoops<TV, T>.Dot(sums + (stretch * width), shares.Coefficients, 0, width)
                );
                for (
                    int end =
                        stretch < cullDays.Length
                            ? Math.Min(kernelSum.Length, cullDays[stretch] - firstDay)
                            : kernelSum.Length;
                    day < end;
                    day++
                )
                {
                    kernelSum[day] += far;
                }
            }
        }
    }

    /// <summary>Starts a unit's sums on their way to the cache, since a table is larger than that.</summary>
    [MethodImpl(Simd.Inline)]
    public void Expect(int unit)
    {
        T* sums = table.PlainSums(unit);
        for (int i = 0; Sse.IsSupported && sums is not null && i < width; i += Simd.Block)
        {
            Sse.Prefetch0(sums + i);
        }
    }

    /// <summary>The sum of each slot's reach times its weight, where there are no culls.</summary>
    [MethodImpl(Simd.Hot)]
    public double Total(ReadOnlySpan<Infection> slots, T* weights)
    {
        double total = 0,
            near = 0;
        T* coefficients = shares.Coefficients;
        for (int start = 0; start < slots.Length; start += Simd.Block)
        {
            TV sum = default;
            for (int slot = start; slot < Math.Min(slots.Length, start + Simd.Block); slot++)
            {
                if (T.IsZero(weights[slot]))
                {
                    continue;
                }

                var row = Row(slots[slot].Unit);
                if (row.ExactPlaces.Length > 0)
                {
                    ExactPart(row, context.FirstDay, context.Culls.DayAt, new Span<double>(ref near));
                    total += near * double.CreateTruncating(weights[slot]);
                }

                fixed (T* apart = row.Sums)
                {
                    T* sums = apart is null ? table.PlainSums(slots[slot].Unit) : apart;
                    TV own = default;
                    for (nint i = 0; i < width; i += TV.Count)
                    {
                        own = TV.MultiplyAdd(TV.Load(sums + i), TV.Load(coefficients + i), own);
                    }

                    sum = TV.MultiplyAdd(own, TV.Broadcast(weights[slot]), sum);
                }
            }

            total += double.CreateTruncating(TV.Sum(sum));
        }

        return total;
    }

    [MethodImpl(Simd.Inline)]
    private KernelSumRow<T> Row(int unit) =>
        Volatile.Read(ref table.Rows[unit]) ?? table.Keep(unit, builder.Build(unit));

    [MethodImpl(Simd.Inline)]
    private void ExactPart(KernelSumRow<T> row, int firstDay, int[] ends, Span<double> kernelSum)
    {
        kernelSum.Clear();
        int[] places = row.ExactPlaces;
        if (places.Length == 0)
        {
            return;
        }

        exactTerms = exactTerms.AtLeast(places.Length);
        T* terms = exactTerms,
            weights = susceptibility.ByPlace;
        fixed (T* distances = row.ExactDistances)
        {
            shares.Kernel.Run(null, distances, 0, terms, places.Length);
        }

        double lasting = 0;
        for (int i = 0; i < places.Length; i++)
        {
            double term = double.CreateTruncating(terms[i] * weights[places[i]]);
            int present = ends[places[i]] - firstDay;
            if (present >= kernelSum.Length)
            {
                lasting += term;
            }
            else
            {
                SumsByDay.Add(kernelSum, present, term);
            }
        }

        kernelSum[^1] += lasting;
        SumsByDay.Accumulate(kernelSum);
    }
}
