namespace Daybreak.Inference;

/// <summary>Counts proposals and acceptances by kind of move. Each thread has its own.</summary>
internal sealed class MoveTally(int kinds)
{
    // The spare room keeps two threads' counts off one cache line.
    private readonly long[] counts = new long[(2 * kinds) + 16];

    /// <summary>Proposals and acceptances of each kind in turn.</summary>
    public Span<long> Counts => counts.AsSpan(0, 2 * kinds);

    /// <summary>The share accepted of each kind that was tried, from the <see cref="Counts"/> of any number of tallies.</summary>
    public static Dictionary<string, double> Rates(IEnumerable<(IReadOnlyList<string> Kinds, long[] Counts)> tallies) =>
        tallies
            .SelectMany(tally =>
                tally
                    .Counts.Chunk(2)
                    .Select(
                        (pair, index) =>
                            (Kind: tally.Kinds[index % tally.Kinds.Count], Tried: pair[0], Accepted: pair[1])
                    )
            )
            .Where(count => count.Tried > 0)
            .GroupBy(count => count.Kind)
            .ToDictionary(
                kind => kind.Key,
                kind => (double)kind.Sum(count => count.Accepted) / kind.Sum(count => count.Tried)
            );

    public bool Record(int kind, bool accepted)
    {
        counts[2 * kind]++;
        counts[(2 * kind) + 1] += accepted ? 1 : 0;
        return accepted;
    }
}
