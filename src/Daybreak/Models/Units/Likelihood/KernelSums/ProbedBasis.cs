using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// A <see cref="LowRankBasis{T}"/> with an error check. Any function is matched exactly at the pivots, so it is
/// accepted only if the basis also matches it at many other points, the <i>probes</i>. That is how a proposal which has
/// strayed from the family is found out.
/// </summary>
internal sealed unsafe class ProbedBasis<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly double tolerance;

    /// <summary>By probe, how much an error matters.</summary>
    private readonly Aligned<T> weights;

    /// <summary>At <c>m * stride + probe</c>, the value of the basis vector <c>m</c>.</summary>
    private readonly Aligned<T> vectors;

    private readonly int stride;

    /// <param name="basis">The basis.</param>
    /// <param name="pointWeights">How much an error at each point matters.</param>
    /// <param name="probes">The points to check.</param>
    /// <param name="tolerance">The greatest weighted error at a probe, as a share of the function's size.</param>
    public ProbedBasis(LowRankBasis<T> basis, T[] pointWeights, IEnumerable<int> probes, double tolerance)
    {
        this.tolerance = tolerance;
        Basis = basis;
        Probes = [.. basis.Pivots, .. probes.Except(basis.Pivots)];
        stride = Simd.Pad(Probes.Length);
        weights = new Aligned<T>(stride);
        vectors = new Aligned<T>(Rank * stride);
        for (int probe = 0; probe < Probes.Length; probe++)
        {
            weights[probe] = pointWeights[Probes[probe]];
            for (int m = 0; m < Rank; m++)
            {
                vectors[(m * stride) + probe] = basis.Vectors[m][Probes[probe]];
            }
        }
    }

    public LowRankBasis<T> Basis { get; }

    public int Rank => Basis.Rank;

    /// <summary>The points at which <see cref="Match"/> needs a function's values, the pivots first.</summary>
    public int[] Probes { get; }

    /// <summary>Finds a function's coefficients. Returns whether they reproduce it at every probe.</summary>
    /// <param name="values">The function at each probe, then zeros up to a whole vector.</param>
    /// <param name="size">What its errors are judged against: its part in a typical source's kernel sum.</param>
    /// <param name="coefficients">Filled.</param>
    [MethodImpl(Simd.Hot)]
    public bool Match(T* values, double size, Span<double> coefficients)
    {
        for (int m = 0; m < Rank; m++)
        {
            coefficients[m] = double.CreateTruncating(values[m]);
        }

        Basis.Solve(coefficients);
        TV worst = default;
        for (int probe = 0; probe < Probes.Length; probe += TV.Count)
        {
            TV error = TV.Load(values + probe);
            for (int m = 0; m < Rank; m++)
            {
                TV vector = TV.Load(vectors.Pointer + (m * stride) + probe);
                error = TV.MultiplyAdd(TV.All(-coefficients[m]), vector, error);
            }

            // Max may drop a NaN. Adding this makes the worst error NaN for good, and the last comparison then fails.
            TV nanUnlessFinite = error - error;
            TV weightedError = TV.Abs(error * TV.Load(weights.Pointer + probe));
            worst = TV.Max(weightedError, worst) + nanUnlessFinite;
        }

        return LargestLane(worst) <= tolerance * size;
    }

    private static double LargestLane(TV vector)
    {
        T* lanes = stackalloc T[Simd.Block];
        TV.Store(vector, lanes);
        return double.CreateTruncating(TensorPrimitives.Max(new ReadOnlySpan<T>(lanes, TV.Count)));
    }
}
