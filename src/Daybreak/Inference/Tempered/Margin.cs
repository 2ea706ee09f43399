using Daybreak.Numerics;
using Daybreak.Parameters;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// Proposals for one coordinate, fitted to its marginal distribution, that assume nothing of its shape. Each changes a
/// position in place, and returns log q(old | new) - log q(new | old).
/// </summary>
internal sealed class Margin
{
    private const int Bins = 32;

    /// <summary>How often the independent proposal is the prior, which covers wherever the cloud does not.</summary>
    private const double PriorShare = 0.25;

    private const double AwkwardSkewness = 1.5;
    private const double AwkwardKurtosis = 4;

    /// <summary>The longest scale of a walk, in standard deviations: the best for a Gaussian.</summary>
    private const double LongestStep = 2.4;

    /// <summary>The least that the shortest scale may be, as a share of the longest.</summary>
    private const double ShortestShare = 1e-3;

    /// <summary>Lets draws that all coincide still move.</summary>
    private const double LeastDeviation = 1e-3;

    private readonly Prior prior;

    /// <summary>
    /// The distinct edges of a histogram whose bins are equally likely. Just one if all draws coincide.
    /// </summary>
    private readonly double[] edges;
    private readonly double shortest;
    private readonly double longest;

    public Margin(double[][] draws, int coordinate, Prior prior)
    {
        Coordinate = coordinate;
        this.prior = prior;
        double[] sorted = Array.ConvertAll(draws, draw => draw[coordinate]);
        Array.Sort(sorted);
        IsAwkward = Awkward(sorted);
        var quantiles = Enumerable
            .Range(0, Bins + 1)
            .Select(i => SortedArrayStatistics.Quantile(sorted, (double)i / Bins));
        edges = [.. quantiles.Distinct().Order()];
        longest = LongestStep * Math.Max(LeastDeviation, ArrayStatistics.PopulationStandardDeviation(sorted));

        // The narrowest quarter of a normal sample spans 0.64 sd. A step much shorter suits a coordinate on a ridge.
        int quarter = sorted.Length / 4;
        double narrowestQuarter = Enumerable
            .Range(0, sorted.Length - quarter)
            .Min(i => sorted[i + quarter] - sorted[i]);
        shortest = Math.Clamp(narrowestQuarter / 2, longest * ShortestShare, longest);
    }

    public int Coordinate { get; }

    /// <summary>Whether it is too far from Gaussian to be proposed in a block.</summary>
    public bool IsAwkward { get; }

    private int BinCount => edges.Length - 1;

    /// <summary>
    /// Whether the skewness or the excess kurtosis is too great. The log of an exponential (-1.1, 2.4) and the logit of
    /// a uniform (0, 1.2) pass. The log of a gamma with a tiny shape (-2, 6) does not, nor does a narrow mode with a
    /// few strays.
    /// </summary>
    public static bool Awkward(double[] values)
    {
        var (skewness, kurtosis) = Statistics.PopulationSkewnessKurtosis(values);
        return Math.Abs(skewness) > AwkwardSkewness || kurtosis > AwkwardKurtosis;
    }

    /// <summary>A random walk whose scale is itself drawn, evenly in its logarithm.</summary>
    public double Walk(double[] position, Rng rng)
    {
        double scale = shortest * Math.Pow(longest / shortest, rng.NextDouble());
        position[Coordinate] += scale * rng.Normal();
        return 0;
    }

    /// <summary>A draw from q = PriorShare × prior + (1 - PriorShare) × histogram.</summary>
    public double Independent(double[] position, Rng rng)
    {
        double before = LogDensity(position[Coordinate]);
        position[Coordinate] = Draw(rng);
        return before - LogDensity(position[Coordinate]);
    }

    private double Draw(Rng rng)
    {
        int bin = rng.Next(BinCount);
        if (BinCount == 0)
        {
            return prior.Draw(rng);
        }

        bool fromPrior = rng.NextDouble() < PriorShare;
        return fromPrior ? prior.Draw(rng) : double.Lerp(edges[bin], edges[bin + 1], rng.NextDouble());
    }

    /// <summary>log q(x).</summary>
    private double LogDensity(double x)
    {
        int found = Array.BinarySearch(edges, x);
        int bin = found >= 0 ? found : ~found - 1;
        double logFromPrior = Math.Log(PriorShare) + prior.LogDensity(x);
        if (bin < 0 || bin >= BinCount)
        {
            return logFromPrior;
        }

        double fromHistogram = (1 - PriorShare) / (BinCount * (edges[bin + 1] - edges[bin]));
        return Math.Log(Math.Exp(logFromPrior) + fromHistogram);
    }
}
