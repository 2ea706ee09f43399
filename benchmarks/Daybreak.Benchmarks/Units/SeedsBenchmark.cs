using Daybreak.Benchmarks.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Benchmarks.Units;

internal sealed class SeedsBenchmark : IBenchmark
{
    private const int Seeds = 10,
        Day = 43;

    public string Name => "seeds";

    public string About => "between-seed sd of the county's posterior means on day 43, over 10 runs from day 41";

    public void Run(Bench bench)
    {
        ResultFolder[] runs =
        [
            .. Enumerable
                .Range(1, Seeds)
                .Select(seed =>
                {
                    string folder = bench.Folder();
                    Product.Run([
                        "update",
                        CountyBenchmark.Model,
                        "--from",
                        Day - 2,
                        "--until",
                        Day,
                        "--seed",
                        seed,
                        "--out",
                        folder,
                        .. Step.Settings,
                    ]);
                    return new ResultFolder(folder);
                }),
        ];
        foreach (string variable in runs[0].Texts("summary", "variable", ("day", Day)))
        {
            IEnumerable<double> Each(string statistic) =>
                runs.Select(run => run.Number("summary", statistic, ("day", Day), ("variable", variable)));
            bench.Report(variable, Each("mean").StandardDeviation() / Each("sd").Average(), "post. sd", atMost: 0.07);
        }

        bench.Report(
            "The step to day 43, median over the seeds, code already compiled",
            runs.Select(run => run.Seconds(Day)).Median(),
            "s"
        );
        bench.Report("  the slowest seed", runs.Max(run => run.Seconds(Day)), "s");
    }
}
