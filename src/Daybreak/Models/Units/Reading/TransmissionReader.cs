using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>What a formula's columns are.</summary>
internal enum Subject
{
    Nothing,
    Unit,
    Pair,
    Day,
    Age,
}

/// <summary>A formula with the place where it was written, which a default lacks.</summary>
internal sealed record WrittenFormula(Expr Expr, Subject Subject, Setting? At, IReadOnlyList<Contact>? Contacts = null);

/// <summary>Reads <c>[transmission]</c> and <c>[routes]</c>.</summary>
internal sealed class TransmissionReader
{
    private const string PerCase = "spark_per_case";

    private static readonly string[] PairKeys = ["infectivity", "susceptibility", "kernel", "contacts"];
    private static readonly string[] RouteKeys =
    [
        .. PairKeys,
        "directed",
        "carry_days",
        "notified",
        "by_day",
        "by_age",
    ];
    private static readonly Variable Distance = new("d", Scope.Column, Route.Distance),
        Weight = new("weight", Scope.Column, Route.Weight),
        Age = new("age", Scope.Column, 0);

    private readonly ModelFile file;
    private readonly ModelCalendar calendar;
    private readonly UnitRows units;
    private readonly UnitTraits traits;
    private readonly Section transmission;
    private readonly Phases phases;
    private readonly FormulaScope timed;

    public TransmissionReader(ModelFile file, ModelCalendar calendar, UnitRows units, UnitTraits traits)
    {
        (this.file, this.calendar, this.units, this.traits) = (file, calendar, units, traits);
        transmission = file.Root.Child("transmission");
        phases = new Phases(file.Parameters, calendar);
        timed = new FormulaScope
        {
            Calendar = calendar,
            Names = new Dictionary<string, Expr> { [FormulaScope.Time] = Phases.Time },
        };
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
            ReadRoute(
                route.Name is "spark" or PerCase
                || route.Name.Trim() == ""
                || Routes.Any(other => other.Name == route.Name)
                    ? throw route.Error("this name is taken by a route of [transmission]. Choose another.")
                    : route.Name,
                route.Section()
            );
        }

        ReadSparks();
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
        root.Child("transmission").Allow(["form", .. RouteKeys, "spark", PerCase]);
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

    private bool IsZero(Expr formula) => formula.Fold(file.Parameters) is Constant { Value: 0 };

    private WrittenFormula OfUnit(Setting? at) =>
        new(at is null ? 1 : file.Formula(at, traits.OfUnit(timed, at)), Subject.Unit, at);

    private void ReadRoute(string? name, Section section)
    {
        var contacts =
            section["contacts"] is { } list
                ? ContactTable.Read(
                    file.Table(list, "from", "to"),
                    units,
                    calendar,
                    section["directed"]?.Flag() ?? true
                )
            : section["directed"] is { } stray
                ? throw stray.Error("this applies to a table of contacts, and the route has none.")
            : null;
        var kernel = Kernel(section["kernel"], contacts);
        name ??=
            contacts is not null ? "contacts"
            : kernel.Expr.Uses(Scope.Column, Route.Distance) ? "distance"
            : "mixing";
        if (section["carry_days"] is { } carry)
        {
            CarryDays[name] = contacts is not null
                ? carry.Whole(0, Period.Longest)
                : throw carry.Error("this applies to a table of contacts, and the route has none.");
        }

        AddRoute(
            new Route(name) { Contacts = contacts },
            section,
            OfUnit(section["infectivity"]),
            OfUnit(section["susceptibility"]),
            kernel
        );
    }

    private WrittenFormula Kernel(Setting? at, List<Contact>? contacts)
    {
        var names = new Dictionary<string, Expr>(timed.Names) { [Distance.Name] = Distance };
        if (contacts is not null)
        {
            names[Weight.Name] = Weight;
        }

        Expr weight = contacts is null ? 1 : Weight;
        var kernel =
            at is null ? weight
            : at.IsSection ? weight * CurveTables.Kernel(file.Table(at, "distance", "value"), Distance)
            : file.Formula(at, traits.OfPair(timed with { Names = names }));
        if (
            at is not null
            && contacts?.Any(contact => contact.Weight != 1) == true
            && !kernel.Uses(Scope.Column, Route.Weight)
        )
        {
            file.Warn($"{at.Place}: the contacts have weights, but this kernel does not use weight.");
        }

        return new WrittenFormula(kernel, Subject.Pair, at, contacts);
    }

    /// <summary>A route's level is that of <c>[transmission]</c>, but for the keys that it sets itself.</summary>
    private void AddRoute(Route route, Section section, params WrittenFormula[] pair)
    {
        Setting? Level(string key) => section[key] ?? transmission[key];
        var notified = new WrittenFormula(
            Level("notified") is { } at ? file.Formula(at, timed) : 1,
            Subject.Nothing,
            Level("notified")
        );
        var byDay = Multiplier(Level("by_day"), Subject.Day, setting =>
            phases.InDays(
                setting.IsSection
                    ? CurveTables.ByDay(file.Table(setting, "day", "date", "value"), calendar, Phases.Time)
                    : file.Formula(setting, timed)
            )
        );
        var byAge = Multiplier(Level("by_age"), Subject.Age, setting =>
            setting.IsList
                ? CurveTables.ByAge(setting, item => file.Formula(item), Age)
                : file.Formula(setting, new FormulaScope { Names = new Dictionary<string, Expr> { [Age.Name] = Age } })
        );
        WrittenFormula[] parts = [.. pair, notified];
        foreach (var (formulas, window) in phases.Split(parts, index => index < pair.Length && Form == HazardForm.Rate))
        {
            if (!formulas.Take(pair.Length).Append(byDay).Append(byAge).Any(IsZero))
            {
                Keep(parts, formulas, window);
                Routes.Add(
                    route with
                    {
                        Infectivity = formulas[0],
                        Susceptibility = formulas[1],
                        Kernel = formulas[2],
                        Notified = formulas[3],
                        ByDay = (window * byDay).Fold(variable => variable),
                        ByAge = byAge,
                    }
                );
            }
        }
    }

    private Expr Multiplier(Setting? at, Subject subject, Func<Setting, Expr> read)
    {
        var formula = at is null ? 1 : read(at);
        if (Form == HazardForm.Probability && !IsIndicator(formula.Fold(file.Parameters)))
        {
            throw at!.Error(
                "in the probability form this can only be 0 or 1, as a comparison is. Use form = \"rate\", or for change over time put switch() in the infectivity."
            );
        }

        Written.Add(new WrittenFormula(formula, subject, at));
        return formula;
    }

    private void Keep(WrittenFormula[] parts, Expr[] formulas, Expr window)
    {
        Written.AddRange(parts.Zip(formulas, (part, formula) => part with { Expr = formula }));
        Written.Add(
            new WrittenFormula(window, Subject.Day, Array.Find(parts, part => part.Expr.Uses(Scope.Focal))?.At)
        );
    }

    private void ReadSparks()
    {
        if (
            transmission[PerCase] is { } perCase
            && OfUnit(perCase) is var susceptibility
            && !IsZero(susceptibility.Expr)
        )
        {
            if (Form == HazardForm.Probability)
            {
                throw perCase.Error(
                    "the probability form has no spark per case. Use form = \"rate\", or add it as a route of its own, with no kernel."
                );
            }

            AddRoute(new Route(PerCase), transmission, OfUnit(null), susceptibility, Kernel(null, null));
        }

        WrittenFormula[] spark = transmission["spark"] is { } at ? [OfUnit(at)] : [];
        foreach (
            var (formulas, window) in phases
                .Split(spark, _ => true)
                .Where(phase => phase.Formulas is [var hazard] && !IsZero(hazard))
        )
        {
            Keep(spark, formulas, window);
            Sparks.Add(new Spark(formulas[0], window));
        }
    }
}
