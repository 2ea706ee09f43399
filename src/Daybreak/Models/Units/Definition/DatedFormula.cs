using Daybreak.Formulas;

namespace Daybreak.Models.Units.Definition;

/// <summary>One of a route's formulas, which may use <see cref="Route.Day"/>: what it is on each day.</summary>
/// <remarks>
/// A part without free parameters is <i>known</i>: its value for each unit can be worked out. The formula is the same on
/// two days if every known part that it reads is, whatever the parameters, and if its drifts read the same knots. A
/// drift is never held, since the middle of the days held may have a knot that is still to come.
/// </remarks>
internal sealed class DatedFormula
{
    private readonly Expr formula;
    private readonly UnitPopulation? units;
    private readonly int hold;

    /// <summary>The days for which the formula was written, up to but not including the end.</summary>
    private readonly (int First, int End) span;

    /// <summary>The covariates that the known parts read.</summary>
    private readonly SortedSet<int> columns = [];

    private readonly Agreement agrees;
    private readonly DriftPath[] drifts;

    /// <summary>The covariates of one unit of each kind that those columns tell apart.</summary>
    private readonly double[][] kinds;

    /// <param name="formula">With its fixed parameters put in.</param>
    /// <param name="units">The population, if the formula's columns are its covariates.</param>
    /// <param name="route">Whose formula it is.</param>
    /// <param name="firstDay">The first of the route's days that is asked about.</param>
    public DatedFormula(Expr formula, UnitPopulation? units, Route route, int firstDay)
    {
        this.formula = formula;
        this.units = units;
        hold = CanBeHeld(formula, units) ? route.Hold : 1;
        span = (firstDay, route.EndDay);
        drifts = [.. formula.Paths().Distinct()];
        agrees = AgreementOf(formula);
        kinds =
            columns.Count == 0
                ?
                [
                    [],
                ]
                : [.. OneOfEachKind(units!, columns).Select(units!.CovariatesOf)];
    }

    /// <summary>Whether a part is the same on two days, for a unit with these covariates.</summary>
    private delegate bool Agreement(double day, double otherDay, double[] covariates);

    /// <summary>The last day whose knots the model has. Later days are given that day's.</summary>
    public int Horizon { get; init; } = Observations.Never;

    /// <summary>
    /// A formula that reads a column of days is never held. The middle of the days held could fall on the wrong side of
    /// a unit's date, and a date that is still to come would then change the past.
    /// </summary>
    public static bool CanBeHeld(Expr formula, UnitPopulation? units) =>
        formula.Uses(Scope.Focal)
        && (units is null || !ColumnsOf(formula).Any(column => units.Covariates[column].HoldsDays));

    /// <summary>Whether the formula may differ from the day before, for some unit and some parameters.</summary>
    public bool ChangesOn(int day)
    {
        if (Array.Exists(drifts, drift => KnotsOn(drift, day) != KnotsOn(drift, day - 1)))
        {
            return true;
        }

        double before = HeldAt(day - 1);
        double now = HeldAt(day);
        return before != now && !Array.TrueForAll(kinds, covariates => agrees(before, now, covariates));
    }

    /// <summary>The formula on one day, which it no longer uses.</summary>
    public Expr On(int day) =>
        formula.Uses(Scope.Focal)
            ? formula
                .Rewrite(node => node is DriftPath drift ? KnotsOn(drift, day) : node)
                .Rewrite(DaysApart)
                .Fold(variable => variable.Scope == Scope.Focal ? HeldAt(day) : variable)
            : formula;

    private static IEnumerable<int> ColumnsOf(Expr formula) =>
        formula.Variables().Where(variable => variable.Scope == Scope.Column).Select(variable => variable.Index);

    private static IEnumerable<int> OneOfEachKind(UnitPopulation units, IEnumerable<int> columns)
    {
        var kindOf = new int[units.Count];
        foreach (double[] values in columns.Select(column => units.Covariates[column].Values))
        {
            var numbers = new Dictionary<(int Kind, double Value), int>();
            for (int unit = 0; unit < kindOf.Length; unit++)
            {
                var kind = (kindOf[unit], values[unit]);
                numbers.TryAdd(kind, numbers.Count);
                kindOf[unit] = numbers[kind];
            }
        }

        return Enumerable.Range(0, units.Count).DistinctBy(unit => kindOf[unit]);
    }

    /// <summary>
    /// Turns <c>t >= vaccinated + delay</c> into <c>t - vaccinated >= delay</c>. A date is a number near 20,000, so in
    /// single precision the sum would lose the parameter's last digits, whereas the difference of two days is exact.
    /// </summary>
    private static Expr DaysApart(Expr node)
    {
        if (node is not Apply { Op: >= Op.Less and <= Op.NotEqual } test || !test.Uses(Scope.Focal))
        {
            return node;
        }

        var summands = Summands(test.First, 1).Concat(Summands(test.Second!, -1));
        var byFreedom = summands.ToLookup(summand => summand.Part.Uses(Scope.Parameter));
        Expr Sum(bool isFree, int sign) =>
            byFreedom[isFree].Aggregate((Expr)0, (sum, one) => one.Sign == sign ? sum + one.Part : sum - one.Part);

        return byFreedom.Count == 2 ? new Apply(test.Op, Sum(isFree: false, 1), Sum(isFree: true, -1)) : node;
    }

    private static IEnumerable<(Expr Part, int Sign)> Summands(Expr sum, int sign) =>
        sum switch
        {
            Apply(Op.Add, var first, { } second, _) => Summands(first, sign).Concat(Summands(second, sign)),
            Apply(Op.Subtract, var first, { } second, _) => Summands(first, sign).Concat(Summands(second, -sign)),
            _ => [(sum, sign)],
        };

    private Expr KnotsOn(DriftPath drift, int day) =>
        drift.On((int)drift.Time.Evaluate([], [], [Math.Min(day, Horizon)]));

    /// <summary>The middle of the block of days that holds a day. Blocks begin on the multiples of their length.</summary>
    private double HeldAt(int day)
    {
        int blockFirst = day - (((day % hold) + hold) % hold);
        return (Math.Max(blockFirst, span.First) + Math.Min(blockFirst + hold, span.End) - 1) / 2.0;
    }

    /// <summary>A kernel's columns are those of a pair, which are too many to try.</summary>
    private bool IsKnown(Expr part) =>
        !part.Uses(Scope.Parameter) && !part.Drifts() && (units is not null || !part.Uses(Scope.Column));

    private Agreement AgreementOf(Expr part)
    {
        if (part is DriftPath || !part.Uses(Scope.Focal))
        {
            return (_, _, _) => true;
        }

        if (IsKnown(part))
        {
            columns.UnionWith(ColumnsOf(part));
            return (day, otherDay, covariates) =>
                part.Evaluate([], covariates, [day]).Equals(part.Evaluate([], covariates, [otherDay]));
        }

        Agreement[] operands = [.. part.Operands.Select(AgreementOf)];
        if (part is Apply { Op: Op.If, First: var test } && IsKnown(test))
        {
            // Only the branch that the unit takes counts.
            columns.UnionWith(ColumnsOf(test));
            return (day, otherDay, covariates) =>
                operands[0](day, otherDay, covariates)
                && operands[test.Evaluate([], covariates, [day]) != 0 ? 1 : 2](day, otherDay, covariates);
        }

        return (day, otherDay, covariates) => Array.TrueForAll(operands, one => one(day, otherDay, covariates));
    }
}
