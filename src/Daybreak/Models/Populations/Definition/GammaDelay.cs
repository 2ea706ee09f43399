using MathNet.Numerics;

namespace Daybreak.Models.Populations.Definition;

/// <summary>A gamma-distributed delay, cut into steps.</summary>
internal static class GammaDelay
{
    /// <summary>The last step takes all of the delay beyond this quantile, as in Birrell et al.'s program.</summary>
    private const double Reach = 0.9999;

    /// <summary>The probability of each delay of 0, 1, ... steps. Those of <paramref name="limit"/> steps or more are left out.</summary>
    /// <param name="mean">In steps. 0 for no delay.</param>
    /// <param name="variance">In squared steps. 0 for a fixed delay.</param>
    /// <param name="limit">Where to stop.</param>
    public static List<double> Steps(double mean, double variance, int limit)
    {
        if (!double.IsFinite(mean + variance))
        {
            return [double.NaN];
        }

        // The incomplete gamma function's series takes ever longer as the shape grows, and the delay is by then all but fixed.
        bool isFixed = mean == 0 || variance <= 1e-8 * mean * mean;
        var steps = new List<double>();
        double below = 0;
        while (below < Reach && steps.Count < limit)
        {
            int end = steps.Count + 1;
            double next = isFixed
                ? (end > mean ? 1 : 0)
                : SpecialFunctions.GammaLowerRegularized(mean * mean / variance, end * mean / variance);
            steps.Add(next - below);
            below = next;
        }

        if (steps.Count < limit && below < 1)
        {
            steps.Add(1 - below);
        }

        return steps;
    }
}
