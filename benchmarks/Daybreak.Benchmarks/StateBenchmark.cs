using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks;

/// <summary>Thinning keeps the state small, though the county's particles grow with its cases.</summary>
internal sealed class StateBenchmark : IBenchmark
{
    public string Name => "state";

    public string About => "The size of the county's saved state, with 1,000 particles from day 4";

    public void Run(Bench bench)
    {
        string model = Bench.Shared("cases/county/model.toml"), folder = bench.Folder();
        double MegabytesOn(int day)
        {
            Product.Run("update", model, "--from", 4, "--until", day, "--particles", 1000, "--days", 0, "--out", folder);
            return new FileInfo(Path.Combine(folder, "state.db")).Length / 1e6;
        }

        bench.Report("state.db on day 43", MegabytesOn(43), "MB");
        bench.Report("state.db on day 57", MegabytesOn(57), "MB", atMost: 100);
    }
}
