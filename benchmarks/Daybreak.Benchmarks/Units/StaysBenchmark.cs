using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;

namespace Daybreak.Benchmarks.Units;

internal sealed class StaysBenchmark : IBenchmark
{
    public string Name => "hpai-stays";

    public string About => "avian influenza by flock, from 12 to 13 January";

    public static string Model { get; } = Path.Combine(Bench.Root, "benchmarks", "real", "hpai.toml");

    public static string Data => Bench.OutsideData("data/hpai-challenge");

    public void Run(Bench bench)
    {
        // The model reads this data, so its absence is found first.
        _ = Data;
        var whole = LastDay(bench, Name, Model, particles: 1000);
        bench.Report("The whole command", whole.Seconds, "s", atMost: 20);
        bench.Report("  peak memory", whole.Megabytes, "MB", atMost: 2000);
    }

    /// <summary>The cost of 13 January, from a kept state that was carried forward from 1 January.</summary>
    public static Cost LastDay(Bench bench, string name, string model, int particles)
    {
        object[] update = ["update", model, "--from", "2026-01-01", "--particles", particles, "--threads", 2];
        string saved = Bench.Cached($"{name}-{particles}-until-2026-01-12", folder =>
            Product.Run([.. update, "--until", "2026-01-12", "--days", 0, "--out", folder])
        );
        return Product.Run([.. update, "--until", "2026-01-13", "--out", bench.Folder(saved)]);
    }
}

internal sealed class DenseStaysBenchmark : IBenchmark
{
    private const int Density = 10;
    private const int Particles = 100;

    public string Name => "hpai-dense";

    public string About => "the same day with ten times the farms and flocks, on 100 particles";

    public void Run(Bench bench)
    {
        // The data is kept too, since a saved state holds only for the data that it absorbed.
        string source = StaysBenchmark.Data;
        string data = Bench.Cached($"{Name}-data", folder =>
            DenseFlocks.Make(folder, StaysBenchmark.Model, source, Density)
        );
        var asIssued = StaysBenchmark.LastDay(bench, "hpai-stays", StaysBenchmark.Model, Particles);
        var dense = StaysBenchmark.LastDay(bench, Name, Path.Combine(data, "model.toml"), Particles);
        bench.Report("As issued", asIssued.Seconds, "s");
        bench.Report("With ten times the stays", dense.Seconds, "s");
        bench.Report("  its time against the first", dense.Seconds / asIssued.Seconds, "times", atMost: Density);
        bench.Report("  its memory against the first", dense.Megabytes / asIssued.Megabytes, "times", atMost: Density);
    }
}
