using Daybreak.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// How far some series look like an epidemic's new counts: a smooth curve, with a Poisson's noise or more about it.
/// </summary>
internal static class CountNoise
{
    /// <summary>Smaller counts are too coarse to show how smooth they are.</summary>
    private const int Sizeable = 10;

    /// <summary>The variance of a count over its mean.</summary>
    private static readonly double[] Inflations = [1, 3, 10];

    /// <summary>The standard deviation of the change in the growth rate over one step.</summary>
    private static readonly double[] Bends = [0.01, 0.03, 0.1, 0.3];

    /// <summary>
    /// Reports may also climb as a power of time at first, while the delay fills or surveillance is set up.
    /// </summary>
    private static readonly (int Power, double LogWeight)[] Ramps = [(0, 0), (1, -3), (2, -3)];

    /// <summary>
    /// The log probability of the series, given the first two counts of each, up to a term in their lengths. It is
    /// averaged over amounts of noise and shapes of curve, which the series share.
    /// </summary>
    public static double LogEvidence(double[][] series)
    {
        double[] terms =
        [
            .. from inflation in Inflations
            from bend in Bends
            from ramp in Ramps
            select ramp.LogWeight + series.Sum(counts => LogDensity(counts, inflation, bend, ramp.Power)),
        ];
        return LogSpace.LogSumExp(terms);
    }

    /// <summary>Whether there is noise, but far less than a Poisson's, as in sums over the last seven days.</summary>
    public static bool IsSmoothed(double[][] series)
    {
        const double Unlikely = 1e-4;
        const double MostShare = 0.35;
        const int LeastCounts = 20;

        // The second difference of Poisson counts has six times their variance.
        double[] shares =
        [
            .. series
                .Where(counts => !IsSmoothCurve(counts))
                .SelectMany(Triples)
                .Where(three => three.Count >= Sizeable)
                .Select(three => Math.Pow(three.Before - (2 * three.Count) + three.After, 2) / (6 * three.Count)),
        ];

        // Neighbouring differences overlap, so two are worth about one.
        return shares.Length >= LeastCounts
            && shares.Average() < MostShare
            && ChiSquared.CDF(shares.Length / 2.0, shares.Sum() / 2) < Unlikely;
    }

    /// <summary>Whether the counts have no noise but rounding, as a model's expected values do.</summary>
    public static bool IsSmoothCurve(double[] run)
    {
        const int LeastStalls = 3;
        const double RoundingNoise = 4;
        const double Bend = 0.001;
        (double Count, double Off)[] departures =
        [
            .. Triples(run).Select(three => (three.Count, three.After - (three.Count * three.Count / three.Before))),
        ];
        bool stalls = Triples(run).Count(three => three.Count >= Sizeable && three.Count == three.After) >= LeastStalls;
        return !stalls
            && departures
                .Zip(departures.Skip(1))
                .All(pair => Math.Abs(pair.Second.Off - pair.First.Off) <= RoundingNoise + (Bend * pair.Second.Count));
    }

    private static IEnumerable<(double Before, double Count, double After)> Triples(double[] run) =>
        run.Zip(run.Skip(1), run.Skip(2)).Where(three => three is (> 0, > 0, > 0));

    /// <summary>A Kalman filter on the logarithms, whose state is their level and its growth rate.</summary>
    private static double LogDensity(double[] counts, double inflation, double bend, int power)
    {
        const int Given = 2;
        const double Half = 0.5;
        if (counts.Length <= Given)
        {
            return 0;
        }

        double level = Math.Log(counts[0] + Half);
        double growth = 0;
        double levelVariance = inflation / (counts[0] + Half);
        double growthVariance = 0.25;
        double covariance = 0;
        double sum = 0;
        for (int step = 1; step < counts.Length; step++)
        {
            level += growth;
            levelVariance += (2 * covariance) + growthVariance;
            covariance += growthVariance;
            growthVariance += bend * bend;

            double logCount = Math.Log(counts[step] + Half);
            double error = logCount - level - (power * Math.Log(step + 1));
            double variance = levelVariance + (inflation / (counts[step] + Half));
            if (step >= Given)
            {
                // The last term makes it the density of the count, and not of its logarithm.
                sum -= (Half * (Math.Log(variance) + (error * error / variance))) + logCount;
            }

            level += levelVariance / variance * error;
            growth += covariance / variance * error;
            growthVariance -= covariance * covariance / variance;
            covariance -= levelVariance * covariance / variance;
            levelVariance -= levelVariance * levelVariance / variance;
        }

        return sum;
    }
}
