using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Daybreak.Numerics;

/// <summary>512-bit vectors, which <see cref="Vector{T}"/> does not use by default.</summary>
internal readonly unsafe struct Wide<T> : ISimd<Wide<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Vector512<T> lanes;

    [MethodImpl(Simd.Inline)]
    private Wide(Vector512<T> lanes) => this.lanes = lanes;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Load(T* source)
    {
        BufferChecks.CheckAccess(source, Count);
        return new(Vector512.Load(source));
    }

    [MethodImpl(Simd.Inline)]
    public static void Store(Wide<T> value, T* destination)
    {
        BufferChecks.CheckAccess(destination, Count);
        value.lanes.Store(destination);
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> All(double value) =>
        new(
            typeof(T) == typeof(float)
                ? Vector512.Create((float)value).As<float, T>()
                : Vector512.Create(value).As<double, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Bits(int narrow, long wide) =>
        new(typeof(T) == typeof(float) ? Vector512.Create(narrow).As<int, T>() : Vector512.Create(wide).As<long, T>());

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator +(Wide<T> left, Wide<T> right) => new(left.lanes + right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator -(Wide<T> left, Wide<T> right) => new(left.lanes - right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator *(Wide<T> left, Wide<T> right) => new(left.lanes * right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator /(Wide<T> left, Wide<T> right) => new(left.lanes / right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator -(Wide<T> value) => new(-value.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator &(Wide<T> left, Wide<T> right) => new(left.lanes & right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator |(Wide<T> left, Wide<T> right) => new(left.lanes | right.lanes);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> MultiplyAdd(Wide<T> a, Wide<T> b, Wide<T> c) =>
        new(
            typeof(T) == typeof(float)
                ? Vector512
                    .MultiplyAddEstimate(a.lanes.As<T, float>(), b.lanes.As<T, float>(), c.lanes.As<T, float>())
                    .As<float, T>()
                : Vector512
                    .MultiplyAddEstimate(a.lanes.As<T, double>(), b.lanes.As<T, double>(), c.lanes.As<T, double>())
                    .As<double, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Min(Wide<T> left, Wide<T> right) => new(Vector512.MinNative(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Max(Wide<T> left, Wide<T> right) => new(Vector512.MaxNative(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Sqrt(Wide<T> value) => new(Vector512.Sqrt(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Abs(Wide<T> value) => new(Vector512.Abs(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Less(Wide<T> left, Wide<T> right) => new(Vector512.LessThan(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> LessOrEqual(Wide<T> left, Wide<T> right) =>
        new(Vector512.LessThanOrEqual(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Equal(Wide<T> left, Wide<T> right) => new(Vector512.Equals(left.lanes, right.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Select(Wide<T> mask, Wide<T> whereSet, Wide<T> whereClear) =>
        new(Vector512.ConditionalSelect(mask.lanes, whereSet.lanes, whereClear.lanes));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> AddWhereAtMost(Wide<T> sum, Wide<T> value, Wide<T> left, Wide<T> right) =>
        new(
            Vector512.ConditionalSelect(
                Vector512.LessThanOrEqual(left.lanes, right.lanes),
                sum.lanes + value.lanes,
                sum.lanes
            )
        );

    [MethodImpl(Simd.Inline)]
    public static bool Any(Wide<T> mask) => mask.lanes.As<T, int>() != Vector512<int>.Zero;

    [MethodImpl(Simd.Inline)]
    public static T Sum(Wide<T> value) => Folds.Sum(Folds.Narrow(value.lanes));

    [MethodImpl(Simd.Inline)]
    public static void AddSums(Wide<T> a, Wide<T> b, Wide<T> c, Wide<T> d, T factor, T* totals) =>
        Folds.AddSums(
            Folds.Narrow(a.lanes),
            Folds.Narrow(b.lanes),
            Folds.Narrow(c.lanes),
            Folds.Narrow(d.lanes),
            factor,
            totals
        );

    [MethodImpl(Simd.Inline)]
    public static Wide<T> AddBits(Wide<T> left, Wide<T> right) =>
        new(
            typeof(T) == typeof(float)
                ? (left.lanes.As<T, int>() + right.lanes.As<T, int>()).As<int, T>()
                : (left.lanes.As<T, long>() + right.lanes.As<T, long>()).As<long, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Split(Wide<T> value, out Wide<T> whole)
    {
        const byte ToNearest = 8;
        var rest =
            typeof(T) == typeof(float)
                ? Avx512DQ.Reduce(value.lanes.AsSingle(), ToNearest).As<float, T>()
                : Avx512DQ.Reduce(value.lanes.AsDouble(), ToNearest).As<double, T>();
        whole = new(value.lanes - rest);
        return new(rest);
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Scale(Wide<T> value, Wide<T> whole) =>
        new(
            typeof(T) == typeof(float)
                ? Avx512F.Scale(value.lanes.AsSingle(), whole.lanes.AsSingle()).As<float, T>()
                : Avx512F.Scale(value.lanes.AsDouble(), whole.lanes.AsDouble()).As<double, T>()
        );

    [MethodImpl(Simd.Inline)]
    public static Wide<T> FromExponent(Wide<T> value) =>
        new(
            typeof(T) == typeof(float)
                ? (value.lanes.As<T, int>() >>> 23).As<int, T>()
                : (value.lanes.As<T, long>() >>> 52).As<long, T>()
        );
}
