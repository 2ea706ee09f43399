using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Likelihood.Plain;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>The likelihood of a population model's rows up to one day.</summary>
internal sealed class PopulationLikelihood : IBatchLikelihood
{
    private readonly PopulationPlan plan;
    private readonly Func<int, PopulationEvaluator> evaluators;
    private readonly EvaluationScope whole;
    private readonly Lazy<EvaluationScope> bare;
    private readonly Lazy<EvaluationScope?>[] parts;
    private readonly double people;

    /// <param name="plan">Compiled at least as far as the day.</param>
    /// <param name="day">The last day of data.</param>
    /// <param name="evaluators">Each worker's evaluator of the plan.</param>
    public PopulationLikelihood(PopulationPlan plan, int day, Func<int, PopulationEvaluator> evaluators)
    {
        this.plan = plan;
        this.evaluators = evaluators;
        whole = plan.AllRows(day);
        bare = new(() => plan.EpidemicOnly(day));
        parts =
        [
            .. Enumerable
                .Range(0, plan.Model.Parameters.Dimension)
                .Select(coordinate => new Lazy<EvaluationScope?>(() => plan.RowsDependingOn(coordinate, day))),
        ];
        people = plan.Model.Groups.Total;
    }

    public int Lanes => PopulationEvaluator.Lanes;

    public string Monitored => "attack_rate";

    public Func<double[], double> Plain => new PlainPopulationLikelihood(plan.Model, whole.Day, Acts).Whole;

    public bool Acts(int coordinate) => plan.FirstDay(coordinate) <= whole.Day;

    /// <summary>One group's day of the epidemic and its signals takes about as long as two rows.</summary>
    public double? PartCost(int coordinate) =>
        parts[coordinate].Value is { } part
            ? Rows(part) / (Rows(whole) + (2.0 * whole.Day * plan.Model.Groups.Count))
            : null;

    public void Evaluate(
        int worker,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest,
        Span<double> monitored
    )
    {
        var evaluator = evaluators(worker);
        evaluator.Run(positions, whole);
        evaluator.LogLikelihood(whole.EarlierRows, earlier);
        evaluator.LogLikelihood(whole.LatestRows, latest);
        for (int lane = 0; lane < positions.Length; lane++)
        {
            double infected = 0;
            for (int group = 0; group < plan.Model.Groups.Count; group++)
            {
                infected += evaluator.CumulativeInfections(group, lane);
            }

            // An epidemic that cannot be run is impossible, whether or not any row has seen it yet.
            monitored[lane] = infected / people;
            latest[lane] = double.IsFinite(infected + earlier[lane]) ? latest[lane] : double.NegativeInfinity;
        }
    }

    public void Hold(int worker, ReadOnlySpan<double[]> positions) => evaluators(worker).Run(positions, bare.Value);

    public void EvaluatePart(
        int worker,
        int coordinate,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest
    )
    {
        var (evaluator, part) = (evaluators(worker), parts[coordinate].Value!);
        evaluator.Amend(positions, part);
        evaluator.LogLikelihood(part.EarlierRows, earlier);
        evaluator.LogLikelihood(part.LatestRows, latest);
    }

    private static int Rows(EvaluationScope scoring) => scoring.EarlierRows.Length + scoring.LatestRows.Length;
}
