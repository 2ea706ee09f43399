using Daybreak.Input;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Tells running totals from new counts. A growing epidemic's counts may also never fall, so that alone proves nothing.
/// But new counts have at least a Poisson's noise, and a running total has only that of its latest rise.
/// </summary>
internal static class RunningTotals
{
    /// <summary>
    /// How unlikely the counts must be as new ones. It is small since they are tested again every day.
    /// </summary>
    private const double Unlikely = 2e-4;

    /// <summary>One step in so many may fall, as at a correction.</summary>
    private const int StepsPerFall = 20;

    private const int LeastRises = 3;

    /// <summary>
    /// New counts do not creep up by less than <see cref="SlowGrowth"/> for so many steps without a fall.
    /// </summary>
    private const int LongCreep = 21;
    private const double SlowGrowth = 1.05;

    private static readonly string[] Words = ["CUM", "KUMUL", "TODATE", "RUNNING"];

    /// <param name="series">The exact counts of each label, in order of time.</param>
    /// <param name="header">The name of their column.</param>
    public static bool AreLikely(IEnumerable<double[]> series, string header)
    {
        double[][] runs = [.. series.Select(counts => counts.SkipWhile(count => count == 0).ToArray())];
        (double Before, double After)[] steps = [.. runs.SelectMany(run => run.Zip(run.Skip(1)))];
        int falls = steps.Count(step => step.After < step.Before);
        if (falls > steps.Length / StepsPerFall || steps.Count(step => step.After > step.Before) < LeastRises)
        {
            return false;
        }

        if (Words.Any(Table.Key(header).Contains))
        {
            return true;
        }

        // Expected values, as a model gives them, have no noise at all.
        if (runs.All(CountNoise.IsSmoothCurve))
        {
            return false;
        }

        double logChanceOfSoFewFalls = runs.Sum(LogChanceOfNoFall) + (falls * Math.Log(steps.Length));
        return logChanceOfSoFewFalls < Math.Log(Unlikely)
            || (falls == 0 && RisesFitBetter(runs, header))
            || ChanceOfSoLittleNoise(runs) < Unlikely
            || runs.Any(Creeps)
            || runs.Any(LevelsOff);
    }

    /// <summary>Whether the rises pass for an epidemic's new counts far better than the counts themselves do.</summary>
    private static bool RisesFitBetter(double[][] runs, string header)
    {
        const double Decisive = 5;
        const double Enough = 3;
        const double CostOfBaseline = 2;
        double[][] rises = Array.ConvertAll(runs, Rises);
        double logBayesFactor = CountNoise.LogEvidence(rises) - CountNoise.LogEvidence(runs);

        // Totals that begin with a baseline need that one more excuse.
        if (runs.Zip(rises).Any(pair => pair.First.FirstOrDefault() != pair.Second.FirstOrDefault()))
        {
            logBayesFactor -= CostOfBaseline;
        }

        // A header such as total_cases may only mean a sum over places, so it is a hint and no proof.
        double needed = Table.Key(header).Contains("TOTAL") ? Enough : Decisive;

        // The series share one epidemic, so a curve of an unusual shape misleads in each of them.
        return logBayesFactor > needed + Math.Log(runs.Length);
    }

    /// <summary>The new counts, if these are totals. A first total far above the next rise is a baseline.</summary>
    private static double[] Rises(double[] run)
    {
        const int FarAbove = 4;
        double[] rises = [.. run.Select((total, index) => index == 0 ? total : total - run[index - 1])];
        if (rises is [var first, var second, ..] && first > FarAbove * (second + 1))
        {
            rises[0] = second;
        }

        return rises;
    }

    /// <summary>For Poisson counts about the run's own trend. More noise would make it smaller still.</summary>
    private static double LogChanceOfNoFall(double[] run)
    {
        const int Reach = 2;
        double sum = 0;
        for (int index = 1; index < run.Length; index++)
        {
            int from = Math.Max(0, index - 1 - Reach);
            int to = Math.Min(run.Length - 1, index + Reach);
            double trend = Math.Max(0, run[to] - run[from]) / (to - from);
            double noise = Math.Sqrt(1 + run[index] + run[index - 1]);
            sum += Math.Log(Normal.CDF(0, noise, trend + 0.5));
        }

        return sum;
    }

    /// <summary>Compares the latest counts' scatter about a smooth trend with a Poisson's.</summary>
    private static double ChanceOfSoLittleNoise(double[][] runs)
    {
        const int Degree = 3;
        const int MostCounts = 18;
        double squares = 0;
        int freedom = 0;
        foreach (double[] run in runs)
        {
            // A running total bends too sharply at its start for the trend to follow.
            double[] counts = [.. run.Skip(run.Length / 4).TakeLast(MostCounts)];
            if (counts.Length <= Degree + 1 || counts.Contains(0))
            {
                continue;
            }

            // The variance of a Poisson count's logarithm is one over the count.
            double[] steps = Generate.LinearSpaced(counts.Length, -1, 1);
            double[] logs = Array.ConvertAll(counts, count => Math.Log(count));
            double[] trend = Fit.PolynomialWeighted(steps, logs, counts, Degree);
            squares += counts
                .Select((count, i) => count * Math.Pow(logs[i] - Polynomial.Evaluate(steps[i], trend), 2))
                .Sum();
            freedom += counts.Length - (Degree + 1);
        }

        return freedom == 0 ? 1 : ChiSquared.CDF(freedom, squares);
    }

    /// <summary>Whether the rises have died down and still nothing falls. New counts would have peaked.</summary>
    private static bool LevelsOff(double[] run)
    {
        const int Steps = 6;
        const double ShareOfPeak = 0.4;
        const int LeastPeak = 10;
        double[] rises = [.. run.Zip(run.Skip(1), (before, after) => after - before)];
        if (rises.Length < 2 * Steps)
        {
            return false;
        }

        // The second largest, since one leap may be a change in reporting.
        double peak = rises.OrderDescending().ElementAt(1);
        return peak >= LeastPeak && rises[^Steps..].All(rise => rise >= 0 && rise < ShareOfPeak * peak);
    }

    private static bool Creeps(double[] run) =>
        run.Length > LongCreep
        && run[^1] > run[^(LongCreep + 1)]
        && Enumerable
            .Range(run.Length - LongCreep, LongCreep)
            .All(index => run[index] >= run[index - 1] && run[index] < SlowGrowth * run[index - 1]);
}
