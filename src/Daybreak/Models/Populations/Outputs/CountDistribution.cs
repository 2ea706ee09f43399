using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// The distribution of a row's count about its expectation: negative binomial for reports, and binomial for tests. It
/// draws counts, and gives the distribution function.
/// </summary>
internal static class CountDistribution
{
    /// <summary>
    /// Below this dispersion a count is as good as Poisson, and the incomplete beta function loses its digits.
    /// </summary>
    private const double NearlyPoisson = 1e-4;

    /// <summary>From this variance on a count is as good as normal, and the exact series grow long.</summary>
    private const double NearlyNormal = 1e6;

    /// <summary>The most tests that are drawn one by one.</summary>
    private const int FewTests = 32;

    /// <summary>A count for a row, or a concentration. NaN where a formula has left its range.</summary>
    public static double Draw(Observation row, Expectation expected, Rng rng)
    {
        if (!double.IsFinite(expected.Mean + expected.Dispersion) || expected.Mean < 0)
        {
            return double.NaN;
        }

        if (row.Value is not null)
        {
            return expected.Mean * Math.Exp(expected.LogSd * rng.Normal());
        }

        return row.Tested > 0
            ? DrawBinomial(row.Tested, Math.Min(1, expected.Mean), rng)
            : DrawNegativeBinomial(expected, rng);
    }

    /// <summary>A count for a censored row, given that it lies within its bounds.</summary>
    public static int DrawWithinBounds(Observation row, Expectation expected, Rng rng)
    {
        var (mean, variance) = Moments(row, expected);
        int low = row.Count;
        int high = row.UpperBound ?? Observation.MostCount;
        if (!double.IsFinite(variance))
        {
            return low;
        }

        double below = AtMost(low - 1, mean, variance);
        double within = AtMost(high, mean, variance) - below;
        if (within <= 0)
        {
            // So far out in a tail, nearly all the probability is at the nearer bound.
            return mean > high ? high : low;
        }

        // Bisection finds the least count at which the distribution function reaches a uniform height.
        double height = below + (within * rng.NextDouble());
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = AtMost(middle, mean, variance) >= height ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    /// <summary>For reports, mu and mu (1 + eta). For n tests, n p and n p (1 - p).</summary>
    public static (double Mean, double Variance) Moments(Observation row, Expectation expected)
    {
        double mean = row.Tested > 0 ? row.Tested * expected.Mean : expected.Mean;
        double varianceOverMean = row.Tested > 0 ? 1 - expected.Mean : 1 + expected.Dispersion;
        return (mean, mean * varianceOverMean);
    }

    /// <summary>
    /// The probability that a count is at most <paramref name="count"/>, under the negative binomial or binomial with
    /// this mean and variance. That is exact for one row, and for a sum of rows with one dispersion or one probability
    /// of a positive.
    /// </summary>
    public static double AtMost(double count, double mean, double variance)
    {
        if (count < 0)
        {
            return 0;
        }

        if (double.IsPositiveInfinity(count))
        {
            return 1;
        }

        bool varies = variance > 0;
        if (!varies)
        {
            return count >= mean ? 1 : 0;
        }

        // This is eta for a negative binomial, and -p for a binomial.
        double dispersion = (variance / mean) - 1;
        if (Math.Abs(dispersion) < NearlyPoisson || Math.Min(count, mean * mean / variance) > NearlyNormal)
        {
            return PoissonOrNormalAtMost(count, mean, variance);
        }

        if (dispersion > 0)
        {
            return SpecialFunctions.BetaRegularized(mean / dispersion, count + 1, 1 / (1 + dispersion));
        }

        double tested = -mean / dispersion;
        return count >= tested ? 1 : SpecialFunctions.BetaRegularized(tested - count, count + 1, 1 + dispersion);
    }

    private static double PoissonOrNormalAtMost(double count, double mean, double variance) =>
        count > NearlyNormal
            ? Normal.CDF(mean, Math.Sqrt(variance), count + 0.5)
            : 1 - SpecialFunctions.GammaLowerRegularized(count + 1, mean);

    /// <summary>A Poisson count whose own mean is gamma, with shape mu / eta and scale eta.</summary>
    private static double DrawNegativeBinomial(Expectation expected, Rng rng)
    {
        double rate = expected.Mean;
        if (expected.Mean > 0 && expected.Dispersion > NearlyPoisson)
        {
            rate = Gamma.Sample(rng, expected.Mean / expected.Dispersion, 1 / expected.Dispersion);
        }

        if (rate > NearlyNormal)
        {
            double deviate = rng.Normal();
            return Math.Round(rate + (Math.Sqrt(rate) * deviate));
        }

        return rate > 0 ? Poisson.Sample(rng, rate) : 0;
    }

    /// <summary>
    /// The library's binomial draws a uniform number for each test. So where there are many, this draws only their
    /// median, which settles the half on one side of it, and goes on with the other half (Devroye 1986, X.4).
    /// </summary>
    private static int DrawBinomial(int tested, double probability, Rng rng)
    {
        if (tested <= FewTests)
        {
            return Binomial.Sample(rng, probability, tested);
        }

        int middle = (tested + 1) / 2;
        double median = Beta.Sample(rng, middle, tested + 1 - middle);
        return median < probability
            ? middle + DrawBinomial(tested - middle, (probability - median) / (1 - median), rng)
            : DrawBinomial(middle - 1, probability / median, rng);
    }
}
