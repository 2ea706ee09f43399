using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Vector loops over the terms of consecutive places, where the units are stays. They run to a whole vector, as
/// <see cref="VectorLoops{TV, T}"/> do. Absent units are masked out, so their terms may be anything.
/// </summary>
internal static unsafe class StayLoops<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Adds to each <c>sums[i]</c> the terms of the units that are present on <c>firstDay + i</c>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddByDay(T* terms, Culls<T> culls, int start, int count, int firstDay, Span<double> sums)
    {
        const int Group = VectorLoops<TV, T>.DayGroup;
        T* firstDays = culls.FirstDays.Pointer + start;
        T* lastDays = culls.LastDays.Pointer + start;
        T* totals = stackalloc T[Group];
        for (int done = 0; done < sums.Length; done += Group)
        {
            TV sum0 = default;
            TV sum1 = default;
            TV sum2 = default;
            TV sum3 = default;
            var day0 = TV.Broadcast(culls.Relative(firstDay + done));
            var day1 = day0 + TV.All(1);
            var day2 = day0 + TV.All(2);
            var day3 = day0 + TV.All(3);
            for (nint i = 0; i < count; i += TV.Count)
            {
                var term = TV.Load(terms + i);
                var first = TV.Load(firstDays + i);
                var last = TV.Load(lastDays + i);
                sum0 = TV.AddWhereAtMost(sum0, term, TV.Max(first, day0), TV.Min(last, day0));
                sum1 = TV.AddWhereAtMost(sum1, term, TV.Max(first, day1), TV.Min(last, day1));
                sum2 = TV.AddWhereAtMost(sum2, term, TV.Max(first, day2), TV.Min(last, day2));
                sum3 = TV.AddWhereAtMost(sum3, term, TV.Max(first, day3), TV.Min(last, day3));
            }

            new Span<T>(totals, Group).Clear();
            TV.AddSums(sum0, sum1, sum2, sum3, T.One, totals);
            for (int day = done; day < Math.Min(sums.Length, done + Group); day++)
            {
                sums[day] += double.CreateTruncating(totals[day - done]);
            }
        }
    }

    /// <summary>Zeroes the terms of the units that are absent on a day.</summary>
    [MethodImpl(Simd.Hot)]
    public static void ClearAbsent(T* terms, Culls<T> culls, int start, int count, int day)
    {
        T* firstDays = culls.FirstDays.Pointer + start;
        T* lastDays = culls.LastDays.Pointer + start;
        var today = TV.Broadcast(culls.Relative(day));
        for (nint i = 0; i < count; i += TV.Count)
        {
            var isPresent =
                TV.LessOrEqual(TV.Load(firstDays + i), today) & TV.LessOrEqual(today, TV.Load(lastDays + i));
            TV.Store(TV.Load(terms + i) & isPresent, terms + i);
        }
    }
}
