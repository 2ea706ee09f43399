using System.Runtime.CompilerServices;

namespace Daybreak.Numerics;

/// <summary>
/// An array for vector code. It never moves and starts on a cache line. Its length is rounded up to whole vectors, and
/// a spare vector follows, so that loops need no scalar tail. Only a checked build checks its bounds: see
/// <see cref="BufferChecks"/>.
/// </summary>
internal sealed unsafe class Aligned<T>
    where T : unmanaged
{
    private readonly T[] store;

    /// <param name="length">Without the rounding and the spare vector.</param>
    public Aligned(int length)
    {
        Length = length;
        int usable = Simd.Pad(length) + Simd.Block;
        int extraBytes = Simd.CacheLine + (2 * BufferChecks.GuardBytes);
        int extra = (extraBytes + sizeof(T) - 1) / sizeof(T);
        store = GC.AllocateArray<T>(usable + extra, pinned: true);

        nint afterGuard = (nint)Unsafe.AsPointer(ref store[0]) + BufferChecks.GuardBytes;
        Pointer = (T*)((afterGuard + Simd.CacheLine - 1) & -Simd.CacheLine);
        BufferChecks.Register(this, store, Pointer, Pointer + usable);
    }

    public int Length { get; }

    /// <summary>The first element. Valid only while this object is reachable.</summary>
    public T* Pointer { get; }

    public Span<T> Span => new(Pointer, Length);

    public ref T this[int index]
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            BufferChecks.CheckIndex(index, Length);
            return ref Pointer[index];
        }
    }

    public static implicit operator T*(Aligned<T> array) => array.Pointer;

    /// <summary>This array if it is long enough, or else a new one with room to grow. Contents are not kept.</summary>
    [MethodImpl(Simd.Inline)]
    public Aligned<T> AtLeast(int length) => length <= Length ? this : new Aligned<T>(length + (length / 4));
}
