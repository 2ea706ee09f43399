using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// A rising, piecewise-linear map under which some draws look like a standard normal. It takes their quantiles at a few
/// knots to the normal's, and carries its first and last segments on without end.
/// </summary>
internal sealed class NormalScore
{
    /// <summary>The difference between the scores of neighbouring knots.</summary>
    private const double Gap = 0.75;

    /// <summary>The knot whose score is 0, and so the number of knots on each side of it.</summary>
    private const int Middle = 3;

    // Each knot moves towards a Gaussian's by the share LeastLean + LeanDraws / draws. That steadies the quantiles of
    // few draws, and keeps knots apart where draws coincide.
    private const double LeastLean = 0.02;
    private const double LeanDraws = 30;

    /// <summary>The value whose score is (k - Middle) × Gap, for each k.</summary>
    private readonly double[] knots = new double[(2 * Middle) + 1];

    /// <summary>log(d score / d value) from each knot to the next.</summary>
    private readonly double[] logSlopes = new double[2 * Middle];

    /// <param name="draws">Equally weighted.</param>
    /// <param name="deviation">The standard deviation of the Gaussian towards which the knots lean.</param>
    public NormalScore(double[] draws, double deviation)
    {
        double[] sorted = [.. draws];
        Array.Sort(sorted);
        double mean = sorted.Average();
        double lean = Math.Min(1, LeastLean + (LeanDraws / sorted.Length));
        for (int k = 0; k < knots.Length; k++)
        {
            double score = (k - Middle) * Gap;
            double ofDraws = SortedArrayStatistics.Quantile(sorted, Normal.CDF(0, 1, score));
            double ofGaussian = mean + (score * deviation);
            knots[k] = double.Lerp(ofDraws, ofGaussian, lean);
        }

        for (int k = 0; k < logSlopes.Length; k++)
        {
            logSlopes[k] = Math.Log(Gap / (knots[k + 1] - knots[k]));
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
        double fraction = (value - knots[k]) / (knots[k + 1] - knots[k]);
        return (k - Middle + fraction) * Gap;
    }

    public double FromScore(double score)
    {
        double fractionalKnot = (score / Gap) + Middle;
        int k = (int)Math.Clamp(fractionalKnot, 0, knots.Length - 2);
        return knots[k] + ((fractionalKnot - k) * (knots[k + 1] - knots[k]));
    }
}
