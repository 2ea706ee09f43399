using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Formulas;

/// <summary>
/// Each <see cref="Op"/> on vectors. There is no <see cref="Op.Exp"/>, which is rewritten to <see cref="PowerOfTwo"/>.
/// A negative number has a power only where that is a written whole number: see <see cref="FormulaOptimiser"/>.
/// </summary>
internal static unsafe class VectorOps<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    [MethodImpl(Simd.Inline)]
    public static TV Add(TV a, TV b) => a + b;

    [MethodImpl(Simd.Inline)]
    public static TV Subtract(TV a, TV b) => a - b;

    [MethodImpl(Simd.Inline)]
    public static TV Multiply(TV a, TV b) => a * b;

    [MethodImpl(Simd.Inline)]
    public static TV Divide(TV a, TV b) => a / b;

    [MethodImpl(Simd.Inline)]
    public static TV Power(TV a, TV b) =>
        TV.Select(TV.Equal(b, default), TV.All(1), Simd<TV, T>.Exp(b * Simd<TV, T>.Log(a)));

    [MethodImpl(Simd.Inline)]
    public static TV Negate(TV a) => -a;

    [MethodImpl(Simd.Inline)]
    public static TV Less(TV a, TV b) => TV.Less(a, b) & TV.All(1);

    [MethodImpl(Simd.Inline)]
    public static TV LessOrEqual(TV a, TV b) => TV.LessOrEqual(a, b) & TV.All(1);

    [MethodImpl(Simd.Inline)]
    public static TV Greater(TV a, TV b) => Less(b, a);

    [MethodImpl(Simd.Inline)]
    public static TV GreaterOrEqual(TV a, TV b) => LessOrEqual(b, a);

    [MethodImpl(Simd.Inline)]
    public static TV Equal(TV a, TV b) => TV.Equal(a, b) & TV.All(1);

    [MethodImpl(Simd.Inline)]
    public static TV NotEqual(TV a, TV b) => TV.All(1) - Equal(a, b);

    [MethodImpl(Simd.Inline)]
    public static TV And(TV a, TV b) => If(a, NotEqual(b, default), default);

    [MethodImpl(Simd.Inline)]
    public static TV Or(TV a, TV b) => If(a, TV.All(1), NotEqual(b, default));

    [MethodImpl(Simd.Inline)]
    public static TV Not(TV a) => Equal(a, default);

    [MethodImpl(Simd.Inline)]
    public static TV If(TV test, TV a, TV b) => TV.Select(TV.Equal(test, default), b, a);

    [MethodImpl(Simd.Inline)]
    public static bool AnyTrue(TV test) => AnyFalse(Not(test));

    [MethodImpl(Simd.Inline)]
    public static bool AnyFalse(TV test) => TV.Any(TV.Equal(test, default));

    [MethodImpl(Simd.Inline)]
    public static TV Exp2(TV a) => Simd<TV, T>.Exp2(a);

    [MethodImpl(Simd.Inline)]
    public static TV Log(TV a) => Simd<TV, T>.Log(a);

    [MethodImpl(Simd.Inline)]
    public static TV Log1P(TV a) => Simd<TV, T>.Log1P(a);

    [MethodImpl(Simd.Inline)]
    public static TV Sqrt(TV a) => TV.Sqrt(a);

    [MethodImpl(Simd.Inline)]
    public static TV Abs(TV a) => TV.Abs(a);

    /// <summary>Passes on a NaN from either side, as the scalar formula does. So does <see cref="Max"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public static TV Min(TV a, TV b) => TV.Select(TV.Equal(a, a), TV.Min(a, b), a);

    [MethodImpl(Simd.Inline)]
    public static TV Max(TV a, TV b) => TV.Select(TV.Equal(a, a), TV.Max(a, b), a);

    /// <summary>
    /// A <see cref="Formulas.Curve"/>. The table holds each knot, its value, the next value, and one over the gap to
    /// the next knot.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static TV Curve(TV x, T* table, int knots)
    {
        const int Knot = 0;
        const int Value = 1;
        const int NextValue = 2;
        const int InverseGap = 3;
        const int EntryLength = 4;
        var result = TV.Broadcast(table[Value]);
        for (int i = 0; i < knots; i++)
        {
            T* entry = table + (i * EntryLength);
            var beyond = x - TV.Broadcast(entry[Knot]);
            var share = TV.Min(TV.All(1), beyond * TV.Broadcast(entry[InverseGap]));
            var fromValue = (TV.All(1) - share) * TV.Broadcast(entry[Value]);
            var between = TV.MultiplyAdd(share, TV.Broadcast(entry[NextValue]), fromValue);
            result = TV.Select(TV.Less(beyond, default), result, between);
        }

        return result;
    }
}
