using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Daybreak.Numerics;

internal static class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For hot loops, which must not wait for the runtime to notice them.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>The most lanes that any vector has. Arrays for vector code are a multiple of this long.</summary>
    public const int Block = 16;

    /// <summary>Whether to use <see cref="Wide{T}"/> rather than <see cref="Native{T}"/>.</summary>
    public static bool IsWide => Vector512.IsHardwareAccelerated;

    public static int Pad(int count) => (count + Block - 1) & -Block;
}

/// <summary>
/// Elementary functions, good to a few units in the last place. Unlike the framework's they inline into the caller's
/// loop, stay in single precision for floats, and never fall back to scalar code for extreme arguments.
/// </summary>
internal static class Simd<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const double Ln2 = 0.6931471805599453, Ln2High = 0.693359375, Ln2Low = -2.1219444005469058e-4;

    private static bool IsSingle => typeof(T) == typeof(float);

    /// <summary>Exactly 0 where the result would be subnormal, or nearly so.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Exp(TV x)
    {
        var fraction = Reduce(x, out var scale);
        return (fraction + TV.All(1)) * scale;
    }

    /// <summary><c>exp(x) - 1</c>, precise near 0. Not for x so large that it overflows.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV ExpM1(TV x)
    {
        var fraction = Reduce(x, out var scale);
        return TV.MultiplyAdd(fraction, scale, scale - TV.All(1));
    }

    /// <summary>Subnormal numbers count as 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Log(TV x)
    {
        var finite = TV.Select(TV.Less(x, TV.All(double.PositiveInfinity)), LogOfNormal(x), x);
        var small = TV.Select(TV.Less(x, default), TV.All(double.NaN), TV.All(double.NegativeInfinity));
        return TV.Select(TV.Less(x, TV.Bits(1 << 23, 1L << 52)), small, finite);
    }

    /// <summary><c>log(1 + x)</c> for finite x above -1, precise near 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Log1P(TV x)
    {
        var sum = TV.All(1) + x;
        return LogOfNormal(sum) + ((x - (sum - TV.All(1))) / sum);
    }

    /// <summary>The logarithm of a positive, finite, normal number; nonsense for any other.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV LogOfNormal(TV x)
    {
        // x = 2^k m with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh(s) with s = (m - 1) / (m + 1).
        const int RootHalf = 0x3F3504F3;
        const long WideRootHalf = 0x3FE6A09E667F3BCD;
        var shifted = TV.AddBits(x, TV.Bits(0x3F800000 - RootHalf, 0x3FF0000000000000 - WideRootHalf));
        var k = (TV.FromExponent(shifted) | TV.All(IsSingle ? 1 << 23 : 1L << 52)) - TV.All(IsSingle ? (1 << 23) + 127 : (1L << 52) + 1023);
        var m = TV.AddBits(shifted & TV.Bits((1 << 23) - 1, (1L << 52) - 1), TV.Bits(RootHalf, WideRootHalf));
        var s = (m - TV.All(1)) / (m + TV.All(1));
        var square = s * s;
        var series = TV.All(2.0 / 7);
        if (typeof(T) == typeof(double))
        {
            var high = TV.MultiplyAdd(TV.All(2.0 / 19), square, TV.All(2.0 / 17));
            high = TV.MultiplyAdd(high, square, TV.All(2.0 / 15));
            high = TV.MultiplyAdd(high, square, TV.All(2.0 / 13));
            high = TV.MultiplyAdd(high, square, TV.All(2.0 / 11));
            high = TV.MultiplyAdd(high, square, TV.All(2.0 / 9));
            series = TV.MultiplyAdd(high, square, series);
        }

        series = TV.MultiplyAdd(series, square, TV.All(2.0 / 5));
        series = TV.MultiplyAdd(series, square, TV.All(2.0 / 3));
        series = TV.MultiplyAdd(series, square, TV.All(2));
        return TV.MultiplyAdd(k, TV.All(Ln2), series * s);
    }

    /// <summary>Splits exp(x) into <paramref name="scale"/> = 2^n and 1 + the result, by Taylor's series in x - n log 2.</summary>
    [MethodImpl(Simd.Inline)]
    private static TV Reduce(TV x, out TV scale)
    {
        // At the two limits the exponent's bits are all 0 or all 1, which makes the scale 0 or infinite.
        x = TV.Min(TV.All((IsSingle ? 128 : 1024) * Ln2), TV.Max(TV.All((IsSingle ? -127 : -1023) * Ln2), x));
        var rounder = TV.All(IsSingle ? (3 << 22) + 127 : (3L << 51) + 1023);
        var biased = TV.MultiplyAdd(x, TV.All(1 / Ln2), rounder);
        var n = biased - rounder;
        var r = TV.MultiplyAdd(n, TV.All(-Ln2Low), TV.MultiplyAdd(n, TV.All(-Ln2High), x));
        scale = TV.ToExponent(biased);
        var series = TV.All(1.0 / 720);
        if (typeof(T) == typeof(double))
        {
            var high = TV.MultiplyAdd(TV.All(1.0 / 479001600), r, TV.All(1.0 / 39916800));
            high = TV.MultiplyAdd(high, r, TV.All(1.0 / 3628800));
            high = TV.MultiplyAdd(high, r, TV.All(1.0 / 362880));
            high = TV.MultiplyAdd(high, r, TV.All(1.0 / 40320));
            high = TV.MultiplyAdd(high, r, TV.All(1.0 / 5040));
            series = TV.MultiplyAdd(high, r, series);
        }

        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 120));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 24));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 6));
        series = TV.MultiplyAdd(series, r, TV.All(0.5));
        return TV.MultiplyAdd(series, r * r, r);
    }
}
