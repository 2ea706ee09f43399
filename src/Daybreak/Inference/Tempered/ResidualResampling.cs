using Daybreak.Numerics;

namespace Daybreak.Inference.Tempered;

internal static class ResidualResampling
{
    /// <summary>Keeps the whole part of each particle's expected copies, and draws the rest independently (Liu and Chen 1998). A <see cref="Resampler"/>.</summary>
    public static int[] Draw(double[] weights, int count, Rng rng)
    {
        int[] kept = [.. weights.SelectMany((weight, parent) => Enumerable.Repeat(parent, (int)(weight * count)))];
        int missing = count - kept.Length;
        return missing == 0 ? kept : [.. kept.Concat(Resampling.Multinomial(Array.ConvertAll(weights, weight => weight * count % 1 / missing), missing, rng)).Order()];
    }
}
