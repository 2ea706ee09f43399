using Daybreak.Benchmarks.Harness;

namespace Daybreak.Benchmarks.Units;

internal sealed class VagueBenchmark : IBenchmark
{
    public string Name => "vague";

    public string About => "update on a model with flat priors, with no options but its folder";

    public void Run(Bench bench)
    {
        string folder = bench.Folder();
        var cost = Product.Run("update", Bench.Case("vague-priors/model.toml"), "--out", folder);
        var days = new ResultFolder(folder).Numbers("diagnostics", "day");
        bench.Report("The day of the first fit", days[0], "");
        bench.Report("The day reached", days[^1], "", atLeast: 40);
        bench.Report("The whole command", cost.Seconds, "s", atMost: 60);
    }
}
