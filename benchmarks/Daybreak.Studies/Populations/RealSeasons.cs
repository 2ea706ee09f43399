using Daybreak.Benchmarks.Harness;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

/// <summary>A real season, fitted week by week through the library as a user would.</summary>
internal abstract class RealSeason : IStudy
{
    private const int Particles = 200;
    private const string MostSweeps = "10";

    /// <summary>The share of weeks in which the alarm may sound.</summary>
    private const double MostAlarms = 0.1;

    public abstract string Name { get; }

    public abstract string About { get; }

    public void Run(Study study)
    {
        Bench.OutsideData("data");
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(
            Outbreak.Load(Path.Combine(Bench.Root, "benchmarks", "Daybreak.Studies", "Populations", $"{Name}.toml")),
            new UpdateOptions
            {
                Seed = study.Seed,
                Particles = Particles,
                Sampler = new Dictionary<string, string> { ["max-sweeps"] = MostSweeps },
                Threads = study.Workers.Count,
                Forecast = new() { Days = 0 },
            }
        );
        var estimates = new ResultTable(Name, "variable", "q50", "q2.5", "q97.5");
        foreach (
            var row in results["summary"]
                .Rows.Where(row =>
                    results.Day.Equals(row["day"])
                    && !row.Text("variable").StartsWith("infections", StringComparison.Ordinal)
                )
        )
        {
            estimates.Add(row["variable"], row["q50"], row["q2.5"], row["q97.5"]);
        }

        study.Save(estimates);
        var fit = new ResultTable($"{Name}-fit", "stream", "group", "rows", "inside_95", "observed_over_fitted");
        foreach (var rows in results["fit"].Rows.GroupBy(row => (Stream: row.Text("stream"), Group: row.Text("group"))))
        {
            fit.Add(
                rows.Key.Stream,
                rows.Key.Group,
                rows.Count(),
                rows.Count(row =>
                    row.Number("observed") >= row.Number("q2.5") && row.Number("observed") <= row.Number("q97.5")
                ),
                Ratio(rows)
            );
        }

        study.Save(fit);
        foreach (string flag in new[] { "alarm", "capped", "refitted" })
        {
            var flagged = results["diagnostics"]
                .Rows.Where(row => row[flag] is true)
                .Select(row => row.Number("day") / 7);
            Console.WriteLine($"  {flag} in weeks: {string.Join(' ', flagged)}");
        }

        int weeks = results["checks"].Rows.DistinctBy(row => row.Number("day")).Count();
        int alarms = results["diagnostics"].Rows.Count(row => row["alarm"] is true);
        study.Check(alarms <= MostAlarms * weeks, $"the alarm sounds in at most 10% of weeks: {alarms} of {weeks}");
    }

    private static double Ratio(IEnumerable<ResultRow> rows) =>
        rows.Sum(row => row.Number("observed")) / rows.Sum(row => row.Number("mean"));
}

internal sealed class England2009 : RealSeason
{
    public override string Name => "england-2009";

    public override string About => "The 2009 pandemic in England, week by week.";
}

internal sealed class Season1999 : RealSeason
{
    public override string Name => "season-1999";

    public override string About => "A UK influenza season from consultations and swabs, week by week.";
}
