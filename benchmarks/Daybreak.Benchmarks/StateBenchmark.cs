using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;

namespace Daybreak.Benchmarks;

/// <summary>Thinning keeps the state small, though the county's particles grow with its cases.</summary>
internal sealed class StateBenchmark : IBenchmark
{
    public string Name => "state";

    public string About => "The size of the county's saved state, with 1,000 particles from day 4";

    public void Run(Bench bench)
    {
        string folder = bench.Folder(ReplayBenchmark.County(bench).Folder);
        double Megabytes() => new FileInfo(Path.Combine(folder, "state.db")).Length / 1e6;
        bench.Report("state.db on day 43", Megabytes(), "MB");
        Product.Run("update", CountyBenchmark.Model, "--until", 57, "--days", 0, "--out", folder);
        bench.Report("state.db on day 57", Megabytes(), "MB", atMost: 100);
    }
}
