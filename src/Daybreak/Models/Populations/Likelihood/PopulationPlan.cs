using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// A model compiled up to some day, shared by all threads and run by a <see cref="PopulationEvaluator"/>. It knows
/// where and when each parameter acts. No result for a day depends on how far beyond it the plan goes.
/// </summary>
/// <remarks>
/// An evaluation has four stages, each with its part of the plan: the <see cref="Formulas"/>, the
/// <see cref="Epidemic"/>, the <see cref="Delays"/> from infection to report, and the <see cref="Rows"/> of data.
/// The middle two are the "dynamics", which must be run from day 1 whenever one of their quantities changes.
/// </remarks>
internal sealed class PopulationPlan
{
    /// <summary>By coordinate. Each takes a pass over the whole plan, and the sampler never asks about a knot.</summary>
    private readonly Lazy<Influence>[] influences;

    /// <summary>The quantities of the epidemic and the delays that come into use on each day.</summary>
    private readonly Quantity[][] dynamicsByDay;

    /// <param name="model">The model, with the rows to be fitted or predicted.</param>
    /// <param name="lastDay">The last day to run, if that is later than the rows.</param>
    public PopulationPlan(PopulationModel model, int lastDay = 1)
    {
        Model = model;
        LastDay = model.Rows.Select(model.DayOf).Append(lastDay).Append(1).Max();
        Formulas = new FormulaGraph(model.Parameters);
        Epidemic = new EpidemicPlan(model, LastDay, Formulas);
        Delays = new DelayPlan(model, LastDay, Formulas);
        Rows = new RowPlan(model, Delays, Formulas);
        dynamicsByDay = [.. Enumerable.Range(0, LastDay + 1).Select(DynamicsOf)];
        influences =
        [
            .. Enumerable.Range(0, model.Parameters.Dimension).Select(c => new Lazy<Influence>(() => InfluenceOf(c))),
        ];
    }

    public PopulationModel Model { get; }

    public int LastDay { get; }

    public FormulaGraph Formulas { get; }

    public EpidemicPlan Epidemic { get; }

    public DelayPlan Delays { get; }

    public RowPlan Rows { get; }

    /// <summary>The first day on which a coordinate acts. Until then its posterior is its prior.</summary>
    public int FirstDay(int coordinate)
    {
        var influence = influences[coordinate].Value;
        if (influence.Rows.Length == 0)
        {
            return influence.FirstDayInDynamics;
        }

        var firstRow = Rows.Observations[influence.Rows[0]];
        return Math.Min(influence.FirstDayInDynamics, Model.DayOf(firstRow));
    }

    /// <summary>Whether a day has no rows, and its dynamics read nothing that those of the day before did not.</summary>
    public bool IsQuiet(int day) => day > 1 && !HasRows(day) && dynamicsByDay[day].Length == 0;

    /// <summary>Whether any row joins on a day.</summary>
    public bool HasRows(int day) => Rows.CountBy(day) > Rows.CountBy(day - 1);

    /// <summary>The dynamics and all rows up to a day.</summary>
    public EvaluationScope AllRows(int day) => ScopeOf(day, Enumerable.Range(0, Rows.CountBy(day)), DynamicsUpTo(day));

    /// <summary>The dynamics up to a day, and only the rows that join on it.</summary>
    public EvaluationScope LatestRowsOnly(int day)
    {
        var latest = Enumerable.Range(0, Rows.CountBy(day)).Skip(Rows.CountBy(day - 1));
        return ScopeOf(day, latest, DynamicsUpTo(day));
    }

    /// <summary>The dynamics up to a day, and no rows.</summary>
    public EvaluationScope EpidemicOnly(int day) => ScopeOf(day, [], DynamicsUpTo(day));

    /// <summary>
    /// The rows up to a day that depend on a coordinate, without the dynamics. Null if by then those depend on it too.
    /// </summary>
    public EvaluationScope? RowsDependingOn(int coordinate, int day)
    {
        var influence = influences[coordinate].Value;
        if (influence.FirstDayInDynamics <= day)
        {
            return null;
        }

        int joined = Rows.CountBy(day);
        return ScopeOf(day, influence.Rows.TakeWhile(row => row < joined), []);
    }

    private Quantity[] DynamicsOf(int day) => [.. Epidemic.QuantitiesOf(day), .. Delays.QuantitiesOf(day)];

    private IEnumerable<Quantity> DynamicsUpTo(int day) => dynamicsByDay.Take(day + 1).SelectMany(ofDay => ofDay);

    private EvaluationScope ScopeOf(int day, IEnumerable<int> ascendingRows, IEnumerable<Quantity> dynamics)
    {
        int[] rows = [.. ascendingRows];
        int joinedBefore = Rows.CountBy(day - 1);
        int earlier = rows.Count(row => row < joinedBefore);
        int[] nodes = Formulas.NodesNeededFor(rows.SelectMany(Rows.QuantitiesOf).Concat(dynamics));
        return new EvaluationScope(day, nodes, rows[..earlier], rows[earlier..]);
    }

    private Influence InfluenceOf(int coordinate)
    {
        bool[] depends = Formulas.NodesDependingOn(coordinate);
        bool AnyDepends(IEnumerable<Quantity> quantities) => quantities.Any(quantity => depends[quantity.Node]);

        int firstDay = Enumerable
            .Range(0, LastDay + 1)
            .FirstOrDefault(day => AnyDepends(dynamicsByDay[day]), int.MaxValue);
        int[] rows = [.. Enumerable.Range(0, Rows.Rows.Length).Where(row => AnyDepends(Rows.QuantitiesOf(row)))];

        // What sets the epidemic going is listed under day 0, and first acts on day 1.
        return new Influence(Math.Max(1, firstDay), rows);
    }

    /// <summary>Where a coordinate acts.</summary>
    /// <param name="FirstDayInDynamics">On the epidemic or a delay. The largest integer if it never does.</param>
    /// <param name="Rows">The rows whose own formulas use it, ascending.</param>
    private sealed record Influence(int FirstDayInDynamics, int[] Rows);
}
