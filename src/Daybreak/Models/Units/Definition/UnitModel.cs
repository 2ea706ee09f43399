using Daybreak.Formulas;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Definition;

internal enum HazardForm
{
    /// <summary>A source's hazard is <c>level * pair</c>.</summary>
    Rate,

    /// <summary>A source's hazard is <c>-log(1 - level * pair)</c>, on each route.</summary>
    Probability,
}

/// <summary>
/// A closed population, how infection spreads in it, and what has been seen of it: docs/unit-model.md as data.
/// Every day is a model day, one time step long.
/// </summary>
internal sealed record UnitModel
{
    public required ParameterSpace Parameters { get; init; }

    public required UnitPopulation Units { get; init; }

    public required Observations Observed { get; init; }

    /// <summary>Their hazards add. A spark per case is a route with that susceptibility and no kernel.</summary>
    public required IReadOnlyList<Route> Routes { get; init; }

    /// <summary>Hazards from outside, which add. Any needs <see cref="Start"/>.</summary>
    public IReadOnlyList<Spark> Sparks { get; init; } = [];

    public HazardForm Form { get; init; }

    /// <summary>Days from infection to becoming infectious. Fixed where nothing is hidden.</summary>
    public Period Latent { get; init; } = new FixedPeriod(0);

    /// <summary>
    /// Days from becoming infectious to notification, at least 1. Null where every infection day is observed.
    /// </summary>
    public Period? ToNotification { get; init; }

    /// <summary>Days from notification to removal, used only to simulate and forecast.</summary>
    public Period? ToRemoval { get; init; }

    /// <summary>
    /// The first day of exposure. Units infected by then are given. Always set where nothing is hidden.
    /// </summary>
    public int? Start { get; init; }

    /// <summary>Writes a model day as the user would, for messages.</summary>
    public Func<int, string> DayText { get; init; } =
        day => day.ToString(System.Globalization.CultureInfo.InvariantCulture);

    public bool FullyObserved => ToNotification is null;
}

/// <summary>A hazard of <c>Hazard(unit) * ByDay(day)</c> on every susceptible unit.</summary>
/// <param name="Hazard">In parameters and the unit's covariates.</param>
/// <param name="ByDay">In parameters and the day, which is column 0.</param>
internal sealed record Spark(Expr Hazard, Expr ByDay);
