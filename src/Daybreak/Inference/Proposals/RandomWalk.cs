using Daybreak.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Symmetric steps in some coordinates of a position, shaped like equally weighted draws. Each changes a position in
/// place.
/// </summary>
internal sealed class RandomWalk
{
    /// <summary>More draws than this cost time and add nothing to the fit.</summary>
    private const int MostDraws = 4000;

    /// <summary>The best step for a Gaussian target, in standard deviations (Roberts and Rosenthal 2001).</summary>
    private const double BestStep = 2.38;

    /// <summary>Lets draws that all coincide still move.</summary>
    private const double LeastDeviation = 1e-6;

    /// <summary>Keeps the correlations from being singular.</summary>
    private const double LeastShrinkage = 1e-6;

    private readonly int[] coordinates;

    /// <summary>The lower Cholesky factor of the correlations, row after row.</summary>
    private readonly double[] root;
    private readonly double[] deviations;

    public RandomWalk(IReadOnlyList<double[]> positions, IReadOnlyList<int> coordinates)
    {
        this.coordinates = [.. coordinates];
        double[][] draws = Resampling.Thin(positions, MostDraws);
        double[][] columns = [.. coordinates.Select(c => Array.ConvertAll(draws, draw => draw[c]))];
        deviations =
        [
            .. columns.Select(column => Math.Max(LeastDeviation, ArrayStatistics.PopulationStandardDeviation(column))),
        ];
        root = CorrelationRoot(columns);
    }

    public int Dimension => coordinates.Length;

    /// <summary>The standard deviation of the draws in the <paramref name="index"/>th of the coordinates.</summary>
    public double Deviation(int index) => deviations[index];

    /// <summary>
    /// A random walk shaped like the draws, <paramref name="scale"/> times as long as suits a Gaussian.
    /// </summary>
    public void Step(Span<double> position, double scale, Rng rng)
    {
        Span<double> z = stackalloc double[Dimension];
        DrawCorrelated(rng, z);
        for (int c = 0; c < Dimension; c++)
        {
            position[coordinates[c]] += scale * BestStep / Math.Sqrt(Dimension) * deviations[c] * z[c];
        }
    }

    /// <summary>
    /// A random walk in the <paramref name="index"/>th of the coordinates, of <paramref name="scale"/> standard
    /// deviations.
    /// </summary>
    public void Component(Span<double> position, int index, double scale, Rng rng) =>
        position[coordinates[index]] += scale * deviations[index] * rng.Normal();

    /// <summary>
    /// The factor of the correlations, shrunk towards independence by the share (coordinates / draws)².
    /// </summary>
    private static double[] CorrelationRoot(double[][] columns)
    {
        int size = columns.Length;
        if (size == 0)
        {
            return [];
        }

        double shrinkage = Math.Min(1, LeastShrinkage + Math.Pow((double)size / columns[0].Length, 2));
        double Entry(int a, int b)
        {
            if (a == b)
            {
                return 1;
            }

            // A constant has no correlation.
            double correlation = Correlation.Pearson(columns[a], columns[b]);
            return double.IsFinite(correlation) ? (1 - shrinkage) * correlation : 0;
        }

        // The factorisation reads only the lower triangle.
        var correlations = Matrix<double>.Build.Dense(size, size, (a, b) => a < b ? 0 : Entry(a, b));
        return correlations.Cholesky().Factor.ToRowMajorArray();
    }

    /// <summary>Draws standard normals with the draws' correlations.</summary>
    private void DrawCorrelated(Rng rng, Span<double> z)
    {
        for (int c = 0; c < Dimension; c++)
        {
            z[c] = rng.Normal();
        }

        // From the last row up, so that the product can be made in place.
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
