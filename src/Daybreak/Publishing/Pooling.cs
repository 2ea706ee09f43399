namespace Daybreak.Publishing;

/// <summary>Ways to make one forecast of several. Weights add up to 1.</summary>
internal static class Pooling
{
    /// <summary>Keeps a sum of weighted levels that should reach a level from falling just short of it.</summary>
    private const double Tolerance = 1e-12;

    /// <summary>The weighted mean of the quantiles at each level.</summary>
    public static double[] MeanOfQuantiles(double[][] quantiles, double[] weights) =>
        [.. quantiles[0].Select((_, level) => quantiles.Select((own, i) => weights[i] * own[level]).Sum())];

    /// <summary>The quantiles of the weighted mean of the distribution functions.</summary>
    public static double[] Mixture(double[] levels, double[][] quantiles, double[] weights)
    {
        double[] heights = [0, .. levels, 1];
        double[][] corners = Array.ConvertAll(quantiles, own => WithTails(levels, own));
        double Mass(double value, bool inclusive) =>
            corners.Select((own, i) => weights[i] * MassBelow(own, heights, value, inclusive)).Sum();

        // The mixture is linear between these values, and may jump at each.
        double[] values = [.. corners.SelectMany(own => own).Distinct().Order()];
        double[] upTo = Array.ConvertAll(values, value => Mass(value, inclusive: true));
        return Array.ConvertAll(levels, level =>
        {
            int at = Array.FindIndex(upTo, mass => mass >= level - Tolerance);
            double below = Mass(values[at], inclusive: false);
            return below <= level + Tolerance
                ? values[at]
                : double.Lerp(values[at - 1], values[at], (level - upTo[at - 1]) / (below - upTo[at - 1]));
        });
    }

    /// <summary>
    /// For each of so many futures, the analysis that it is taken from. Each has its share, spread through the ids by
    /// the golden ratio. An id keeps its rank under any weights, so places with like weights take it from the same one.
    /// </summary>
    public static int[] Sources(int futures, double[] weights)
    {
        double golden = (Math.Sqrt(5) - 1) / 2;
        int[] sources = new int[futures];
        int source = 0;
        double reached = weights[0];
        foreach (var (rank, future) in Enumerable.Range(0, futures).OrderBy(future => future * golden % 1).Index())
        {
            while ((rank + 0.5) / futures > reached && source < weights.Length - 1)
            {
                reached += weights[++source];
            }

            sources[future] = source;
        }

        return sources;
    }

    /// <summary>Adds the ends at which the outermost slopes reach 0 and 1. What is never negative stays so.</summary>
    private static double[] WithTails(double[] levels, double[] quantiles)
    {
        if (levels.Length < 2)
        {
            return [quantiles[0], .. quantiles, quantiles[0]];
        }

        double least = quantiles[0] - ((quantiles[1] - quantiles[0]) * levels[0] / (levels[1] - levels[0]));
        double most = quantiles[^1] + ((quantiles[^1] - quantiles[^2]) * (1 - levels[^1]) / (levels[^1] - levels[^2]));
        return [quantiles[0] >= 0 ? Math.Max(0, least) : least, .. quantiles, most];
    }

    /// <summary>The distribution function that joins some corners by straight lines, or its limit from below.</summary>
    private static double MassBelow(double[] corners, double[] heights, double value, bool inclusive)
    {
        int next = 0;
        while (next < corners.Length && (corners[next] < value || (inclusive && corners[next] == value)))
        {
            next++;
        }

        if (next == 0 || next == corners.Length)
        {
            return next == 0 ? 0 : 1;
        }

        double share = (value - corners[next - 1]) / (corners[next] - corners[next - 1]);
        return double.Lerp(heights[next - 1], heights[next], share);
    }
}
