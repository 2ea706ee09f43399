using Daybreak.Results;

namespace Daybreak.Models.Forecasting;

/// <summary>Builds the tables that compare policies, each of which was run on the same futures.</summary>
/// <param name="horizon">How far they were run.</param>
/// <param name="policies">Their names. The first is the baseline.</param>
/// <param name="futures">How many there are, in the order of the particles they came from.</param>
internal sealed class PolicyComparison(ForecastHorizon horizon, IReadOnlyList<string> policies, int futures)
{
    /// <summary>
    /// Neighbouring futures may share a particle or an ancestor, so standard errors come from the means of this many
    /// batches of them.
    /// </summary>
    private const int Batches = 40;

    private readonly ResultTable outcomes = new(
        "policies",
        ["policy", "outcome", .. Estimate.Columns, "mean_se", "change", "change_se", "p_best", "p_best_se"]
    );
    private readonly ResultTable curves = new("policy_curves", ["policy", "day", .. Estimate.Columns]);

    public IReadOnlyList<ResultTable> Tables => [outcomes, curves];

    /// <summary>Adds an outcome of which less is better. Policies that tie in a future share the win.</summary>
    /// <param name="outcome">Its name.</param>
    /// <param name="value">Of a policy and a future.</param>
    public void AddOutcome(string outcome, Func<int, int, double> value)
    {
        double[][] byPolicy = [.. policies.Select((_, policy) => ByFuture(future => value(policy, future)))];
        double[] baseline = byPolicy[0];
        double[] least = ByFuture(future => byPolicy.Min(draws => draws[future]));
        double[] ties = ByFuture(future => byPolicy.Count(draws => draws[future] == least[future]));
        foreach (var (name, draws) in policies.Zip(byPolicy))
        {
            double[] change = ByFuture(future => draws[future] - baseline[future]);
            double[] shareOfWin = ByFuture(future => draws[future] == least[future] ? 1 / ties[future] : 0);
            outcomes.Add([
                name,
                outcome,
                .. Estimate.Of(draws).Cells,
                StandardError(draws),
                change.Average(),
                StandardError(change),
                shareOfWin.Average(),
                StandardError(shareOfWin),
            ]);
        }
    }

    /// <summary>Adds each policy's running total from today.</summary>
    /// <param name="value">The count of a policy, a future and a step, where step 0 is the one after today.</param>
    public void AddCurves(Func<int, int, int, double> value)
    {
        for (int policy = 0; policy < policies.Count; policy++)
        {
            double[] totals = new double[futures];
            for (int step = 0; step < horizon.Steps; step++)
            {
                for (int future = 0; future < futures; future++)
                {
                    totals[future] += value(policy, future, step);
                }

                object day = horizon.Days.Label(horizon.Today + step + 1);
                curves.Add([policies[policy], day, .. Estimate.Of(totals).Cells]);
            }
        }
    }

    /// <summary>
    /// Of the mean of n draws, by batch means: sqrt(b / (b - 1) × the sum of D²) / n, where D is how far the sum of
    /// one of the b batches is from its length times the mean.
    /// </summary>
    private static double StandardError(double[] draws)
    {
        double mean = draws.Average();
        int batchLength = (draws.Length + Batches - 1) / Batches;
        double[] deviations = [.. draws.Chunk(batchLength).Select(batch => batch.Sum() - (mean * batch.Length))];
        double squares = deviations.Sum(deviation => deviation * deviation);
        return Math.Sqrt(squares * deviations.Length / (deviations.Length - 1)) / draws.Length;
    }

    private double[] ByFuture(Func<int, double> value) => [.. Enumerable.Range(0, futures).Select(value)];
}
