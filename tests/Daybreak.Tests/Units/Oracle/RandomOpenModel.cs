using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>A model without data, and what a simulation of it is given.</summary>
/// <param name="Model">Its routes' contacts are still between sites.</param>
/// <param name="Values">Of every parameter.</param>
/// <param name="Departures">By unit.</param>
/// <param name="Seeds">The infections that need no source.</param>
internal sealed record OpenSetting(UnitModel Model, double[] Values, int[] Departures, Seed[] Seeds);

/// <summary>Adds the open features to a <see cref="RandomModel"/> of the sites.</summary>
internal sealed class RandomOpenModel(Features features, int count, int days, Rng rng)
{
    private const Features AnyImports = Features.Imports | Features.ImportsByColumn | Features.CertainImports;
    private const Features AnyShare = Features.Share | Features.ShareByColumn | Features.NeverNotified;
    private const Features AnyIndex = Features.IntroducedCases | Features.RecruitedCases;

    /// <summary>Those of the sites' model, and then these. A chance is given as its odds.</summary>
    private static readonly (string Name, double Typical)[] Typical =
    [
        .. RandomModel.Typical,
        ("arrive", 0.25),
        ("drift", 1),
        ("effort", 1.6),
        ("found", 1.5),
        ("sensitive", 3),
        ("shield", 0.3),
        ("slow", 1.5),
        ("specific", 6),
    ];

    private static readonly Expr Day = new Variable("t", Scope.Focal, 0);

    private Expr Kind => Column("kind", 0);

    private Expr Size => Column("size", 1);

    private bool Hidden => !Has(Features.NothingHidden);

    private bool HasStart =>
        Has(
            Features.Start
                | Features.Spark
                | Features.NothingHidden
                | RandomStays.Listed
                | AnyImports
                | AnyShare
                | AnyIndex
        );

    /// <param name="free">Which of the parameters in use get a prior.</param>
    public OpenSetting Draw(Func<string, bool> free)
    {
        var timetable = new RandomStays(features, days, rng);
        var (stays, seeds) = WithSeeds(timetable.Draw(count));
        var closed = HasStart ? features | Features.Start : features;
        var (model, values) = new RandomModel(closed, stays[^1].Site + 1, rng).Draw(_ => false);
        values = [.. values, .. Typical[values.Length..].Select(one => one.Typical * (0.8 + (0.4 * rng.NextDouble())))];

        var movements = Has(Features.Movements) ? [Movements(timetable.Movements(stays))] : Array.Empty<Route>();
        model = model with
        {
            Units = WithColumns(model.Units),
            Routes = [.. model.Routes, .. movements],
            Horizon = days,
        };
        model = WithStays(WithChanges(model) with { Imported = Imported() }, stays);
        model = Hidden ? WithDetection(model) : model;
        int[] departures = [.. stays.OrderBy(stay => stay.Unit).Select(stay => stay.Left)];
        return new OpenSetting(RandomModel.WithPriors(model, Typical, values, free), values, departures, seeds);
    }

    private static Variable P(string name) =>
        new(name, Scope.Parameter, Array.FindIndex(Typical, parameter => parameter.Name == name));

    private static Expr Chance(Expr odds) => odds / (1 + odds);

    private static Apply If(Expr test, Expr then, Expr otherwise) => new(Op.If, test, then, otherwise);

    /// <summary>The period, made longer by a factor in the unit's columns.</summary>
    private static Period Slowed(Period period, Expr factor) =>
        period switch
        {
            CountPeriod counted => counted with { Mean = counted.Mean * factor },
            GammaPeriod gamma => gamma with { Rate = gamma.Rate / factor },
            TablePeriod table => table with
            {
                Probabilities = [table.Probabilities[0] / factor, .. table.Probabilities.Skip(1)],
            },
            _ => period,
        };

    private bool Has(Features any) => (features & any) != 0;

    private Expr OneOf(params Expr[] formulas) => formulas[rng.Next(formulas.Length)];

    /// <summary>These columns follow those of the sites' model.</summary>
    private Variable Column(string name, int place) =>
        new(name, Scope.Column, place + (Has(Features.Covariates) ? 2 : 0));

    private UnitPopulation WithColumns(UnitPopulation sites)
    {
        Covariate Of(string name, Func<double> draw) => new(name, [.. sites.Ids.Select(_ => draw())]);
        var vaccinated = Of("vaccinated", () => rng.Next(3) == 0 ? Covariate.NoDay : rng.Next(-2, days));
        return sites with
        {
            Covariates =
            [
                .. sites.Covariates,
                Of("kind", () => rng.Next(2)),
                Of("size", () => 0.5 + rng.NextDouble()),
                vaccinated with
                {
                    HoldsDays = true,
                },
            ],
        };
    }

    /// <summary>
    /// An index case enters on its infection day, so its stay may be moved. One unit is there from the start and given
    /// (or without a start, is first) if nothing else would bring the infection.
    /// </summary>
    private (Stay[] Stays, Seed[] Seeds) WithSeeds(Stay[] stays)
    {
        List<IndexCase> wanted = [];
        if (Has(Features.Start | Features.NothingHidden) || !Has(Features.Spark | AnyImports | AnyIndex))
        {
            wanted.Add(IndexCase.No);
        }

        for (int copy = 0; copy <= count / 12; copy++)
        {
            wanted.AddRange(Has(Features.IntroducedCases) ? [IndexCase.Introduced] : []);
            wanted.AddRange(Has(Features.RecruitedCases) && Hidden ? [IndexCase.Recruited] : []);
        }

        int[] firstStays = [.. Enumerable.Range(0, count).DistinctBy(i => stays[i].Site)];
        rng.Shuffle(firstStays);
        List<Seed> seeds = [];
        foreach (var (index, i) in wanted.Zip(firstStays))
        {
            int latest = index == IndexCase.No ? 0 : Math.Max(0, Math.Min(days - 2, stays[i].Left - 1));
            int day = HasStart && Hidden ? rng.Next(-1, latest + 1) : rng.Next(latest + 1);
            stays[i] = stays[i] with
            {
                Entered = day > 0 ? day : -Observations.Never,
                Left = Math.Max(stays[i].Left, 0),
            };
            seeds.Add(new Seed(i, day, index));
        }

        var numbered = RandomStays.Numbered(stays);
        return (numbered, [.. seeds.Select(seed => seed with { Unit = numbered[seed.Unit].Unit })]);
    }

    private UnitModel WithStays(UnitModel model, Stay[] stays)
    {
        if (!Has(RandomStays.Listed | AnyIndex))
        {
            return model;
        }

        Stay[] byUnit = [.. stays.OrderBy(stay => stay.Unit)];
        var roster = new Roster(model.Units.Ids, stays, model.Units.Select([.. stays.Select(stay => stay.Site)]))
        {
            Contacts = model
                .Routes.Where(route => route.Contacts is not null)
                .ToDictionary(route => route.Name, route => route.Contacts),
        };
        return model with
        {
            Units = model.Units.Select([.. byUnit.Select(stay => stay.Site)]) with
            {
                Entered = [.. byUnit.Select(stay => Math.Max(0, stay.Entered))],
            },
            Roster = roster,
        };
    }

    private Route Movements(IEnumerable<Contact> contacts) =>
        new("moves")
        {
            Infectivity = (Has(Features.ProbabilityForm) ? 0.6 : 3) * P("trade"),
            Kernel = new Variable("weight", Scope.Column, Route.Weight),
            Notified = 0.6,
            ByAge = Has(Features.ByAge) ? 1 / (1 + new Variable("age", Scope.Column, 0)) : 1,
            Contacts = [.. contacts.OrderBy(contact => (contact.From, contact.To, contact.FirstDay))],
        };

    /// <summary>Transmission that changes with a unit's own day, with the calendar, or with the infection's age.</summary>
    private UnitModel WithChanges(UnitModel model)
    {
        Expr shielded = If(new Apply(Op.GreaterOrEqual, Day, Column("vaccinated", 2) + 1), P("shield"), 1);
        Expr shrinking = 1 + (P("drift") * new Curve(Day, [1, days - 1], [0, 1]));
        Expr age = new Variable("age", Scope.Column, 0);
        Expr ending = Has(Features.ProbabilityForm)
            ? new Apply(Op.Less, age, 2)
            : new Curve(age, [0, 1, 2], [1.5, 1, 0]);
        Expr Narrowed(Expr node) =>
            node is Variable { Scope: Scope.Column, Index: Route.Distance } ? node * shrinking : node;
        Route Changed(Route route) =>
            route with
            {
                Susceptibility = Has(Features.DatedChange) ? route.Susceptibility * shielded : route.Susceptibility,
                Infectivity =
                    Has(Features.DatedChange) && rng.Next(2) == 0 ? route.Infectivity * shielded : route.Infectivity,
                Kernel = Has(Features.SmoothKernel) ? route.Kernel.Rewrite(Narrowed) : route.Kernel,
                ByAge =
                    !Has(Features.Recovery) ? route.ByAge
                    : route.ByAge is Constant ? ending
                    : route.ByAge * ending,
            };
        return model with
        {
            Routes = [.. model.Routes.Select(Changed)],
            Sparks =
            [
                .. model.Sparks.Select(spark =>
                    Has(Features.DatedChange) ? spark with { Hazard = spark.Hazard * shielded } : spark
                ),
            ],
        };
    }

    /// <summary>A large population has fewer imports for each unit, so that most of it escapes.</summary>
    private Expr Imported()
    {
        Expr odds = count > 40 ? 0.1 * P("arrive") : P("arrive");
        Expr usual = Has(Features.ImportsByColumn) ? OneOf(Chance(odds * Size), Chance(odds) * Kind) : Chance(odds);
        return !Has(AnyImports) ? 0
            : Has(Features.CertainImports) ? If(new Apply(Op.Greater, Size, count > 40 ? 1.48 : 1.2), 1, usual)
            : usual;
    }

    private UnitModel WithDetection(UnitModel model)
    {
        Expr found = Chance(P("found"));
        Expr share =
            Has(Features.NeverNotified) ? 0
            : Has(Features.ShareByColumn) ? OneOf(If(Kind, found, 1), If(Kind, found, 0), Chance(P("found") * Size))
            : Has(Features.Share) ? found
            : 1;
        model = model with
        {
            Share = share,
            Effort = Effort(),
            Accuracy = Has(Features.EstimatedAccuracy)
                ? new TestAccuracy(Chance(P("sensitive")), Chance(P("specific")))
                : model.Accuracy,
        };
        if (Has(Features.PeriodsByKind | Features.PeriodsBySize))
        {
            Expr factor = Has(Features.PeriodsBySize) ? new Apply(Op.Power, Size, P("slow")) : If(Kind, P("slow"), 0.7);
            model = model with
            {
                Latent = Slowed(model.Latent, factor),
                ToNotification = Slowed(model.ToNotification, factor),
            };
        }

        // Without notifications, the reader puts a placeholder for their period.
        bool noneNotified = Has(Features.NeverNotified) && !Has(Features.RecruitedCases);
        return noneNotified ? model with { ToNotification = new FixedPeriod(1), Effort = 1 } : model;
    }

    /// <summary>Without a start, a unit that is never searched could hide an infection of unbounded age.</summary>
    private Expr Effort()
    {
        Expr usual = If(new Apply(Op.GreaterOrEqual, Day, 3), P("effort"), 0.8);
        Expr byDay = If(new Apply(Op.Equal, Day, rng.Next(1, days)), 0, usual);
        Expr byColumn = OneOf(Size * P("effort"), If(Kind, P("effort"), HasStart ? 0 : 0.7));
        return Has(Features.Effort) && Has(Features.EffortByColumn) ? byDay * byColumn
            : Has(Features.Effort) ? byDay
            : Has(Features.EffortByColumn) ? byColumn
            : 1;
    }
}
