using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Outbreaks;
using Daybreak.Populations.Engine;

namespace Daybreak.Populations.Outlook;

/// <summary>
/// Where each stream's total for a day falls in its predictive distribution. The particles' distribution functions are
/// averaged, since one draw from each could not resolve the tails in which the alarm sounds.
/// </summary>
internal static class OneDayAhead
{
    private const int Width = 3;

    public static IReadOnlyList<Prediction> Predict(PopulationSampler sampler, Cloud cloud, int day)
    {
        var plan = sampler.Plan(day);
        var (scoring, observations) = (plan.Newest(day), plan.Rows.Observations);
        (int Stream, int[] Rows, double Total)[] targets = [.. scoring.Latest.GroupBy(row => observations[row].Stream, (stream, rows) => (stream, rows.ToArray(), rows.Sum(row => (double)observations[row].Count)))];
        if (targets.Length == 0)
        {
            return [];
        }

        int width = Width * targets.Length;
        double[] values = cloud.Map(width, Evaluator.Lanes, default, (batch, _, worker, output) =>
        {
            var evaluator = sampler.EvaluatorOf(worker, day);
            evaluator.Run([.. batch.ToArray().Select(particle => particle.Position)], scoring);
            Span<Expectation> expected = stackalloc Expectation[batch.Length];
            foreach (var (target, (_, rows, total)) in targets.Index())
            {
                var moments = new (double Mean, double Variance)[batch.Length];
                foreach (int row in rows)
                {
                    evaluator.Expect(row, expected);
                    for (int lane = 0, tested = observations[row].Tested; lane < batch.Length; lane++)
                    {
                        double mean = Math.Max(1, tested) * expected[lane].Mean;
                        moments[lane] = (moments[lane].Mean + mean, moments[lane].Variance + (mean * (tested > 0 ? 1 - expected[lane].Mean : 1 + expected[lane].Dispersion)));
                    }
                }

                foreach (var (lane, (mean, variance)) in moments.Index())
                {
                    double[] own = double.IsFinite(variance) ? [mean, Noise.AtMost(total - 1, mean, variance), Noise.AtMost(total, mean, variance)] : [double.NaN, 0, 0];
                    own.CopyTo(output[((lane * width) + (Width * target))..]);
                }
            }
        });

        // A particle whose formulas leave their range today predicts nothing.
        double[] weights = LogWeights.Normalise(cloud.Weights);
        return [.. targets.Select((target, index) =>
        {
            int[] valid = [.. Enumerable.Range(0, cloud.Count).Where(i => !double.IsNaN(values[(i * width) + (Width * index)]))];
            double Mean(int part) => valid.Sum(i => weights[i] * values[(i * width) + (Width * index) + part]) / Math.Max(double.Epsilon, valid.Sum(i => weights[i]));
            return new Prediction(plan.Model.Streams[target.Stream].Name, target.Total, Mean(0), Mean(1), Math.Max(0, Mean(2) - Mean(1)));
        })];
    }
}
