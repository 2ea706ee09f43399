using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;

namespace Daybreak.Benchmarks;

/// <summary>
/// What an update spends beyond starting, reading the data and fitting: that is all its results, and the saved state.
/// </summary>
internal sealed class OutlookBenchmark : IBenchmark
{
    public string Name => "outlook";

    public string About => "risks, sources, forecasts and the report for the county's day 43";

    public void Run(Bench bench)
    {
        var (model, step) = (CountyBenchmark.Model, CountyBenchmark.Day43(bench));
        double reading = Enumerable.Range(0, 3).Select(_ => Product.Run("check", model).Seconds).Order().ElementAt(1);
        bench.Report(
            "what all the results add to the day, on 2 cores",
            step.Whole.Seconds - step.Seconds - reading,
            "s",
            atMost: 3
        );
        string policies = Path.Combine(Bench.Root, "examples", "farms", "policies.toml");
        bench.Report(
            "forecast with four policies and the baseline, over 28 days",
            Product
                .Run(
                    "forecast",
                    model,
                    "--out",
                    bench.Folder(step.Folder),
                    "--threads",
                    2,
                    "--days",
                    28,
                    "--policies",
                    policies
                )
                .Seconds,
            "s"
        );
    }
}
