using Daybreak.Benchmarks.Harness;
using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

/// <summary>One of Birrell et al.'s two scenarios, with long MCMC runs to judge by.</summary>
internal sealed class Scenario(string name, Study study)
{
    /// <summary>The last day before the intervention.</summary>
    public const int Shock = 83;

    public static string[] Names { get; } = ["flu-confirmed", "flu-gp"];

    /// <summary>The days on which KL is measured.</summary>
    public static int[] Measured { get; } = [87, 90, 100, 120];

    public string Name => name;

    public PopulationOutbreak Outbreak { get; } = new(PopulationFile.Read(ModelFile.Load(PathOf(name))));

    public PopulationSampler Sampler => field ??= new(Outbreak.File.Model);

    public static string PathOf(string example) => Path.Combine(Bench.Root, "examples", example, "model.toml");

    /// <summary>
    /// KL(reference || sample), which is infinite for a sample that has collapsed onto fewer dimensions.
    /// </summary>
    public static double Distance(Func<double> distance)
    {
        try
        {
            return distance();
        }
        catch (ArgumentException)
        {
            return double.PositiveInfinity;
        }
    }

    /// <summary>
    /// The parameters on which the data so far bears. The rest are at their priors, and would flatter any method.
    /// </summary>
    public int[] Acting(int day) =>
        [.. Enumerable.Range(0, Outbreak.Parameters.Dimension).Where(Sampler.Likelihood(day).Acts)];

    /// <summary>
    /// Draws of 16 converged chains, chain after chain. They are kept beside the program, since several studies use
    /// them.
    /// </summary>
    public Particle[] Chains(int day, int? count = null)
    {
        int draws = count ?? (Measured.Contains(day) ? 8000 : 4000);
        string key = new Digest()
            .Add(Outbreak.Fingerprints(day).Values)
            .Add(Outbreak.Facts().Select(fact => $"{fact}"))
            .Add(study.Seed)
            .ToString();
        string path = Path.Combine(
            Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "chains")).FullName,
            $"{name}-{day}-{draws}-{key}.bin"
        );
        if (!File.Exists(path))
        {
            var fit = Mcmc.Run(
                Sampler,
                day,
                new McmcSettings
                {
                    Draws = draws,
                    EffectiveSize = draws / 2,
                    MaxSweeps = 10_000,
                },
                study.Workers,
                study.Key.With("reference")
            );
            study.Check(
                !fit.Diagnostics.Capped,
                $"the chains for {name} on day {day} converged (R-hat {fit.Diagnostics.RHat:F3}, least "
                    + $"effective size {fit.Diagnostics.LowestEffectiveSize:F0}, {fit.Diagnostics.Sweeps} sweeps)"
            );
            if (fit.Diagnostics.Capped)
            {
                return [.. fit.Particles];
            }

            File.WriteAllBytes(path, ParticleWire.Pack(fit.Particles));
        }

        return [.. ParticleWire.Unpack(File.ReadAllBytes(path), Sampler)];
    }

    /// <summary>
    /// The first half of the chains is the reference. The other half gives independent samples of some size to set
    /// beside it.
    /// </summary>
    public (GaussianMoments Reference, GaussianMoments[] Others) Yardstick(
        int day,
        int size,
        int[]? coordinates = null,
        int? count = null
    )
    {
        int[] compared = coordinates ?? Acting(day);
        double[][] draws =
        [
            .. Chains(day, count).Select(particle => Array.ConvertAll(compared, c => particle.Position[c])),
        ];
        return (
            GaussianMoments.Of(draws[..(draws.Length / 2)]),
            [.. draws[(draws.Length / 2)..].Chunk(size).Select(sample => GaussianMoments.Of(sample))]
        );
    }
}
