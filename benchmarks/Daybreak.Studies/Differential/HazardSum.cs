namespace Daybreak.Studies.Differential;

/// <summary>
/// A sum of hazards over pairs and days, as a cheap function of the rate. In the rate form the rate factors out. In
/// the probability form -log(1 - p) = p + p²/2 + p³/3 + ..., so it factors out of each term for the weak pairs,
/// and the few strong ones are kept.
/// </summary>
/// <param name="rateLimit">See <see cref="Scene.RateLimit"/>.</param>
internal sealed class HazardSum(double rateLimit)
{
    /// <summary>Below this probability, four terms of the series have a relative error under 1e-6.</summary>
    private const double Weak = 0.04;

    private readonly List<(double Pair, int Days)> strong = [];
    private double first,
        second,
        third,
        fourth;

    /// <summary>The sum of pair × days.</summary>
    public double Total { get; private set; }

    public void Add(double pair, int days)
    {
        Total += days * pair;
        if (double.IsInfinity(rateLimit))
        {
            return;
        }

        double highest = pair * rateLimit;
        if (highest > Weak)
        {
            strong.Add((pair, days));
            return;
        }

        first += days * highest;
        second += days * highest * highest / 2;
        third += days * highest * highest * highest / 3;
        fourth += days * highest * highest * highest * highest / 4;
    }

    /// <param name="rate">Below the limit.</param>
    public double At(double rate)
    {
        if (double.IsInfinity(rateLimit))
        {
            return rate * Total;
        }

        double share = rate / rateLimit;
        double sum = share * (first + (share * (second + (share * (third + (share * fourth))))));
        foreach (var (pair, days) in strong)
        {
            // 1 - p has lost the digits of a small p.
            double chance = rate * pair;
            sum += days * (chance < 1e-8 ? chance : -Math.Log(1 - chance));
        }

        return sum;
    }
}
