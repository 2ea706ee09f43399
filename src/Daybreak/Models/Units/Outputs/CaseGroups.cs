using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Checks where a day's cases fell and of what type they were. Each trait cuts the units into two groups that expect
/// about as many cases, and one group's count is predicted given the day's total.
/// </summary>
/// <remarks>
/// The count is taken as beta-binomial, with the particles' mean share and their correlation between two cases of one
/// day. That allows for clusters and for unknown parameters, and has tails that the particles alone could not resolve.
/// </remarks>
/// <param name="expected">What was expected.</param>
/// <param name="cases">The units that became cases.</param>
/// <param name="target">What the cases are called.</param>
internal sealed class CaseGroups(ExpectedCases expected, int[] cases, string target)
{
    /// <summary>The distribution needs a correlation below 1.</summary>
    private const double MostCorrelation = 0.99;

    /// <param name="units">For their coordinates and covariates.</param>
    /// <param name="exposure">By unit, the pressure that it was under, whatever its own susceptibility.</param>
    public List<Prediction> Predict(UnitPopulation units, double[] exposure)
    {
        List<Prediction> predictions = [Predict("less exposed", Array.ConvertAll(exposure, value => -value))];
        if (units is { X: { } east, Y: { } north })
        {
            predictions.Add(Predict("east", east));
            predictions.Add(Predict("north", north));
        }

        // A column of days, such as of vaccination, may hold later days that were chosen in response to the cases.
        foreach (var (name, values) in units.Covariates.Where(covariate => !covariate.HoldsDays))
        {
            bool isCategory = Array.TrueForAll(values, value => value is 0 or 1);
            predictions.Add(Predict(isCategory ? name : $"high {name}", values));
        }

        return predictions;
    }

    /// <summary>
    /// The beta-binomial chances of fewer than <paramref name="count"/> in <paramref name="trials"/>, and of just so
    /// many. With t = correlation / (1 - correlation), P(0) is the product over i &lt; n of (1 - p + i t) / (1 + i t),
    /// and P(k + 1) / P(k) = (n - k) (p + k t) / ((k + 1) (1 - p + (n - k - 1) t)).
    /// </summary>
    private static (double Below, double At) BetaBinomial(int count, int trials, double share, double correlation)
    {
        double t = correlation / (1 - correlation);
        double logMass = 0;
        for (int i = 0; i < trials; i++)
        {
            logMass += Math.Log((1 - share + (i * t)) / (1 + (i * t)));
        }

        double below = 0;
        for (int k = 0; k < count; k++)
        {
            below += Math.Exp(logMass);
            logMass += Math.Log((trials - k) * (share + (k * t)));
            logMass -= Math.Log((k + 1) * (1 - share + ((trials - k - 1) * t)));
        }

        return (below, Math.Exp(logMass));
    }

    /// <summary>For the group of units whose trait is above the cut.</summary>
    private Prediction Predict(string group, double[] trait)
    {
        var evenCut = cases.Length > 0 ? EvenCut(trait) : null;
        if (evenCut is null)
        {
            return Prediction.Idle(target, PredictionKind.Group);
        }

        var (cut, share) = evenCut.Value;
        int count = cases.Count(unit => trait[unit] > cut);
        var (below, at) = BetaBinomial(count, cases.Length, share, Correlation(trait, cut, share));
        return new(target, count, share * cases.Length, below, at) { Kind = PredictionKind.Group, Subject = group };
    }

    /// <summary>The value that best halves the expected cases, if any divides them, and the share above it.</summary>
    private (double Cut, double Share)? EvenCut(double[] trait)
    {
        int[] order = [.. expected.Units];
        double[] values = Array.ConvertAll(order, unit => trait[unit]);
        Array.Sort(values, order);
        (double Cut, double Share)? best = null;
        double above = 0;
        double bestGap = 0.5;
        for (int i = order.Length - 1; i > 0; i--)
        {
            above += expected.Shares[order[i]];
            double gap = Math.Abs(above - 0.5);
            if (values[i - 1] < values[i] && gap < bestGap)
            {
                best = (values[i - 1], above);
                bestGap = gap;
            }
        }

        return best;
    }

    /// <summary>
    /// E[sum of c c' (x - p) (x' - p)] / (p (1 - p) E[sum of c c']), over the pairs of a particle's candidates, where c
    /// is a chance, x is 1 in the group and p is its share. A negative value is taken as 0, for fewer alarms.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Correlation(double[] trait, double cut, double share)
    {
        double products = 0;
        double pairs = 0;
        for (int i = 0; i < expected.Weights.Length; i++)
        {
            double weight = expected.Weights[i];
            double earlierChances = 0;
            double earlierExcess = 0;
            foreach (var (unit, chance) in expected.Candidates[i])
            {
                // Arithmetic in place of a branch, which the processor would mistake half of the time.
                double excess = chance * (Unsafe.BitCast<bool, byte>(trait[unit] > cut) - share);
                products += weight * excess * earlierExcess;
                pairs += weight * chance * earlierChances;
                earlierExcess += excess;
                earlierChances += chance;
            }
        }

        return pairs > 0 ? Math.Clamp(products / (share * (1 - share) * pairs), 0, MostCorrelation) : 0;
    }
}
