namespace Daybreak.Inference;

/// <summary>Counts proposals and acceptances by kind of move. Each thread has its own.</summary>
internal sealed class MoveTally(int kinds)
{
    /// <summary>Proposals and acceptances of each kind in turn.</summary>
    public long[] Counts { get; } = new long[2 * kinds];

    public bool Record(int kind, bool accepted)
    {
        Counts[2 * kind]++;
        Counts[(2 * kind) + 1] += accepted ? 1 : 0;
        return accepted;
    }
}
