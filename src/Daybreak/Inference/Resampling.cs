using Daybreak.Numerics;

namespace Daybreak.Inference;

/// <summary>Draws <paramref name="count"/> parents, in ascending order, from weights that sum to 1.</summary>
internal delegate int[] Resampler(double[] weights, int count, Rng rng);

internal static class Resampling
{
    /// <summary>Evenly spaced draws with one random offset (Kitagawa 1996).</summary>
    public static int[] Systematic(double[] weights, int count, Rng rng)
    {
        var parents = new int[count];
        int last = Array.FindLastIndex(weights, weight => weight > 0), parent = 0;
        double offset = rng.NextDouble(), reached = weights[0];
        for (int i = 0; i < count; i++)
        {
            while (reached < (i + offset) / count && parent < last)
            {
                reached += weights[++parent];
            }

            parents[i] = parent;
        }

        return parents;
    }
}
