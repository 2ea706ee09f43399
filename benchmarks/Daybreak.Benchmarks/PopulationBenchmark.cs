using Daybreak.Benchmarks.Harness;
using Daybreak.Input;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;

namespace Daybreak.Benchmarks;

internal sealed class PopulationBenchmark : IBenchmark
{
    private const int Days = 245;

    public string Name => "population";

    public string About => "The likelihood of flu-gp on one core, and a replay of all its days on two.";

    public void Run(Bench bench)
    {
        string model = Path.Combine(Bench.Root, "examples", "flu-gp", "model.toml"),
            folder = bench.Folder();
        var sampler = new PopulationSampler(PopulationFile.Read(ModelFile.Load(model)).Model);
        var (likelihood, space, rng) = (sampler.Likelihood(Days), sampler.Parameters, RandomKey.FromSeed(1).Stream());
        double[] truth = FluTruth.Values(space),
            earlier = new double[likelihood.Lanes],
            latest = [.. earlier],
            attackRates = [.. earlier];
        double[][] positions =
        [
            .. earlier.Select(_ =>
                space
                    .Priors.Zip(space.ValueIndices, (prior, place) =>
                        prior.ToPosition(truth[place]) + (0.01 * rng.Normal())
                    )
                    .ToArray()
            ),
        ];
        bench.Report(
            "Likelihoods of all 245 days, on one core",
            positions.Length / Bench.SecondsEach(() => likelihood.Evaluate(0, positions, earlier, latest, attackRates)),
            "a second",
            atLeast: 30_000
        );

        var replay = Product.Run("update", model, "--particles", 2000, "--threads", 2, "--out", folder);
        bench.Report(
            "Replaying 245 days with 2,000 particles, results and report included",
            replay.Seconds,
            "s",
            atMost: 180
        );
        double worst = new ResultFolder(folder).Numbers("diagnostics", "seconds").Max();
        bench.Report("Its worst day", worst, "s", atMost: 30);
    }
}
