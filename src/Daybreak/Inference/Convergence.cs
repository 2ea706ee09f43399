using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference;

/// <summary>
/// Whether chains or particles have mixed. R-hat and the effective size follow Vehtari et al. (2021).
/// </summary>
internal static class Convergence
{
    /// <summary>Normal scores with no more variance than this are those of a constant.</summary>
    private const double NoVariance = 1e-20;

    /// <summary>
    /// The larger of the rank-normalised split R-hats of the draws and of their distances from the median. 1 for a
    /// constant.
    /// </summary>
    public static double RHat(IReadOnlyList<double[]> chains)
    {
        double median = ArrayStatistics.MedianInplace(chains.SelectMany(chain => chain).ToArray());
        double[][] folded = [.. chains.Select(chain => chain.Select(value => Math.Abs(value - median)).ToArray())];
        double bulk = PlainRHat(NormalScores(Split(chains)));
        double tail = PlainRHat(NormalScores(Split(folded)));
        return Math.Max(bulk, tail);
    }

    /// <summary>
    /// The bulk effective sample size: draws / (1 + 2 × the sum of the autocorrelations at positive lags). It is at
    /// most the number of draws, which is also its value for a constant.
    /// </summary>
    public static double EffectiveSize(IReadOnlyList<double[]> chains)
    {
        var halves = NormalScores(Split(chains));
        int length = halves[0].Length;
        int total = length * halves.Length;
        var (within, pooled) = Variances(halves);
        if (!(pooled > 0))
        {
            return total;
        }

        double[][] centred = Array.ConvertAll(halves, Centred);
        double Autocorrelation(int lag)
        {
            if (lag == 0)
            {
                return 1;
            }

            double autocovariance = centred.Average(half => Autocovariance(half, lag));
            return 1 - ((within - autocovariance) / pooled);
        }

        // Geyer's initial monotone sequence: sums of neighbouring autocorrelations are positive and never rise.
        double autocorrelationTime = -1;
        double pairSum = double.PositiveInfinity;
        for (int lag = 0; lag + 1 < length; lag += 2)
        {
            pairSum = Math.Min(pairSum, Autocorrelation(lag) + Autocorrelation(lag + 1));
            if (!(pairSum > 0))
            {
                break;
            }

            autocorrelationTime += 2 * pairSum;
        }

        return total / Math.Max(1, autocorrelationTime);
    }

    /// <summary>
    /// How alike the particles that share a parent are, by one-way analysis of variance (Donner and Koval 1980):
    /// (B - W) / (B + (m - 1) W), for mean squares B between families and W within them, and a typical family size m.
    /// 0 for a constant, or where no two share a parent, or all do.
    /// </summary>
    /// <param name="parents">In ascending order.</param>
    /// <param name="value">A particle's value.</param>
    public static double IntraClassCorrelation(ReadOnlySpan<int> parents, Func<int, double> value)
    {
        int count = parents.Length;
        int families = 0;

        // Measuring from one of the values keeps the sums of squares from cancelling.
        double origin = value(0);
        double sum = 0;
        double squares = 0;
        double familySquares = 0;
        double sizeSquares = 0;
        int next = 0;
        while (next < count)
        {
            int first = next;
            double familySum = 0;
            while (next < count && parents[next] == parents[first])
            {
                double x = value(next) - origin;
                familySum += x;
                squares += x * x;
                next++;
            }

            int size = next - first;
            families++;
            sum += familySum;
            familySquares += familySum * familySum / size;
            sizeSquares += (double)size * size;
        }

        if (squares == 0 || families == count || families == 1)
        {
            return 0;
        }

        double between = (familySquares - (sum * sum / count)) / (families - 1);
        double within = (squares - familySquares) / (count - families);
        double typicalSize = (count - (sizeSquares / count)) / (families - 1);
        return (between - within) / (between + ((typicalSize - 1) * within));
    }

    /// <summary>Each chain's first and last halves, so that a drift within a chain shows as disagreement.</summary>
    private static double[][] Split(IReadOnlyList<double[]> chains) =>
        [.. chains.SelectMany(chain => new[] { chain[..(chain.Length / 2)], chain[^(chain.Length / 2)..] })];

    private static double[] Centred(double[] chain)
    {
        double mean = chain.Average();
        return Array.ConvertAll(chain, value => value - mean);
    }

    private static double Autocovariance(double[] centred, int lag) =>
        TensorPrimitives.Dot<double>(centred.AsSpan(lag), centred.AsSpan(0, centred.Length - lag)) / centred.Length;

    /// <summary>
    /// Replaces each draw by the normal quantile at (rank - 3/8) / (draws + 1/4). Ranks run from 1 over all chains
    /// together, and equal draws share their mean rank.
    /// </summary>
    private static double[][] NormalScores(double[][] chains)
    {
        double[] sorted = [.. chains.SelectMany(chain => chain)];
        int[] origins = [.. Enumerable.Range(0, sorted.Length)];
        Array.Sort(sorted, origins);
        var scores = new double[sorted.Length];
        int first = 0;
        while (first < sorted.Length)
        {
            int end = first + 1;
            while (end < sorted.Length && sorted[end] == sorted[first])
            {
                end++;
            }

            double rank = (first + end + 1) / 2.0;
            double score = Normal.InvCDF(0, 1, (rank - 0.375) / (sorted.Length + 0.25));
            for (int i = first; i < end; i++)
            {
                scores[origins[i]] = score;
            }

            first = end;
        }

        return [.. scores.Chunk(chains[0].Length)];
    }

    private static double PlainRHat(double[][] chains)
    {
        var (within, pooled) = Variances(chains);
        return pooled > NoVariance ? Math.Sqrt(pooled / within) : 1;
    }

    /// <summary>The mean variance within a chain, and the estimate that adds the variance between chains.</summary>
    private static (double Within, double Pooled) Variances(double[][] chains)
    {
        int length = chains[0].Length;
        double within = chains.Average(ArrayStatistics.Variance);
        double between = ArrayStatistics.Variance(Array.ConvertAll(chains, chain => chain.Average()));
        return (within, (within * (length - 1) / length) + between);
    }
}
