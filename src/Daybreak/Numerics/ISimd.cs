using System.Numerics;

namespace Daybreak.Numerics;

/// <summary>
/// A vector of floats or doubles. Loops written against it are compiled once for <see cref="Wide{T}"/> and once for
/// <see cref="Native{T}"/>, so AVX-512, AVX2 and Arm share one source. A mask is a vector whose lanes have all bits set
/// or none.
/// </summary>
internal unsafe interface ISimd<TSelf, T>
    where TSelf : struct, ISimd<TSelf, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    static abstract int Count { get; }

    static abstract TSelf Load(T* source);

    static abstract void Store(TSelf value, T* destination);

    static abstract TSelf Broadcast(T value);

    /// <summary>A constant in every lane.</summary>
    static abstract TSelf All(double value);

    /// <summary>A bit pattern in every lane: the first for floats, the second for doubles.</summary>
    static abstract TSelf Bits(int narrow, long wide);

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf value);

    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    /// <summary><c>a * b + c</c>, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>
    /// A NaN is passed on from <paramref name="right"/>, but not reliably from <paramref name="left"/>.
    /// </summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>Treats NaN as <see cref="Min"/> does.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Sqrt(TSelf value);

    static abstract TSelf Abs(TSelf value);

    static abstract TSelf Less(TSelf left, TSelf right);

    static abstract TSelf LessOrEqual(TSelf left, TSelf right);

    static abstract TSelf Equal(TSelf left, TSelf right);

    static abstract TSelf Select(TSelf mask, TSelf whereSet, TSelf whereClear);

    /// <summary>
    /// Adds <paramref name="value"/> in the lanes where <paramref name="left"/> is at most <paramref name="right"/>:
    /// one masked addition with AVX-512.
    /// </summary>
    static abstract TSelf AddWhereAtMost(TSelf sum, TSelf value, TSelf left, TSelf right);

    /// <summary>Whether any lane of a mask is set.</summary>
    static abstract bool Any(TSelf mask);

    static abstract T Sum(TSelf value);

    /// <summary>
    /// Adds <paramref name="factor"/> times the sum of each of four vectors to four consecutive totals.
    /// </summary>
    static abstract void AddSums(TSelf a, TSelf b, TSelf c, TSelf d, T factor, T* totals);

    /// <summary>Adds the lanes' bits as integers.</summary>
    static abstract TSelf AddBits(TSelf left, TSelf right);

    /// <summary>
    /// What is left of a value after its nearest whole number, which is given in the form that <see cref="Scale"/>
    /// takes.
    /// </summary>
    static abstract TSelf Split(TSelf value, out TSelf whole);

    /// <summary>Multiplies by 2 to the power of a whole number from <see cref="Split"/>.</summary>
    static abstract TSelf Scale(TSelf value, TSelf whole);

    /// <summary>Shifts each lane's exponent down into its lowest bits.</summary>
    static abstract TSelf FromExponent(TSelf value);
}
