using System.Numerics;
using System.Numerics.Tensors;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The weights <c>W[a]</c> of <see cref="ProxyPoints{T}"/> on each day, where the units are stays. A node's proxies are
/// the same points on every day, and stand for those of its units that are present.
/// </summary>
/// <remarks>
/// A node's <i>block</i> has the weight for a proxy, a day and <c>a</c> at <c>proxy * Stride + day * rank + a</c>. Days
/// count from <see cref="Culls{T}.FirstDay"/>.
/// </remarks>
internal sealed unsafe class DailyWeights<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Small nodes go without proxies, if all blocks together would otherwise hold more numbers.</summary>
    private const long MostNumbers = 1 << 25;

    private readonly Culls<T> culls;
    private readonly int rank;
    private readonly int dayCount;
    private readonly Arena<T> arena = new();
    private readonly Dictionary<int, nint> blocks = [];

    /// <param name="culls">Who is present on each day.</param>
    /// <param name="endDay">The day after the last that is wanted.</param>
    /// <param name="rank">Of the susceptibility basis.</param>
    /// <param name="mostProxies">For one node.</param>
    public DailyWeights(Culls<T> culls, int endDay, int rank, int mostProxies)
    {
        this.culls = culls;
        this.rank = rank;
        dayCount = Math.Max(1, endDay - culls.FirstDay);
        Stride = dayCount * rank;

        // Of a tree over n units, at most 2 n / size nodes have so many units or more.
        LeastNodeSize = (int)(2L * culls.DayAt.Length * mostProxies * Stride / MostNumbers);
    }

    /// <summary>From one proxy's weights to the next's.</summary>
    public int Stride { get; }

    /// <summary>A node with fewer units has no block.</summary>
    public int LeastNodeSize { get; }

    /// <summary>A node's block, from the weights of one day on.</summary>
    public T* Of(int node, int day) => (T*)blocks[node] + (Math.Clamp(day - culls.FirstDay, 0, dayCount - 1) * rank);

    /// <summary>
    /// The block of some units: each has its basis on the days when it is present, and 0 on the others.
    /// </summary>
    public T[] OfUnits(ReadOnlySpan<int> places, T* bases)
    {
        var block = new T[places.Length * Stride];
        for (int i = 0; i < places.Length; i++)
        {
            var basis = new ReadOnlySpan<T>(bases + (i * rank), rank);
            int end = Math.Min(dayCount, culls.DayAt[places[i]] - culls.FirstDay);
            for (int day = culls.EntryAt[places[i]] - culls.FirstDay; day < end; day++)
            {
                basis.CopyTo(block.AsSpan((i * Stride) + (day * rank)));
            }
        }

        return block;
    }

    /// <summary>The block of some proxies, each of which takes its share of every point of two other blocks.</summary>
    public T[] Combine(ReadOnlySpan<double[]> shares, T[] low, T[] high)
    {
        var block = new T[shares.Length * Stride];
        for (int proxy = 0; proxy < shares.Length; proxy++)
        {
            var weights = block.AsSpan(proxy * Stride, Stride);
            for (int point = 0; point < shares[proxy].Length; point++)
            {
                int at = point * Stride;
                var theirs = at < low.Length ? low.AsSpan(at, Stride) : high.AsSpan(at - low.Length, Stride);
                TensorPrimitives.MultiplyAdd(theirs, T.CreateTruncating(shares[proxy][point]), weights, weights);
            }
        }

        return block;
    }

    /// <summary>Keeps a node's block, with room after it for a loop's overrun.</summary>
    public void Store(int node, T[] block)
    {
        T* stored = arena.Allocate(block.Length + Simd.Block);
        block.CopyTo(new Span<T>(stored, block.Length));
        blocks[node] = (nint)stored;
    }
}
