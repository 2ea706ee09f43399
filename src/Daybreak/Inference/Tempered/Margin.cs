using Daybreak.Numerics;
using Daybreak.Parameters;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Tempered;

/// <summary>Proposals for one coordinate that assume nothing of its shape.</summary>
internal sealed class Margin
{
    private const int Bins = 32;

    /// <summary>How often the independent proposal is the prior, which reaches wherever the cloud does not.</summary>
    private const double PriorShare = 0.25;

    private readonly Prior prior;
    private readonly double[] edges;
    private readonly double shortest,
        longest;

    public Margin(double[][] draws, int coordinate, Prior prior)
    {
        Coordinate = coordinate;
        this.prior = prior;
        double[] sorted = Array.ConvertAll(draws, draw => draw[coordinate]);
        Array.Sort(sorted);
        IsAwkward = Awkward(sorted);
        edges =
        [
            .. Enumerable
                .Range(0, Bins + 1)
                .Select(i => SortedArrayStatistics.Quantile(sorted, (double)i / Bins))
                .Distinct()
                .Order(),
        ];
        longest = 2.4 * Math.Max(1e-3, ArrayStatistics.PopulationStandardDeviation(sorted));

        // The narrowest quarter of a normal sample spans 0.64 sd. A step much shorter suits a coordinate that lies on a ridge.
        int quarter = sorted.Length / 4;
        shortest = Math.Clamp(
            Enumerable.Range(0, sorted.Length - quarter).Min(i => sorted[i + quarter] - sorted[i]) / 2,
            longest * 1e-3,
            longest
        );
    }

    public int Coordinate { get; }

    /// <summary>Whether it is too far from Gaussian to be proposed in a block.</summary>
    public bool IsAwkward { get; }

    /// <summary>
    /// Skewness beyond 1.5 or excess kurtosis beyond 4. The log of an exponential (-1.1, 2.4) and the logit of a uniform
    /// (0, 1.2) pass. The log of a gamma with a tiny shape (-2, 6) does not, nor does a narrow mode with a few strays.
    /// </summary>
    public static bool Awkward(double[] values) =>
        Statistics.PopulationSkewnessKurtosis(values) is var (skewness, kurtosis)
        && (Math.Abs(skewness) > 1.5 || kurtosis > 4);

    /// <summary>A random walk whose length is itself drawn, evenly in its logarithm.</summary>
    public double Walk(double[] position, Rng rng)
    {
        position[Coordinate] += shortest * Math.Pow(longest / shortest, rng.NextDouble()) * rng.Normal();
        return 0;
    }

    /// <summary>A draw from a mixture of the cloud's histogram and the prior.</summary>
    public double Independent(double[] position, Rng rng)
    {
        double before = LogDensity(position[Coordinate]);
        int bin = rng.Next(edges.Length - 1);
        position[Coordinate] =
            edges.Length == 1 || rng.NextDouble() < PriorShare
                ? prior.Draw(rng)
                : double.Lerp(edges[bin], edges[bin + 1], rng.NextDouble());
        return before - LogDensity(position[Coordinate]);
    }

    private double LogDensity(double x)
    {
        int found = Array.BinarySearch(edges, x),
            bin = found >= 0 ? found : ~found - 1;
        double fromPrior = Math.Log(PriorShare) + prior.LogDensity(x);
        return bin < 0 || bin >= edges.Length - 1
            ? fromPrior
            : Math.Log(Math.Exp(fromPrior) + ((1 - PriorShare) / ((edges.Length - 1) * (edges[bin + 1] - edges[bin]))));
    }
}
