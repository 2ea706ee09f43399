using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks.Units;

internal sealed class CountyBenchmark : IBenchmark
{
    public static string Model => Bench.Case("county/model.toml");

    public string Name => "county";

    public string About => "the county from day 42 to day 43, with 1,000 particles on 2 cores";

    /// <summary>A folder with the analysis up to day 42, to be copied and continued.</summary>
    public static string Day42(Bench bench) => Step.Saved(bench, Model, 41, 42);

    public static Step Day43(Bench bench) => bench.Once(nameof(Day43), () => Step.To(43, bench, Model, Day42(bench)));

    public void Run(Bench bench)
    {
        var usual = Day43(bench);
        bench.Report("The day's step", usual.Seconds, "s", atMost: 5);
        bench.Report("  sweeps", usual.Sweeps, "");
        bench.Report("The whole command, with forecasts and the report", usual.Whole.Seconds, "s", atMost: 20);
        bench.Report("  peak memory", usual.Whole.Megabytes, "MB", atMost: 2000);

        var narrow = Step.To(43, bench, Model, Day42(bench), 3, ("DOTNET_EnableAVX512", "0"));
        bench.Report("The step without AVX-512", narrow.Seconds, "s");
        bench.Report("  sweeps", narrow.Sweeps, "");
        bench.Report("  against the usual", narrow.Seconds / usual.Seconds, "times", atMost: 2.5);
    }
}
