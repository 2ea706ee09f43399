using Daybreak.Parallelism;

namespace Daybreak.Inference;

/// <summary>Counts proposals and acceptances by kind of move. Each thread has its own.</summary>
internal sealed class MoveTally(int kinds)
{
    /// <summary>Unused counts at the end, which keep two threads' counts off one cache line.</summary>
    private const int Padding = 16;

    private readonly long[] counts = new long[(2 * kinds) + Padding];

    /// <summary>A pair for each kind in turn: its proposals, then its acceptances.</summary>
    public Span<long> Counts => counts.AsSpan(0, 2 * kinds);

    public static MoveTally[] ForEachWorker(Workers workers, IMoves moves) =>
        [.. Enumerable.Range(0, workers.Count).Select(_ => new MoveTally(moves.Kinds.Count))];

    /// <summary>The share accepted of each kind that was tried.</summary>
    /// <param name="tallies">Names of kinds, each with the <see cref="Counts"/> of some tallies end to end.</param>
    public static Dictionary<string, double> Rates(IEnumerable<(IReadOnlyList<string> Kinds, long[] Counts)> tallies)
    {
        var totals = new OrderedDictionary<string, (long Tried, long Accepted)>();
        foreach (var (names, counts) in tallies)
        {
            for (int pair = 0; pair < counts.Length / 2; pair++)
            {
                long tried = counts[2 * pair];
                long accepted = counts[(2 * pair) + 1];
                if (tried > 0)
                {
                    string kind = names[pair % names.Count];
                    var total = totals.GetValueOrDefault(kind);
                    totals[kind] = (total.Tried + tried, total.Accepted + accepted);
                }
            }
        }

        return totals.ToDictionary(total => total.Key, total => (double)total.Value.Accepted / total.Value.Tried);
    }

    /// <summary>Counts one proposal, and returns <paramref name="accepted"/>.</summary>
    public bool Record(int kind, bool accepted)
    {
        counts[2 * kind]++;
        counts[(2 * kind) + 1] += accepted ? 1 : 0;
        return accepted;
    }
}
