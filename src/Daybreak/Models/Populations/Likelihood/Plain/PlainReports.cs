using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>The probability of each row of data, given one <see cref="PlainEpidemic"/>, in scalar code.</summary>
internal sealed class PlainReports(PopulationModel model, PlainEpidemic epidemic)
{
    /// <summary>From this mu / eta on, the difference of two log gamma functions loses too many digits.</summary>
    private const double LargeSize = 1e6;

    private readonly int stepsPerDay = model.Transmission.StepsPerDay;

    /// <summary>For each delay met so far, the probabilities of 0, 1, ... steps.</summary>
    private readonly Dictionary<(double Mean, double Variance), double[]> delays = [];

    /// <summary>By stream and group, the delayed infections summed from day 1 to each day, from day 0 on.</summary>
    private readonly Dictionary<(int Stream, int Group), List<double>> runningTotals = [];

    /// <summary>
    /// The negative binomial of mean mu and variance mu (1 + eta):
    /// prod_{i &lt; y} (mu + i eta) / (y! (1 + eta)^(y + mu / eta)). At eta = 0 it is the Poisson.
    /// </summary>
    public static double LogNegativeBinomial(int count, double mean, double eta)
    {
        double logInflation = SpecialFunctions.Log1p(eta);
        double minusLogProbabilityOfZero = eta == 0 ? mean : mean / eta * logInflation;
        return LogRisingProduct(count, mean, eta)
            - SpecialFunctions.FactorialLn(count)
            - (count * logInflation)
            - minusLogProbabilityOfZero;
    }

    public double LogProbability(Observation row) =>
        model.Streams[row.Stream].IsCount ? LogProbabilityOfReports(row) : LogProbabilityOfTests(row);

    /// <summary>log prod_{i &lt; y} (mu + i eta).</summary>
    private static double LogRisingProduct(int count, double mean, double eta)
    {
        if (count == 0)
        {
            return 0;
        }

        if (eta == 0)
        {
            return count * Math.Log(mean);
        }

        double size = mean / eta;
        if (size < LargeSize)
        {
            return (count * Math.Log(eta)) + SpecialFunctions.GammaLn(size + count) - SpecialFunctions.GammaLn(size);
        }

        // By Stirling's formula.
        return (count * Math.Log(mean)) + ((size + count - 0.5) * SpecialFunctions.Log1p(count / size)) - count;
    }

    /// <summary>The days and groups of a row add their means, and what their variances have beyond those.</summary>
    private double LogProbabilityOfReports(Observation row)
    {
        var stream = model.Streams[row.Stream];
        double mean = 0;
        double excessVariance = 0;
        double inverseSizes = 0;
        for (int day = row.Days.First; day <= row.Days.Last; day++)
        {
            foreach (int group in row.Groups)
            {
                var (cases, others) = ExpectedReports(row, day, group);
                mean += cases + others;
                excessVariance += (cases + others) * epidemic.NonNegative(stream.Dispersion, day, group);
                inverseSizes += stream.Size is { } size ? 1 / epidemic.NonNegative(size, day, group) : 0;
            }
        }

        double inverseSize = inverseSizes / (row.Days.Length * row.Groups.Length);
        double eta = (mean == 0 ? 0 : excessVariance / mean) + (mean * inverseSize);
        double OfCount(int count) => LogNegativeBinomial(count, mean, eta);
        return row.UpperBound is int most
            ? PlainRange.Between(row.Count, most, mean - eta, OfCount)
            : PlainRange.From(row.Count, mean - eta, OfCount);
    }

    /// <summary>
    /// Binomial, by the numbers who would test positive and negative: among those who consult for swabs, and among
    /// everyone for serology.
    /// </summary>
    private double LogProbabilityOfTests(Observation row)
    {
        var stream = model.Streams[row.Stream];
        double positive = 0;
        double negative = 0;
        for (int day = row.Days.First; day <= row.Days.Last; day++)
        {
            foreach (int group in row.Groups)
            {
                double sensitivity = epidemic.Share(stream.Sensitivity, day, group);
                double specificity = epidemic.Share(stream.Specificity, day, group);
                var (cases, others) =
                    stream.Kind == StreamKind.Swabs
                        ? ExpectedReports(row, day, group)
                        : ImmuneAndSusceptible(row.Stream, day, group);
                positive += (cases * sensitivity) + (others * (1 - specificity));
                negative += (cases * (1 - sensitivity)) + (others * specificity);
            }
        }

        double LogPower(int tests, double people) => tests == 0 ? 0 : tests * Math.Log(people / (positive + negative));
        double OfCount(int count) =>
            SpecialFunctions.BinomialLn(row.Tested, count)
            + LogPower(count, positive)
            + LogPower(row.Tested - count, negative);
        double mode = (row.Tested + 1.0) * positive / (positive + negative);
        return PlainRange.Between(row.Count, row.UpperBound ?? row.Tested, mode, OfCount);
    }

    private (double Immune, double Susceptible) ImmuneAndSusceptible(int stream, int day, int group)
    {
        double seroconverted = CumulativeDelayedInfections(stream, day, group);
        double size = model.Groups.Sizes[group];
        double susceptible = epidemic.Share(model.Transmission.Susceptible, 1, group);
        return ((size * (1 - susceptible)) + seroconverted, (size * susceptible) - seroconverted);
    }

    /// <summary>
    /// The reports of the disease and of other illness, as far as they are monitored and have arrived.
    /// </summary>
    private (double Cases, double Others) ExpectedReports(Observation row, int day, int group)
    {
        var stream = model.Streams[row.Stream];
        double coverage = row.Coverage ?? epidemic.NonNegative(stream.Coverage, day, group);
        double weekday = epidemic.NonNegative(stream.WeekdayOn(day), day, group);
        double seen = weekday * coverage * stream.ArrivedShare(row, day);
        double cases = seen * epidemic.NonNegative(stream.Share, day, group) * DelayedInfections(stream, day, group);
        double others = seen * epidemic.NonNegative(stream.Background, day, group);
        return (cases, others);
    }

    /// <summary>A group's infections whose delay has ended by the end of a day.</summary>
    private double CumulativeDelayedInfections(int stream, int day, int group)
    {
        if (!runningTotals.TryGetValue((stream, group), out var totals))
        {
            totals = [0];
            runningTotals[(stream, group)] = totals;
        }

        for (int next = totals.Count; next <= day; next++)
        {
            totals.Add(totals[^1] + DelayedInfections(model.Streams[stream], next, group));
        }

        return totals[day];
    }

    /// <summary>A group's infections whose delay ends on a day.</summary>
    private double DelayedInfections(DataStream stream, int day, int group)
    {
        double[] infections = epidemic.Infections[group];
        double mean = epidemic.NonNegative(stream.DelayMean, day, group);
        double variance = epidemic.NonNegative(stream.DelayVariance, day, group);
        double[] probabilities = DelayProbabilities(mean, variance, infections.Length);
        double sum = 0;
        for (int step = (day - 1) * stepsPerDay; step < day * stepsPerDay; step++)
        {
            int longest = Math.Min(probabilities.Length - 1, step);
            for (int lag = 0; lag <= longest; lag++)
            {
                sum += probabilities[lag] * infections[step - lag];
            }
        }

        return sum;
    }

    private double[] DelayProbabilities(double mean, double variance, int totalSteps)
    {
        if (!delays.TryGetValue((mean, variance), out double[]? probabilities))
        {
            double varianceInSteps = variance * stepsPerDay * stepsPerDay;
            probabilities = [.. GammaDelay.Discretise(mean * stepsPerDay, varianceInSteps, totalSteps)];
            delays[(mean, variance)] = probabilities;
        }

        return probabilities;
    }
}
