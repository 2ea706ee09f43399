using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks.Units;

internal sealed class ReplayBenchmark : IBenchmark
{
    public string Name => "replay";

    public string About => "whole commands that replay many days, with 1,000 particles on 2 cores";

    /// <summary>The county from day 4 to day 43.</summary>
    public static (string Folder, double Seconds) County(Bench bench) =>
        bench.Once(nameof(County), () =>
            bench.Folder() is var folder ? (folder, Replay(CountyBenchmark.Model, 4, 43, folder)) : default
        );

    public void Run(Bench bench)
    {
        bench.Report("The county, day 4 to 43", County(bench).Seconds, "s", atMost: 90);

        string cumbria = Bench.OutsideData("cases/cumbria-2001/model.toml"),
            folder = bench.Folder();
        bench.Report("Cumbria 2001, day 24 to 60", Replay(cumbria, 24, 60, folder), "s", atMost: 90);
        bench.Report("Cumbria 2001, on to day 200", Replay(cumbria, 24, 200, folder), "s");
        var results = new ResultFolder(folder);
        bench.Report("  the step to day 52", results.Seconds(52), "s");
        bench.Report("  the step to day 200", results.Seconds(200), "s");
        bench.Report("  day 200 against day 52", results.Seconds(200) / results.Seconds(52), "times", atMost: 3);
    }

    private static double Replay(string model, int from, int until, string folder) =>
        Product.Run(["update", model, "--from", from, "--until", until, "--out", folder, .. Step.Settings]).Seconds;
}
