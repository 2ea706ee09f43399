using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Studies.UnitMethods;

namespace Daybreak.Tests.Units.Sampler;

/// <summary>The default sampler against the reference cases, whose answers are sums over every history.</summary>
public class KnownCaseTests
{
    /// <summary>The cases' tolerances suit 40,000 particles, so a quarter as many is allowed twice the error.</summary>
    private const int Particles = 10_000,
        Allowed = 2;

    [Theory]
    [InlineData("exact-farms")]
    [InlineData("exact-fixed-period")]
    [InlineData("exact-known-days")]
    [InlineData("exact-latent-spark")]
    [InlineData("exact-period")]
    [InlineData("exact-spatial-sir")]
    [InlineData("open-detection")]
    [InlineData("open-stays")]
    [InlineData("open-swabs")]
    [InlineData("open-unreported")]
    public void EveryDayAgrees(string name)
    {
        string folder = Checkout.Path($"tests/cases/{name}");
        var (known, workers, seed) = (new KnownCase(folder), new Workers(1), RandomKey.FromSeed(1));
        int lastDay = File.ReadLines(Path.Combine(folder, "expected.csv"))
            .Skip(1)
            .Max(line => int.Parse(line.Split(',')[0], null));
        int firstDay = int.Parse(
            File.ReadLines(Path.Combine(folder, "run.toml"))
                .First(line => line.StartsWith("from", StringComparison.Ordinal))
                .Split('=')[1],
            null
        );
        var verdicts = Fit.ByMcmc(Fit.Method(known.Model), firstDay, Particles, workers, seed)
            .Follow(Fit.Method(known.Model), lastDay, workers, seed)
            .SelectMany(known.Judge)
            .ToArray();
        Assert.Contains(verdicts, verdict => verdict.Statistic == "log_predictive");
        Assert.DoesNotContain(verdicts, verdict => !(verdict.Tolerances <= Allowed));
    }
}
