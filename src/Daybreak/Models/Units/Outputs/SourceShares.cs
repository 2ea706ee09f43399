using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A source's share in a case's infection, or a sum of such shares.</summary>
/// <param name="Case">A unit.</param>
/// <param name="Source">A unit, or a negative number down to <see cref="SourceShares.LowestSource"/>.</param>
/// <param name="Share">Of the pressure that infected the case.</param>
internal readonly record struct SourceShare(int Case, int Source, double Share);

/// <summary>
/// Sums millions of shares by case and source. They are listed as they come, and like ones are merged whenever the list
/// is full. That reads memory in order, and so is several times as fast as a hash table.
/// </summary>
/// <param name="units">How many there are in the population.</param>
internal sealed class SourceShares(int units)
{
    public const int LowestSource = -4;

    private const int FirstCapacity = 4096;

    // A merge takes a pass over the units, so the list is at least as long.
    private SourceShare[] shares = new SourceShare[Math.Max(FirstCapacity, units)];
    private SourceShare[] byCase = [];
    private int count;

    [MethodImpl(Simd.Inline)]
    public void Add(in SourceShare share)
    {
        if (count == shares.Length)
        {
            MakeRoom();
        }

        shares[count] = share;
        count++;
    }

    /// <summary>One for each case and source, in order of case. Each is summed in the order of adding.</summary>
    public SourceShare[] Sums()
    {
        Merge();
        return shares[..count];
    }

    /// <summary>Leaves the list at most a quarter full, so that merges are rare.</summary>
    private void MakeRoom()
    {
        Merge();
        Array.Resize(ref shares, Math.Max(shares.Length, 4 * count));
    }

    [MethodImpl(Simd.Hot)]
    private void Merge()
    {
        SortByCase();

        // By source, the index of its latest sum, which may be for an earlier case.
        var latest = new int[units - LowestSource];
        int merged = 0;
        foreach (var share in byCase.AsSpan(0, count))
        {
            ref int index = ref latest[share.Source - LowestSource];
            var sum = shares[index];
            if (index < merged && sum.Case == share.Case && sum.Source == share.Source)
            {
                shares[index] = sum with { Share = sum.Share + share.Share };
            }
            else
            {
                index = merged;
                shares[index] = share;
                merged++;
            }
        }

        count = merged;
    }

    /// <summary>Fills <see cref="byCase"/> by a counting sort, which keeps each case's shares in order.</summary>
    [MethodImpl(Simd.Inline)]
    private void SortByCase()
    {
        if (byCase.Length < count)
        {
            byCase = new SourceShare[shares.Length];
        }

        var next = new int[units + 1];
        foreach (var share in shares.AsSpan(0, count))
        {
            next[share.Case + 1]++;
        }

        for (int unit = 0; unit < units; unit++)
        {
            next[unit + 1] += next[unit];
        }

        foreach (var share in shares.AsSpan(0, count))
        {
            byCase[next[share.Case]] = share;
            next[share.Case]++;
        }
    }
}
