using System.Numerics;
using System.Numerics.Tensors;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// A few vectors whose combinations match a family of functions, found by greedy cross approximation (empirical
/// interpolation: Barrault et al. 2004). A function's coefficients follow from its values at one pivot for each vector.
/// </summary>
internal sealed class LowRankBasis<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A basis is fitted this many times closer than it is checked, so that it also holds between its snapshots.</summary>
    public const double Margin = 4;

    private readonly double[] triangle;

    private LowRankBasis(List<T[]> vectors, List<int> pivots, bool converged)
    {
        Vectors = [.. vectors];
        Pivots = [.. pivots];
        Converged = converged;
        triangle =
        [
            .. Pivots.SelectMany(
                (pivot, m) => vectors.Take(m + 1).Select(vector => double.CreateTruncating(vector[pivot]))
            ),
        ];
    }

    public T[][] Vectors { get; }

    public int[] Pivots { get; }

    public int Rank => Pivots.Length;

    /// <summary>Whether every snapshot is matched to the tolerance.</summary>
    public bool Converged { get; }

    /// <param name="snapshots">Members of the family, at every point, each with the size that its errors are judged against.</param>
    /// <param name="weights">How much an error at each point matters; 0 for a point that will not be used.</param>
    /// <param name="tolerance">The greatest weighted error, as a share of that size.</param>
    /// <param name="mostRank">Where to give up.</param>
    public static LowRankBasis<T> Fit(
        IEnumerable<(T[] Values, T Size)> snapshots,
        T[] weights,
        double tolerance,
        int mostRank
    )
    {
        T[] Weighted((T[] Values, T Size) snapshot)
        {
            var residual = new T[weights.Length];
            TensorPrimitives.Divide<T>(snapshot.Values, snapshot.Size, residual);
            TensorPrimitives.Multiply<T>(residual, weights, residual);
            return residual;
        }

        T[][] residuals = [.. snapshots.Select(Weighted)];
        double[] errors = [.. residuals.Select(Largest)];
        var (vectors, pivots) = (new List<T[]>(), new List<int>());
        while (errors.Max() > tolerance && vectors.Count < mostRank)
        {
            T[] vector = [.. residuals[Array.IndexOf(errors, errors.Max())]];
            int pivot = TensorPrimitives.IndexOfMaxMagnitude<T>(vector);
            TensorPrimitives.Divide(vector, vector[pivot], vector);
            for (int s = 0; s < residuals.Length; s++)
            {
                TensorPrimitives.MultiplyAdd(vector, -residuals[s][pivot], residuals[s], residuals[s]);
                errors[s] = Largest(residuals[s]);
            }

            for (int point = 0; point < vector.Length; point++)
            {
                vector[point] = T.IsZero(weights[point]) ? T.Zero : vector[point] / weights[point];
            }

            vectors.Add(vector);
            pivots.Add(pivot);
        }

        return new LowRankBasis<T>(vectors, pivots, errors.Max() <= tolerance);
    }

    /// <summary>Turns a function's values at the pivots into its coefficients, in place.</summary>
    public void Solve(Span<double> values)
    {
        for (int m = 0, entry = 0; m < Rank; m++)
        {
            for (int earlier = 0; earlier < m; earlier++)
            {
                values[m] -= triangle[entry++] * values[earlier];
            }

            values[m] /= triangle[entry++];
        }
    }

    private static double Largest(T[] values) =>
        double.CreateTruncating(T.Abs(TensorPrimitives.MaxMagnitude<T>(values)));
}
