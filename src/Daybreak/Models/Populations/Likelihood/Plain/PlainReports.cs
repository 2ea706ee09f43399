using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>The probability of each row of surveillance data, given one <see cref="PlainEpidemic"/>, in scalar code.</summary>
internal sealed class PlainReports(PopulationModel model, PlainEpidemic epidemic)
{
    private readonly int stepsPerDay = model.Transmission.StepsPerDay;
    private readonly Dictionary<(double Mean, double Variance), double[]> delays = [];

    /// <summary>By stream and group, the delayed infections summed from day 1 to each day.</summary>
    private readonly Dictionary<(int Stream, int Group), List<double>> runningTotals = [];

    /// <summary>The negative binomial of mean mu and variance mu (1 + eta): the product of (mu + i eta) for i below y, over y! (1 + eta)^(y + mu / eta).</summary>
    public static double LogNegativeBinomial(int count, double mean, double eta)
    {
        double size = mean / eta,
            logProduct;
        if (count == 0 || eta == 0)
        {
            logProduct = count == 0 ? 0 : count * Math.Log(mean);
        }
        else if (size < 1e6)
        {
            logProduct =
                (count * Math.Log(eta)) + SpecialFunctions.GammaLn(size + count) - SpecialFunctions.GammaLn(size);
        }
        else
        {
            // By Stirling's formula, since the two log gammas would cancel.
            logProduct =
                (count * Math.Log(mean)) + ((size + count - 0.5) * SpecialFunctions.Log1p(count / size)) - count;
        }

        double logSpread = SpecialFunctions.Log1p(eta);
        return logProduct
            - SpecialFunctions.FactorialLn(count)
            - (count * logSpread)
            - (eta == 0 ? mean : size * logSpread);
    }

    public double LogProbability(Observation row)
    {
        var stream = model.Streams[row.Stream];
        double first = 0,
            second = 0;
        for (int day = row.Days.First; day <= row.Days.Last; day++)
        {
            foreach (int group in row.Groups)
            {
                var (a, b) = stream.IsCount ? MeanAndExcess(row, day, group) : PositiveAndNegative(row, day, group);
                (first, second) = (first + a, second + b);
            }
        }

        if (stream.IsCount)
        {
            return LogNegativeBinomial(row.Count, first, first == 0 ? 0 : second / first);
        }

        double Term(int tests, double people) => tests == 0 ? 0 : tests * Math.Log(people / (first + second));
        return SpecialFunctions.BinomialLn(row.Tested, row.Count)
            + Term(row.Count, first)
            + Term(row.Tested - row.Count, second);
    }

    /// <summary>A day's and group's expected reports, and what their variance has beyond that.</summary>
    private (double, double) MeanAndExcess(Observation row, int day, int group)
    {
        var (cases, others) = Reports(row, day, group);
        return (cases + others, (cases + others) * epidemic.Amount(model.Streams[row.Stream].Dispersion, day, group));
    }

    /// <summary>The people who would test positive and negative: among those who consult for swabs, and among everyone for serology.</summary>
    private (double, double) PositiveAndNegative(Observation row, int day, int group)
    {
        var stream = model.Streams[row.Stream];
        double sensitivity = epidemic.Share(stream.Sensitivity, day, group),
            specificity = epidemic.Share(stream.Specificity, day, group);
        var (cases, others) =
            stream.Kind == StreamKind.Swabs ? Reports(row, day, group) : ImmuneAndSusceptible(row.Stream, day, group);
        return (
            (cases * sensitivity) + (others * (1 - specificity)),
            (cases * (1 - sensitivity)) + (others * specificity)
        );
    }

    private (double, double) ImmuneAndSusceptible(int stream, int day, int group)
    {
        var totals = runningTotals[(stream, group)] = runningTotals.GetValueOrDefault((stream, group)) ?? [0];
        while (totals.Count <= day)
        {
            totals.Add(totals[^1] + Delayed(model.Streams[stream], totals.Count, group));
        }

        double size = model.Groups.Sizes[group],
            susceptible = epidemic.Share(model.Transmission.Susceptible, 1, group);
        return ((size * (1 - susceptible)) + totals[day], (size * susceptible) - totals[day]);
    }

    /// <summary>The expected reports of the disease and of other illness, as far as they are monitored and have arrived.</summary>
    private (double Cases, double Others) Reports(Observation row, int day, int group)
    {
        var stream = model.Streams[row.Stream];
        double coverage = row.Coverage ?? epidemic.Amount(stream.Coverage, day, group);
        double seen = epidemic.Amount(stream.WeekdayOn(day), day, group) * coverage * stream.ArrivedShare(row, day);
        return (
            seen * epidemic.Amount(stream.Share, day, group) * Delayed(stream, day, group),
            seen * epidemic.Amount(stream.Background, day, group)
        );
    }

    /// <summary>A group's infections whose delay ends on a day.</summary>
    private double Delayed(DataStream stream, int day, int group)
    {
        double[] infections = epidemic.Infections[group];
        var delay = (
            Mean: epidemic.Amount(stream.DelayMean, day, group),
            Variance: epidemic.Amount(stream.DelayVariance, day, group)
        );
        if (!delays.TryGetValue(delay, out double[]? shares))
        {
            delays[delay] = shares = [
                .. GammaDelay.Steps(
                    delay.Mean * stepsPerDay,
                    delay.Variance * stepsPerDay * stepsPerDay,
                    infections.Length
                ),
            ];
        }

        double sum = 0;
        for (int step = (day - 1) * stepsPerDay; step < day * stepsPerDay; step++)
        {
            for (int lag = 0; lag < shares.Length && lag <= step; lag++)
            {
                sum += shares[lag] * infections[step - lag];
            }
        }

        return sum;
    }
}
