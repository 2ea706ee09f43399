using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Takes time out of formulas, since the engine lets only a route's <see cref="Route.ByDay"/> depend on it. The days on
/// which comparisons of <c>t</c> change their answer cut time into phases. What still varies within a phase must be a
/// factor that is the same for every unit.
/// </summary>
internal sealed class Phases(ParameterSpace parameters, ModelCalendar calendar)
{
    /// <summary>The calendar day in a formula as read. No formula of the finished model holds it.</summary>
    public static Variable Time { get; } = new(FormulaScope.Time, Scope.Focal, 0);

    /// <summary>The model day, which is the only column of a <see cref="Route.ByDay"/>.</summary>
    private static Variable Day { get; } = new(FormulaScope.Time, Scope.Column, 0);

    /// <summary>A formula in <see cref="Time"/> as one in the model day.</summary>
    public Expr InDays(Expr formula) => formula.Rewrite(node => node == Time ? calendar.Time(Day) : node);

    /// <summary>
    /// For each phase, the formulas without time, and a formula in the model day that multiplies them.
    /// </summary>
    /// <param name="formulas">The factors of one hazard.</param>
    /// <param name="mayVary">Whether the one at an index may have a factor that varies within a phase.</param>
    public IEnumerable<(Expr[] Formulas, Expr ByDay)> Split(
        IReadOnlyList<WrittenFormula> formulas,
        Func<int, bool> mayVary
    )
    {
        int[] cuts = [.. formulas.SelectMany(formula => formula.Expr.Nodes()).SelectMany(Cuts).Distinct().Order()];
        if (cuts.Length > Limits.Switches)
        {
            var timed = formulas.First(formula => formula.Expr.Uses(Scope.Focal));
            throw timed.At!.Error(
                $"one route switches on {cuts.Length} days, and the limit is {Limits.Switches}. "
                    + "Use by_day for a multiplier that changes often."
            );
        }

        for (int phase = 0; phase <= cuts.Length; phase++)
        {
            // The phase is the model days from first up to end. Null leaves that side open.
            int? first = phase > 0 ? cuts[phase - 1] : null;
            int? end = phase < cuts.Length ? cuts[phase] : null;
            int dayInPhase = first ?? (end - 1) ?? 0;
            var byDay = Window(first, end);
            var steady = new Expr[formulas.Count];
            for (int i = 0; i < steady.Length; i++)
            {
                var factors = Separate(WithAnswers(formulas[i].Expr, dayInPhase));
                if (factors.Steady.Uses(Scope.Focal) || (factors.Varying is not Constant && !mayVary(i)))
                {
                    throw MisusedTime(formulas[i].At!, mayVary(i));
                }

                steady[i] = factors.Steady;
                byDay *= InDays(factors.Varying);
            }

            yield return (steady, byDay.Fold(variable => variable));
        }
    }

    /// <summary>
    /// A formula in the model day that is 1 from <paramref name="first"/> up to <paramref name="end"/>, and else 0.
    /// </summary>
    private static Expr Window(int? first, int? end)
    {
        Expr hasBegun = first is null ? 1 : new Apply(Op.GreaterOrEqual, Day, first.Value);
        Expr hasNotEnded = end is null ? 1 : new Apply(Op.Less, Day, end.Value);
        return hasBegun * hasNotEnded;
    }

    private static DaybreakException MisusedTime(Setting at, bool mayVary) =>
        at.Error(
            mayVary
                ? "here t must be compared with a fixed day, as switch() does, "
                    + "or be in a factor that has only parameters besides, as in exp(-r * t) * size."
                : "here t can only be compared with a fixed day, as switch() does."
        );

    /// <summary>Splits a product into the factors that are in time and parameters alone, and the rest.</summary>
    private static (Expr Steady, Expr Varying) Separate(Expr formula)
    {
        if (formula is Apply { Op: Op.Multiply or Op.Divide } product && formula.Uses(Scope.Focal))
        {
            var left = Separate(product.First);
            var right = Separate(product.Second!);
            return (
                new Apply(product.Op, left.Steady, right.Steady).Fold(variable => variable),
                new Apply(product.Op, left.Varying, right.Varying).Fold(variable => variable)
            );
        }

        return formula.Uses(Scope.Focal) && !formula.Uses(Scope.Column) ? (1, formula) : (formula, 1);
    }

    /// <summary>
    /// The formula with each comparison of <c>t</c> with a fixed day replaced by its answer on a model day.
    /// </summary>
    private Expr WithAnswers(Expr formula, int day) =>
        formula.Rewrite(node => Cuts(node).Any() ? Answer(node, day) : node).Fold(variable => variable);

    private double Answer(Expr test, int day) =>
        test.Fold(parameters).Evaluate([], [], [calendar.LastCalendarDay(day).Number]);

    /// <summary>The model days on which a comparison of <c>t</c> with a fixed day first has another answer.</summary>
    private IEnumerable<int> Cuts(Expr node)
    {
        // The c of a side that is t - c. Null for any other side.
        static Expr? Offset(Expr side) =>
            side switch
            {
                _ when side == Time => 0,
                Apply(Op.Subtract, var first, Constant shift, _) when first == Time => shift,
                _ => null,
            };

        if (node is not Apply { Op: >= Op.Less and <= Op.NotEqual } || node.Fold(parameters) is not Apply test)
        {
            return [];
        }

        var (offset, bound) =
            test.Second is Constant ? (Offset(test.First), test.Second) : (Offset(test.Second!), test.First);
        if (offset is not Constant shift || bound is not Constant limit)
        {
            return [];
        }

        double threshold = shift.Value + limit.Value;
        bool isDay = Math.Abs(threshold) <= Limits.DayNumber;
        if (!isDay)
        {
            return [];
        }

        // The answer changes at the threshold's step or beside it, by the operator and the rounding. So try those.
        int near = calendar.ModelDay(new CalendarDay((int)threshold));
        int[] candidates = [near - 1, near, near + 1, near + 2];
        return candidates.Where(day => Answer(test, day) != Answer(test, day - 1));
    }
}
