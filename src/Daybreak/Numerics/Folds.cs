using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Daybreak.Numerics;

/// <summary>
/// Sums across a vector's lanes, by halving it. The framework's own sum takes three times as many instructions.
/// </summary>
internal static unsafe class Folds
{
    /// <summary>A vector of 128 bits whose lanes have the same sum.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector128<T> Narrow<T>(Vector512<T> value) => Narrow(value.GetLower() + value.GetUpper());

    [MethodImpl(Simd.Inline)]
    public static Vector128<T> Narrow<T>(Vector<T> value)
    {
        if (Vector<byte>.Count == 64)
        {
            return Narrow(value.AsVector512());
        }

        return Vector<byte>.Count == 32 ? Narrow(value.AsVector256()) : value.AsVector128();
    }

    [MethodImpl(Simd.Inline)]
    public static T Sum<T>(Vector128<T> value) => Vector128.Sum(value);

    /// <summary>See <see cref="ISimd{TSelf, T}.AddSums"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddSums<T>(Vector128<T> a, Vector128<T> b, Vector128<T> c, Vector128<T> d, T factor, T* totals)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        BufferChecks.CheckAccess(totals, 4);
        if (Sse3.IsSupported && typeof(T) == typeof(float))
        {
            var sums = Sse3.HorizontalAdd(
                Sse3.HorizontalAdd(a.AsSingle(), b.AsSingle()),
                Sse3.HorizontalAdd(c.AsSingle(), d.AsSingle())
            );
            (Vector128.Load(totals) + (sums.As<float, T>() * factor)).Store(totals);
            return;
        }

        totals[0] += factor * Sum(a);
        totals[1] += factor * Sum(b);
        totals[2] += factor * Sum(c);
        totals[3] += factor * Sum(d);
    }

    [MethodImpl(Simd.Inline)]
    private static Vector128<T> Narrow<T>(Vector256<T> value) => value.GetLower() + value.GetUpper();
}
