using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Daybreak.Numerics;

/// <summary>The constants that all vector code shares.</summary>
internal static class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For hot loops, which must not wait for the runtime to notice them.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>The most lanes that any vector has. Arrays for vector code are a multiple of this long.</summary>
    public const int Block = 16;

    /// <summary>In bytes.</summary>
    public const int CacheLine = 64;

    /// <summary>Whether to use <see cref="Wide{T}"/> rather than <see cref="Native{T}"/>.</summary>
    public static bool IsWide => Vector512.IsHardwareAccelerated && Avx512DQ.IsSupported;

    /// <summary>Rounds up to a multiple of <see cref="Block"/>.</summary>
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
    private const double Ln2 = 0.6931471805599453;

    /// <summary>
    /// Its relative error grows with x, as that of rounding x does. A result that would be subnormal may be 0.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static TV Exp(TV x) => Exp2(x * TV.All(1 / Ln2));

    [MethodImpl(Simd.Inline)]
    public static TV Exp2(TV x)
    {
        var fraction = TV.Split(x, out var whole);
        return TV.Scale(TV.MultiplyAdd(Slope(fraction), fraction, TV.All(1)), whole);
    }

    /// <summary><c>exp(x) - 1</c>, precise near 0. Not for x so large that it overflows.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV ExpM1(TV x)
    {
        var fraction = TV.Split(x * TV.All(1 / Ln2), out var whole);
        var power = TV.Scale(TV.All(1), whole);
        return TV.MultiplyAdd(Slope(fraction), fraction * power, power - TV.All(1));
    }

    /// <summary>Subnormal numbers count as 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Log(TV x)
    {
        var finite = TV.Select(TV.Less(x, TV.All(double.PositiveInfinity)), LogOfNormal(x), x);
        var small = TV.Select(TV.Less(x, default), TV.All(double.NaN), TV.All(double.NegativeInfinity));
        var leastNormal = TV.Bits(1 << 23, 1L << 52);
        return TV.Select(TV.Less(x, leastNormal), small, finite);
    }

    /// <summary><c>log(1 + x)</c> for finite x above -1, precise near 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Log1P(TV x)
    {
        var sum = TV.All(1) + x;
        var lostInRounding = x - (sum - TV.All(1));
        return LogOfNormal(sum) + (lostInRounding / sum);
    }

    /// <summary>The logarithm of a positive, finite, normal number; nonsense for any other.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV LogOfNormal(TV x)
    {
        // x = 2^k m with m in [sqrt(1/2), sqrt(2)), and log m = 2 atanh(s) with s = (m - 1) / (m + 1).
        const int RootHalf = 0x3F3504F3;
        const long WideRootHalf = 0x3FE6A09E667F3BCD;
        var shifted = TV.AddBits(x, TV.Bits(0x3F800000 - RootHalf, 0x3FF0000000000000 - WideRootHalf));

        // The biased exponent, put in the lowest bits of a power of 2 whose last place is 1, is added to that power.
        var carrier = TV.All(typeof(T) == typeof(float) ? 1 << 23 : 1L << 52);
        var carrierAndBias = TV.All(typeof(T) == typeof(float) ? (1 << 23) + 127 : (1L << 52) + 1023);
        var k = (TV.FromExponent(shifted) | carrier) - carrierAndBias;
        var mantissaBits = shifted & TV.Bits((1 << 23) - 1, (1L << 52) - 1);
        var m = TV.AddBits(mantissaBits, TV.Bits(RootHalf, WideRootHalf));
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

    /// <summary>
    /// <c>(2^f - 1) / f</c> for f from -1/2 to 1/2: by Chebyshev interpolation for floats, and Taylor's series for
    /// doubles.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static TV Slope(TV f)
    {
        if (typeof(T) == typeof(float))
        {
            var sum = TV.MultiplyAdd(TV.All(0.001338130253730078), f, TV.All(0.00966636851538454));
            sum = TV.MultiplyAdd(sum, f, TV.All(0.05550381013796485));
            sum = TV.MultiplyAdd(sum, f, TV.All(0.24022349038020382));
            return TV.MultiplyAdd(sum, f, TV.All(Ln2));
        }

        var r = f * TV.All(Ln2);
        var series = TV.MultiplyAdd(TV.All(1.0 / 479001600), r, TV.All(1.0 / 39916800));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 3628800));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 362880));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 40320));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 5040));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 720));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 120));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 24));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 6));
        series = TV.MultiplyAdd(series, r, TV.All(1.0 / 2));
        return TV.MultiplyAdd(series, r, TV.All(1)) * TV.All(Ln2);
    }
}
