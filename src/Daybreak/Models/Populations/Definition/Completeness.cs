namespace Daybreak.Models.Populations.Definition;

/// <summary>How much of its final value a count of some age holds.</summary>
/// <param name="Share">On average. It is above 1 where counts are revised down.</param>
/// <param name="Variance">Of one row's share over the average, beyond the chance of single reports.</param>
internal readonly record struct Completeness(double Share, double Variance)
{
    /// <summary>A period with many reports weighs as much as this many, since its share still varies.</summary>
    private const double MostWeight = 100;

    /// <summary>So many imagined reports, all on time, keep a handful of late ones from setting the share.</summary>
    private const double PriorWeight = 5;

    /// <summary>A period's share is pulled in to this many standard deviations from the median.</summary>
    private const double OutlierLimit = 3;

    /// <summary>The least standard deviation by which outliers are judged.</summary>
    private const double LeastSpread = 0.05;

    /// <summary>A normal's standard deviation over its median absolute deviation.</summary>
    private const double SdPerDeviation = 1.4826;

    /// <summary>A share below this says too little of the final count to be used.</summary>
    private const double LeastShare = 0.05;

    /// <summary>Whether such a count is as good as final: within 1%, give or take 5%.</summary>
    public bool IsSettled => Math.Abs(Share - 1) < 0.01 && Variance < 0.05 * 0.05;

    /// <summary>From periods' counts at one age, and in the end. Null if there are none.</summary>
    /// <param name="pairs">Each final count is above 0.</param>
    public static Completeness? Of(IReadOnlyList<(double Then, double Final)> pairs)
    {
        if (pairs.Count == 0)
        {
            return null;
        }

        double[] weights = [.. pairs.Select(pair => pair.Final / (1 + (pair.Final / MostWeight)))];
        double[] shares = WithoutOutliers(pairs, weights);
        double total = weights.Sum();
        double arrived = shares.Zip(weights, (share, weight) => share * weight).Sum();
        if (total > PriorWeight && arrived < LeastShare * total)
        {
            return new(0, 0);
        }

        double mean = (arrived + PriorWeight) / (total + PriorWeight);
        double chance = mean * Math.Abs(1 - mean);
        double scatter = pairs
            .Select((pair, i) => weights[i] * (Math.Pow(shares[i] - mean, 2) - (chance / pair.Final)))
            .Sum();

        // One imagined period, whose share is off by half of what is missing, stands in for a spread not yet seen.
        double periods = total * total / weights.Sum(weight => weight * weight);
        double imagined = Math.Pow((1 - mean) / 2, 2);
        double between = ((periods * Math.Max(0, scatter / total)) + imagined) / periods;

        // The mean is itself in doubt, from the spread between periods and from the chance of single reports.
        double variance = (between * (1 + (1 / periods))) + (chance / (pairs.Sum(pair => pair.Final) + PriorWeight));

        // Rounded, so that a change too small to matter is no correction.
        return new(Math.Round(mean, 3), Math.Round(variance / (mean * mean), 4));
    }

    /// <summary>
    /// Each period's share, pulled in if it is far from the rest, as after a holiday or a restatement.
    /// </summary>
    private static double[] WithoutOutliers(IReadOnlyList<(double Then, double Final)> pairs, double[] weights)
    {
        double[] shares = [.. pairs.Select(pair => pair.Then / pair.Final)];
        double middle = Median(shares, weights);
        double deviation = Median(Array.ConvertAll(shares, share => Math.Abs(share - middle)), weights);
        double spread = Math.Max(LeastSpread, SdPerDeviation * deviation);
        for (int i = 0; i < shares.Length; i++)
        {
            // A binomial share of n has a variance of at most 1 / (4 n).
            double reach = OutlierLimit * Math.Sqrt((spread * spread) + (1 / (4 * pairs[i].Final)));
            shares[i] = Math.Clamp(shares[i], middle - reach, middle + reach);
        }

        return shares;
    }

    /// <summary>Where two values split the weight evenly, it is the one that is nearer 1.</summary>
    private static double Median(double[] values, double[] weights)
    {
        double Distance(double centre) =>
            values.Zip(weights, (value, weight) => weight * Math.Abs(value - centre)).Sum();
        return values.OrderBy(value => Math.Abs(value - 1)).MinBy(value => Math.Round(Distance(value), 9));
    }
}
