using Daybreak.Results;

namespace Daybreak.Models.Forecasting;

/// <summary>Builds the tables that compare policies, each of which was run on the same futures.</summary>
/// <param name="horizon">How far they were run.</param>
/// <param name="policies">Their names. The first is the baseline.</param>
/// <param name="futures">How many there are, in the order of the particles they came from.</param>
internal sealed class PolicyComparison(ForecastHorizon horizon, IReadOnlyList<string> policies, int futures)
{
    /// <summary>Neighbouring futures may share a particle or an ancestor, so errors come from the means of this many runs of them.</summary>
    private const int Batches = 40;

    private readonly ResultTable outcomes = new(
        "policies",
        ["policy", "outcome", .. Estimate.Columns, "mean_se", "change", "change_se", "p_best", "p_best_se"]
    );
    private readonly ResultTable curves = new("policy_curves", ["policy", "day", .. Estimate.Columns]);

    public IReadOnlyList<ResultTable> Tables => [outcomes, curves];

    /// <summary>Adds an outcome of which less is better. Policies that tie in a future share it.</summary>
    /// <param name="outcome">Its name.</param>
    /// <param name="value">Of a policy and a future.</param>
    public void AddOutcome(string outcome, Func<int, int, double> value)
    {
        double[][] draws = [.. policies.Select((_, policy) => Each(future => value(policy, future)))];
        double[] least = Each(future => draws.Min(of => of[future])),
            ties = Each(future => draws.Count(of => of[future] == least[future]));
        foreach (var (name, own) in policies.Zip(draws))
        {
            double[] change = Each(future => own[future] - draws[0][future]),
                best = Each(future => own[future] == least[future] ? 1 / ties[future] : 0);
            outcomes.Add([
                name,
                outcome,
                .. Estimate.Of(own).Cells,
                Error(own),
                change.Average(),
                Error(change),
                best.Average(),
                Error(best),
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
                totals = Each(future => totals[future] + value(policy, future, step));
                curves.Add([
                    policies[policy],
                    horizon.Days.Label(horizon.Today + step + 1),
                    .. Estimate.Of(totals).Cells,
                ]);
            }
        }
    }

    private static double Error(double[] draws)
    {
        double mean = draws.Average();
        double[] sums =
        [
            .. draws.Chunk((draws.Length + Batches - 1) / Batches).Select(batch => batch.Sum() - (mean * batch.Length)),
        ];
        return Math.Sqrt(sums.Sum(sum => sum * sum) * sums.Length / (sums.Length - 1)) / draws.Length;
    }

    private double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, futures).Select(value)];
}
