using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>A rising, piecewise-linear map under which some draws look like a standard normal.</summary>
internal sealed class NormalScore
{
    private const double Gap = 0.75;
    private const int Half = 3;

    private readonly double[] knots = new double[(2 * Half) + 1];
    private readonly double[] logSlopes = new double[2 * Half];

    public NormalScore(double[] draws, double deviation)
    {
        double[] sorted = [.. draws];
        Array.Sort(sorted);

        // Leaning towards a Gaussian steadies the quantiles of few draws, and keeps knots apart where draws coincide.
        double mean = sorted.Average(),
            lean = Math.Min(1, 0.02 + (30.0 / sorted.Length));
        for (int k = 0; k < knots.Length; k++)
        {
            double z = (k - Half) * Gap;
            knots[k] = double.Lerp(
                SortedArrayStatistics.Quantile(sorted, Normal.CDF(0, 1, z)),
                mean + (z * deviation),
                lean
            );
            if (k > 0)
            {
                logSlopes[k - 1] = Math.Log(Gap / (knots[k] - knots[k - 1]));
            }
        }
    }

    public double ToScore(double value, out double logSlope)
    {
        int k = 0;
        while (k < knots.Length - 2 && value > knots[k + 1])
        {
            k++;
        }

        logSlope = logSlopes[k];
        return (k - Half + ((value - knots[k]) / (knots[k + 1] - knots[k]))) * Gap;
    }

    public double FromScore(double score)
    {
        double place = (score / Gap) + Half;
        int k = (int)Math.Clamp(place, 0, knots.Length - 2);
        return knots[k] + ((place - k) * (knots[k + 1] - knots[k]));
    }
}
