using System.Collections.Concurrent;
using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;

namespace Daybreak.Models.Populations.Sampler;

/// <summary>
/// The share of all people that the epidemic ever infects: equation 12 of Birrell et al. (2019),
/// <code>
///     g = sum over all days t and groups a of new(t, a) / sum over a of N_a
/// </code>
/// It follows from the parameters and the model file's calendar of contacts, and reads no row of data.
/// </summary>
internal sealed class FinalAttackRate : IBatchSummary
{
    /// <summary>The sum over days stops this long after the day being fitted, wherever the data ends.</summary>
    public const int DaysAhead = 365;

    private readonly ConcurrentDictionary<int, PopulationEvaluator> byWorker = [];
    private readonly PopulationPlan plan;
    private readonly EvaluationScope toTheEnd;

    /// <summary>How many coordinates are read. The knots that are still to come are taken to be 0.</summary>
    private readonly int acted;

    public FinalAttackRate(PopulationModel model, int day)
    {
        acted = model.Through(day).Parameters.Dimension;
        plan = new PopulationPlan(model.Through(day + DaysAhead) with { Streams = [], Rows = [] }, day + DaysAhead);
        toTheEnd = plan.EpidemicOnly(plan.LastDay);
    }

    public string Name => "final_attack_rate";

    public void Evaluate(int worker, ReadOnlySpan<double[]> positions, Span<double> values)
    {
        var groups = plan.Model.Groups;
        var evaluator = byWorker.GetOrAdd(worker, static (_, plan) => PopulationEvaluator.For(plan), plan);
        evaluator.Run([.. positions.ToArray().Select(position => position[..acted])], toTheEnd);
        for (int lane = 0; lane < positions.Length; lane++)
        {
            double infected = 0;
            for (int group = 0; group < groups.Count; group++)
            {
                infected += evaluator.CumulativeInfections(group, lane);
            }

            // A formula may leave its range on a day to come. One NaN in the correlation would end the moves.
            values[lane] = double.IsFinite(infected) ? infected / groups.Total : 0;
        }
    }
}
