using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Likelihood.Plain;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// The likelihood of a population model's rows up to one day, as the tempered sampler asks for it. A parameter that
/// acts only on reporting can be moved without running the epidemic again: <see cref="Hold"/> runs it once, and
/// <see cref="EvaluatePart"/> then evaluates only the rows that depend on that parameter.
/// </summary>
internal sealed class PopulationLikelihood : IBatchLikelihood
{
    /// <summary>One group's day of the epidemic and its delays takes about as long as this many rows.</summary>
    private const double RowsPerGroupDay = 2;

    private readonly PopulationPlan plan;
    private readonly Func<int, PopulationEvaluator> evaluatorOf;
    private readonly EvaluationScope allRows;
    private readonly Lazy<EvaluationScope> epidemicOnly;

    /// <summary>By coordinate. Null for one that acts on the epidemic or a delay.</summary>
    private readonly Lazy<EvaluationScope?>[] rowsDependingOn;

    private readonly double totalPopulation;

    /// <param name="plan">Compiled at least as far as the day.</param>
    /// <param name="day">The last day of data.</param>
    /// <param name="evaluatorOf">Each worker's evaluator of the plan.</param>
    public PopulationLikelihood(PopulationPlan plan, int day, Func<int, PopulationEvaluator> evaluatorOf)
    {
        this.plan = plan;
        this.evaluatorOf = evaluatorOf;
        allRows = plan.AllRows(day);
        epidemicOnly = new(() => plan.EpidemicOnly(day));
        rowsDependingOn =
        [
            .. Enumerable
                .Range(0, plan.Model.Parameters.Dimension)
                .Select(coordinate => new Lazy<EvaluationScope?>(() => plan.RowsDependingOn(coordinate, day))),
        ];
        totalPopulation = plan.Model.Groups.Total;
    }

    /// <summary>The dynamics and all rows up to the day.</summary>
    public EvaluationScope Scope => allRows;

    public int Lanes => PopulationEvaluator.Lanes;

    public string Monitored => "attack_rate";

    public Func<double[], double> Plain => new PlainPopulationLikelihood(plan.Model, allRows.Day, Acts).LogLikelihood;

    public bool Acts(int coordinate) => plan.FirstDay(coordinate) <= allRows.Day;

    public double? PartCost(int coordinate)
    {
        if (rowsDependingOn[coordinate].Value is not { } part)
        {
            return null;
        }

        double epidemicCost = RowsPerGroupDay * allRows.Day * plan.Model.Groups.Count;
        return part.RowCount / (allRows.RowCount + epidemicCost);
    }

    public void Evaluate(
        int worker,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest,
        Span<double> monitored
    )
    {
        var evaluator = evaluatorOf(worker);
        evaluator.Run(positions, allRows);
        evaluator.LogLikelihood(allRows.EarlierRows, earlier);
        evaluator.LogLikelihood(allRows.LatestRows, latest);
        for (int lane = 0; lane < positions.Length; lane++)
        {
            double infected = 0;
            for (int group = 0; group < plan.Model.Groups.Count; group++)
            {
                infected += evaluator.CumulativeInfections(group, lane);
            }

            monitored[lane] = infected / totalPopulation;

            // An epidemic that cannot be run is impossible, whether or not any row has seen it yet.
            if (!double.IsFinite(infected + earlier[lane]))
            {
                latest[lane] = double.NegativeInfinity;
            }
        }
    }

    public void Hold(int worker, ReadOnlySpan<double[]> positions) =>
        evaluatorOf(worker).Run(positions, epidemicOnly.Value);

    public void EvaluatePart(
        int worker,
        int coordinate,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest
    )
    {
        var evaluator = evaluatorOf(worker);
        var part = rowsDependingOn[coordinate].Value!;
        evaluator.UpdateFormulas(positions, part);
        evaluator.LogLikelihood(part.EarlierRows, earlier);
        evaluator.LogLikelihood(part.LatestRows, latest);
    }
}
