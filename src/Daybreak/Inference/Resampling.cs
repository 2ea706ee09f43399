using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>Draws <paramref name="count"/> parents, in ascending order, from weights that sum to 1.</summary>
internal delegate int[] Resampler(double[] weights, int count, Rng rng);

/// <summary>The choices of <see cref="Resampler"/>. In each, a particle expects weight × count children.</summary>
internal static class Resampling
{
    /// <summary>Weights count as even when their effective sample size is above this share of the draws.</summary>
    private const double EvenAbove = 0.7;

    /// <summary>
    /// The default: systematic, unless the weights are so even that it would leave too few siblings for the stopping
    /// rule to measure. Independent draws always leave about a third of the particles with an elder sibling.
    /// </summary>
    public static int[] Measurable(double[] weights, int count, Rng rng)
    {
        double effectiveSize = 1 / weights.Sum(weight => weight * weight);
        return effectiveSize > EvenAbove * count ? Multinomial(weights, count, rng) : Systematic(weights, count, rng);
    }

    /// <summary>Evenly spaced draws with one random offset (Kitagawa 1996).</summary>
    public static int[] Systematic(double[] weights, int count, Rng rng)
    {
        double offset = rng.NextDouble();
        return Locate(weights, [.. Enumerable.Range(0, count).Select(i => (i + offset) / count)]);
    }

    /// <summary>Independent draws.</summary>
    public static int[] Multinomial(double[] weights, int count, Rng rng)
    {
        var points = new double[count];
        for (int i = 0; i < count; i++)
        {
            points[i] = rng.NextDouble();
        }

        Array.Sort(points);
        return Locate(weights, points);
    }

    /// <summary>
    /// Keeps the whole part of each particle's expected copies, and draws the rest independently (Liu and Chen 1998).
    /// </summary>
    public static int[] Residual(double[] weights, int count, Rng rng)
    {
        int[] kept = [.. weights.SelectMany((weight, parent) => Enumerable.Repeat(parent, (int)(weight * count)))];
        int missing = count - kept.Length;
        if (missing == 0)
        {
            return kept;
        }

        double[] fractions = Array.ConvertAll(weights, weight => (weight * count) % 1);
        int[] drawn = Multinomial(Array.ConvertAll(fractions, fraction => fraction / missing), missing, rng);
        return [.. kept.Concat(drawn).Order()];
    }

    /// <summary>At most so many of some equally weighted draws, evenly spaced and in order.</summary>
    public static T[] Thin<T>(IReadOnlyList<T> draws, int most)
    {
        int count = Math.Min(draws.Count, most);
        return [.. Enumerable.Range(0, count).Select(i => draws[(int)((long)i * draws.Count / count)])];
    }

    /// <summary>
    /// For each of some ascending points in (0, 1), the first particle whose cumulative weight covers it.
    /// </summary>
    private static int[] Locate(double[] weights, double[] points)
    {
        // Rounding can leave the total below a point, which must still not go to a particle of no weight.
        int lastPossible = Array.FindLastIndex(weights, weight => weight > 0);
        var parents = new int[points.Length];
        int parent = 0;
        double cumulative = weights[0];
        for (int i = 0; i < points.Length; i++)
        {
            while (cumulative < points[i] && parent < lastPossible)
            {
                parent++;
                cumulative += weights[parent];
            }

            parents[i] = parent;
        }

        return parents;
    }
}
