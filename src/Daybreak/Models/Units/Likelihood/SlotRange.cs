using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The slots from <paramref name="first"/> up to but not including <paramref name="end"/>. A <c>foreach</c> over them
/// compiles to a plain counting loop.
/// </summary>
internal struct SlotRange(int first, int end)
{
    private int index = first - 1;

    public readonly Slot Current => new(index);

    [MethodImpl(Simd.Inline)]
    public readonly SlotRange GetEnumerator() => this;

    [MethodImpl(Simd.Inline)]
    public bool MoveNext()
    {
        index++;
        return index < end;
    }
}
