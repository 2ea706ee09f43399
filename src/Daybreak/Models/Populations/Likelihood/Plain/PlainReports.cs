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

    /// <summary>For each delay and stay met so far, the shares that are in the state after 0, 1, ... steps.</summary>
    private readonly Dictionary<(double, double, double, double), double[]> stays = [];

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
        model.Streams[row.Stream] switch
        {
            { IsCount: true } => LogProbabilityOfReports(row),
            { IsTests: true } => LogProbabilityOfTests(row),
            _ => LogDensityOfConcentration(row),
        };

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

        double inverseSize = (inverseSizes / (row.Days.Length * row.Groups.Length)) + (row.Learnt?.Variance ?? 0);
        double eta = (mean == 0 ? 0 : excessVariance / mean) + (mean * inverseSize);
        double OfCount(int count) => LogNegativeBinomial(count, mean, eta);
        return row.UpperBound is int most
            ? PlainRange.Between(row.Count, most, mean - eta, OfCount)
            : PlainRange.From(row.Count, mean - eta, OfCount);
    }

    /// <summary>
    /// Binomial, by the numbers who would test positive and negative: among those who consult for swabs, and among
    /// everyone for serology and surveys.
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
                var (cases, others) = stream.Kind switch
                {
                    StreamKind.Swabs => ExpectedReports(row, day, group),
                    StreamKind.Serology => ImmuneAndSusceptible(row.Stream, day, group),
                    _ => InStateAndOut(stream, day, group),
                };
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

    private double LogDensityOfConcentration(Observation row)
    {
        var stream = model.Streams[row.Stream];
        double people = row.Groups.Sum(group => model.Groups.Sizes[group]);
        double median = 0;
        double sd = 0;
        for (int day = row.Days.First; day <= row.Days.Last; day++)
        {
            foreach (int group in row.Groups)
            {
                double shed = epidemic.NonNegative(stream.Share, day, group) * DelayedInfections(stream, day, group);
                double background = epidemic.NonNegative(stream.Background, day, group) * model.Groups.Sizes[group];
                median += (shed + background) / people / row.Days.Length;
                sd += epidemic.NonNegative(stream.LogSd, day, group) / row.Groups.Length / row.Days.Length;
            }
        }

        double value = row.Value!.Value;
        double score = (Math.Log(value) - Math.Log(median)) / sd;
        return row.IsUndetected
            ? LogNormalDensity.LogBelow(score)
            : (-score * score / 2) - Math.Log(value * sd * Constants.Sqrt2Pi);
    }

    private (double In, double Out) InStateAndOut(DataStream stream, int day, int group)
    {
        double present = epidemic.NonNegative(stream.Share, day, group) * Present(stream, day, group);
        return (present, model.Groups.Sizes[group] - present);
    }

    /// <summary>A group's infections that have entered a stream's state by the end of a day, and not left it.</summary>
    private double Present(DataStream stream, int day, int group)
    {
        double[] infections = epidemic.Infections[group];
        var key = (
            Mean: epidemic.NonNegative(stream.DelayMean, day, group),
            Variance: epidemic.NonNegative(stream.DelayVariance, day, group),
            StayMean: epidemic.NonNegative(stream.DurationMean!, day, group) * stepsPerDay,
            StayVariance: epidemic.NonNegative(stream.DurationVariance, day, group) * stepsPerDay * stepsPerDay
        );
        if (!stays.TryGetValue(key, out double[]? shares))
        {
            double[] delay = DelayProbabilities(key.Mean, key.Variance, infections.Length);
            shares = GammaDelay.Present([.. delay], key.StayMean, key.StayVariance, infections.Length);
            stays[key] = shares;
        }

        int last = (day * stepsPerDay) - 1;
        return shares.Take(last + 1).Select((share, lag) => share * infections[last - lag]).Sum();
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
        double seen = weekday * coverage * (stream.IsLevel ? 1.0 / row.Days.Length : stream.ArrivedShare(row, day));
        double infections = stream.IsLevel ? Present(stream, day, group) : DelayedInfections(stream, day, group);
        double cases = seen * epidemic.NonNegative(stream.Share, day, group) * infections;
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
