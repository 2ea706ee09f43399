using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Studies.Harness;
using Daybreak.Updating;
using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Units;

/// <summary>
/// Simulation-based calibration: with the truth drawn from the prior, it is one more draw from the posterior.
/// </summary>
internal sealed class Calibration : IStudy
{
    private const int Outbreaks = 240,
        Farms = 400,
        Particles = 250,
        DaysObserved = 16,
        DaysUpdated = 4,
        Week = 7,
        Bins = 10;
    private const double Level = 0.01;

    private const string Model = """
        [data]
        units = "units.csv"
        [transmission]
        infectivity = "beta"
        susceptibility = "((sheep + 5 * cattle) / 500)^chi"
        kernel = "exp(-d / scale) * (2000 / scale)^2"
        notified = "kappa"
        [periods]
        to_notification = "1 + poisson(4)"
        to_removal = "poisson(1.2)"
        [parameters]
        beta = "lognormal(meanlog = -3.9, sdlog = 0.3)"
        scale = "lognormal(meanlog = 7.6, sdlog = 0.3)"
        chi = "uniform(min = 0, max = 1)"
        kappa = "uniform(min = 0, max = 1)"
        """;

    private static readonly string[] Risks = ["p_infected", "p_infected_7d", "p_notified_7d"];

    public string Name => "calibration";

    public string About =>
        "Whether the unit model's hidden counts, forecasts and risks are calibrated, on outbreaks drawn "
        + "from the prior.";

    public void Run(Study study)
    {
        var trials = new Trial[study.Replicates(Outbreaks)];
        string[] folders = [.. trials.Select(_ => study.Folder())];
        study.Workers.For(trials.Length, (index, _) => trials[index] = Try(folders[index], study.Key.With(index)));
        string[] ranked = [.. trials[0].Ranks.Keys];
        double limit = Level / (ranked.Length + (Risks.Length * Bins));
        ResultTable ranks =
                new(
                    "calibration-ranks",
                    ["quantity", .. Enumerable.Range(1, Bins).Select(bin => $"tenth_{bin}"), "p_value"]
                ),
            deciles = new("calibration-risks", "risk", "decile", "units", "predicted", "observed", "z", "p_value");
        var figure = new Figure(
            "Risks against what happened",
            "Mean predicted probability",
            "Share of units",
            logX: true,
            logY: true
        );
        foreach (string name in ranked)
        {
            var test = new RankTest([.. trials.Select(trial => trial.Ranks[name])]);
            ranks.Add([name, .. test.ByTenth.Cast<object>(), test.PValue]);
        }

        foreach (string risk in Risks)
        {
            AddDeciles(deciles, risk, [.. trials.Select(trial => trial.Risks[risk])]);
            figure.Points(
                risk,
                deciles.Rows.TakeLast(Bins).Select(row => (row.Number("predicted"), row.Number("observed")))
            );
        }

        study.Save(ranks);
        study.Save(deciles);
        study.Save("calibration", figure.Line("equal", [(0.001, 0.001), (1, 1)], dashed: true));
        double least = ranks.Rows.Concat(deciles.Rows).Min(row => row.Number("p_value")),
            alarms = trials.Sum(trial => trial.Alarms),
            days = trials.Sum(trial => trial.Days);
        study.Check(
            least > limit,
            $"no test fails at {Level:P0} overall: the least p-value is {least:G2}, against {limit:G2}"
        );
        study.Check(alarms <= 0.02 * days, $"the alarm sounds on at most 2% of days: {alarms} of {days}");
    }

    /// <summary>
    /// Each decile holds a tenth of the expected events. Errors are summed within an outbreak, whose units are not
    /// independent.
    /// </summary>
    private static void AddDeciles(ResultTable table, string risk, (double Chance, bool Happened)[][] outbreaks)
    {
        var units = outbreaks
            .SelectMany(
                (outbreak, index) =>
                    outbreak.Select(unit => (Outbreak: index, unit.Chance, Event: unit.Happened ? 1 : 0))
            )
            .OrderBy(unit => unit.Chance)
            .ToArray();
        double total = units.Sum(unit => unit.Chance),
            reached = 0;
        foreach (var bin in units.ToLookup(unit => Math.Min(Bins - 1, (int)(Bins * (reached += unit.Chance) / total))))
        {
            double[] errors =
            [
                .. bin.GroupBy(unit => unit.Outbreak, (_, same) => same.Sum(unit => unit.Event - unit.Chance)),
            ];
            double z = errors.Sum() / Math.Sqrt(errors.Sum(error => error * error));
            table.Add(
                risk,
                bin.Key + 1,
                bin.Count(),
                bin.Average(unit => unit.Chance),
                bin.Average(unit => unit.Event),
                z,
                2 * Normal.CDF(0, 1, -Math.Abs(z))
            );
        }
    }

    /// <summary>
    /// Both the day of the analysis and whether an outbreak is kept depend on the notifications alone.
    /// </summary>
    private static (SimulatedOutbreak Truth, double[] Values, int Today) Draw(Scenario scenario, RandomKey key)
    {
        for (int attempt = 0; ; attempt++)
        {
            var parameters = scenario.Source.Model.Parameters;
            double[] values = parameters.ToValues(parameters.Draw(key.With(attempt).With("prior").Stream()));
            var truth = SimulatedOutbreak.Of(scenario.Setup, values, 60, key.With(attempt));
            int today = truth.Infections.Min(one => one.Notified) + DaysObserved;
            if (truth.Infections.Count(one => one.Notified <= today) is >= 8 and <= 80)
            {
                return (truth, values, today);
            }
        }
    }

    private static Trial Try(string folder, RandomKey key)
    {
        File.WriteAllText(Path.Combine(folder, "model.toml"), Model);
        var scenario = new Scenario(folder, Farmland.Draw(Farms, 25e3, 25e3, key.With("farms")));
        var (truth, values, today) = Draw(scenario, key);
        scenario.Save(truth);
        var (source, workers, rng) = (
            Outbreak.Load(Path.Combine(folder, "model.toml")),
            new Workers(1),
            key.With("ranks").Stream()
        );
        var outbreak = (UnitOutbreak)source.Model.AsOf(today);
        using var store = new Store(null);
        var options = new UpdateOptions
        {
            From = $"{today - DaysUpdated}",
            Particles = Particles,
            Seed = rng.Next(),
        };
        var fitted = DailyRun.Run(
            outbreak,
            today,
            UpdatePlan.Make(outbreak, today, options, store),
            store,
            workers,
            SingleProcess.Instance,
            null
        );
        var results = fitted.Publish(source, outbreak, new ForecastOptions { Days = 0 }, [], workers);
        var posterior = new Posterior(
            today,
            [.. fitted.Chains[0].Select(index => fitted.Particles[index])],
            workers,
            key.With("forecast")
        );

        double Rank(IEnumerable<double> draws, double real) =>
            (draws.Count(draw => draw < real) + (rng.NextDouble() * (1 + draws.Count(draw => draw == real))))
            / (Particles + 1);
        double DrawnRank(string variable, double real) =>
            Rank(results["draws"].Rows.Select(row => row.Number(variable)), real);
        Dictionary<string, double> ranks = new()
        {
            ["undetected"] = DrawnRank("undetected", truth.Infections.Count(one => one.UndetectedOn(today))),
            ["notified in 7 days"] = Rank(
                UnitForecast
                    .Run(
                        new SimulatedFutures(new SimulationSetup(outbreak.Model, scenario.Setup.Grid), posterior),
                        Week,
                        Particles
                    )
                    .Select(course => (double)course.Notified.Sum()),
                truth.Infections.Count(one => one.Notified - today is > 0 and <= Week)
            ),
        };
        foreach (var (parameter, value) in outbreak.Parameters.All.Zip(values))
        {
            ranks[parameter.Name] = DrawnRank(parameter.Name, value);
        }

        var cases = truth.Infections.ToDictionary(one => outbreak.Model.Units.Ids[one.Unit]);
        Func<InfectionTimeline, bool>[] events =
        [
            one => one.Day <= today,
            one => one.Day - today is > 0 and <= Week,
            one => one.Notified <= today + Week,
        ];
        ResultRow[] open = [.. results["risk"].Rows.Where(row => row.Text("status") == "at risk")];
        var risks = Risks
            .Zip(events)
            .ToDictionary(
                risk => risk.First,
                risk =>
                    Array.ConvertAll(open, row =>
                        (row.Number(risk.First), cases.TryGetValue(row.Text("id"), out var one) && risk.Second(one))
                    )
            );
        return new(
            ranks,
            risks,
            results["checks"].Rows.Count(row => row["alarm"] is true),
            results["checks"].Rows.Count
        );
    }

    private sealed record Trial(
        Dictionary<string, double> Ranks,
        Dictionary<string, (double Chance, bool Happened)[]> Risks,
        int Alarms,
        int Days
    );
}
