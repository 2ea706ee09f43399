using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks;

/// <summary>The command <c>forecast</c> makes every result file from the saved state, just as an update does after its last day.</summary>
internal sealed class OutlookBenchmark : IBenchmark
{
    public string Name => "outlook";

    public string About => "risks, sources, forecasts and the report for the county's day 43";

    public void Run(Bench bench)
    {
        string model = Bench.Shared("cases/county/model.toml"), folder = bench.Folder();
        static double Median(params object[] words) => Enumerable.Range(0, 3).Select(_ => Product.Run(words).Seconds).Order().ElementAt(1);
        Product.Run("update", model, "--from", 43, "--until", 43, "--out", folder, "--threads", 2);
        bench.Report("all result files, beyond starting and reading the data, on 2 cores", Median("forecast", model, "--out", folder, "--threads", 2) - Median("check", model), "s", atMost: 3);
        string policies = Path.Combine(Bench.Root, "examples", "farms", "policies.toml");
        bench.Report("the same with four policies and the baseline, over 28 days", Product.Run("forecast", model, "--out", folder, "--threads", 2, "--days", 28, "--policies", policies).Seconds, "s");
    }
}
