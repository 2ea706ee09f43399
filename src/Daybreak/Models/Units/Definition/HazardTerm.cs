using Daybreak.Formulas;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Definition;

/// <summary>Which pairs of units a hazard term links, and so how its sums are best computed.</summary>
internal enum HazardTermKind
{
    /// <summary>No source: a hazard from outside.</summary>
    Spark,

    /// <summary>The link is the same for every pair.</summary>
    Uniform,

    /// <summary>The link depends on distance alone, so kernel sums can be tabulated.</summary>
    Spatial,

    /// <summary>Only units that share a group are linked.</summary>
    Groups,

    /// <summary>Only listed contacts are linked.</summary>
    Network,

    /// <summary>Any other link.</summary>
    General,
}

/// <summary>
/// A route or spark in the one shape that the engine computes: a hazard of
/// <c>Infectivity(k) Susceptibility(l) link(k, l) ByDay ByAge (Before or After notification)</c>.
/// </summary>
/// <remarks>
/// In the probability form the hazard is not linear in the level. So each stage, before and after notification, is a
/// term of its own, whose link is the whole of <c>-log(1 - level * pair)</c>, taken from <see cref="Chance"/>.
/// </remarks>
internal sealed record HazardTerm(Route Route, HazardTermKind Kind)
{
    /// <summary>The factor until the source is notified.</summary>
    public Expr Before { get; init; } = 1;

    /// <summary>The factor from the day of its notification.</summary>
    public Expr After { get; init; } = 1;

    /// <summary>
    /// In the probability form, the route whose <c>pair</c> is the chance of infection in this stage.
    /// </summary>
    public Route? Chance { get; init; }

    /// <summary>
    /// For one run of days of a route, the comparisons in which the route set the day against a parameter. They are
    /// never evaluated. They keep it visible that the parameter moves a jump, once a number has replaced the day.
    /// </summary>
    public IReadOnlyList<Expr> ChangePoints { get; init; } = [];

    public bool VariesWithAge => Route.ByAge is not Constant;

    /// <summary>The formulas whose product is the hazard, for those that are plain factors of it.</summary>
    public IEnumerable<Expr> Factors =>
        Chance is null
            ? [Route.Infectivity, Route.Susceptibility, Route.Kernel, Route.ByDay, Route.ByAge]
            : [Route.ByDay, Route.ByAge];

    /// <summary>Every formula that the hazard depends on.</summary>
    public IEnumerable<Expr> Formulas =>
        Chance is null
            ? [.. Factors, Before, After, .. ChangePoints]
            : [.. Factors, Chance.Infectivity, Chance.Susceptibility, Chance.Kernel, .. ChangePoints];

    /// <summary>Whether another <see cref="UnitModel.Horizon"/> may bring other terms, or other knots.</summary>
    public static bool DependsOnHorizon(UnitModel model) => model.HasDrift || HasDayRuns(model);

    /// <summary>Whether <see cref="Of"/> cuts any route or spark into <see cref="DayRuns"/>.</summary>
    public static bool HasDayRuns(UnitModel model) =>
        model.Routes.Any(route => route.UsesDay) || model.Sparks.Any(spark => spark.Hazard.Uses(Scope.Focal));

    /// <summary>
    /// A model's terms, with its fixed parameters put in: the routes' first, then the sparks'. A route that
    /// <see cref="Route.UsesDay"/> has terms for each of its <see cref="DayRuns"/> before the horizon, in order.
    /// </summary>
    public static HazardTerm[] Of(UnitModel model)
    {
        var (first, end) = HasDayRuns(model) ? DayRuns.Span(model) : default;
        IEnumerable<HazardTerm> TermsOf(Route written, Func<Route, HazardTerm[]> ofSteady)
        {
            var route = Folded(written, model.Parameters);
            if (!route.UsesDay)
            {
                return ofSteady(route);
            }

            Expr[] changePoints = [.. ChangePointsOf(route)];
            var terms = DayRuns.Of(route, model.Units, first, end).SelectMany(ofSteady);
            return terms.Select(term => term with { ChangePoints = changePoints });
        }

        HazardTerm[] OfRoute(Route route) =>
            model.Form == HazardForm.Rate ? [new(route, KindOf(route)) { After = route.Notified }] : Stages(route);

        return
        [
            .. model.Routes.SelectMany(route => TermsOf(route, OfRoute)),
            .. model.Sparks.SelectMany(spark => TermsOf(spark.AsRoute(), route => [new(route, HazardTermKind.Spark)])),
        ];
    }

    /// <summary>A route with the fixed parameters put in.</summary>
    public static Route Folded(Route route, ParameterSpace parameters)
    {
        // Off a network, every pair has a weight of 1.
        bool IsUnitWeight(Variable variable) =>
            route.Contacts is null && variable is { Scope: Scope.Column, Index: Route.Weight };

        var kernel = route.Kernel.Fold(variable => IsUnitWeight(variable) ? 1 : variable);
        return route with
        {
            Infectivity = route.Infectivity.Fold(parameters),
            Susceptibility = route.Susceptibility.Fold(parameters),
            Kernel = kernel.Fold(parameters),
            Notified = route.Notified.Fold(parameters),
            ByDay = route.ByDay.Fold(parameters),
            ByAge = route.ByAge.Fold(parameters),
        };
    }

    private static IEnumerable<Expr> ChangePointsOf(Route route) =>
        new[] { route.Infectivity, route.Susceptibility, route.Kernel, route.Notified }
            .Where(formula => formula.Uses(Scope.Focal))
            .Select(formula => formula.Fold(variable => variable.Scope == Scope.Focal ? Route.DayColumn : variable))
            .SelectMany(formula => formula.MovingTests())
            .Distinct();

    /// <summary>A route in the probability form: one term, or two if notification changes the level.</summary>
    private static HazardTerm[] Stages(Route route)
    {
        bool isSparse = KindOf(route) is HazardTermKind.Network or HazardTermKind.Groups;
        var kind = isSparse ? KindOf(route) : HazardTermKind.General;
        var stage = new HazardTerm(route with { Infectivity = 1, Susceptibility = 1 }, kind) { Chance = route };
        if (route.Notified is Constant { Value: 1 })
        {
            return [stage];
        }

        var notifiedRoute = route with { Infectivity = route.Notified * route.Infectivity };
        var beforeNotification = stage with { After = 0 };
        var afterNotification = stage with { Before = 0, Chance = notifiedRoute };
        return [beforeNotification, afterNotification];
    }

    private static HazardTermKind KindOf(Route route)
    {
        static bool IsGroup(Variable variable) => variable is { Scope: Scope.Column, Index: >= Route.FirstGroup };

        if (route.Contacts is not null)
        {
            return HazardTermKind.Network;
        }

        if (!route.Kernel.Uses(Scope.Column))
        {
            return HazardTermKind.Uniform;
        }

        if (!route.Kernel.Variables().Any(IsGroup))
        {
            return HazardTermKind.Spatial;
        }

        var withNoSharedGroup = route.Kernel.Fold(variable => IsGroup(variable) ? 0 : variable);
        return withNoSharedGroup is Constant { Value: 0 } ? HazardTermKind.Groups : HazardTermKind.General;
    }
}
