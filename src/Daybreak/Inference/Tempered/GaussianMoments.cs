using MathNet.Numerics.LinearAlgebra;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// The Gaussian with a sample's mean and covariance, and the distances by which Birrell et al. (2019) compare two
/// samples.
/// </summary>
internal sealed record GaussianMoments(Vector<double> Mean, Matrix<double> Covariance)
{
    /// <param name="draws">A row for each.</param>
    /// <param name="weights">Summing to 1; equal if not given.</param>
    public static GaussianMoments Of(IReadOnlyList<double[]> draws, double[]? weights = null)
    {
        var rows = Matrix<double>.Build.DenseOfRowArrays(draws);
        var shares = Vector<double>.Build.Dense(draws.Count, i => weights?[i] ?? 1.0 / draws.Count);
        var mean = rows.TransposeThisAndMultiply(shares);
        rows.MapIndexedInplace((row, column, value) => (value - mean[column]) * Math.Sqrt(shares[row]), Zeros.Include);
        return new GaussianMoments(mean, rows.TransposeThisAndMultiply(rows));
    }

    /// <summary>KL(this || other): the mean under this Gaussian of the log of its density over the other's.</summary>
    public double KullbackLeibler(GaussianMoments other)
    {
        var factor = other.Covariance.Cholesky();
        var gap = other.Mean - Mean;
        double trace = factor.Solve(Covariance).Trace();
        double squaredDistance = gap * factor.Solve(gap);
        return (trace + squaredDistance - Mean.Count + factor.DeterminantLn - Covariance.Cholesky().DeterminantLn) / 2;
    }

    /// <summary>The Hellinger distance, from 0 for the same Gaussian to 1 for no overlap.</summary>
    public double Hellinger(GaussianMoments other)
    {
        var between = ((Covariance + other.Covariance) / 2).Cholesky();
        var gap = other.Mean - Mean;
        double logOverlap =
            ((Covariance.Cholesky().DeterminantLn + other.Covariance.Cholesky().DeterminantLn) / 4)
            - (between.DeterminantLn / 2)
            - (gap * between.Solve(gap) / 8);
        return Math.Sqrt(Math.Max(0, 1 - Math.Exp(logOverlap)));
    }

    /// <summary>
    /// The 2-Wasserstein distance, in the units of the draws. For covariances A and B its square is
    /// |difference of means|² + tr A + tr B - 2 tr √(A B). Where A = L Lᵀ, the last trace is that of
    /// √(Lᵀ B L), which is symmetric.
    /// </summary>
    public double Wasserstein(GaussianMoments other)
    {
        var root = Covariance.Cholesky().Factor;
        var product = root.TransposeThisAndMultiply(other.Covariance) * root;
        var eigenvalues = product.Evd(Symmetricity.Symmetric).EigenValues;
        double traceOfRoot = eigenvalues.Sum(value => Math.Sqrt(Math.Max(0, value.Real)));
        var gap = other.Mean - Mean;
        return Math.Sqrt(Math.Max(0, (gap * gap) + Covariance.Trace() + other.Covariance.Trace() - (2 * traceOfRoot)));
    }
}
