using Daybreak.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>Symmetric steps in some coordinates of a position, shaped like equally weighted draws. Each changes a position in place.</summary>
internal sealed class RandomWalk
{
    /// <summary>More draws than this cost time and add nothing to the fit.</summary>
    private const int MostDraws = 4000;

    private readonly int[] coordinates;
    private readonly double[] root,
        deviations;

    public RandomWalk(IReadOnlyList<double[]> positions, IReadOnlyList<int> coordinates)
    {
        this.coordinates = [.. coordinates];
        double[][] draws = Resampling.Thin(positions, MostDraws);
        double[][] columns = [.. coordinates.Select(c => Array.ConvertAll(draws, draw => draw[c]))];
        deviations = [.. columns.Select(column => Math.Max(1e-6, ArrayStatistics.PopulationStandardDeviation(column)))];
        root = CorrelationRoot(columns);
    }

    public int Dimension => coordinates.Length;

    /// <summary>The standard deviation of the draws in the <paramref name="index"/>th of the coordinates.</summary>
    public double Deviation(int index) => deviations[index];

    /// <summary>A random walk shaped like the draws, <paramref name="scale"/> times as long as suits a Gaussian.</summary>
    public void Step(Span<double> position, double scale, Rng rng)
    {
        Span<double> z = stackalloc double[Dimension];
        Correlated(rng, z);
        for (int c = 0; c < Dimension; c++)
        {
            position[coordinates[c]] += scale * 2.38 / Math.Sqrt(Dimension) * deviations[c] * z[c];
        }
    }

    /// <summary>A random walk in the <paramref name="index"/>th of the coordinates, of <paramref name="scale"/> standard deviations.</summary>
    public void Component(Span<double> position, int index, double scale, Rng rng) =>
        position[coordinates[index]] += scale * deviations[index] * rng.Normal();

    /// <summary>The Cholesky factor by rows, shrunk towards independence by as much as few draws call for.</summary>
    private static double[] CorrelationRoot(double[][] columns)
    {
        int size = columns.Length;
        if (size == 0)
        {
            return [];
        }

        double kept = 1 - Math.Min(1, 1e-6 + Math.Pow((double)size / columns[0].Length, 2));
        double Entry(int a, int b) =>
            a == b ? 1
            : Correlation.Pearson(columns[a], columns[b]) is var r && double.IsFinite(r) ? kept * r
            : 0;
        return Matrix<double>
            .Build.Dense(size, size, (a, b) => a < b ? 0 : Entry(a, b))
            .Cholesky()
            .Factor.ToRowMajorArray();
    }

    private void Correlated(Rng rng, Span<double> z)
    {
        for (int c = 0; c < Dimension; c++)
        {
            z[c] = rng.Normal();
        }

        for (int row = Dimension - 1; row >= 0; row--)
        {
            double sum = 0;
            for (int c = 0; c <= row; c++)
            {
                sum += root[(row * Dimension) + c] * z[c];
            }

            z[row] = sum;
        }
    }
}
