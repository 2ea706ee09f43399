using System.Runtime.CompilerServices;

namespace Daybreak.Numerics;

/// <summary>
/// An array that never moves and starts on a cache line, with a spare vector at its end so that loops need no scalar
/// tail. <see cref="Pointer"/> is valid only while this object is reachable.
/// </summary>
internal sealed unsafe class Aligned<T>
    where T : unmanaged
{
    private readonly T[] store;

    /// <param name="length">Without the spare vector.</param>
    /// <param name="zeroed">If not, a page takes no memory until it is written.</param>
    public Aligned(int length, bool zeroed = true)
    {
        Length = length;
        int whole = Simd.Pad(length) + Simd.Block + (64 / sizeof(T));
        store = zeroed
            ? GC.AllocateArray<T>(whole, pinned: true)
            : GC.AllocateUninitializedArray<T>(whole, pinned: true);
        Pointer = (T*)(((nint)Unsafe.AsPointer(ref store[0]) + 63) & -64);
    }

    public int Length { get; }

    public T* Pointer { get; }

    public Span<T> Span => new(Pointer, Length);

    public ref T this[int index] => ref Pointer[index];

    public static implicit operator T*(Aligned<T> array) => array.Pointer;

    /// <summary>This array if it is long enough, or else a new one with room to grow. The contents are not kept.</summary>
    [MethodImpl(Simd.Inline)]
    public Aligned<T> AtLeast(int length) => length <= Length ? this : new Aligned<T>(length + (length / 4));
}
