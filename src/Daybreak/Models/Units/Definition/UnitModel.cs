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
/// A population, how infection spreads in it, and what has been seen of it: docs/unit-model.md as data.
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

    /// <summary>Whether a notified case is never removed, as at home. Used only to simulate and forecast.</summary>
    public bool KeepsCases { get; init; }

    /// <summary>The chance that a unit arrives infected, in parameters and its covariates. It needs a start.</summary>
    public Expr Imported { get; init; } = 0;

    /// <summary>
    /// The chance that an infection is ever notified, in parameters and the unit's covariates. Any but 1 needs a start.
    /// Where it is 0, <see cref="ToNotification"/> is a placeholder that has no effect.
    /// </summary>
    public Expr Share { get; init; } = 1;

    /// <summary>
    /// The multiplier of the hazard of notification, in parameters, the unit's covariates, and the model day, which is
    /// the one value of <see cref="Scope.Focal"/>.
    /// </summary>
    public Expr Effort { get; init; } = 1;

    public TestAccuracy Accuracy { get; init; } = new(1, 1);

    /// <summary>Null unless the data has stays, or implies them. Each unit is then one stay.</summary>
    public Roster? Roster { get; init; }

    public IReadOnlyList<PlannedCull> PlannedCulls { get; init; } = [];

    /// <summary>
    /// No exposure from this day on is asked about, so a route that changes every day needs no later terms. A fit sets
    /// it to the day fitted, and a simulation to its last day. Null stands for the last day of the data.
    /// </summary>
    public int? Horizon { get; init; }

    /// <summary>
    /// The first day of exposure. Units infected by then are given. Always set where nothing is hidden.
    /// </summary>
    public int? Start { get; init; }

    /// <summary>Writes a model day as the user would, for messages.</summary>
    public Func<int, string> DayText { get; init; } =
        day => day.ToString(System.Globalization.CultureInfo.InvariantCulture);

    public bool HasDrift => Parameters.Schedule is not null;

    /// <summary>The formulas of the routes and the sparks that may use the day.</summary>
    public IEnumerable<Expr> TransmissionFormulas =>
        Routes.Concat(Sparks.Select(spark => spark.AsRoute())).SelectMany(route => route.TimedFormulas);

    public bool FullyObserved => ToNotification is null;

    /// <summary>Whether only tests reveal infections.</summary>
    public bool NeverNotifies => Share is Constant { Value: 0 };

    public bool HasImports => Imported is not Constant { Value: 0 };

    /// <summary>The formulas that concern one unit alone, and have no part in the pressure on any.</summary>
    public IEnumerable<Expr> OwnFormulas =>
        [
            .. Latent.Formulas,
            .. ToNotification?.Formulas ?? [],
            Imported,
            Share,
            Effort,
            Accuracy.Sensitivity,
            Accuracy.Specificity,
        ];

    /// <summary>
    /// Whether every unit is there from the start, and has the same periods, at whose end it is surely notified. The
    /// published swaps assume that, and so do the short cuts for fixed periods.
    /// </summary>
    public bool IsClosed =>
        Units.Entered is null
        && !HasImports
        && Share is Constant { Value: 1 }
        && Effort is Constant { Value: 1 }
        && !OwnFormulas.Any(formula => formula.Uses(Scope.Column));

    /// <summary>Whether the model goes beyond a closed one in any way, even only in its tests or by a column of days.</summary>
    public bool IsOpen => !IsClosed || EstimatesAccuracy || Units.Covariates.Any(covariate => covariate.HoldsDays);

    public bool EstimatesAccuracy => Accuracy is not (Constant, Constant);

    /// <summary><c>a</c>: a unit's first day of exposure. With no start, it is before every day.</summary>
    public int EntryOf(int unit) => Units.Entered is { } entered ? entered[unit] : Start ?? -Observations.Never;

    /// <summary>
    /// Whether the data gives a unit's infection, which then needs no source and has no chance. One that only later
    /// news puts at the start is imported.
    /// </summary>
    public bool IsGiven(UnitRecord record) =>
        record.Index != IndexCase.No || (record.Latest <= Start && record.BoundsKnown <= Start);

    /// <summary>
    /// The parameters, with the knots that act by a day. A day's effort reads that day's knots. So does its exposure,
    /// which infects only on the next, so a posterior may end with a knot that no data bears on yet.
    /// </summary>
    public ParameterSpace ParametersThrough(int day) => Parameters.ThroughModelDay(day);

    /// <summary>
    /// The model as it was known at the end of a day. Units are in order of entry, so those that have arrived keep
    /// their numbers.
    /// </summary>
    public UnitModel AsOf(int day)
    {
        var observed = Observed.AsOf(day);
        var units = Units.AsOf(day, observed);
        bool IsKnown(Contact contact) => contact.FirstDay <= day && Math.Max(contact.From, contact.To) < units.Count;
        return this with
        {
            Parameters = ParametersThrough(day),
            Units = units,
            Observed = observed,
            Routes = [.. Routes.Select(route => route with { Contacts = route.Contacts?.Where(IsKnown).ToArray() })],
            Roster = Roster?.AsOf(day),
            PlannedCulls = [.. PlannedCulls.Where(cull => cull.Unit < units.Count && cull.Decided <= day)],
            Horizon = day,
        };
    }
}

/// <summary>
/// Formulas in parameters, for the tests whose own sensitivity or specificity is <see cref="FieldTest.Estimated"/>.
/// </summary>
internal sealed record TestAccuracy(Expr Sensitivity, Expr Specificity);

/// <summary>A hazard of <c>Hazard(unit) * ByDay(day)</c> on every susceptible unit.</summary>
/// <param name="Hazard">In parameters, the unit's covariates, and perhaps <see cref="Route.Day"/>.</param>
/// <param name="ByDay">In parameters and the day, which is column 0.</param>
internal sealed record Spark(Expr Hazard, Expr ByDay)
{
    /// <inheritdoc cref="Route.FirstDay"/>
    public int FirstDay { get; init; } = -Observations.Never;

    /// <inheritdoc cref="Route.EndDay"/>
    public int EndDay { get; init; } = Observations.Never;

    /// <inheritdoc cref="Route.Hold"/>
    public int Hold { get; init; } = 1;

    /// <summary>The spark as a route that has no source.</summary>
    public Route AsRoute() =>
        new("spark")
        {
            Susceptibility = Hazard,
            ByDay = ByDay,
            FirstDay = FirstDay,
            EndDay = EndDay,
            Hold = Hold,
        };
}
