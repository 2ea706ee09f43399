using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Differential;

/// <summary>
/// How far Monte Carlo error may take a right fit from the exact answer. Each measure is a discrepancy over its
/// tolerance, so that above 1 fails. Draws are judged by their ranks, their values of the exact distribution
/// function, which are uniform for a right fit whatever the posterior's shape.
/// </summary>
internal static class Tolerances
{
    public const int Particles = 600;

    /// <summary>The outbreaks of a whole study.</summary>
    public const int Outbreaks = 300;

    /// <summary>
    /// The sampler lets the effective size fall to a third of the cloud, and drawing the cloud again with equal
    /// weights adds at most the variance of independent draws: 1 / (3/N + 1/N) = N/4.
    /// </summary>
    private const double EffectiveSize = Particles / 4.0;

    /// <summary>The mean, sd and quantiles of three quantities, and the log score.</summary>
    private const int Checks = 10;

    /// <summary>Each check's chance of a false alarm. By Bonferroni's bound, a study's is then at most 5%.</summary>
    private const double Level = 0.05 / (Outbreaks * Checks);

    /// <summary>The grid does not resolve the far tails, so normal scores stop at about ±3.7.</summary>
    private const double LeastRank = 1e-4;

    /// <summary>The two-sided normal point of that level: 4.3.</summary>
    private static readonly double Critical = Normal.InvCDF(0, 1, 1 - (Level / 2));

    /// <summary>The mean of n normal scores has variance 1/n. That allows a shift of 0.35 sd.</summary>
    public static double Mean(double[] ranks) =>
        Math.Abs(ranks.Average(NormalScore)) / (Critical / Math.Sqrt(EffectiveSize));

    /// <summary>
    /// The cube root of their variance is nearly normal, with mean 1 - v and variance v = 2/(9n), by Wilson and
    /// Hilferty's approximation. That allows 0.76 to 1.26 times the sd.
    /// </summary>
    public static double Sd(double[] ranks)
    {
        double mean = ranks.Average(NormalScore);
        double variance = ranks.Average(rank => Math.Pow(NormalScore(rank) - mean, 2));
        double v = 2 / (9 * EffectiveSize);
        return Math.Abs(Math.Cbrt(variance) - (1 - v)) / (Critical * Math.Sqrt(v));
    }

    /// <summary>
    /// All quantiles at once. The Dvoretzky-Kiefer-Wolfowitz inequality bounds the chance that two distribution
    /// functions differ anywhere by e at 2 exp(-2ne²). That allows 0.2 in probability.
    /// </summary>
    public static double Quantiles(double[] ranks)
    {
        double gap = ranks.Order().Select((rank, order) => Math.Abs(rank - ((order + 0.5) / ranks.Length))).Max();
        return gap / Math.Sqrt(Math.Log(2 / Level) / (2 * EffectiveSize));
    }

    /// <summary>
    /// Weights that leave a third of the cloud in effect have a relative variance of 2, so a day's log score has a
    /// variance of about 2/n: as much as four such stages of independent particles. That allows 0.86 in three days.
    /// </summary>
    public static double LogScore(double error, int days) =>
        Math.Abs(error) / (Critical * Math.Sqrt(2 * days / EffectiveSize));

    private static double NormalScore(double rank) => Normal.InvCDF(0, 1, Math.Clamp(rank, LeastRank, 1 - LeastRank));
}
