using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Harness;

/// <summary>Where a draw from the prior ranks in the posterior of its own data is uniform, if the sampler is right (Talts et al. 2018).</summary>
/// <param name="ranks">One for each data set, from 0 to 1.</param>
internal sealed class RankTest(IReadOnlyList<double> ranks)
{
    private const int Bins = 10;

    public int[] ByTenth { get; } = [.. Enumerable.Range(0, Bins).Select(bin => ranks.Count(rank => (int)(Bins * rank) == bin))];

    /// <summary>Of Pearson's chi-squared test that the tenths are equally likely.</summary>
    public double PValue => 1 - ChiSquared.CDF(Bins - 1, ByTenth.Sum(seen => Math.Pow(seen - ((double)ranks.Count / Bins), 2) * Bins / ranks.Count));

    /// <summary>The histogram, as shares of the data sets.</summary>
    public IEnumerable<(double Tenth, double Share)> Shares => ByTenth.Select((seen, bin) => (bin + 1.0, (double)seen / ranks.Count));
}
