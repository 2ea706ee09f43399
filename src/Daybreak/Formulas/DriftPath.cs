using Daybreak.Parameters;

namespace Daybreak.Formulas;

/// <summary>The value of a <see cref="Parameters.Drift"/> on a day.</summary>
/// <remarks>
/// Which knots it reads depends on the day, so they are not among its operands. <see cref="On"/> names them. Values
/// that hold no knot at all, as in the checks of a model file, give the path's central value of 0.
/// </remarks>
/// <param name="Schedule">The model's knots.</param>
/// <param name="Drift">Its index in the schedule.</param>
/// <param name="Time">The number of the calendar day.</param>
internal sealed record DriftPath(KnotSchedule Schedule, int Drift, Expr Time) : Expr
{
    public override IReadOnlyList<Expr> Operands => [Time];

    public override double Evaluate(
        ReadOnlySpan<double> parameters,
        ReadOnlySpan<double> columns = default,
        ReadOnlySpan<double> focal = default
    )
    {
        var (knot, shareOfNext) = Locate((int)Time.Evaluate(parameters, columns, focal));
        if (knot < 0 || parameters.Length == Schedule.NamedCount)
        {
            return 0;
        }

        double value = parameters[IndexOf(knot)];
        return shareOfNext == 0 ? value : (value * (1 - shareOfNext)) + (parameters[IndexOf(knot + 1)] * shareOfNext);
    }

    public override Expr Rewrite(Func<Expr, Expr> change) => change(this with { Time = Time.Rewrite(change) });

    /// <summary>The path on one calendar day, as a formula in its knots.</summary>
    public Expr On(int day)
    {
        Variable Named(int knot) => new(Schedule.NameOf(new(Drift, knot)), Scope.Parameter, IndexOf(knot));

        var (knot, shareOfNext) = Locate(day);
        if (knot < 0)
        {
            return 0;
        }

        return shareOfNext == 0 ? Named(knot) : (Named(knot) * (1 - shareOfNext)) + (Named(knot + 1) * shareOfNext);
    }

    private int IndexOf(int knot) => Schedule.ValueIndexOf(new(Drift, knot));

    /// <summary>The last knot by a day, or -1, and the weight of the one after it.</summary>
    private (int Knot, double ShareOfNext) Locate(int day)
    {
        var drift = Schedule.Drifts[Drift];
        var (knot, daysPast) = Math.DivRem(day - drift.FirstDay, drift.Every);
        return day < drift.FirstDay ? (-1, 0) : (knot, drift.IsLinear ? (double)daysPast / drift.Every : 0);
    }
}
