using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Harness;

/// <summary>
/// Where a draw from the prior ranks in the posterior of its own data is uniform, if the sampler is right (Talts et al.
/// 2018).
/// </summary>
/// <param name="ranks">One for each data set, from 0 to 1.</param>
internal sealed class RankTest(IReadOnlyList<double> ranks)
{
    /// <summary>The probability of the central interval whose coverage is counted.</summary>
    public const double Nominal = 0.9;

    private const int Bins = 10;

    public int[] ByTenth { get; } =
    [.. Enumerable.Range(0, Bins).Select(bin => ranks.Count(rank => (int)(Bins * rank) == bin))];

    /// <summary>Of Pearson's chi-squared test that the tenths are equally likely.</summary>
    public double PValue =>
        1
        - ChiSquared.CDF(
            Bins - 1,
            ByTenth.Sum(seen => Math.Pow(seen - ((double)ranks.Count / Bins), 2) * Bins / ranks.Count)
        );

    /// <summary>How many truths lie in their central interval.</summary>
    public int Covered => ranks.Count(rank => Math.Abs(rank - 0.5) < Nominal / 2);

    public double Coverage => (double)Covered / ranks.Count;

    /// <summary>
    /// The mean of z^2, where z is the normal quantile of a rank. It is 1 for uniform ranks, and about 1 / c^2 where
    /// intervals are c times as wide as they should be. For normal posteriors no test of c has more power.
    /// </summary>
    public double Dispersion => ranks.Average(rank => Math.Pow(Normal.InvCDF(0, 1, rank), 2));

    /// <summary>One-sided, against narrow intervals. The sum of n such z^2 is chi-squared on n degrees.</summary>
    public double NarrowPValue => 1 - ChiSquared.CDF(ranks.Count, ranks.Count * Dispersion);

    /// <summary>The histogram, as shares of the data sets.</summary>
    public IEnumerable<(double Tenth, double Share)> Shares =>
        ByTenth.Select((seen, bin) => (bin + 1.0, (double)seen / ranks.Count));
}
