namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>The probability of a range of counts, as the sum of the probability of each.</summary>
internal static class PlainRange
{
    /// <summary>A count whose log probability is this far below the largest adds nothing.</summary>
    private const double Negligible = 45;

    /// <summary>Where the counts below an open range have less than this probability, 1 less it is precise.</summary>
    private const double MostBelow = 0.9;

    /// <summary>The log probability of a count from one to another, both included.</summary>
    /// <param name="least">The lower end.</param>
    /// <param name="most">The upper end.</param>
    /// <param name="mode">The likeliest count, to within 1. Probabilities fall away on both sides of it.</param>
    /// <param name="logProbability">Of one count.</param>
    public static double Between(int least, int most, double mode, Func<int, double> logProbability)
    {
        int start = double.IsNaN(mode) ? least : (int)Math.Clamp(mode, least, most);
        double atStart = logProbability(start);
        if (!double.IsFinite(atStart))
        {
            return atStart;
        }

        double SumOutwards(int step)
        {
            double sum = 0;
            for (int count = start + step; count >= least && count <= most; count += step)
            {
                double relative = logProbability(count) - atStart;
                sum += Math.Exp(relative);
                if (relative < -Negligible)
                {
                    break;
                }
            }

            return sum;
        }

        return atStart + Math.Log(SumOutwards(-1) + 1 + SumOutwards(1));
    }

    /// <summary>As <see cref="Between"/>, with no upper end.</summary>
    public static double From(int least, double mode, Func<int, double> logProbability)
    {
        double below = least == 0 ? 0 : Math.Exp(Between(0, least - 1, mode, logProbability));
        return below < MostBelow ? Math.Log(1 - below) : Between(least, int.MaxValue - 1, mode, logProbability);
    }
}
