using Daybreak.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference;

/// <summary>
/// Proposals for some coordinates of a position, fitted to equally weighted draws. Each changes a position in place and
/// returns log q(old | new) - log q(new | old).
/// </summary>
/// <remarks>
/// Posteriors on a log scale are skewed, so each coordinate is first bent towards a standard normal by a
/// <see cref="NormalScore"/>. The independent proposal is a multivariate t in those scores.
/// </remarks>
internal sealed class CloudProposal
{
    /// <summary>Heavy enough tails to free a stray particle.</summary>
    private const double DegreesOfFreedom = 12;

    /// <summary>More draws than this cost time and add nothing to the fit.</summary>
    private const int MostDraws = 4000;

    private readonly int[] coordinates;
    private readonly NormalScore[] scores;
    private readonly double[] scoreRoot, plainRoot, deviations;

    public CloudProposal(IReadOnlyList<double[]> positions, IReadOnlyList<int> coordinates)
    {
        this.coordinates = [.. coordinates];
        int count = Math.Min(positions.Count, MostDraws);
        double[][] columns = [.. coordinates.Select(c => Enumerable.Range(0, count).Select(i => positions[(int)((long)i * positions.Count / count)][c]).ToArray())];
        deviations = [.. columns.Select(column => Math.Max(1e-6, ArrayStatistics.PopulationStandardDeviation(column)))];
        scores = [.. columns.Select((column, c) => new NormalScore(column, deviations[c]))];
        scoreRoot = CorrelationRoot([.. columns.Select((column, c) => Array.ConvertAll(column, x => scores[c].ToScore(x, out _)))]);
        plainRoot = CorrelationRoot(columns);
    }

    public int Dimension => coordinates.Length;

    /// <summary>The standard deviation of the draws in the <paramref name="index"/>th of the coordinates.</summary>
    public double Deviation(int index) => deviations[index];

    /// <summary>A draw that ignores the current values.</summary>
    public double Independent(Span<double> position, Rng rng) => Autoregressive(position, 0, rng);

    /// <summary>A draw whose scores have this correlation with the current ones, and which leaves the t unchanged.</summary>
    public double Autoregressive(Span<double> position, double correlation, Rng rng)
    {
        double before = LogDensity(position, out double squares);
        Span<double> z = stackalloc double[Dimension];
        Correlated(scoreRoot, rng, z);

        // A t is a Gaussian of random width. A step that keeps part of the current point draws that width given the point.
        double width = correlation == 0 ? DegreesOfFreedom / ChiSquared.Sample(rng, DegreesOfFreedom) : (DegreesOfFreedom + squares) / ChiSquared.Sample(rng, DegreesOfFreedom + Dimension);
        double spread = Math.Sqrt(width * (1 - (correlation * correlation)));
        for (int c = 0; c < Dimension; c++)
        {
            position[coordinates[c]] = scores[c].FromScore((correlation * scores[c].ToScore(position[coordinates[c]], out _)) + (spread * z[c]));
        }

        return before - LogDensity(position, out _);
    }

    /// <summary>A random walk shaped like the draws, <paramref name="scale"/> times as long as suits a Gaussian.</summary>
    public double Walk(Span<double> position, double scale, Rng rng)
    {
        Span<double> z = stackalloc double[Dimension];
        Correlated(plainRoot, rng, z);
        for (int c = 0; c < Dimension; c++)
        {
            position[coordinates[c]] += scale * 2.38 / Math.Sqrt(Dimension) * deviations[c] * z[c];
        }

        return 0;
    }

    /// <summary>A random walk in the <paramref name="index"/>th of the coordinates, of <paramref name="scale"/> standard deviations.</summary>
    public double Component(Span<double> position, int index, double scale, Rng rng)
    {
        position[coordinates[index]] += scale * deviations[index] * rng.Normal();
        return 0;
    }

    /// <summary>The independent proposal's log density, up to a constant.</summary>
    private double LogDensity(ReadOnlySpan<double> position, out double squares)
    {
        Span<double> z = stackalloc double[Dimension];
        double logSlopes = squares = 0;
        for (int row = 0; row < Dimension; row++)
        {
            double value = scores[row].ToScore(position[coordinates[row]], out double logSlope);
            for (int c = 0; c < row; c++)
            {
                value -= scoreRoot[(row * Dimension) + c] * z[c];
            }

            z[row] = value / scoreRoot[(row * Dimension) + row];
            squares += z[row] * z[row];
            logSlopes += logSlope;
        }

        return logSlopes - ((DegreesOfFreedom + Dimension) / 2.0 * Math.Log(1 + (squares / DegreesOfFreedom)));
    }

    /// <summary>The Cholesky factor by rows, shrunk towards independence by as much as few draws call for.</summary>
    private static double[] CorrelationRoot(double[][] columns)
    {
        int size = columns.Length;
        if (size == 0)
        {
            return [];
        }

        double kept = 1 - Math.Min(1, 1e-6 + Math.Pow((double)size / columns[0].Length, 2));
        double Entry(int a, int b) => a == b ? 1 : Correlation.Pearson(columns[a], columns[b]) is var r && double.IsFinite(r) ? kept * r : 0;
        return Matrix<double>.Build.Dense(size, size, (a, b) => a < b ? 0 : Entry(a, b)).Cholesky().Factor.ToRowMajorArray();
    }

    private void Correlated(double[] root, Rng rng, Span<double> z)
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
