using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Reading;

/// <summary>The factors of one hazard, on some of its days.</summary>
/// <param name="Formulas">The factors. They use <see cref="Route.Day"/> only if time could not be taken out.</param>
/// <param name="ByDay">A formula in the model day that multiplies them.</param>
/// <param name="FirstDay">See <see cref="Route.FirstDay"/>.</param>
/// <param name="EndDay">See <see cref="Route.EndDay"/>.</param>
internal sealed record Phase(
    Expr[] Formulas,
    Expr ByDay,
    int FirstDay = -Observations.Never,
    int EndDay = Observations.Never
)
{
    public bool UsesDay => Formulas.Any(formula => formula.Uses(Scope.Focal));
}

/// <summary>
/// Takes time out of formulas where it can, since time is cheapest in a route's <see cref="Route.ByDay"/>. The days on
/// which comparisons of <c>t</c> with fixed days change their answer cut time into phases. Within a phase, a factor that
/// is the same for every unit is moved out, and so is a change point that is a parameter. What then still varies is left
/// to <see cref="DayRuns"/>.
/// </summary>
internal sealed class Phases(ParameterSpace parameters, ModelCalendar calendar)
{
    /// <summary>Each estimated change point may double the branches of a phase, so no more than this are tried.</summary>
    private const int MostChangePoints = 4;

    /// <summary>The calendar day in a formula as read. No formula of the finished model holds it.</summary>
    public static Variable Time { get; } = new(FormulaScope.Time, Scope.Focal, 0);

    /// <summary>A formula in <see cref="Time"/> as one in the model day, for a <see cref="Route.ByDay"/>.</summary>
    public Expr InDays(Expr formula) => formula.Rewrite(node => node == Time ? calendar.Time(Route.DayColumn) : node);

    /// <summary>The phases of one hazard, which add up to it.</summary>
    /// <param name="formulas">Its factors.</param>
    /// <param name="mayVary">Whether a factor of the one at an index may be moved to <see cref="Route.ByDay"/>.</param>
    public IEnumerable<Phase> Split(IReadOnlyList<WrittenFormula> formulas, Func<int, bool> mayVary)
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

        // A phase is the model days from first up to end. Null leaves that side open.
        int?[] bounds = [null, .. cuts.Cast<int?>(), null];
        var windows = bounds.Zip(bounds.Skip(1), (first, end) => (First: first, End: end)).ToArray();
        var phases = Array.ConvertAll(windows, window =>
        {
            int dayInPhase = window.First ?? (window.End - 1) ?? 0;
            Expr[] answered = [.. formulas.Select(formula => WithAnswers(formula.Expr, dayInPhase))];
            return Factored(new Phase(answered, Route.Window(window.First, window.End)), mayVary);
        });
        if (!phases.Any(phase => phase.UsesDay))
        {
            return phases;
        }

        return phases
            .Zip(windows, (phase, days) =>
                phase with
                {
                    FirstDay = days.First ?? phase.FirstDay,
                    EndDay = days.End ?? phase.EndDay,
                }
            )
            .SelectMany(phase => WithoutChangePoints(phase, mayVary) ?? [InModelDays(phase)]);
    }

    /// <summary>Whether a formula is the same for every unit and pair, but not on every day.</summary>
    private static bool IsOfTimeAlone(Expr formula) => formula.Uses(Scope.Focal) && !formula.Uses(Scope.Column);

    private static bool IsTest(Expr formula) => formula is Apply { Op: >= Op.Less and <= Op.Not };

    /// <summary>
    /// The tests on which a phase may branch. Several must each be the test of an <c>if</c> or a <c>switch</c>, or else
    /// some mixture of their answers might never occur, and give a formula that is no rate.
    /// </summary>
    private static Expr[] ChangePointsOf(Phase phase)
    {
        Expr[] nodes = [.. phase.Formulas.SelectMany(formula => formula.Nodes())];
        Expr[] tests = [.. nodes.Where(node => IsTest(node) && IsOfTimeAlone(node)).Distinct()];
        bool Chooses(Expr test) => nodes.Any(node => node is Apply { Op: Op.If } choice && choice.First == test);
        return tests.Length == 1 || (tests.Length <= MostChangePoints && tests.All(Chooses)) ? tests : [];
    }

    /// <summary>
    /// Makes <c>(t >= vaccinated) * exp(vaccinated - t)</c> 0 for a unit with no date, where it would be 0 times
    /// infinity: in a product, a factor that varies by day is worked out only if the tests beside it hold.
    /// </summary>
    public static Expr Guarded(Expr node)
    {
        static IEnumerable<Expr> Factors(Expr part) =>
            part is Apply { Op: Op.Multiply } product ? product.Operands.SelectMany(Factors) : [part];
        static Expr Guard(Expr part, Expr beside) =>
            part switch
            {
                _ when !part.Uses(Scope.Focal) || IsTest(part) => part,
                Apply { Op: Op.Multiply } product => Guard(product.First, beside) * Guard(product.Second!, beside),
                _ => Factors(beside)
                    .Where(factor => IsTest(factor) && factor.Uses(Scope.Focal))
                    .Aggregate(part, (guarded, test) => new Apply(Op.If, test, guarded, 0)),
            };

        return node is Apply(Op.Multiply, var left, { } right, _) ? Guard(left, right) * Guard(right, left) : node;
    }

    /// <summary>Moves each formula's factors that are in time and parameters alone, if they may be moved.</summary>
    private Phase Factored(Phase phase, Func<int, bool> mayVary)
    {
        var byDay = phase.ByDay;
        Expr[] formulas = [.. phase.Formulas];
        for (int i = 0; i < formulas.Length; i++)
        {
            var (steady, varying) = Separate(formulas[i]);
            if (varying is Constant || mayVary(i))
            {
                formulas[i] = steady;
                byDay *= InDays(varying);
            }
        }

        return phase with
        {
            Formulas = formulas,
            ByDay = byDay.Fold(variable => variable),
        };
    }

    /// <summary>
    /// A phase as one branch for each side of its change points, which then appear only in <see cref="Route.ByDay"/>.
    /// Null if some branch would still use the day.
    /// </summary>
    private Phase[]? WithoutChangePoints(Phase phase, Func<int, bool> mayVary)
    {
        if (!phase.UsesDay)
        {
            return [phase];
        }

        if (ChangePointsOf(phase) is not [var test, ..])
        {
            return null;
        }

        IEnumerable<Phase>? Side(bool holds)
        {
            Expr Answered(Expr formula) =>
                formula.Rewrite(node => node == test ? (holds ? 1 : 0) : node).Fold(variable => variable);
            var side = Factored(phase with { Formulas = Array.ConvertAll(phase.Formulas, Answered) }, mayVary);
            var isTaken = InDays(holds ? test : new Apply(Op.Not, test));
            return WithoutChangePoints(side, mayVary)
                ?.Select(branch => branch with { ByDay = new Apply(Op.If, isTaken, branch.ByDay, 0) });
        }

        return Side(holds: true) is { } ifTrue && Side(holds: false) is { } ifFalse ? [.. ifTrue, .. ifFalse] : null;
    }

    private Phase InModelDays(Phase phase)
    {
        Expr InModelDay(Expr formula) =>
            formula.Rewrite(Guarded).Rewrite(node => node == Time ? calendar.Time(Route.Day) : node);
        return phase with { Formulas = Array.ConvertAll(phase.Formulas, InModelDay) };
    }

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

        return IsOfTimeAlone(formula) ? (1, formula) : (formula, 1);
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
