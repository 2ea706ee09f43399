using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using Daybreak.Updating;

namespace Daybreak.Studies.Units;

/// <summary>
/// Outbreaks on farms in a strip of land, with parameters from the prior that they are fitted with. Each is chosen by
/// its data up to the first fit alone, so the days that are checked are as the model would have them.
/// </summary>
internal sealed class UnitAlarm : IStudy
{
    private const int ImportedOutbreaks = 50,
        Farms = 500,
        Particles = 200;

    /// <summary>The days of the first fit, of the last data, and of the infection of a second introduction.</summary>
    private const int FirstFit = 14,
        LastDay = 39,
        ImportDay = 20;

    /// <summary>In metres: the land, and the distance from a second introduction to the nearest infection.</summary>
    private const double Width = 70e3,
        Height = 20e3,
        Jump = 25e3;

    private const string RandomWait = "1 + poisson(5)";

    /// <summary>
    /// With a fixed wait each particle names the next cases outright, which resolves the tails worst.
    /// </summary>
    private static readonly (string Wait, int Outbreaks)[] RightModels = [(RandomWait, 60), ("6", 30)];

    public string Name => "unit-alarm";

    public string About => "How often the alarm is false, and whether it names a second introduction.";

    public void Run(Study study)
    {
        var alarms = new ResultTable(
            "unit-alarm",
            [
                "wait",
                "outbreaks",
                "mean_cases",
                "days",
                "total",
                "groups",
                "cases",
                "any",
                "refits",
                "hindsight",
                "failed",
            ]
        );
        List<ResultSet> all = [];
        foreach (var (wait, outbreaks) in RightModels)
        {
            var runs = Each(study, outbreaks, wait, (folder, key) =>
            {
                var (scenario, outbreak, _) = Draw(folder, wait, key);
                scenario.Save(outbreak);
                return Fit(folder, FirstFit, LastDay, key);
            });
            alarms.Add([wait, .. FalseAlarms(runs)]);
            all.AddRange(runs);
        }

        study.Save(alarms);
        study.Check(
            alarms.Rows.Sum(row => row.Number("any")) <= ModelChecks.Level * alarms.Rows.Sum(row => row.Number("days")),
            "under the right model the alarm sounds on at most 1% of days"
        );
        study.Save(Pits([.. all]));
        Introductions(study);
    }

    private static string Model(string wait) =>
        $"""
            [data]
            units = "units.csv"
            [transmission]
            infectivity = "beta"
            susceptibility = "((1 + cattle) / 50)^chi"
            kernel = "exp(-d / scale)"
            [periods]
            to_notification = "{wait}"
            [parameters]
            beta = "lognormal(meanlog = -3.5, sdlog = 0.4)"
            chi = "uniform(min = 0, max = 0.6)"
            scale = "lognormal(meanlog = 7.3, sdlog = 0.3)"
            """;

    /// <summary>The days with each kind of alarm, and the outbreaks that end with a named case or a failure.</summary>
    private static object[] FalseAlarms(ResultSet[] runs)
    {
        int Days(string table, Func<ResultRow, bool> wanted) =>
            runs.Sum(run =>
                run[table].Rows.Where(row => row.IsSet("alarm") && wanted(row)).DistinctBy(row => row["day"]).Count()
            );

        return
        [
            runs.Length,
            runs.Average(run => run["infection_days"].Rows.Count),
            runs.Sum(run => run["checks"].Rows.Count),
            Days("checks", _ => true),
            Days(ModelChecks.DetailedTable, row => row.IsSet("group")),
            Days(ModelChecks.DetailedTable, row => row.IsSet("id")),
            Days("diagnostics", _ => true),
            runs.Sum(run => run["diagnostics"].Rows.Count(row => row.IsSet("refitted"))),
            runs.Count(run => run[ModelChecks.HindsightTable].Rows.Count > 0),
            runs.Count(run => !new ModelVerdict(run, ModelKinds.ReportOf(run)).Passed),
        ];
    }

    private static ResultTable Pits(ResultSet[] runs)
    {
        var totals = runs.SelectMany(run => run["checks"].Rows).Select(row => (Name: "total", Pit: row.Number("pit")));
        var groups = runs.SelectMany(run => run.Rows(ModelChecks.DetailedTable))
            .Where(row => row.IsSet("group"))
            .Select(row => (Name: row.Text("group"), Pit: row.Number("pit")));
        var fifths = Enumerable.Range(0, 5);
        var table = new ResultTable("unit-alarm-pit", ["count", .. fifths.Select(fifth => $"fifth_{fifth + 1}")]);
        foreach (var pits in totals.Concat(groups).GroupBy(check => check.Name, check => check.Pit))
        {
            var counts = fifths.Select(fifth => (object)pits.Count(pit => Math.Min(4, (int)(5 * pit)) == fifth));
            table.Add([pits.Key, .. counts]);
        }

        return table;
    }

    private static void Introductions(Study study)
    {
        var runs = Each(study, ImportedOutbreaks, "imported", (folder, key) =>
        {
            var (id, day) = Import(folder, key);
            bool Names(ResultRow row) => row.Text("id") == id;
            var daily = Fit(folder, day - 2, day, key).Rows(ModelChecks.DetailedTable);
            var first = Fit(folder, day, day, key).Rows(ModelChecks.HindsightTable);
            return (Daily: daily.Any(row => Names(row) && row.IsSet("alarm")), First: first.Any(Names));
        });

        var table = new ResultTable("unit-alarm-introductions", "check", "outbreaks", "named");
        table.Add("on its day, by the prediction", runs.Length, runs.Count(run => run.Daily));
        table.Add("within a first fit on that day", runs.Length, runs.Count(run => run.First));
        study.Save(table);
        study.Check(
            runs.Count(run => run.Daily) >= 0.8 * runs.Length,
            "a second introduction 25 km away is named on its day in at least 80% of outbreaks"
        );
    }

    private static T[] Each<T>(Study study, int outbreaks, string purpose, Func<string, RandomKey, T> trial)
    {
        var runs = new T[study.Replicates(outbreaks)];
        string[] folders = [.. runs.Select(_ => study.Folder())];
        study.Workers.For(runs.Length, (i, _) => runs[i] = trial(folders[i], study.Key.With(purpose).With(i)));
        return runs;
    }

    /// <summary>An outbreak with 5 to 15 cases by the first fit.</summary>
    private static (Scenario Scenario, SimulatedOutbreak Outbreak, double[] Values) Draw(
        string folder,
        string wait,
        RandomKey key
    )
    {
        File.WriteAllText(Path.Combine(folder, "model.toml"), Model(wait));
        var scenario = new Scenario(folder, Farmland.Draw(Farms, Width, Height, key.With("farms")));
        var parameters = scenario.Source.Model.Parameters;
        for (int attempt = 0; ; attempt++)
        {
            double[] values = parameters.ToValues(parameters.Draw(key.With("truth").With(attempt).Stream()));
            var outbreak = SimulatedOutbreak.Of(scenario.Setup, values, LastDay, key.With(attempt));
            if (outbreak.Infections.Count(one => one.Notified <= FirstFit) is >= 5 and <= 15)
            {
                return (scenario, outbreak, values);
            }
        }
    }

    /// <summary>
    /// Saves an outbreak in which the farm that lies nearest to 25 km from all infections so far is infected from
    /// outside, and spreads like any other. Returns its id and the day of its notification.
    /// </summary>
    private static (string Id, int Notified) Import(string folder, RandomKey key)
    {
        for (int attempt = 0; ; attempt++)
        {
            var (scenario, outbreak, values) = Draw(folder, RandomWait, key.With("attempt").With(attempt));
            var units = scenario.Source.Model.Units;
            InfectionTimeline[] before = [.. outbreak.Infections.Where(one => one.Day <= ImportDay)];
            double Miss(int unit) => Math.Abs(before.Min(one => units.Distance(one.Unit, unit)) - Jump);
            int farm = Enumerable.Range(0, units.Count).MinBy(Miss);
            if (Miss(farm) > 500)
            {
                continue;
            }

            var known = new KnownSituation(
                scenario.Setup,
                outbreak.Observed.AsOf(ImportDay),
                ImportDay,
                new FixedPeriod(0)
            );
            var epidemic = new Epidemic(known);
            epidemic.Bind(values);
            var history = before.Select(one => new Infection(one.Unit, one.Day, one.Onset));
            epidemic.Run([.. history, new(farm, ImportDay, ImportDay)], LastDay - ImportDay, key.With("after"));
            InfectionTimeline[] cases = [.. epidemic.Infections];
            var records = cases.Select(one => new UnitRecord(one.Unit)
            {
                Notified = one.Notified,
                Removed = one.Removed,
            });
            var observed = new Observations([.. records.OrderBy(record => record.Unit)], []);
            scenario.Save(new SimulatedOutbreak(cases, observed.AsOf(LastDay), LastDay));
            return (units.Ids[farm], cases[before.Length].Notified);
        }
    }

    private static ResultSet Fit(string folder, int from, int until, RandomKey key)
    {
        using var analysis = Analysis.InMemory();
        var options = new UpdateOptions
        {
            From = $"{from}",
            Until = $"{until}",
            Particles = Particles,
            Seed = key.With("fit").Stream().Next(),
            Threads = 1,
            Forecast = new() { Days = 0 },
        };
        return analysis.Update(Outbreak.Load(Path.Combine(folder, "model.toml")), options);
    }
}
