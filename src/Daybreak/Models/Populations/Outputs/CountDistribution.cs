using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>Draws counts about their expectations, and gives their distribution functions.</summary>
internal static class CountDistribution
{
    /// <summary>Below this dispersion a count is as good as Poisson, and the incomplete beta function loses its digits.</summary>
    private const double NearlyPoisson = 1e-4;

    /// <summary>From this variance on a count is as good as normal, and the exact series grow long.</summary>
    private const double NearlyNormal = 1e6;

    public static double Draw(Observation row, Expectation expected, Rng rng) =>
        !(expected.Mean >= 0) ? double.NaN
        : row.Tested > 0 ? Positives(row.Tested, Math.Min(1, expected.Mean), rng)
        : Reports(expected, rng);

    /// <summary>
    /// The chance that a count is at most <paramref name="count"/>, under the negative binomial or binomial with this mean and
    /// variance. That is exact for one row, and for a sum of rows with one dispersion or one chance of a positive.
    /// </summary>
    public static double AtMost(double count, double mean, double variance)
    {
        double excess = (variance / mean) - 1;
        return count < 0 ? 0
            : !(variance > 0) ? (count >= mean ? 1 : 0)
            : Math.Abs(excess) < NearlyPoisson || Math.Min(count, mean * mean / variance) > NearlyNormal
                ? Plain(count, mean, variance)
            : excess > 0 ? SpecialFunctions.BetaRegularized(mean / excess, count + 1, 1 / (1 + excess))
            : count >= -mean / excess ? 1
            : SpecialFunctions.BetaRegularized((-mean / excess) - count, count + 1, 1 + excess);
    }

    private static double Plain(double count, double mean, double variance) =>
        count > NearlyNormal
            ? Normal.CDF(mean, Math.Sqrt(variance), count + 0.5)
            : 1 - SpecialFunctions.GammaLowerRegularized(count + 1, mean);

    private static double Reports(Expectation expected, Rng rng)
    {
        double rate =
            expected.Mean > 0 && expected.Dispersion > NearlyPoisson
                ? Gamma.Sample(rng, expected.Mean / expected.Dispersion, 1 / expected.Dispersion)
                : expected.Mean;
        return rate > NearlyNormal ? Math.Round(rate + (Math.Sqrt(rate) * rng.Normal()))
            : rate > 0 ? Poisson.Sample(rng, rate)
            : 0;
    }

    /// <summary>The library's binomial tries each test in turn, so many are first halved at their median (Devroye 1986, X.4).</summary>
    private static int Positives(int tested, double chance, Rng rng)
    {
        if (tested <= 32)
        {
            return Binomial.Sample(rng, chance, tested);
        }

        int middle = (tested + 1) / 2;
        double median = Beta.Sample(rng, middle, tested + 1 - middle);
        return median < chance
            ? middle + Positives(tested - middle, (chance - median) / (1 - median), rng)
            : Positives(middle - 1, chance / median, rng);
    }
}
