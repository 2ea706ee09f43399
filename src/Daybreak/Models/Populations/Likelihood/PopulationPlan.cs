using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>What one evaluation covers.</summary>
/// <param name="Day">How far the epidemic is run.</param>
/// <param name="Nodes">The registers to fill.</param>
/// <param name="EarlierRows">The rows to score that joined before that day.</param>
/// <param name="LatestRows">Those that join on it.</param>
internal sealed record EvaluationScope(int Day, int[] Nodes, int[] EarlierRows, int[] LatestRows);

/// <summary>
/// A model compiled up to some day, shared by all threads. It knows where and when each parameter acts. No result for a
/// day depends on how far beyond it the plan goes.
/// </summary>
internal sealed class PopulationPlan
{
    private readonly Lazy<Influence[]> influences;

    /// <param name="model">The model, with the rows to be scored or predicted.</param>
    /// <param name="horizon">The last day to run, if that is later than the rows.</param>
    public PopulationPlan(PopulationModel model, int horizon = 1)
    {
        Model = model;
        horizon = model.Rows.Select(model.DayOf).Append(horizon).Append(1).Max();
        Formulas = new FormulaGraph(model.Parameters);
        Epidemic = new EpidemicPlan(model, horizon, Formulas);
        Delays = new DelayPlan(model, horizon, Formulas);
        Rows = new RowPlan(model, Delays, Formulas);
        influences = new(() => [.. Enumerable.Range(0, model.Parameters.Dimension).Select(Trace)]);
    }

    public PopulationModel Model { get; }

    public FormulaGraph Formulas { get; }

    public EpidemicPlan Epidemic { get; }

    public DelayPlan Delays { get; }

    public RowPlan Rows { get; }

    public int LastDay => Epidemic.LastDay;

    /// <summary>The first day on which a coordinate acts. Until then its posterior is its prior.</summary>
    public int FirstDay(int coordinate)
    {
        var (dynamics, rows) = influences.Value[coordinate];
        return rows.Length > 0 ? Math.Min(dynamics, Model.DayOf(Rows.Observations[rows[0]])) : dynamics;
    }

    /// <summary>Everything up to a day.</summary>
    public EvaluationScope AllRows(int day) => Score(day, Enumerable.Range(0, Rows.CountBy(day)), DynamicsUpTo(day));

    /// <summary>The epidemic up to a day, and only the rows that join on it.</summary>
    public EvaluationScope LatestRowsOnly(int day) =>
        Score(day, Enumerable.Range(0, Rows.CountBy(day)).Skip(Rows.CountBy(day - 1)), DynamicsUpTo(day));

    /// <summary>The epidemic up to a day, and no rows.</summary>
    public EvaluationScope EpidemicOnly(int day) => Score(day, [], DynamicsUpTo(day));

    /// <summary>The rows up to a day in which a coordinate has a say. Null if it has one in the epidemic or a delay.</summary>
    public EvaluationScope? RowsDependingOn(int coordinate, int day)
    {
        var (dynamics, rows) = influences.Value[coordinate];
        int end = Rows.CountBy(day);
        return dynamics <= day ? null : Score(day, rows.TakeWhile(row => row < end), []);
    }

    /// <summary>The terms of the epidemic and the delays that first act on a day.</summary>
    public IEnumerable<Quantity> DynamicsOf(int day) => Epidemic.QuantitiesOf(day).Concat(Delays.TermsOf(day));

    private IEnumerable<Quantity> DynamicsUpTo(int day) => Enumerable.Range(0, day + 1).SelectMany(DynamicsOf);

    private EvaluationScope Score(int day, IEnumerable<int> chosen, IEnumerable<Quantity> others)
    {
        int[] rows = [.. chosen];
        int start = Rows.CountBy(day - 1),
            earlier = rows.Count(row => row < start);
        return new EvaluationScope(
            day,
            Formulas.NodesNeededFor(rows.SelectMany(Rows.TermsOf).Concat(others)),
            rows[..earlier],
            rows[earlier..]
        );
    }

    private Influence Trace(int coordinate)
    {
        bool[] reached = Formulas.NodesDependingOn(coordinate);
        bool Reaches(IEnumerable<Quantity> terms) => terms.Any(term => reached[term.Node]);
        return new Influence(
            Math.Max(1, Enumerable.Range(0, LastDay + 1).FirstOrDefault(day => Reaches(DynamicsOf(day)), int.MaxValue)),
            [.. Enumerable.Range(0, Rows.Rows.Length).Where(row => Reaches(Rows.TermsOf(row)))]
        );
    }

    /// <summary>The first day on which a coordinate acts on the epidemic or a delay, and the rows on which it acts directly.</summary>
    private sealed record Influence(int Dynamics, int[] Rows);
}
