using Daybreak.Inference;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// Fills in a day's censored counts with one draw from their distribution given all of that day's data. Under the right
/// model the filled-in day is distributed as an uncensored one, so its total has a uniform PIT. A PIT over the range
/// between the summed bounds has not: where 1 to 4 is suppressed and most such counts are 1, it runs high.
/// </summary>
internal static class CensoredDraws
{
    /// <summary>Each particle gives the day's log-likelihood, and then a mean and dispersion for each row.</summary>
    private const int ValuesPerRow = 2;

    /// <summary>A count for each censored row that joins on a day, from a cloud that has not yet seen it.</summary>
    public static Dictionary<int, int> Of(PopulationSampler sampler, Cloud cloud, int day, RandomKey key)
    {
        var plan = sampler.Plan(day);
        var scope = plan.LatestRowsOnly(day);
        var observations = plan.Rows.Observations;
        int[] censored = Array.FindAll(scope.LatestRows, row => observations[row].IsCensored);
        int width = 1 + (ValuesPerRow * censored.Length);
        int PlaceOf(int particle, int index) => (particle * width) + 1 + (ValuesPerRow * index);

        var coming = new ComingKnots(plan.Model.Parameters, day);
        double[] values = cloud.Map(width, PopulationEvaluator.Lanes, key, (batch, streams, worker, output) =>
        {
            var evaluator = sampler.EvaluatorOf(worker, day);
            evaluator.Run(coming.Continue(batch, streams), scope);
            Span<double> logLikelihoods = stackalloc double[batch.Length];
            evaluator.LogLikelihood(scope.LatestRows, logLikelihoods);
            for (int lane = 0; lane < batch.Length; lane++)
            {
                output[lane * width] = logLikelihoods[lane];
            }

            Span<Expectation> expected = stackalloc Expectation[batch.Length];
            foreach (var (index, row) in censored.Index())
            {
                evaluator.Expect(row, expected);
                for (int lane = 0; lane < batch.Length; lane++)
                {
                    output[PlaceOf(lane, index)] = expected[lane].Mean;
                    output[PlaceOf(lane, index) + 1] = expected[lane].Dispersion;
                }
            }
        });

        // The particle with the largest log weight plus a Gumbel variate is a draw by weight, and needs no total.
        var rng = key.With("censored").Stream();
        double[] scores = new double[cloud.Count];
        for (int particle = 0; particle < scores.Length; particle++)
        {
            double gumbel = -Math.Log(-Math.Log(rng.NextDouble()));
            scores[particle] = cloud.LogWeights[particle] + values[particle * width] + gumbel;
        }

        int chosen = scores.Index().MaxBy(score => score.Item).Index;
        Dictionary<int, int> counts = [];
        foreach (var (index, row) in censored.Index())
        {
            var expectation = new Expectation(values[PlaceOf(chosen, index)], values[PlaceOf(chosen, index) + 1]);
            counts[row] = CountDistribution.DrawWithinBounds(observations[row], expectation, rng);
        }

        return counts;
    }
}
