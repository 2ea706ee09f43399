using System.Numerics;
using System.Runtime.CompilerServices;

namespace Daybreak.Numerics;

/// <summary>The runtime's own vectors: 256 bits with AVX2, and 128 on Arm.</summary>
internal readonly unsafe struct Native<T> : ISimd<Native<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Vector<T> lanes;

    [MethodImpl(Simd.Inline)]
    private Native(Vector<T> lanes) => this.lanes = lanes;

    public static int Count => Vector<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static Native<T> Load(T* source)
    {
        BufferChecks.CheckAccess(source, Count);
        return new(Vector.Load(source));
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(Native<T> value, T* destination)
    {
        BufferChecks.CheckAccess(destination, Count);
        value.lanes.Store(destination);
    }

    [MethodImpl(Simd.Inline)]
    public static Native<T> Broadcast(T value) => new(Vector.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Native<T> All(double value) =>
        new(
            typeof(T) == typeof(float)
                ? Vector.Create((float)value).As<float, T>()
                : Vector.Create(value).As<double, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Native<T> Bits(int narrow, long wide) =>
        new(typeof(T) == typeof(float) ? Vector.Create(narrow).As<int, T>() : Vector.Create(wide).As<long, T>());

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator +(Native<T> left, Native<T> right) => new(left.lanes + right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator -(Native<T> left, Native<T> right) => new(left.lanes - right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator *(Native<T> left, Native<T> right) => new(left.lanes * right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator /(Native<T> left, Native<T> right) => new(left.lanes / right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator -(Native<T> value) => new(-value.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator &(Native<T> left, Native<T> right) => new(left.lanes & right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> operator |(Native<T> left, Native<T> right) => new(left.lanes | right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Native<T> MultiplyAdd(Native<T> a, Native<T> b, Native<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? Vector
                    .MultiplyAddEstimate(a.lanes.As<T, float>(), b.lanes.As<T, float>(), c.lanes.As<T, float>())
                    .As<float, T>()
                : Vector
                    .MultiplyAddEstimate(a.lanes.As<T, double>(), b.lanes.As<T, double>(), c.lanes.As<T, double>())
                    .As<double, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Native<T> Min(Native<T> left, Native<T> right) => new(Vector.MinNative(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Max(Native<T> left, Native<T> right) => new(Vector.MaxNative(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Sqrt(Native<T> value) => new(Vector.SquareRoot(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Abs(Native<T> value) => new(Vector.Abs(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Less(Native<T> left, Native<T> right) => new(Vector.LessThan(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> LessOrEqual(Native<T> left, Native<T> right) =>
        new(Vector.LessThanOrEqual(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Equal(Native<T> left, Native<T> right) => new(Vector.Equals(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> Select(Native<T> mask, Native<T> whereSet, Native<T> whereClear) =>
        new(Vector.ConditionalSelect(mask.lanes, whereSet.lanes, whereClear.lanes));

    [MethodImpl(Simd.Inline)]
    public static Native<T> AddWhereAtMost(Native<T> sum, Native<T> value, Native<T> left, Native<T> right) =>
        new(sum.lanes + (value.lanes & Vector.LessThanOrEqual<T>(left.lanes, right.lanes)));

    [MethodImpl(Simd.Inline)]
    public static bool Any(Native<T> mask) => mask.lanes.As<T, int>() != Vector<int>.Zero;

    [MethodImpl(Simd.Inline)]
    public static T Sum(Native<T> value) => Folds.Sum(Folds.Narrow(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static void AddSums(Native<T> a, Native<T> b, Native<T> c, Native<T> d, T factor, T* totals) =>
        Folds.AddSums(
            Folds.Narrow(a.lanes),
            Folds.Narrow(b.lanes),
            Folds.Narrow(c.lanes),
            Folds.Narrow(d.lanes),
            factor,
            totals
        );

    [MethodImpl(Simd.Inline)]
    public static Native<T> AddBits(Native<T> left, Native<T> right) =>
        new(
            typeof(T) == typeof(float)
                ? (left.lanes.As<T, int>() + right.lanes.As<T, int>()).As<int, T>()
                : (left.lanes.As<T, long>() + right.lanes.As<T, long>()).As<long, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Native<T> Split(Native<T> value, out Native<T> whole)
    {
        // The rounder is so large that a sum with it has no fraction, and it includes the exponent's bias. So the sum's
        // lowest bits are the biased exponent of 2^whole. At the two limits those are all 0 or all 1, which makes the
        // power of 2 zero or infinite.
        var lowest = All(typeof(T) == typeof(float) ? -127 : -1023);
        var highest = All(typeof(T) == typeof(float) ? 128 : 1024);
        value = Min(highest, Max(lowest, value));
        var rounder = All(typeof(T) == typeof(float) ? (3 << 22) + 127 : (3L << 51) + 1023);
        var biased = value + rounder;
        whole = new(
            typeof(T) == typeof(float)
                ? (biased.lanes.As<T, int>() << 23).As<int, T>()
                : (biased.lanes.As<T, long>() << 52).As<long, T>()
        );
        return value - (biased - rounder);
    }

    [MethodImpl(Simd.Inline)]
    public static Native<T> Scale(Native<T> value, Native<T> whole) => value * whole;

    [MethodImpl(Simd.Inline)]
    public static Native<T> FromExponent(Native<T> value) =>
        new(
            typeof(T) == typeof(float)
                ? (value.lanes.As<T, int>() >>> 23).As<int, T>()
                : (value.lanes.As<T, long>() >>> 52).As<long, T>()
        );
}
