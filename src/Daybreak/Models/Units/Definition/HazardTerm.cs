using Daybreak.Formulas;

namespace Daybreak.Models.Units.Definition;

internal enum HazardTermKind
{
    /// <summary>No source: a hazard from outside.</summary>
    Spark,

    /// <summary>The link is the same for every pair.</summary>
    Uniform,

    /// <summary>The link depends on distance alone, so reach can be tabulated.</summary>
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
/// In the probability form the hazard is not linear in the level. So each stage is a channel of its own, whose link is
/// the whole of <c>-log(1 - level * pair)</c>, taken from <see cref="Chance"/>.
/// </remarks>
internal sealed record HazardTerm(Route Route, HazardTermKind Kind)
{
    public Expr Before { get; init; } = 1;

    public Expr After { get; init; } = 1;

    /// <summary>In the probability form, the route whose <c>pair</c> is the chance of infection in this stage.</summary>
    public Route? Chance { get; init; }

    public bool VariesWithAge => Route.ByAge is not Constant;

    /// <summary>The formulas whose product is the hazard, for those that are plain factors of it.</summary>
    public IEnumerable<Expr> Factors =>
        Chance is null
            ? [Route.Infectivity, Route.Susceptibility, Route.Kernel, Route.ByDay, Route.ByAge]
            : [Route.ByDay, Route.ByAge];

    public IEnumerable<Expr> Formulas =>
        Chance is null
            ? [.. Factors, Before, After]
            : [.. Factors, Chance.Infectivity, Chance.Susceptibility, Chance.Kernel];

    public static HazardTerm[] Of(UnitModel model)
    {
        Route Folded(Route route) =>
            route with
            {
                Infectivity = route.Infectivity.Fold(model.Parameters),
                Susceptibility = route.Susceptibility.Fold(model.Parameters),
                Kernel = route
                    .Kernel.Fold(variable =>
                        variable is { Scope: Scope.Column, Index: Route.Weight } && route.Contacts is null
                            ? 1
                            : variable
                    )
                    .Fold(model.Parameters),
                Notified = route.Notified.Fold(model.Parameters),
                ByDay = route.ByDay.Fold(model.Parameters),
                ByAge = route.ByAge.Fold(model.Parameters),
            };

        var sparks = model.Sparks.Select(spark => new HazardTerm(
            Folded(new Route("spark") { Susceptibility = spark.Hazard, ByDay = spark.ByDay }),
            HazardTermKind.Spark
        ));
        return
        [
            .. model
                .Routes.Select(Folded)
                .SelectMany(route =>
                    model.Form == HazardForm.Rate
                        ? [new HazardTerm(route, KindOf(route)) { After = route.Notified }]
                        : Stages(route)
                ),
            .. sparks,
        ];
    }

    private static HazardTerm[] Stages(Route route)
    {
        var kind = KindOf(route) is HazardTermKind.Network or HazardTermKind.Groups
            ? KindOf(route)
            : HazardTermKind.General;
        var stage = new HazardTerm(route with { Infectivity = 1, Susceptibility = 1 }, kind) { Chance = route };
        return route.Notified is Constant { Value: 1 }
            ? [stage]
            :
            [
                stage with
                {
                    After = 0,
                },
                stage with
                {
                    Before = 0,
                    Chance = route with { Infectivity = route.Notified * route.Infectivity },
                },
            ];
    }

    private static HazardTermKind KindOf(Route route)
    {
        static bool IsGroup(Variable variable) => variable is { Scope: Scope.Column, Index: >= Route.FirstGroup };
        return route.Contacts is not null ? HazardTermKind.Network
            : !route.Kernel.Uses(Scope.Column) ? HazardTermKind.Uniform
            : !route.Kernel.Variables().Any(IsGroup) ? HazardTermKind.Spatial
            : route.Kernel.Fold(variable => IsGroup(variable) ? 0 : variable) is Constant { Value: 0 }
                ? HazardTermKind.Groups
            : HazardTermKind.General;
    }
}
