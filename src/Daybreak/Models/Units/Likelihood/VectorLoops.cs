using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Plain arithmetic on arrays, as vector loops. Each runs from <c>from</c> to <c>to</c> rounded up to a whole vector,
/// with no scalar tail. So the caller must own the lanes past the end, and keep harmless values in them.
/// </summary>
internal static unsafe class VectorLoops<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Sums by day take so many days at once, and may write that many less one past their end.</summary>
    public const int DayGroup = 4;

    /// <summary>Zeroes one vector. Put at the end of an array, it makes the lanes past the end harmless.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Seal(T* at) => TV.Store(default, at);

    [MethodImpl(Simd.Inline)]
    public static void Clear(T* values, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(default, values + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    public static T Sum(T* values, int from, int to)
    {
        TV sum = default;
        for (nint i = from; i < to; i += TV.Count)
        {
            sum += TV.Load(values + i);
        }

        return TV.Sum(sum);
    }

    [MethodImpl(Simd.Inline)]
    public static T Dot(T* a, T* b, int from, int to)
    {
        TV sum = default;
        for (nint i = from; i < to; i += TV.Count)
        {
            sum = TV.MultiplyAdd(TV.Load(a + i), TV.Load(b + i), sum);
        }

        return TV.Sum(sum);
    }

    /// <summary>The dot products of <paramref name="a"/> with two arrays, in one pass.</summary>
    [MethodImpl(Simd.Inline)]
    public static (T WithB, T WithC) Dots(T* a, T* b, T* c, int from, int to)
    {
        TV withB = default;
        TV withC = default;
        for (nint i = from; i < to; i += TV.Count)
        {
            var value = TV.Load(a + i);
            withB = TV.MultiplyAdd(value, TV.Load(b + i), withB);
            withC = TV.MultiplyAdd(value, TV.Load(c + i), withC);
        }

        return (TV.Sum(withB), TV.Sum(withC));
    }

    /// <summary><c>output = a * b</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Multiply(T* a, T* b, T* output, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(TV.Load(a + i) * TV.Load(b + i), output + i);
        }
    }

    /// <summary><c>output = start + factor * values</c>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled(T* start, T factor, T* values, T* output, int from, int to)
    {
        var scale = TV.Broadcast(factor);
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(TV.MultiplyAdd(scale, TV.Load(values + i), TV.Load(start + i)), output + i);
        }
    }

    /// <summary><c>output = offset + factor * values</c>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Affine(T offset, T factor, T* values, T* output, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(TV.MultiplyAdd(TV.Broadcast(factor), TV.Load(values + i), TV.Broadcast(offset)), output + i);
        }
    }

    /// <summary>Whether every value is finite and not negative.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool AreRates(T* values, int count)
    {
        // Each lane is a mask, with all bits set until one of its values fails.
        var good = TV.Bits(-1, -1);
        for (nint i = 0; i < count; i += TV.Count)
        {
            var value = TV.Load(values + i);
            good &= TV.LessOrEqual(default, value) & TV.Less(value, TV.All(double.PositiveInfinity));
        }

        var failed = TV.Equal(good & TV.All(1), default);
        return !TV.Any(failed);
    }

    /// <summary>The first index in the range whose value is below the limit, or else the range's end.</summary>
    [MethodImpl(Simd.Hot)]
    public static int FindBelow(T* values, T limit, int from, int to)
    {
        // Skip whole vectors, and then find the lane.
        while (from < to && !TV.Any(TV.Less(TV.Load(values + from), TV.Broadcast(limit))))
        {
            from += TV.Count;
        }

        while (from < to && !(values[from] < limit))
        {
            from++;
        }

        return Math.Min(from, to);
    }

    /// <summary>
    /// For four days <c>d</c>, <c>byDay[d] += factor * dot(links, row d)</c>. The rows start at
    /// <paramref name="rows"/> and are <paramref name="stride"/> apart.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddFourDots(T* links, T* rows, nint stride, int from, int to, T factor, T* byDay)
    {
        TV sum0 = default;
        TV sum1 = default;
        TV sum2 = default;
        TV sum3 = default;
        T* row1 = rows + stride;
        T* row2 = row1 + stride;
        T* row3 = row2 + stride;
        for (nint i = from; i < to; i += TV.Count)
        {
            var link = TV.Load(links + i);
            sum0 = TV.MultiplyAdd(link, TV.Load(rows + i), sum0);
            sum1 = TV.MultiplyAdd(link, TV.Load(row1 + i), sum1);
            sum2 = TV.MultiplyAdd(link, TV.Load(row2 + i), sum2);
            sum3 = TV.MultiplyAdd(link, TV.Load(row3 + i), sum3);
        }

        TV.AddSums(sum0, sum1, sum2, sum3, factor, byDay);
    }

    /// <summary>
    /// For each <c>d</c> below <paramref name="count"/>, adds to <c>byDay[d]</c> the factor times the sum of those
    /// values whose day is at most <c>firstDay + d</c>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddCumulative(T* values, T* days, int from, int to, T firstDay, int count, T factor, T* byDay)
    {
        var day0 = TV.Broadcast(firstDay);
        for (int done = 0; done < count; done += DayGroup)
        {
            TV sum0 = default;
            TV sum1 = default;
            TV sum2 = default;
            TV sum3 = default;
            var day1 = day0 + TV.All(1);
            var day2 = day0 + TV.All(2);
            var day3 = day0 + TV.All(3);
            for (nint i = from; i < to; i += TV.Count)
            {
                var value = TV.Load(values + i);
                var day = TV.Load(days + i);
                sum0 = TV.AddWhereAtMost(sum0, value, day, day0);
                sum1 = TV.AddWhereAtMost(sum1, value, day, day1);
                sum2 = TV.AddWhereAtMost(sum2, value, day, day2);
                sum3 = TV.AddWhereAtMost(sum3, value, day, day3);
            }

            TV.AddSums(sum0, sum1, sum2, sum3, factor, byDay + done);
            day0 += TV.All(DayGroup);
        }
    }

    /// <summary><c>values = exp(values - shift)</c>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Exponentiate(T* values, T shift, int count)
    {
        for (nint i = 0; i < count; i += TV.Count)
        {
            TV.Store(Simd<TV, T>.Exp(TV.Load(values + i) - TV.Broadcast(shift)), values + i);
        }
    }
}
