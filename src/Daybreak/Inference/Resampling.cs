using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>Draws <paramref name="count"/> parents, in ascending order, from weights that sum to 1.</summary>
internal delegate int[] Resampler(double[] weights, int count, Rng rng);

internal static class Resampling
{
    /// <summary>
    /// The default: systematic, unless the weights are so even that it would leave too few siblings for the stopping
    /// rule to measure. Independent draws always leave about a third of the particles with an elder sibling.
    /// </summary>
    public static int[] Measurable(double[] weights, int count, Rng rng) =>
        1 / weights.Sum(weight => weight * weight) > 0.7 * count ? Multinomial(weights, count, rng) : Systematic(weights, count, rng);

    /// <summary>Evenly spaced draws with one random offset (Kitagawa 1996).</summary>
    public static int[] Systematic(double[] weights, int count, Rng rng)
    {
        double offset = rng.NextDouble();
        return Locate(weights, [.. Enumerable.Range(0, count).Select(i => (i + offset) / count)]);
    }

    public static int[] Multinomial(double[] weights, int count, Rng rng) => Locate(weights, [.. Enumerable.Range(0, count).Select(_ => rng.NextDouble()).Order()]);

    private static int[] Locate(double[] weights, double[] points)
    {
        var parents = new int[points.Length];
        int last = Array.FindLastIndex(weights, weight => weight > 0), parent = 0;
        double reached = weights[0];
        for (int i = 0; i < points.Length; i++)
        {
            while (reached < points[i] && parent < last)
            {
                reached += weights[++parent];
            }

            parents[i] = parent;
        }

        return parents;
    }
}
