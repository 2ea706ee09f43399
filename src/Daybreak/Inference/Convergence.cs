using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference;

/// <summary>Whether chains or particles have mixed. R-hat and the effective size follow Vehtari et al. (2021).</summary>
internal static class Convergence
{
    /// <summary>The larger of the rank-normalised split R-hats of the draws and of their distances from the median; 1 for a constant.</summary>
    public static double RHat(IReadOnlyList<double[]> chains)
    {
        double median = ArrayStatistics.MedianInplace(chains.SelectMany(chain => chain).ToArray());
        double[][] folded = [.. chains.Select(chain => chain.Select(value => Math.Abs(value - median)).ToArray())];
        return Math.Max(PlainRHat(NormalScores(Split(chains))), PlainRHat(NormalScores(Split(folded))));
    }

    /// <summary>The bulk effective sample size, at most the number of draws, which is also its value for a constant.</summary>
    public static double EffectiveSize(IReadOnlyList<double[]> chains)
    {
        var halves = NormalScores(Split(chains));
        int length = halves[0].Length,
            total = length * halves.Length;
        var (within, pooled) = Variances(halves);
        if (!(pooled > 0))
        {
            return total;
        }

        double[][] centred =
        [
            .. halves
                .Select(half => (half, mean: half.Average()))
                .Select(pair => Array.ConvertAll(pair.half, value => value - pair.mean)),
        ];
        double Correlation(int lag) =>
            lag == 0
                ? 1
                : 1
                    - (
                        (
                            within
                            - centred.Average(half =>
                                TensorPrimitives.Dot<double>(half.AsSpan(lag), half.AsSpan(0, length - lag)) / length
                            )
                        ) / pooled
                    );

        // Geyer's initial monotone sequence: sums of neighbouring autocorrelations are positive and never rise.
        double time = -1,
            previous = double.PositiveInfinity;
        for (
            int lag = 0;
            lag + 1 < length && (previous = Math.Min(previous, Correlation(lag) + Correlation(lag + 1))) > 0;
            lag += 2
        )
        {
            time += 2 * previous;
        }

        return total / Math.Max(1, time);
    }

    /// <summary>
    /// How alike the particles that share a parent are, by one-way analysis of variance (Donner and Koval 1980).
    /// 0 for a constant, or where no two share a parent.
    /// </summary>
    /// <param name="parents">In ascending order.</param>
    /// <param name="value">A particle's value.</param>
    public static double IntraClassCorrelation(ReadOnlySpan<int> parents, Func<int, double> value)
    {
        int count = parents.Length,
            families = 0;
        double origin = value(0),
            sum = 0,
            squares = 0,
            familySquares = 0,
            sizeSquares = 0;
        for (int i = 0; i < count; families++)
        {
            int first = i;
            double familySum = 0;
            for (; i < count && parents[i] == parents[first]; i++)
            {
                double x = value(i) - origin;
                familySum += x;
                squares += x * x;
            }

            sum += familySum;
            familySquares += familySum * familySum / (i - first);
            sizeSquares += (double)(i - first) * (i - first);
        }

        if (squares == 0 || families == count || families == 1)
        {
            return 0;
        }

        double between = (familySquares - (sum * sum / count)) / (families - 1),
            within = (squares - familySquares) / (count - families);
        double typicalSize = (count - (sizeSquares / count)) / (families - 1);
        return (between - within) / (between + ((typicalSize - 1) * within));
    }

    private static double[][] Split(IReadOnlyList<double[]> chains) =>
        [.. chains.SelectMany(chain => new[] { chain[..(chain.Length / 2)], chain[^(chain.Length / 2)..] })];

    private static double[][] NormalScores(double[][] chains)
    {
        double[] sorted = [.. chains.SelectMany(chain => chain)];
        int[] places = [.. Enumerable.Range(0, sorted.Length)];
        Array.Sort(sorted, places);
        var scores = new double[sorted.Length];
        for (int first = 0, end = 1; first < sorted.Length; first = end++)
        {
            while (end < sorted.Length && sorted[end] == sorted[first])
            {
                end++;
            }

            double score = Normal.InvCDF(0, 1, (((first + end + 1) / 2.0) - 0.375) / (sorted.Length + 0.25));
            for (int i = first; i < end; i++)
            {
                scores[places[i]] = score;
            }
        }

        return [.. scores.Chunk(chains[0].Length)];
    }

    private static double PlainRHat(double[][] chains) =>
        Variances(chains) is var (within, pooled) && pooled > 1e-20 ? Math.Sqrt(pooled / within) : 1;

    private static (double Within, double Pooled) Variances(double[][] chains)
    {
        double within = chains.Average(ArrayStatistics.Variance);
        double between = ArrayStatistics.Variance(Array.ConvertAll(chains, chain => chain.Average()));
        return (within, (within * (chains[0].Length - 1) / chains[0].Length) + between);
    }
}
