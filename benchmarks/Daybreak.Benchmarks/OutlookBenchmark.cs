using System.Globalization;
using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks;

/// <summary>What an update spends beyond starting, reading the data and fitting: that is all its results, and the saved state.</summary>
internal sealed class OutlookBenchmark : IBenchmark
{
    public string Name => "outlook";

    public string About => "risks, sources, forecasts and the report for the county's day 43";

    public void Run(Bench bench)
    {
        string model = Bench.Shared("cases/county/model.toml"), yesterday = bench.Folder(), folder = "";
        static double Median(Func<double> measure) => Enumerable.Range(0, 3).Select(_ => measure()).Order().ElementAt(1);
        Product.Run("update", model, "--from", 42, "--until", 42, "--out", yesterday, "--threads", 2);
        double BeyondTheFit()
        {
            File.Copy(Path.Combine(yesterday, "state.db"), Path.Combine(folder = bench.Folder(), "state.db"));
            double seconds = Product.Run("update", model, "--until", 43, "--out", folder, "--threads", 2).Seconds;
            return seconds - double.Parse(File.ReadLines(Path.Combine(folder, "diagnostics.csv")).Last().Split(',')[^1], CultureInfo.InvariantCulture);
        }

        bench.Report("what all the results add to the day, on 2 cores", Median(BeyondTheFit) - Median(() => Product.Run("check", model).Seconds), "s", atMost: 3);
        string policies = Path.Combine(Bench.Root, "examples", "farms", "policies.toml");
        bench.Report("forecast with four policies and the baseline, over 28 days", Product.Run("forecast", model, "--out", folder, "--threads", 2, "--days", 28, "--policies", policies).Seconds, "s");
    }
}
