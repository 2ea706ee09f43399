using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Outputs;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Both approximations are built around one posterior, and then tried on its draws, pushed out to several times their
/// distance from its mean.
/// </summary>
internal sealed class TaylorStudy : IStudy
{
    private const int Farms = 8000,
        Draws = 200,
        Tried = 40,
        Repeats = 5;

    private const string Model = $"""
        {TaylorLikelihood.Formulas}
        [periods]
        latent = 5
        to_notification = 4
        [parameters]
        b = "normal(mean = 1.62, sd = 0.5)"
        k0 = "lognormal(meanlog = 1, sdlog = 1)"
        psi_cattle = "uniform(min = 0, max = 1.5)"
        psi_sheep = "uniform(min = 0, max = 1.5)"
        psi_t = "uniform(min = 0, max = 1.5)"
        s_cattle = "lognormal(meanlog = 2, sdlog = 1)"
        t_sheep = "lognormal(meanlog = -13, sdlog = 2)"
        """;

    private static readonly double[] Truth = [1.66, 3, 0.87, 0.91, 0.2, 7, 3e-6],
        Spreads = [0.25, 0.5, 1, 2, 4, 8];

    public string Name => "taylor";

    public string About =>
        "Deardon et al.'s Taylor series against reach tables: error and time as the parameters leave the centre.";

    public void Run(Study study)
    {
        var (model, today) = Simulate(study);
        var (parameters, data) = (model.Parameters, ConditioningData.On(model, today));
        var history = FullyObservedLikelihood.ObservedHistory(model, data);
        double[][] positions =
        [
            .. Fit.ByMcmc(Fit.Method(model), today, Draws, study.Workers, study.Key)
                .Particles.Select(particle => particle.Position),
        ];
        study.Key.Stream().Shuffle(positions);
        double[] mean = [.. positions[0].Select((_, i) => positions.Average(position => position[i]))],
            centre = parameters.ToValues(mean);
        Console.WriteLine($"{history.Length} cases by day {today}");

        var structure = new ModelStructure(model);
        IHistoryLikelihood Engine(bool careful, double[][] around)
        {
            var likelihood = UnitEngine.For(structure, careful).Likelihoods(data, around)();
            likelihood.Load(history, new TargetDensity(data));
            likelihood.Evaluate(centre);
            return likelihood;
        }

        Func<double[], double> Through(IHistoryLikelihood likelihood) =>
            values => likelihood.Evaluate(values)?.LogLikelihood() ?? double.NaN;
        var (exact, sums, tables) = (
            Through(Engine(true, [])),
            Through(Engine(false, [])),
            Engine(false, positions[..ParticleEditors.SampleSize])
        );
        var series = new TaylorLikelihood(model, history, today, centre);
        var published = new TaylorLikelihood(model, history, today, [1.62, centre[1], 1, 1, .. centre[4..]]);
        study.Check(
            Math.Abs(series.At(centre) - exact(centre)) < 1e-6,
            "at its centre, the series gives the exact log-likelihood"
        );

        var table = new ResultTable(
            Name,
            "spread",
            "method",
            "median_error",
            "largest_error",
            "microseconds",
            "served_by_table"
        );
        var figure = new Figure(
            "Error in the log-likelihood",
            "Distance from the centre, in posterior spreads",
            "Median absolute error",
            logX: true,
            logY: true
        );
        (string Name, Func<double[], double> At)[] methods =
        [
            ("Taylor, centred on the posterior", series.At),
            ("Taylor, the paper's centre", published.At),
            ("reach tables", Through(tables)),
            ("direct sums", sums),
        ];
        foreach (double spread in Spreads)
        {
            double[][] points =
            [
                .. positions[^Tried..]
                    .Select(position =>
                        parameters.ToValues([.. position.Select((x, i) => double.Lerp(mean[i], x, spread))])
                    ),
            ];
            double[] answers = [.. points.Select(exact)];
            foreach (var (name, at) in methods)
            {
                double[] errors = [.. points.Zip(answers, (point, answer) => Math.Abs(at(point) - answer))];
                double? served =
                    name == "reach tables"
                        ? points.Average(point => tables.Bind(point) && !tables.MissesTable ? 1.0 : 0)
                        : null;
                table.Add(spread, name, errors.Median(), errors.Max(), Microseconds(at, points), served);
            }
        }

        Array.ForEach(methods, method =>
            figure.Line(
                method.Name,
                table
                    .Rows.Where(row => row.Text("method") == method.Name)
                    .Select(row => (row.Number("spread"), row.Number("median_error")))
            )
        );
        study.Save(table);
        study.Save(Name, figure);
    }

    /// <summary>The quickest of a few passes.</summary>
    private static double Microseconds(Func<double[], double> at, double[][] points) =>
        Enumerable
            .Range(0, Repeats)
            .Min(_ =>
            {
                var clock = new CpuClock();
                Array.ForEach(points, point => at(point));
                return 1e6 * clock.Seconds / points.Length;
            });

    /// <summary>Every infection day is seen, as the series needs, and the data ends on the day of the 500th.</summary>
    private static (UnitModel Model, int Today) Simulate(Study study)
    {
        const int Cases = 500;
        var model = Invented.Read(Model, Farmland.Draw(Farms, 90e3, 90e3, study.Key.With("farms"))) with
        {
            ToNotification = null,
            ToRemoval = new FixedPeriod(5),
            Start = 0,
        };
        var setup = Invented.Land(model);
        var outbreak = Enumerable
            .Range(0, 1000)
            .Select(attempt => SimulatedOutbreak.Of(setup, Truth, 150, study.Key.With(attempt)))
            .First(one => one.Infections.Length >= Cases);
        int today = outbreak.Infections[Cases - 1].Day;
        return (model with { Observed = outbreak.Observed.AsOf(today) }, today);
    }
}
