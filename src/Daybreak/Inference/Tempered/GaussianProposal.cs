using Daybreak.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// Proposals from a Gaussian N(μ, Σ) that is fitted to some coordinates of equally weighted draws. Each changes a
/// position in place, and returns log q(old | new) - log q(new | old). An index counts among those coordinates, and
/// Q is the precision, the inverse of Σ.
/// </summary>
internal sealed class GaussianProposal
{
    /// <summary>The best step for a Gaussian target, in standard deviations (Roberts and Rosenthal 2001).</summary>
    private const double BestStep = 2.38;

    // Added to each variance, since a cloud that has collapsed to a few points has a singular covariance.
    private const double RelativeJitter = 1e-8;
    private const double AbsoluteJitter = 1e-14;

    private readonly int[] coordinates;
    private readonly double[] mean;

    /// <summary>The lower Cholesky factor of Σ.</summary>
    private readonly double[][] root;
    private readonly double[][] precision;

    public GaussianProposal(double[][] positions, int[] coordinates)
    {
        this.coordinates = coordinates;
        double[][] draws = [.. positions.Select(position => Array.ConvertAll(coordinates, c => position[c]))];
        var moments = GaussianMoments.Of(draws);
        var jitter = (moments.Covariance.Diagonal() * RelativeJitter) + AbsoluteJitter;
        var cholesky = (moments.Covariance + Matrix<double>.Build.DenseOfDiagonalVector(jitter)).Cholesky();
        mean = [.. moments.Mean];
        root = cholesky.Factor.ToRowArrays();
        precision = cholesky.Solve(Matrix<double>.Build.DenseIdentity(mean.Length)).ToRowArrays();
    }

    /// <summary>A random walk, x' ~ N(x, 2.38² Σ / dimension): Birrell et al.'s equation 10.</summary>
    public double Walk(double[] position, Rng rng)
    {
        AddNoise(position, BestStep / Math.Sqrt(mean.Length), rng);
        return 0;
    }

    /// <summary>
    /// An independent draw, x' ~ N(μ, Σ): their equation 11. With D(x) = (x - μ)ᵀ Q (x - μ), the log ratio is
    /// (D(x') - D(x)) / 2.
    /// </summary>
    public double Independent(double[] position, Rng rng)
    {
        double distanceBefore = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            distanceBefore += (position[coordinates[i]] - mean[i]) * PrecisionTimesOffset(position, i);
        }

        for (int i = 0; i < mean.Length; i++)
        {
            position[coordinates[i]] = mean[i];
        }

        double distanceAfter = AddNoise(position, 1, rng);
        return (distanceAfter - distanceBefore) / 2;
    }

    /// <summary>
    /// A draw of one coordinate from the Gaussian, given the others. With z for the coordinate's standard score under
    /// that conditional, the log ratio is (z'² - z²) / 2.
    /// </summary>
    public double Conditional(double[] position, int index, Rng rng)
    {
        double deviation = 1 / Math.Sqrt(precision[index][index]);
        double scoreBefore = PrecisionTimesOffset(position, index) * deviation;
        double scoreAfter = rng.Normal();
        position[coordinates[index]] += (scoreAfter - scoreBefore) * deviation;
        return ((scoreAfter * scoreAfter) - (scoreBefore * scoreBefore)) / 2;
    }

    /// <summary>A random walk in one coordinate, scaled to its standard deviation given the others.</summary>
    public double Component(double[] position, int index, Rng rng)
    {
        double z = rng.Normal();
        position[coordinates[index]] += BestStep * z / Math.Sqrt(precision[index][index]);
        return 0;
    }

    /// <summary>One entry of Q (x - μ).</summary>
    private double PrecisionTimesOffset(double[] position, int index)
    {
        double sum = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            sum += precision[index][i] * (position[coordinates[i]] - mean[i]);
        }

        return sum;
    }

    /// <summary>
    /// Adds a draw from N(0, scale² Σ), and returns the sum of squares of the standard normals behind it.
    /// </summary>
    private double AddNoise(double[] position, double scale, Rng rng)
    {
        double squares = 0;
        for (int column = 0; column < mean.Length; column++)
        {
            double z = rng.Normal();
            squares += z * z;
            for (int row = column; row < mean.Length; row++)
            {
                position[coordinates[row]] += scale * root[row][column] * z;
            }
        }

        return squares;
    }
}
