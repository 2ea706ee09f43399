using System.Numerics;
using System.Numerics.Tensors;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>One member of a family of functions.</summary>
/// <param name="Values">Its value at every point.</param>
/// <param name="Size">What its errors are judged against.</param>
internal readonly record struct Snapshot<T>(T[] Values, T Size);

/// <summary>
/// A few vectors whose combinations match a family of functions, found by greedy cross approximation (empirical
/// interpolation: Barrault et al. 2004). A kernel-sum table has one for the kernel, whose points are distances, and one
/// for the susceptibility, whose points are places.
/// </summary>
/// <remarks>
/// Each vector has a <i>pivot</i>: a point at which all later vectors are 0. So a function's coefficients follow from
/// its values at the pivots alone, by forward substitution.
/// </remarks>
internal sealed class LowRankBasis<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// A basis is fitted this many times more closely than it is checked, so that it also holds between its snapshots.
    /// </summary>
    public const double Margin = 4;

    /// <summary>The lower triangle of the system, row after row. Row <c>m</c> has vectors 0 to m at pivot m.</summary>
    private readonly double[] triangle;

    private LowRankBasis(List<T[]> vectors, List<int> pivots, bool converged)
    {
        Vectors = [.. vectors];
        Pivots = [.. pivots];
        Converged = converged;
        var entries = new List<double>();
        for (int m = 0; m < Rank; m++)
        {
            for (int earlier = 0; earlier <= m; earlier++)
            {
                entries.Add(double.CreateTruncating(vectors[earlier][pivots[m]]));
            }
        }

        triangle = [.. entries];
    }

    /// <summary>Each has a value at every point.</summary>
    public T[][] Vectors { get; }

    public int[] Pivots { get; }

    public int Rank => Pivots.Length;

    /// <summary>Whether every snapshot is matched to the tolerance.</summary>
    public bool Converged { get; }

    /// <summary>Again and again, takes what is unexplained of the worst matched snapshot as the next vector.</summary>
    /// <param name="snapshots">Members of the family.</param>
    /// <param name="weights">How much an error at each point matters; 0 for a point that will not be used.</param>
    /// <param name="tolerance">The greatest weighted error, as a share of a snapshot's size.</param>
    /// <param name="mostRank">Where to give up.</param>
    public static LowRankBasis<T> Fit(IEnumerable<Snapshot<T>> snapshots, T[] weights, double tolerance, int mostRank)
    {
        T[][] residuals = [.. snapshots.Select(snapshot => Weighted(snapshot, weights))];
        double[] errors = [.. residuals.Select(LargestMagnitude)];
        var vectors = new List<T[]>();
        var pivots = new List<int>();
        while (errors.Max() > tolerance && vectors.Count < mostRank)
        {
            int worst = Array.IndexOf(errors, errors.Max());
            T[] vector = [.. residuals[worst]];
            int pivot = TensorPrimitives.IndexOfMaxMagnitude<T>(vector);
            TensorPrimitives.Divide(vector, vector[pivot], vector);

            // Take from each residual the multiple of the vector that makes it 0 at the pivot.
            for (int s = 0; s < residuals.Length; s++)
            {
                TensorPrimitives.MultiplyAdd(vector, -residuals[s][pivot], residuals[s], residuals[s]);
                errors[s] = LargestMagnitude(residuals[s]);
            }

            RemoveWeights(vector, weights);
            vectors.Add(vector);
            pivots.Add(pivot);
        }

        return new LowRankBasis<T>(vectors, pivots, converged: errors.Max() <= tolerance);
    }

    /// <summary>Turns a function's values at the pivots into its coefficients, in place.</summary>
    public void Solve(Span<double> values)
    {
        int rowStart = 0;
        for (int m = 0; m < Rank; m++)
        {
            for (int earlier = 0; earlier < m; earlier++)
            {
                values[m] -= triangle[rowStart + earlier] * values[earlier];
            }

            values[m] /= triangle[rowStart + m];
            rowStart += m + 1;
        }
    }

    /// <summary><c>values / size * weights</c>, on which scale an error is compared with the tolerance.</summary>
    private static T[] Weighted(Snapshot<T> snapshot, T[] weights)
    {
        var weighted = new T[weights.Length];
        TensorPrimitives.Divide<T>(snapshot.Values, snapshot.Size, weighted);
        TensorPrimitives.Multiply<T>(weighted, weights, weighted);
        return weighted;
    }

    private static void RemoveWeights(T[] vector, T[] weights)
    {
        for (int point = 0; point < vector.Length; point++)
        {
            vector[point] = T.IsZero(weights[point]) ? T.Zero : vector[point] / weights[point];
        }
    }

    private static double LargestMagnitude(T[] values) =>
        double.CreateTruncating(T.Abs(TensorPrimitives.MaxMagnitude<T>(values)));
}
