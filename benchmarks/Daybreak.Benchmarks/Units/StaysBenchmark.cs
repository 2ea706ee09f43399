using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;

namespace Daybreak.Benchmarks.Units;

internal sealed class StaysBenchmark : IBenchmark
{
    private const string DayBefore = "2026-01-12";
    private const string LastDay = "2026-01-13";
    private const int Density = 10;

    public string Name => "hpai-stays";

    public string About => "avian influenza by flock, from 12 to 13 January, and with ten times the farms and flocks";

    public void Run(Bench bench)
    {
        string data = Bench.OutsideData("data/hpai-challenge");
        string model = Path.Combine(Bench.Root, "benchmarks", "real", "hpai.toml");
        var asIssued = LastDayOf(bench, Name, model);
        Report(bench, "The whole command", asIssued, mostSeconds: 20, mostMegabytes: 2000);

        // The data is kept too, since a saved state holds only for the data that it absorbed.
        string denseData = Bench.Cached($"{Name}-dense-data", folder => DenseFlocks.Make(folder, model, data, Density));
        var dense = LastDayOf(bench, $"{Name}-dense", Path.Combine(denseData, "model.toml"));
        Report(bench, "With ten times the stays", dense, mostSeconds: 200, mostMegabytes: 20_000);
        bench.Report(
            "  its time against the first",
            dense.Whole.Seconds / asIssued.Whole.Seconds,
            "times",
            atMost: Density
        );
    }

    private static Step LastDayOf(Bench bench, string name, string model)
    {
        string saved = Bench.Cached($"{name}-until-{DayBefore}", folder =>
            Product.Run([
                "update",
                model,
                "--from",
                DayBefore,
                "--until",
                DayBefore,
                "--days",
                0,
                "--out",
                folder,
                .. Step.Settings,
            ])
        );
        return Step.To(LastDay, bench, model, saved, repeats: 1);
    }

    private static void Report(Bench bench, string what, Step step, double mostSeconds, double mostMegabytes)
    {
        bench.Report(what, step.Whole.Seconds, "s", atMost: mostSeconds);
        bench.Report("  of which the step", step.Seconds, "s");
        bench.Report("  its sweeps", step.Sweeps, "");
        bench.Report("  peak memory", step.Whole.Megabytes, "MB", atMost: mostMegabytes);
    }
}
