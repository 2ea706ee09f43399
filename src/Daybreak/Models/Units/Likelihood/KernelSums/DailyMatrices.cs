using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The part of a daily row that a backward pass cannot give, while <see cref="RowBuilder{TV, T}"/> builds it: that of
/// the stays which enter after its first day, and that of the proxies. Days count from the row's first.
/// </summary>
/// <param name="rank">Of the susceptibility basis.</param>
/// <param name="width">Of the kernel basis.</param>
internal sealed unsafe class DailyMatrices<TV, T>(int rank, int width)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>0, 1, 2 and so on, as far as any node has proxies.</summary>
    private readonly int[] inOrder = [.. Enumerable.Range(0, ProxyPoints<T>.LeafSize)];

    /// <summary>At <c>(day * rank + a) * width + m</c>.</summary>
    private Aligned<T> matrices = new(0);

    private int dayCount;

    /// <summary>One day's matrix.</summary>
    public T* this[int day] => matrices.Pointer + (day * rank * width);

    /// <summary>Starts a row of so many days.</summary>
    public void Clear(int days)
    {
        dayCount = days;
        int length = ((days * rank) + OuterProducts<TV, T>.Group) * width;
        matrices = matrices.AtLeast(length);
        matrices.Span[..length].Clear();
    }

    /// <summary>Adds one stay's <c>U[a] * V[m]</c> on each day from the first up to the end.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddStay(T* weights, T* basis, int first, int end)
    {
        nint step = rank * width;
        for (int a = 0; a < rank; a++)
        {
            for (int m = 0; m < width; m += TV.Count)
            {
                var product = TV.Load(basis + m) * TV.Broadcast(weights[a]);
                T* entry = this[first] + (a * width) + m;
                for (int days = Math.Min(end, dayCount) - first; days > 0; days--)
                {
                    TV.Store(TV.Load(entry) + product, entry);
                    entry += step;
                }
            }
        }
    }

    /// <summary>Adds a node's proxies on every day.</summary>
    /// <param name="block">Their <see cref="DailyWeights{T}"/>, from the row's first day on.</param>
    /// <param name="stride">From one proxy's weights to the next's.</param>
    /// <param name="bases"><c>V</c> for each in turn.</param>
    /// <param name="count">How many.</param>
    public void AddProxies(T* block, int stride, T* bases, int count)
    {
        fixed (int* proxies = inOrder)
        {
            OuterProducts<TV, T>.Add(block, stride, dayCount * rank, proxies, bases, width, count, matrices);
        }
    }
}
