using MathNet.Numerics;

namespace Daybreak.Models.Populations.Definition;

/// <summary>A gamma-distributed delay, cut into steps.</summary>
internal static class GammaDelay
{
    /// <summary>The last step takes all of the delay beyond this quantile, as in Birrell et al.'s program.</summary>
    private const double LastQuantile = 0.9999;

    /// <summary>
    /// A delay whose variance over its squared mean is below this is taken as fixed. It all but is, and the incomplete
    /// gamma function's series takes ever longer as the shape grows.
    /// </summary>
    private const double LeastRelativeVariance = 1e-8;

    /// <summary>
    /// The probabilities F(j + 1) - F(j) of delays of j = 0, 1, ... steps, where F is the distribution function. A mean
    /// or variance that is not finite gives one NaN.
    /// </summary>
    /// <param name="mean">In steps. 0 for no delay.</param>
    /// <param name="variance">In squared steps. 0 for a fixed delay.</param>
    /// <param name="limit">Delays of this many steps or more are left out.</param>
    public static List<double> Discretise(double mean, double variance, int limit)
    {
        if (!double.IsFinite(mean + variance))
        {
            return [double.NaN];
        }

        var probabilities = new List<double>();
        double cumulative = 0;
        while (cumulative < LastQuantile && probabilities.Count < limit)
        {
            double next = ProbabilityBelow(probabilities.Count + 1, mean, variance);
            probabilities.Add(next - cumulative);
            cumulative = next;
        }

        if (probabilities.Count < limit && cumulative < 1)
        {
            probabilities.Add(1 - cumulative);
        }

        return probabilities;
    }

    /// <summary>
    /// The probabilities of being in a state 0, 1, ... steps after infection, for those who enter it after a delay and
    /// leave after a gamma stay. They enter in the middle of a step, so after m more steps 1 - F(m + 1/2) remain.
    /// </summary>
    /// <param name="delay">From <see cref="Discretise"/>.</param>
    /// <param name="mean">Of the stay, in steps.</param>
    /// <param name="variance">Of the stay, in squared steps.</param>
    /// <param name="limit">This many steps or more are left out.</param>
    public static double[] Present(List<double> delay, double mean, double variance, int limit)
    {
        if (!double.IsFinite(mean + variance))
        {
            return [double.NaN];
        }

        List<double> remaining = [];
        while (remaining.Count < limit && remaining is [] or [.., > 1 - LastQuantile])
        {
            remaining.Add(1 - ProbabilityBelow(remaining.Count + 0.5, mean, variance));
        }

        var present = new double[Math.Min(limit, delay.Count + remaining.Count - 1)];
        for (int entry = 0; entry < delay.Count; entry++)
        {
            for (int stay = 0; stay < Math.Min(remaining.Count, present.Length - entry); stay++)
            {
                present[entry + stay] += delay[entry] * remaining[stay];
            }
        }

        return present;
    }

    /// <summary>F, for the gamma of shape mean^2 / variance and rate mean / variance.</summary>
    private static double ProbabilityBelow(double steps, double mean, double variance)
    {
        bool isFixed = mean == 0 || variance <= LeastRelativeVariance * mean * mean;
        if (isFixed)
        {
            return steps > mean ? 1 : 0;
        }

        return SpecialFunctions.GammaLowerRegularized(mean * mean / variance, steps * mean / variance);
    }
}
