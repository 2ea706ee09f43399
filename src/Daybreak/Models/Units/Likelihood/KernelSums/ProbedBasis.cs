using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>A basis with its error check: a function is accepted only if the basis also matches it at many points that are not pivots.</summary>
internal sealed unsafe class ProbedBasis<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly double tolerance;
    private readonly Aligned<T> weights,
        vectors;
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
        vectors = new Aligned<T>(basis.Rank * stride);
        for (int probe = 0; probe < Probes.Length; probe++)
        {
            weights[probe] = pointWeights[Probes[probe]];
            for (int m = 0; m < basis.Rank; m++)
            {
                vectors[(m * stride) + probe] = basis.Vectors[m][Probes[probe]];
            }
        }
    }

    public LowRankBasis<T> Basis { get; }

    /// <summary>The points at which <see cref="Match"/> needs a function, the pivots first.</summary>
    public int[] Probes { get; }

    /// <summary>Finds the coefficients of a function from its values at the probes, which zeros follow. False if they do not reproduce it.</summary>
    /// <param name="values">The function.</param>
    /// <param name="size">What its errors are judged against: its part in a typical source's exposure of others.</param>
    /// <param name="coefficients">Filled.</param>
    [MethodImpl(Simd.Hot)]
    public bool Match(T* values, double size, Span<double> coefficients)
    {
        for (int m = 0; m < Basis.Rank; m++)
        {
            coefficients[m] = double.CreateTruncating(values[m]);
        }

        Basis.Solve(coefficients);
        TV worst = default;
        for (int probe = 0; probe < Probes.Length; probe += TV.Count)
        {
            TV error = TV.Load(values + probe),
                weight = TV.Load(weights.Pointer + probe);
            for (int m = 0; m < Basis.Rank; m++)
            {
                error = TV.MultiplyAdd(
                    TV.All(-coefficients[m]),
                    TV.Load(vectors.Pointer + (m * stride) + probe),
                    error
                );
            }

            worst = TV.Max(TV.Abs(error * weight), worst) + (error - error);
        }

        // A NaN or an infinity has reached the worst error through (error - error), and fails the comparison.
        return Largest(worst) <= tolerance * size;
    }

    private static double Largest(TV lanes)
    {
        T* values = stackalloc T[Simd.Block];
        TV.Store(lanes, values);
        return double.CreateTruncating(
            System.Numerics.Tensors.TensorPrimitives.Max(new ReadOnlySpan<T>(values, TV.Count))
        );
    }
}
