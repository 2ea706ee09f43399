using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;

namespace Daybreak.Benchmarks.Refits;

internal sealed class RefitCountyBenchmark() : RefitBenchmark(from: 40, until: 43, usualSeeds: 5)
{
    public override string Name => "refit-county";

    protected override string Model(Bench bench) => CountyBenchmark.Model;
}

internal sealed class RefitMixedBenchmark() : RefitBenchmark(from: 45, until: 48, usualSeeds: 5)
{
    public override string Name => "refit-mixed";

    protected override string Model(Bench bench) => Bench.Case("mixed-farms/model.toml");
}

/// <summary>Days with no case, with one and with two. It has few variables, so it needs more seeds.</summary>
internal sealed class RefitAbakalikiBenchmark() : RefitBenchmark(from: 51, until: 56, usualSeeds: 8)
{
    private const string ModelText = """
        [data]
        units = "units.csv"
        columns = { notified = "removal_day" }
        [transmission]
        infectivity = "R0 / (119 * (1 + wait))"
        [periods]
        latent = "gamma(mean = 11.5, sd = 2)"
        to_notification = "1 + poisson(wait)"
        [parameters]
        R0 = "lognormal(meanlog = 0.5, sdlog = 1)"
        wait = "gamma(mean = 6, sd = 3)"
        """;

    public override string Name => "refit-abakaliki";

    protected override string Model(Bench bench)
    {
        string folder = bench.Folder();
        string path = Path.Combine(folder, "model.toml");
        File.Copy(Bench.OutsideData("data/abakaliki_1967_smallpox_n120.csv"), Path.Combine(folder, "units.csv"));
        File.WriteAllText(path, ModelText);
        return path;
    }
}

/// <summary>Three ordinary days, the intervention of day 84, and the day after it.</summary>
internal sealed class RefitFluBenchmark() : RefitBenchmark(from: 80, until: 85, usualSeeds: 4)
{
    public override string Name => "refit-flu-gp";

    protected override string Model(Bench bench) => Path.Combine(Bench.Root, "examples", "flu-gp", "model.toml");
}
