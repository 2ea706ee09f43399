using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The engine's vector loops. Each runs from <c>from</c> to <c>to</c> rounded up to a whole vector, so its caller keeps
/// the lanes past the end harmless.
/// </summary>
internal static unsafe class VectorLoops<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The sums by day take this many days at once, and so may write that many less one past their end.</summary>
    public const int DayGroup = 4;

    /// <summary>Zeroes one vector.</summary>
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

    [MethodImpl(Simd.Inline)]
    public static (T WithB, T WithC) Dots(T* a, T* b, T* c, int from, int to)
    {
        TV withB = default,
            withC = default;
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
        var good = TV.Bits(-1, -1);
        for (nint i = 0; i < count; i += TV.Count)
        {
            var value = TV.Load(values + i);
            good &= TV.LessOrEqual(default, value) & TV.Less(value, TV.All(double.PositiveInfinity));
        }

        return !TV.Any(TV.Equal(good & TV.All(1), default));
    }

    /// <summary>The next index from <paramref name="from"/> whose value is below the limit, or else <paramref name="to"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static int FindBelow(T* values, T limit, int from, int to)
    {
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

    /// <summary>Adds to each day's sum the product of <paramref name="links"/> with that day's row of <paramref name="levels"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddFourDots(T* links, T* levels, nint stride, int from, int to, T factor, T* byDay)
    {
        TV a = default,
            b = default,
            c = default,
            d = default;
        T* second = levels + stride,
            third = second + stride,
            fourth = third + stride;
        for (nint i = from; i < to; i += TV.Count)
        {
            var link = TV.Load(links + i);
            a = TV.MultiplyAdd(link, TV.Load(levels + i), a);
            b = TV.MultiplyAdd(link, TV.Load(second + i), b);
            c = TV.MultiplyAdd(link, TV.Load(third + i), c);
            d = TV.MultiplyAdd(link, TV.Load(fourth + i), d);
        }

        TV.AddSums(a, b, c, d, factor, byDay);
    }

    /// <summary>Adds to each of <paramref name="count"/> days, from <paramref name="firstDay"/>, the values whose day is no later.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddCumulative(T* values, T* days, int from, int to, T firstDay, int count, T factor, T* byDay)
    {
        var first = TV.Broadcast(firstDay);
        for (int done = 0; done < count; done += DayGroup, first += TV.All(DayGroup))
        {
            TV a = default,
                b = default,
                c = default,
                d = default,
                second = first + TV.All(1),
                third = first + TV.All(2),
                fourth = first + TV.All(3);
            for (nint i = from; i < to; i += TV.Count)
            {
                TV value = TV.Load(values + i),
                    day = TV.Load(days + i);
                a = TV.AddWhereAtMost(a, value, day, first);
                b = TV.AddWhereAtMost(b, value, day, second);
                c = TV.AddWhereAtMost(c, value, day, third);
                d = TV.AddWhereAtMost(d, value, day, fourth);
            }

            TV.AddSums(a, b, c, d, factor, byDay + done);
        }
    }

    /// <summary>Each slot's <paramref name="strength"/> times its stage's factor on one day, or 0 if it is not infectious then.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Levels(
        InfectedUnitColumns<T> infectedUnits,
        T* strength,
        T day,
        T before,
        T after,
        T* output,
        int from,
        int to
    )
    {
        T* onset = infectedUnits.Onset,
            notified = infectedUnits.Notified,
            removed = infectedUnits.Removed;
        TV today = TV.Broadcast(day),
            early = TV.Broadcast(before),
            late = TV.Broadcast(after);
        for (nint i = from; i < to; i += TV.Count)
        {
            var level = TV.Load(strength + i) * TV.Select(TV.Less(today, TV.Load(notified + i)), early, late);
            TV.Store(
                level & TV.LessOrEqual(TV.Load(onset + i), today) & TV.Less(today, TV.Load(removed + i)),
                output + i
            );
        }
    }

    /// <summary>Adds one source's hazard on each slot's day of exit: its <paramref name="pairs"/> times its stage's factor, while it is infectious.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddHazards(
        T* pairs,
        T* lastSusceptibleDays,
        T onset,
        T notified,
        T end,
        T before,
        T after,
        T* output,
        int from,
        int to
    )
    {
        TV first = TV.Broadcast(onset),
            middle = TV.Broadcast(notified),
            last = TV.Broadcast(end),
            early = TV.Broadcast(before),
            late = TV.Broadcast(after);
        for (nint i = from; i < to; i += TV.Count)
        {
            var lastSusceptible = TV.Load(lastSusceptibleDays + i);
            var hazard = TV.Load(pairs + i) * TV.Select(TV.Less(lastSusceptible, middle), early, late);
            TV.Store(
                TV.Load(output + i)
                    + (hazard & TV.LessOrEqual(first, lastSusceptible) & TV.Less(lastSusceptible, last)),
                output + i
            );
        }
    }

    /// <summary>Takes from each pressure the hazard of a source with the given onset. The result is -1 where too few digits are left to trust.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Withdraw(
        T* pressures,
        T* peaks,
        T* hazards,
        T* lastSusceptibleDays,
        T onset,
        T* output,
        int from,
        int to
    )
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var hazard = TV.Load(hazards + i) & TV.LessOrEqual(TV.Broadcast(onset), TV.Load(lastSusceptibleDays + i));
            var rest = TV.Load(pressures + i) - hazard;
            var doubtful =
                TV.Less(default, hazard) & TV.Less(rest, TV.Load(peaks + i) * TV.All(Precision<T>.Cancellation));
            TV.Store(TV.Select(doubtful, TV.All(-1), rest), output + i);
        }
    }

    /// <summary>The inverse of <see cref="Withdraw"/>, which also keeps each pressure's peak.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Deposit(
        T* rest,
        T* hazards,
        T* lastSusceptibleDays,
        T onset,
        T* pressures,
        T* peaks,
        int from,
        int to
    )
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var pressure =
                TV.Load(rest + i)
                + (TV.Load(hazards + i) & TV.LessOrEqual(TV.Broadcast(onset), TV.Load(lastSusceptibleDays + i)));
            TV.Store(pressure, pressures + i);
            TV.Store(TV.Max(pressure, TV.Load(peaks + i)), peaks + i);
        }
    }

    /// <summary>What each hazard adds to log(1 - exp(-pressure)). A unit with no source has no such term.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Gains(T* pressures, T* hazards, T* output, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            var pressure = TV.Load(pressures + i);
            TV.Store(Chance(pressure + TV.Load(hazards + i)) / Chance(pressure), output + i);
        }

        Logs(output, from, to);
    }

    /// <summary>log(1 - exp(-pressure)), or 0 where there is no source.</summary>
    [MethodImpl(Simd.Hot)]
    public static void LogChances(T* pressures, T* output, int count)
    {
        for (nint i = 0; i < count; i += TV.Count)
        {
            TV.Store(Chance(TV.Load(pressures + i)), output + i);
        }

        Logs(output, 0, count);
    }

    /// <summary>Replaces each value by exp(value - shift).</summary>
    [MethodImpl(Simd.Hot)]
    public static void Exponentiate(T* values, T shift, int count)
    {
        for (nint i = 0; i < count; i += TV.Count)
        {
            TV.Store(Simd<TV, T>.Exp(TV.Load(values + i) - TV.Broadcast(shift)), values + i);
        }
    }

    /// <summary>A pass of its own: two short chains of dependent instructions overlap better than one long one.</summary>
    [MethodImpl(Simd.Inline)]
    private static void Logs(T* values, int from, int to)
    {
        for (nint i = from; i < to; i += TV.Count)
        {
            TV.Store(Simd<TV, T>.LogOfNormal(TV.Load(values + i)), values + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static TV Chance(TV pressure) =>
        TV.Select(TV.Less(pressure, TV.Broadcast(Precision<T>.Tiny)), TV.All(1), -Simd<TV, T>.ExpM1(-pressure));
}
