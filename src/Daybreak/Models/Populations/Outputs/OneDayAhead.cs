using Daybreak.Inference;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// Where each stream's total for a day, and its count in each age group, falls in its predictive distribution. The
/// particles' distribution functions are averaged, since one draw from each could not resolve the tails in which the
/// alarm sounds.
/// </summary>
internal static class OneDayAhead
{
    // Each particle gives three numbers for each count Y: E(Y), P(Y < least) and P(Y <= most).
    private const int MeanOffset = 0;
    private const int BelowOffset = 1;
    private const int AtMostOffset = 2;
    private const int ValuesPerCount = 3;

    /// <summary>Predicts the rows that join on a day, from a cloud that has not yet seen them.</summary>
    public static IReadOnlyList<Prediction> Predict(
        PopulationSampler sampler,
        GroupLabels labels,
        Cloud cloud,
        int day,
        RandomKey key
    )
    {
        var plan = sampler.Plan(day);
        var observations = plan.Rows.Observations;
        CheckedCount[] counts = [.. CheckedCounts(plan.LatestRowsOnly(day).LatestRows, observations, labels)];
        if (counts.Length == 0)
        {
            return [];
        }

        var predictions = Place(counts, sampler, cloud, day, key);
        int[] censoredSums = [.. Enumerable.Range(0, counts.Length).Where(index => counts[index].IsCensoredSum)];
        if (censoredSums.Length == 0)
        {
            return predictions;
        }

        // One censored row has a uniform PIT over its range. A sum of rows has one only once they are filled in.
        var drawn = CensoredDraws.Of(sampler, cloud, day, key);
        CheckedCount FilledIn(CheckedCount count)
        {
            double sum = count.Rows.Sum(row => (double)drawn.GetValueOrDefault(row, observations[row].Count));
            return count with { Least = sum, Most = sum };
        }

        var filled = Place([.. censoredSums.Select(index => FilledIn(counts[index]))], sampler, cloud, day, key);
        foreach (var (index, placed) in censoredSums.Zip(filled))
        {
            predictions[index] = predictions[index] with
            {
                Below = placed.Below,
                At = placed.At,
                PValueOfRange = predictions[index].PValue,
            };
        }

        return predictions;
    }

    /// <summary>
    /// Where each count, or its range, falls in the cloud's prediction of it. The key gives the day's knots.
    /// </summary>
    private static List<Prediction> Place(
        CheckedCount[] counts,
        PopulationSampler sampler,
        Cloud cloud,
        int day,
        RandomKey key
    )
    {
        var plan = sampler.Plan(day);
        var scope = plan.LatestRowsOnly(day);
        var observations = plan.Rows.Observations;
        int width = ValuesPerCount * counts.Length;
        var coming = new ComingKnots(plan.Model.Parameters, day);
        double[] values = cloud.Map(width, PopulationEvaluator.Lanes, key, (batch, streams, worker, output) =>
        {
            var evaluator = sampler.EvaluatorOf(worker, day);
            evaluator.Run(coming.Continue(batch, streams), scope);
            foreach (var (index, count) in counts.Index())
            {
                if (observations[count.Rows[0]].Value is not null)
                {
                    var from = output[(ValuesPerCount * index)..];
                    WriteConcentrations(evaluator, count, batch.Length, width, from);
                    continue;
                }

                var moments = Moments(evaluator, count.Rows, observations, batch.Length);
                foreach (var (lane, (mean, variance)) in moments.Index())
                {
                    var own = output.Slice((lane * width) + (ValuesPerCount * index), ValuesPerCount);
                    WritePrediction(count, mean, variance, own);
                }
            }
        });

        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        var predictions = new List<Prediction>();
        foreach (var (index, count) in counts.Index())
        {
            double Value(int particle, int offset) => values[(particle * width) + (ValuesPerCount * index) + offset];

            // A particle whose formulas leave their range today predicts nothing.
            int[] valid = [.. Enumerable.Range(0, cloud.Count).Where(i => !double.IsNaN(Value(i, MeanOffset)))];
            double totalWeight = Math.Max(double.Epsilon, valid.Sum(i => weights[i]));
            double Average(int offset) => valid.Sum(i => weights[i] * Value(i, offset)) / totalWeight;

            double below = Average(BelowOffset);
            double at = Math.Max(0, Average(AtMostOffset) - below);
            predictions.Add(
                new Prediction(plan.Model.Streams[count.Stream].Name, count.Least, Average(MeanOffset), below, at)
                {
                    Kind = count.Group is null ? PredictionKind.Total : PredictionKind.Group,
                    Subject = count.Group,
                    AtMost = count.Most > count.Least ? count.Most : null,
                }
            );
        }

        return predictions;
    }

    /// <summary>By lane, the mean and variance of some rows' sum.</summary>
    private static (double Mean, double Variance)[] Moments(
        PopulationEvaluator evaluator,
        int[] rows,
        Observation[] observations,
        int lanes
    )
    {
        var moments = new (double Mean, double Variance)[lanes];
        Span<Expectation> expected = stackalloc Expectation[lanes];
        foreach (int row in rows)
        {
            evaluator.Expect(row, expected);
            for (int lane = 0; lane < lanes; lane++)
            {
                var (mean, variance) = CountDistribution.Moments(observations[row], expected[lane]);
                moments[lane].Mean += mean;
                moments[lane].Variance += variance;
            }
        }

        return moments;
    }

    /// <summary>One particle's three numbers. The mean is NaN where a formula has left its range.</summary>
    private static void WritePrediction(CheckedCount count, double mean, double variance, Span<double> output)
    {
        bool isValid = double.IsFinite(variance);
        output[MeanOffset] = isValid ? mean : double.NaN;
        output[BelowOffset] = isValid ? CountDistribution.AtMost(count.Least - 1, mean, variance) : 0;
        output[AtMostOffset] = isValid ? CountDistribution.AtMost(count.Most, mean, variance) : 0;
    }

    /// <summary>Each lane's three numbers for one concentration, <paramref name="width"/> apart.</summary>
    private static void WriteConcentrations(
        PopulationEvaluator evaluator,
        CheckedCount count,
        int lanes,
        int width,
        Span<double> output
    )
    {
        Span<Expectation> expected = stackalloc Expectation[lanes];
        evaluator.Expect(count.Rows[0], expected);
        for (int lane = 0; lane < lanes; lane++)
        {
            var (median, sd) = (expected[lane].Mean, expected[lane].LogSd);
            double atMost = Math.Exp(LogNormalDensity.LogBelow(Math.Log(count.Most / median) / sd));
            var own = output[(lane * width)..];
            own[MeanOffset] = median * Math.Exp(sd * sd / 2);
            own[BelowOffset] = count.Least < count.Most ? 0 : atMost;
            own[AtMostOffset] = atMost;
        }
    }

    /// <summary>
    /// Each stream's total, and then its groups if the day's rows tell several apart. Concentrations have no total, so
    /// each is checked alone.
    /// </summary>
    private static IEnumerable<CheckedCount> CheckedCounts(
        int[] latestRows,
        Observation[] observations,
        GroupLabels labels
    )
    {
        foreach (var stream in latestRows.GroupBy(row => observations[row].Stream))
        {
            if (observations[stream.First()].Value is not null)
            {
                foreach (int index in stream)
                {
                    var row = observations[index];
                    string? group = stream.Count() > 1 ? labels.Of(row.Groups) : null;
                    yield return new(
                        stream.Key,
                        group,
                        [index],
                        row.IsUndetected ? 0 : row.Value!.Value,
                        row.Value!.Value
                    );
                }

                continue;
            }

            CheckedCount Sum(string? group, IEnumerable<int> rows) =>
                new(
                    stream.Key,
                    group,
                    [.. rows],
                    Least: rows.Sum(row => (double)observations[row].Count),
                    Most: rows.Sum(row => observations[row].UpperBound ?? double.PositiveInfinity)
                );

            yield return Sum(null, stream);
            var groups = stream.GroupBy(row => labels.Of(observations[row].Groups)).ToArray();
            if (groups.Length > 1)
            {
                foreach (var group in groups)
                {
                    yield return Sum(group.Key, group);
                }
            }
        }
    }

    /// <summary>
    /// Rows of one stream that are checked as one count. The group is null for all of them. The least and the most that
    /// their sum can be are equal unless one is censored.
    /// </summary>
    private sealed record CheckedCount(int Stream, string? Group, int[] Rows, double Least, double Most)
    {
        public bool IsCensoredSum => Most > Least && Rows.Length > 1;
    }
}
