using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Takes time out of formulas, since the engine lets only a route's <see cref="Route.ByDay"/> depend on it. The days on which
/// tests of <c>t</c> change their answer cut time into phases. What still varies within one must be a plain factor.
/// </summary>
internal sealed class Phases(ParameterSpace parameters, ModelCalendar calendar)
{
    /// <summary>The calendar day in a formula as read. No formula of the finished model holds it.</summary>
    public static Variable Time { get; } = new(FormulaScope.Time, Scope.Focal, 0);

    private static Variable Day { get; } = new(FormulaScope.Time, Scope.Column, 0);

    /// <summary>A formula in <see cref="Time"/> as one in the model day.</summary>
    public Expr InDays(Expr formula) => formula.Rewrite(node => node == Time ? calendar.Time(Day) : node);

    /// <summary>For each phase, the formulas without time, and a formula in the model day that multiplies them.</summary>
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
            throw formulas
                .First(formula => formula.Expr.Uses(Scope.Focal))
                .At!.Error(
                    $"one route switches on {cuts.Length} days, and the limit is {Limits.Switches}. Use by_day for a multiplier that changes often."
                );
        }

        for (int phase = 0; phase <= cuts.Length; phase++)
        {
            int day =
                cuts.Length == 0 ? 0
                : phase == 0 ? cuts[0] - 1
                : cuts[phase - 1];
            Expr byDay =
                (phase == 0 ? 1 : (Expr)new Apply(Op.GreaterOrEqual, Day, cuts[phase - 1]))
                * (phase == cuts.Length ? 1 : (Expr)new Apply(Op.Less, Day, cuts[phase]));
            var steady = new Expr[formulas.Count];
            for (int i = 0; i < steady.Length; i++)
            {
                (steady[i], var varying) = Separate(
                    formulas[i]
                        .Expr.Rewrite(node => Cuts(node).Any() ? Answer(node, day) : node)
                        .Fold(variable => variable)
                );
                if (steady[i].Uses(Scope.Focal) || (varying is not Constant && !mayVary(i)))
                {
                    throw formulas[i]
                        .At!.Error(
                            mayVary(i)
                                ? "here t must be compared with a fixed day, as switch() does, or be in a factor that has only parameters besides, as in exp(-r * t) * size."
                                : "here t can only be compared with a fixed day, as switch() does."
                        );
                }

                byDay *= InDays(varying);
            }

            yield return (steady, byDay.Fold(variable => variable));
        }
    }

    /// <summary>Splits a product into the factors that are in time and parameters alone, and the rest.</summary>
    private static (Expr Steady, Expr Varying) Separate(Expr formula)
    {
        if (formula is Apply { Op: Op.Multiply or Op.Divide } product && formula.Uses(Scope.Focal))
        {
            var (left, right) = (Separate(product.First), Separate(product.Second!));
            return (
                new Apply(product.Op, left.Steady, right.Steady).Fold(variable => variable),
                new Apply(product.Op, left.Varying, right.Varying).Fold(variable => variable)
            );
        }

        return formula.Uses(Scope.Focal) && !formula.Uses(Scope.Column) ? (1, formula) : (formula, 1);
    }

    private double Answer(Expr test, int day) =>
        test.Fold(parameters).Evaluate([], [], [calendar.LastCalendarDay(day).Number]);

    /// <summary>The model days on which a comparison of <c>t</c> with a fixed day first has another answer.</summary>
    private IEnumerable<int> Cuts(Expr node)
    {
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
        return
            offset is Constant shift
            && bound is Constant limit
            && Math.Abs(shift.Value + limit.Value) <= Limits.DayNumber
            ? Enumerable
                .Range(calendar.ModelDay(new CalendarDay((int)(shift.Value + limit.Value))) - 1, 4)
                .Where(day => Answer(test, day) != Answer(test, day - 1))
            : [];
    }
}
