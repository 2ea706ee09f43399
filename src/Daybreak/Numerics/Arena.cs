namespace Daybreak.Numerics;

/// <summary>
/// Hands out pieces of aligned memory that lie side by side and are all freed together, when the arena becomes
/// unreachable. It is safe to call from many threads.
/// </summary>
internal sealed unsafe class Arena<T>
    where T : unmanaged
{
    /// <summary>In a checked build each piece is a block of its own, so that it has guard zones of its own.</summary>
    private const int BlockLength = BufferChecks.Enabled ? 0 : 1 << 16;

    private readonly Lock gate = new();
    private readonly List<Aligned<T>> blocks = [];

    /// <summary>How much of the last block has been handed out.</summary>
    private int used;

    /// <summary>Zeroed room for so many elements, rounded up to whole vectors.</summary>
    public T* Allocate(int length)
    {
        int padded = Simd.Pad(length);
        lock (gate)
        {
            if (blocks.Count == 0 || used + padded > blocks[^1].Length)
            {
                blocks.Add(new Aligned<T>(Math.Max(BlockLength, padded)));
                used = 0;
            }

            T* piece = blocks[^1].Pointer + used;
            used += padded;
            return piece;
        }
    }
}
