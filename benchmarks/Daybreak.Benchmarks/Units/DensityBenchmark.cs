using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;

namespace Daybreak.Benchmarks.Units;

internal sealed class DensityBenchmark : IBenchmark
{
    public string Name => "density";

    public string About => "the county's day 43 with ten times the farms, and an outbreak of the same size";

    public void Run(Bench bench)
    {
        string dense = DenseCounty.Make(bench.Folder());
        var crowded = Step.To(
            DenseCounty.Day,
            bench,
            dense,
            Step.Saved(bench, dense, DenseCounty.Day - 1, DenseCounty.Day - 1),
            repeats: 1
        );
        bench.Report("The day's step", crowded.Seconds, "s");
        bench.Report("  sweeps", crowded.Sweeps, "");
        bench.Report(
            "  against the county's",
            crowded.Seconds / CountyBenchmark.Day43(bench).Seconds,
            "times",
            atMost: 5
        );
        bench.Report("The whole command", crowded.Whole.Seconds, "s");
    }
}
