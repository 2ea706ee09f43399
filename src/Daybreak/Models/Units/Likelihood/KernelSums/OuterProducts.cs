using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>The inner loop of building a row: a sum over points of their weights times their kernel basis.</summary>
internal static unsafe class OuterProducts<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// So many weights are taken at a time, and that many less one may be read and written past the end.
    /// </summary>
    public const int Group = 4;

    /// <summary>
    /// Adds <c>weight[a] * V[m]</c> to <c>matrix[a * width + m]</c> for each of some points. What the last group adds
    /// past <paramref name="rank"/> is junk.
    /// </summary>
    /// <param name="weights">At <c>point * stride + a</c>.</param>
    /// <param name="stride">From one point's weights to the next's.</param>
    /// <param name="rank">How many weights of each point are wanted.</param>
    /// <param name="points">The points.</param>
    /// <param name="bases"><c>V</c> for each of them in turn.</param>
    /// <param name="width">The length of each <c>V</c>, in whole vectors.</param>
    /// <param name="count">How many points.</param>
    /// <param name="matrix">Added to.</param>
    [MethodImpl(Simd.Hot)]
    public static void Add(T* weights, nint stride, int rank, int* points, T* bases, nint width, int count, T* matrix)
    {
        for (int a = 0; a < rank; a += Group)
        {
            for (int m = 0; m < width; m += TV.Count)
            {
                TV first = default;
                TV second = default;
                TV third = default;
                TV fourth = default;
                T* group = weights + a;
                T* basis = bases + m;
                for (int i = 0; i < count; i++)
                {
                    var v = TV.Load(basis);
                    T* u = group + (points[i] * stride);
                    first = TV.MultiplyAdd(v, TV.Broadcast(u[0]), first);
                    second = TV.MultiplyAdd(v, TV.Broadcast(u[1]), second);
                    third = TV.MultiplyAdd(v, TV.Broadcast(u[2]), third);
                    fourth = TV.MultiplyAdd(v, TV.Broadcast(u[3]), fourth);
                    basis += width;
                }

                T* entry = matrix + (a * width) + m;
                TV.Store(TV.Load(entry) + first, entry);
                TV.Store(TV.Load(entry + width) + second, entry + width);
                TV.Store(TV.Load(entry + (2 * width)) + third, entry + (2 * width));
                TV.Store(TV.Load(entry + (3 * width)) + fourth, entry + (3 * width));
            }
        }
    }
}
