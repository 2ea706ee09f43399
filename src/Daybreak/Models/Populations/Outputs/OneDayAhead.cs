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
    private const int Width = 3;

    public static IReadOnlyList<Prediction> Predict(PopulationSampler sampler, GroupLabels labels, Cloud cloud, int day)
    {
        var plan = sampler.Plan(day);
        var (scoring, observations) = (plan.LatestRowsOnly(day), plan.Rows.Observations);
        Target[] targets = [.. Targets(scoring.LatestRows, observations, labels)];
        if (targets.Length == 0)
        {
            return [];
        }

        int width = Width * targets.Length;
        double[] values = cloud.Map(width, PopulationEvaluator.Lanes, default, (batch, _, worker, output) =>
        {
            var evaluator = sampler.EvaluatorOf(worker, day);
            evaluator.Run([.. batch.ToArray().Select(particle => particle.Position)], scoring);
            Span<Expectation> expected = stackalloc Expectation[batch.Length];
            foreach (var (target, (_, _, rows, total)) in targets.Index())
            {
                var moments = new (double Mean, double Variance)[batch.Length];
                foreach (int row in rows)
                {
                    evaluator.Expect(row, expected);
                    for (int lane = 0, tested = observations[row].Tested; lane < batch.Length; lane++)
                    {
                        double mean = Math.Max(1, tested) * expected[lane].Mean;
                        moments[lane] = (
                            moments[lane].Mean + mean,
                            moments[lane].Variance
                                + (mean * (tested > 0 ? 1 - expected[lane].Mean : 1 + expected[lane].Dispersion))
                        );
                    }
                }

                foreach (var (lane, (mean, variance)) in moments.Index())
                {
                    double[] own = double.IsFinite(variance)
                        ?
                        [
                            mean,
                            CountDistribution.AtMost(total - 1, mean, variance),
                            CountDistribution.AtMost(total, mean, variance),
                        ]
                        : [double.NaN, 0, 0];
                    own.CopyTo(output[((lane * width) + (Width * target))..]);
                }
            }
        });

        // A particle whose formulas leave their range today predicts nothing.
        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        return
        [
            .. targets.Select(
                (target, index) =>
                {
                    int[] valid =
                    [
                        .. Enumerable
                            .Range(0, cloud.Count)
                            .Where(i => !double.IsNaN(values[(i * width) + (Width * index)])),
                    ];
                    double Mean(int part) =>
                        valid.Sum(i => weights[i] * values[(i * width) + (Width * index) + part])
                        / Math.Max(double.Epsilon, valid.Sum(i => weights[i]));
                    string stream = plan.Model.Streams[target.Stream].Name;
                    return new Prediction(stream, target.Total, Mean(0), Mean(1), Math.Max(0, Mean(2) - Mean(1)))
                    {
                        Kind = target.Group is null ? PredictionKind.Total : PredictionKind.Group,
                        Subject = target.Group,
                    };
                }
            ),
        ];
    }

    /// <summary>Each stream's total, and then its groups if the day's rows tell several apart.</summary>
    private static IEnumerable<Target> Targets(
        IEnumerable<int> latest,
        IReadOnlyList<Observation> observations,
        GroupLabels labels
    )
    {
        foreach (var stream in latest.GroupBy(row => observations[row].Stream))
        {
            Target Sum(string? group, IEnumerable<int> rows) =>
                new(stream.Key, group, [.. rows], rows.Sum(row => (double)observations[row].Count));

            yield return Sum(null, stream);
            var groups = stream.GroupBy(row => labels.Of(observations[row].Groups)).ToArray();
            foreach (var group in groups.Length > 1 ? groups : [])
            {
                yield return Sum(group.Key, group);
            }
        }
    }

    /// <summary>Rows of one stream that are checked as one count. The group is null for all of them.</summary>
    private sealed record Target(int Stream, string? Group, int[] Rows, double Total);
}
