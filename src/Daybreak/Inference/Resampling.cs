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
        1 / weights.Sum(weight => weight * weight) > 0.7 * count
            ? Multinomial(weights, count, rng)
            : Systematic(weights, count, rng);

    /// <summary>Evenly spaced draws with one random offset (Kitagawa 1996).</summary>
    public static int[] Systematic(double[] weights, int count, Rng rng)
    {
        double offset = rng.NextDouble();
        return Locate(weights, [.. Enumerable.Range(0, count).Select(i => (i + offset) / count)]);
    }

    public static int[] Multinomial(double[] weights, int count, Rng rng) =>
        Locate(weights, [.. Enumerable.Range(0, count).Select(_ => rng.NextDouble()).Order()]);

    /// <summary>Keeps the whole part of each particle's expected copies, and draws the rest independently (Liu and Chen 1998).</summary>
    public static int[] Residual(double[] weights, int count, Rng rng)
    {
        int[] kept = [.. weights.SelectMany((weight, parent) => Enumerable.Repeat(parent, (int)(weight * count)))];
        int missing = count - kept.Length;
        return missing == 0
            ? kept
            :
            [
                .. kept.Concat(
                        Multinomial(Array.ConvertAll(weights, weight => weight * count % 1 / missing), missing, rng)
                    )
                    .Order(),
            ];
    }

    /// <summary>At most so many of some equally weighted draws, evenly spaced and in order.</summary>
    public static T[] Thin<T>(IReadOnlyList<T> draws, int most)
    {
        int count = Math.Min(draws.Count, most);
        return [.. Enumerable.Range(0, count).Select(i => draws[(int)((long)i * draws.Count / count)])];
    }

    private static int[] Locate(double[] weights, double[] points)
    {
        var parents = new int[points.Length];
        int last = Array.FindLastIndex(weights, weight => weight > 0),
            parent = 0;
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
