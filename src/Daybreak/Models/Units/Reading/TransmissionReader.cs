using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads <c>[transmission]</c> and <c>[routes]</c>. A route that changes over time becomes a <see cref="Route"/> for
/// each of its <see cref="Phases"/>, all under one name.
/// </summary>
internal sealed class TransmissionReader
{
    private const string PerCase = "spark_per_case";
    private const string NoContacts = "this applies to a table of contacts, and the route has none.";

    /// <summary>The keys with which <c>[transmission]</c> is a route of its own.</summary>
    private static readonly string[] PairKeys = ["infectivity", "susceptibility", "kernel", "contacts"];
    private static readonly string[] RouteKeys =
    [
        .. PairKeys,
        "directed",
        "carry_days",
        "notified",
        "by_day",
        "by_age",
        "hold",
    ];
    private static readonly Variable Distance = new("d", Scope.Column, Route.Distance);
    private static readonly Variable Weight = new("weight", Scope.Column, Route.Weight);
    private static readonly Variable Age = new("age", Scope.Column, 0);

    private readonly ModelFile file;
    private readonly ModelCalendar calendar;
    private readonly UnitRows units;
    private readonly UnitTraits traits;
    private readonly Section transmission;
    private readonly Phases phases;

    /// <summary>The scope of a formula that may use <c>t</c> and dates.</summary>
    private readonly FormulaScope timed;

    public TransmissionReader(
        ModelFile file,
        ModelCalendar calendar,
        UnitRows units,
        UnitTraits traits,
        UnitDrifts drifts
    )
    {
        this.file = file;
        this.calendar = calendar;
        this.units = units;
        this.traits = traits;
        transmission = file.Root.Child("transmission");
        phases = new Phases(file.Parameters, calendar);
        timed = new FormulaScope { Calendar = calendar, Names = drifts.Names(Phases.Time) };
        Form =
            transmission["form"]?.Choice("rate", "probability") == "probability"
                ? HazardForm.Probability
                : HazardForm.Rate;

        var named = file.Root.Child("routes");
        if (named.Entries.Count == 0 || PairKeys.Any(key => transmission[key] is not null))
        {
            ReadRoute(null, transmission);
        }
        else if (transmission["carry_days"] is { } stray)
        {
            throw stray.Error("this applies to one table of contacts. Move it to the route that has the table.");
        }

        foreach (var route in named.Entries.OrderBy(route => route.Name, StringComparer.Ordinal))
        {
            bool isTaken = route.Name is "spark" or PerCase || Routes.Any(other => other.Name == route.Name);
            if (isTaken || route.Name.Trim() == "")
            {
                throw route.Error("this name is taken by a route of [transmission]. Choose another.");
            }

            ReadRoute(route.Name, route.Section());
        }

        if (transmission[PerCase] is { } perCase)
        {
            ReadSparkPerCase(perCase);
        }

        if (transmission["spark"] is { } spark)
        {
            ReadSpark(spark);
        }

        if (Routes.Count + Sparks.Count == 0)
        {
            throw transmission.Error("every route is 0, so nothing can be infected. Check the fixed parameters.");
        }
    }

    public HazardForm Form { get; }

    public List<Route> Routes { get; } = [];

    public List<Spark> Sparks { get; } = [];

    /// <summary>For the routes that say, by name, how many days of recent contacts go on into the future.</summary>
    public Dictionary<string, int> CarryDays { get; } = [];

    /// <summary>The user's formulas as the routes and sparks hold them, for checking.</summary>
    public List<WrittenFormula> Written { get; } = [];

    /// <summary>A kernel that needs distances, if any does.</summary>
    public Setting? DistanceUser =>
        Written
            .FirstOrDefault(formula =>
                formula.Subject == Subject.Pair && formula.Expr.Uses(Scope.Column, Route.Distance)
            )
            ?.At;

    /// <summary>Refuses unknown keys, before any table is read.</summary>
    public static void AllowKeys(Section root)
    {
        root.Child("transmission").Allow(["form", .. RouteKeys, "spark", PerCase, "imported"]);
        foreach (var route in root.Child("routes").Entries)
        {
            route.Section().Allow(RouteKeys);
        }
    }

    /// <summary>Whether a formula can only be 0 or 1.</summary>
    private static bool IsIndicator(Expr formula) =>
        formula switch
        {
            Constant { Value: 0 or 1 } or Apply { Op: >= Op.Less and <= Op.Not } => true,
            Apply { Op: Op.If or Op.Multiply } apply => apply.Operands.TakeLast(2).All(IsIndicator),
            _ => false,
        };

    /// <summary>The name of the route of <c>[transmission]</c>, which the user does not name.</summary>
    private static string DefaultName(WrittenFormula kernel)
    {
        if (kernel.Contacts is not null)
        {
            return "contacts";
        }

        return kernel.Expr.Uses(Scope.Column, Route.Distance) ? "distance" : "mixing";
    }

    private bool IsZero(Expr formula) => formula.Fold(file.Parameters) is Constant { Value: 0 };

    private WrittenFormula OfUnit(Setting? at) =>
        new(at is null ? 1 : file.Formula(at, traits.OfUnit(timed, at)), Subject.Unit, at);

    private void ReadRoute(string? name, Section section)
    {
        var contacts = Contacts(section);
        var kernel = Kernel(section["kernel"], contacts);
        name ??= DefaultName(kernel);
        if (section["carry_days"] is { } carry)
        {
            CarryDays[name] = contacts is not null ? carry.Whole(0, Period.Longest) : throw carry.Error(NoContacts);
        }

        var infectivity = OfUnit(section["infectivity"]);
        var susceptibility = OfUnit(section["susceptibility"]);
        AddRoute(new Route(name) { Contacts = contacts }, section, infectivity, susceptibility, kernel);
    }

    /// <summary>Null for a route without a table of contacts.</summary>
    private List<Contact>? Contacts(Section section)
    {
        var directed = section["directed"];
        if (section["contacts"] is { } list)
        {
            return ContactTable.Read(file.Table(list, "from", "to"), units, calendar, directed?.Flag() ?? true);
        }

        return directed is null ? null : throw directed.Error(NoContacts);
    }

    /// <summary>A formula or a table by distance. By default, it is a contact's weight, or else 1.</summary>
    private WrittenFormula Kernel(Setting? at, List<Contact>? contacts)
    {
        Expr weight = contacts is null ? 1 : Weight;
        if (at is null)
        {
            return new WrittenFormula(weight, Subject.Pair, at, contacts);
        }

        var names = new Dictionary<string, Expr>(timed.Names) { [Distance.Name] = Distance };
        if (contacts is not null)
        {
            names[Weight.Name] = Weight;
        }

        var kernel = at.IsSection
            ? weight * CurveTables.Kernel(file.Table(at, "distance", "value"), Distance)
            : file.Formula(at, traits.OfPair(timed with { Names = names }));
        bool hasWeights = contacts is not null && contacts.Any(contact => contact.Weight != 1);
        if (hasWeights && !kernel.Uses(Scope.Column, Route.Weight))
        {
            file.Warn($"{at.Place}: the contacts have weights, but this kernel does not use weight.");
        }

        return new WrittenFormula(kernel, Subject.Pair, at, contacts);
    }

    /// <summary>
    /// Adds the route once for each phase in which it is not 0. It takes <c>notified</c>, <c>by_day</c>,
    /// <c>by_age</c> and <c>hold</c> from <c>[transmission]</c>, unless its own section sets them.
    /// </summary>
    private void AddRoute(
        Route route,
        Section section,
        WrittenFormula infectivity,
        WrittenFormula susceptibility,
        WrittenFormula kernel
    )
    {
        Setting? Inherited(string key) => section[key] ?? transmission[key];

        var notifiedAt = Inherited("notified");
        var notified = notifiedAt is null ? 1 : file.Formula(notifiedAt, timed);
        var byDay = Multiplier(Inherited("by_day"), Subject.Day, ReadByDay);
        var byAge = Multiplier(Inherited("by_age"), Subject.Age, ReadByAge);
        WrittenFormula[] pairFactors = [infectivity, susceptibility, kernel];
        WrittenFormula[] factors = [.. pairFactors, new(notified, Subject.Nothing, notifiedAt)];

        // A varying factor moves to ByDay, which scales the whole hazard. That is right only for a factor of a rate.
        bool MayVary(int index) => index < pairFactors.Length && Form == HazardForm.Rate;

        int hold = Hold(Inherited("hold"));
        foreach (var phase in phases.Split(factors, MayVary))
        {
            var formulas = phase.Formulas;
            if (formulas.Take(pairFactors.Length).Append(byDay).Append(byAge).Any(IsZero))
            {
                continue;
            }

            KeepForCheck(factors, phase);
            Routes.Add(
                route with
                {
                    Infectivity = formulas[0],
                    Susceptibility = formulas[1],
                    Kernel = formulas[2],
                    Notified = formulas[3],
                    ByDay = (phase.ByDay * byDay).Fold(variable => variable),
                    ByAge = byAge,
                    FirstDay = phase.FirstDay,
                    EndDay = phase.EndDay,
                    Hold = phase.UsesDay ? hold : 1,
                }
            );
        }
    }

    /// <summary>In model days.</summary>
    private int Hold(Setting? at) => calendar.Steps(at?.Whole(1, Period.Longest) ?? 1);

    private Expr ReadByDay(Setting at)
    {
        var formula = at.IsSection
            ? CurveTables.ByDay(file.Table(at, "day", "date", "value"), calendar, Phases.Time)
            : file.Formula(at, timed);
        return phases.InDays(formula);
    }

    private Expr ReadByAge(Setting at) =>
        at.IsList
            ? CurveTables.ByAge(at, item => file.Formula(item), Age)
            : file.Formula(at, new FormulaScope { Names = new Dictionary<string, Expr> { [Age.Name] = Age } });

    private Expr Multiplier(Setting? at, Subject subject, Func<Setting, Expr> read)
    {
        var formula = at is null ? 1 : read(at);
        if (Form == HazardForm.Probability && !IsIndicator(formula.Fold(file.Parameters)))
        {
            throw at!.Error(
                "in the probability form this can only be 0 or 1, as a comparison is. "
                    + "Use form = \"rate\", or for change over time put switch() in the infectivity."
            );
        }

        Written.Add(new WrittenFormula(formula, subject, at));
        return formula;
    }

    /// <summary>Adds one phase's form of the factors to <see cref="Written"/>.</summary>
    private void KeepForCheck(WrittenFormula[] factors, Phase phase)
    {
        var days = (phase.FirstDay, phase.EndDay);
        Written.AddRange(factors.Zip(phase.Formulas, (factor, formula) => factor with { Expr = formula, Days = days }));

        // A fault in what varies by day is reported at the first factor that uses t.
        var timedFactor = Array.Find(factors, factor => factor.Expr.Uses(Scope.Focal));
        Written.Add(new WrittenFormula(phase.ByDay, Subject.Day, timedFactor?.At));
    }

    /// <summary>A spark per case is a route on which every case has infectivity 1, at any distance.</summary>
    private void ReadSparkPerCase(Setting at)
    {
        var susceptibility = OfUnit(at);
        if (IsZero(susceptibility.Expr))
        {
            return;
        }

        if (Form == HazardForm.Probability)
        {
            throw at.Error(
                "the probability form has no spark per case. "
                    + "Use form = \"rate\", or add it as a route of its own, with no kernel."
            );
        }

        AddRoute(new Route(PerCase), transmission, OfUnit(null), susceptibility, Kernel(null, null));
    }

    private void ReadSpark(Setting at)
    {
        WrittenFormula[] factors = [OfUnit(at)];
        int hold = Hold(transmission["hold"]);
        foreach (var phase in phases.Split(factors, mayVary: _ => true))
        {
            if (!IsZero(phase.Formulas[0]))
            {
                KeepForCheck(factors, phase);
                Sparks.Add(
                    new Spark(phase.Formulas[0], phase.ByDay)
                    {
                        FirstDay = phase.FirstDay,
                        EndDay = phase.EndDay,
                        Hold = phase.UsesDay ? hold : 1,
                    }
                );
            }
        }
    }
}
