using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Parameters;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Random small models, without data. Exposure begins on day 0.</summary>
internal sealed class RandomModel(Features features, int count, Rng rng)
{
    /// <summary>Every model has all of these, in this order. Those it does not use are fixed.</summary>
    public static readonly (string Name, double Typical)[] Typical =
    [
        ("beta", 0.5),
        ("change", 0.5),
        ("chi", 0.5),
        ("decay", 0.2),
        ("epsilon", 0.04),
        ("gamma", 1),
        ("house", 0.3),
        ("kappa", 0.5),
        ("latency", 0.8),
        ("later", 0.6),
        ("period", 1),
        ("psi", 0.3),
        ("size", 6),
        ("trade", 0.3),
        ("zeta", 0.03),
    ];

    private static readonly Expr D = new Variable("d", Scope.Column, Route.Distance);
    private static readonly Expr Time = new Variable("t", Scope.Column, 0);
    private static readonly Expr Herd = new Variable("herd", Scope.Column, 0);
    private static readonly Expr Dairy = new Variable("dairy", Scope.Column, 1);

    /// <summary>
    /// Hazards in the probability form are smaller, so that the prior all but never reaches the limit of 1.
    /// </summary>
    private double Scale => Has(Features.ProbabilityForm) ? 0.3 : 1;

    /// <summary>The place of a parameter among the values.</summary>
    public static int Place(string name) => Array.FindIndex(Typical, parameter => parameter.Name == name);

    /// <param name="free">Which of the parameters in use get a prior.</param>
    public (UnitModel Model, double[] Values) Draw(Func<string, bool> free)
    {
        double[] values =
        [
            .. Typical.Select(parameter => parameter.Typical * Math.Exp(0.4 * (rng.NextDouble() - 0.5))),
        ];
        bool hidden = !Has(Features.NothingHidden);
        var model = new UnitModel
        {
            Parameters = new ParameterSpace([]),
            Units = Population(),
            Observed = new Observations([], []),
            Routes = [.. Routes()],
            Sparks = Has(Features.Spark)
                ? [new Spark(Has(Features.Covariates) ? P("epsilon") * Herd : P("epsilon"), ByDay())]
                : [],
            Form = Has(Features.ProbabilityForm) ? HazardForm.Probability : HazardForm.Rate,
            Latent =
                Has(Features.RandomLatent) && hidden
                    ? new TablePeriod(rng.Next(2), [1, P("latency")])
                    : new FixedPeriod(Has(Features.FixedLatent) ? 1 + rng.Next(2) : 0),
            ToNotification = hidden ? ToNotification() : null,
            ToRemoval = Has(Features.NotifiedStage) ? new TablePeriod(0, [1, 2, 2]) : new FixedPeriod(0),
            Start = Has(Features.Start | Features.Spark | Features.NothingHidden) ? 0 : null,
        };
        return (WithPriors(model, Typical, values, free), values);
    }

    /// <summary>The model with these parameters. Those that it uses and that are free get a prior.</summary>
    public static UnitModel WithPriors(
        UnitModel model,
        (string Name, double Typical)[] typical,
        double[] values,
        Func<string, bool> free
    )
    {
        Expr[] formulas =
        [
            .. model.Routes.SelectMany(route =>
                new[]
                {
                    route.Infectivity,
                    route.Susceptibility,
                    route.Kernel,
                    route.Notified,
                    route.ByDay,
                    route.ByAge,
                }
            ),
            .. model.Sparks.SelectMany(spark => new[] { spark.Hazard, spark.ByDay }),
            .. model.OwnFormulas,
        ];
        var parameters = typical.Select(
            (parameter, place) =>
                free(parameter.Name) && formulas.Any(formula => formula.Uses(Scope.Parameter, place))
                    ? new Parameter(
                        parameter.Name,
                        new LogNormalPrior(
                            Math.Log(parameter.Typical),
                            model.Form == HazardForm.Probability ? 0.25 : 0.5
                        )
                    )
                    : new Parameter(parameter.Name, null, values[place])
        );
        return model with { Parameters = new ParameterSpace([.. parameters]) };
    }

    private static Variable P(string name) => new(name, Scope.Parameter, Place(name));

    private static Apply Decay(Expr exponent) => new(Op.Exp, new Apply(Op.Negate, exponent));

    private bool Has(Features any) => (features & any) != 0;

    private double[] Column(double low, double high) =>
        [.. Enumerable.Range(0, count).Select(_ => low + ((high - low) * rng.NextDouble()))];

    /// <summary>The area grows with the population, so that a unit has about as many neighbours in any.</summary>
    private UnitPopulation Population()
    {
        double side = 0.7 * Math.Sqrt(count);
        bool placed = !Has(Features.NoCoordinates),
            degrees = placed && Has(Features.Geographic);
        return new UnitPopulation([.. Enumerable.Range(0, count).Select(unit => $"u{unit:D4}")])
        {
            X =
                !placed ? null
                : degrees ? Column(-3, -3 + (side / 64))
                : Column(0, side),
            Y =
                !placed ? null
                : degrees ? Column(54.6, 54.6 + (side / 111))
                : Column(0, side),
            Geographic = degrees,
            Covariates = Has(Features.Covariates)
                ? [new("herd", Column(0.3, 1.4)), new("dairy", [.. Column(0, 2).Select(Math.Floor)])]
                : [],
            Groupings = Has(Features.Groups)
                ?
                [
                    new(
                        "house",
                        [
                            .. Enumerable
                                .Range(0, count)
                                .Select(_ => rng.Next(6) == 0 ? -1 : rng.Next(Math.Max(2, count / 3))),
                        ]
                    ),
                ]
                : [],
        };
    }

    private Expr ByDay() =>
        Has(Features.ByDay)
            ? new Curve(Time, [0, 2, 5], [1, 0.5, 0.9]) * new Apply(Op.If, new Apply(Op.Less, Time, 3), 1, P("later"))
            : 1;

    private Period ToNotification() =>
        Has(Features.GammaPeriod) ? new GammaPeriod(0, 4, 2.5 / P("period"))
        : Has(Features.NegativeBinomialPeriod) ? new CountPeriod(1, 0.7 * P("period"), P("size"))
        : Has(Features.PoissonPeriod) ? new CountPeriod(1, P("period"))
        : Has(Features.FixedWait) && !Has(Features.FreeTable) ? new FixedPeriod(2)
        : new TablePeriod(1, [0.5, Has(Features.FreeTable) ? P("period") : 1, 0.7]);

    private Expr Kernel() =>
        Has(Features.NoCoordinates) ? 2.0 / count
        : Has(Features.TableKernel) ? new Curve(D, [0.2, 0.6, 1.2, 2.5], [1, 0.5, 0.2, 0])
        : Has(Features.CutOffKernel)
            ? new Apply(
                Op.If,
                new Apply(Op.LessOrEqual, D, P("change")),
                1,
                new Apply(Op.If, new Apply(Op.LessOrEqual, D, 1.5), new Apply(Op.Power, 1 + D, -1 * P("gamma")), 0)
            )
        : Decay(P("gamma") * D);

    private IEnumerable<Route> Routes()
    {
        bool covariates = Has(Features.Covariates);
        var plain = new Route("local")
        {
            Notified = Has(Features.NotifiedStage) ? P("kappa") : 1,
            ByDay = ByDay(),
            ByAge = Has(Features.ByAge) ? Decay(P("decay") * Time) : 1,
        };
        var local = plain with
        {
            Infectivity = covariates ? Scale * P("beta") * new Apply(Op.Power, Herd, P("chi")) : Scale * P("beta"),
            Susceptibility = covariates ? (0.7 * Herd) + (P("psi") * Dairy) : 1,
            Kernel = Kernel(),
        };
        if (Has(Features.Switch))
        {
            yield return local with
            {
                ByDay = local.ByDay * new Apply(Op.Less, Time, 2),
            };
            local = local with
            {
                Infectivity = local.Infectivity * P("later"),
                ByDay = local.ByDay * new Apply(Op.GreaterOrEqual, Time, 2),
            };
        }

        yield return local;
        if (Has(Features.SparkPerCase) && !Has(Features.ProbabilityForm))
        {
            yield return plain with
            {
                Name = "spark_per_case",
                Susceptibility = (4.0 / count) * (covariates ? P("zeta") * Herd : P("zeta")),
            };
        }

        if (Has(Features.Groups))
        {
            yield return plain with
            {
                Name = "household",
                Infectivity = Scale * P("house"),
                Kernel = new Variable("same(house)", Scope.Column, Route.FirstGroup),
            };
        }

        if (Has(Features.Network | Features.DatedNetwork))
        {
            var contacts = Enumerable
                .Range(0, 2 * count)
                .Select(_ => Contact())
                .OrderBy(contact => (contact.From, contact.To, contact.Weight));
            yield return plain with
            {
                Name = "trade",
                Infectivity = Scale * P("trade"),
                Kernel = new Variable("weight", Scope.Column, Route.Weight),
                Notified = 0.2,
                Contacts = [.. contacts],
            };
        }
    }

    private Contact Contact()
    {
        int from = rng.Next(count),
            first = rng.Next(-1, 6);
        var contact = new Contact(from, (from + 1 + rng.Next(count - 1)) % count, 0.3 + rng.NextDouble());
        return Has(Features.DatedNetwork) ? contact with { FirstDay = first, LastDay = first + rng.Next(3) } : contact;
    }

    private sealed class LogNormalPrior(double meanLog, double sdLog) : Prior(0, double.PositiveInfinity)
    {
        public override string Text => FormattableString.Invariant($"lognormal(meanlog = {meanLog}, sdlog = {sdLog})");

        public override double LogDensity(double position) => Normal.PDFLn(meanLog, sdLog, position);

        public override double Draw(Rng rng) => meanLog + (sdLog * rng.Normal());

        public override double Quantile(double probability) => LogNormal.InvCDF(meanLog, sdLog, probability);
    }
}
