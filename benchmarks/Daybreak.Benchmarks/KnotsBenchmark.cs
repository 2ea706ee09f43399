using Daybreak.Benchmarks.Harness;
using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Benchmarks;

internal sealed class KnotsBenchmark : IBenchmark
{
    private const int Particles = 250;
    private const int Week = 7;

    /// <summary>
    /// Updates are averaged over so many weeks on either side, as one may resample twice or not at all.
    /// </summary>
    private const int WeeksAround = 4;
    private const int Few = 25;
    private const int Many = 100;
    private const int Outbreaks = 4;

    /// <summary>Transmission that stays near its threshold for two years, with hundreds of reports a week.</summary>
    private const string Model = """
        model = "population"
        data.population = 50000000
        transmission = { R0 = "R", latent_period = 2, infectious_period = 2, steps_per_day = 1, initial_infectious = "seeds" }
        drift.wobble = { from = 2, every = 7, sd = "step", persistence = "keep" }
        contacts.drifting.multiplier = "exp(wobble)"
        streams.confirmed = { data = "cases.csv", delay = { mean = 6, sd = 3 }, share = "p", size = "k" }
        [parameters]
        R = "lognormal(meanlog = 0.02, sdlog = 0.01)"
        seeds = "lognormal(meanlog = 9, sdlog = 0.5)"
        p = "lognormal(meanlog = log(0.01), sdlog = 0.3)"
        step = "lognormal(meanlog = log(0.05), sdlog = 0.3)"
        keep = "beta(a = 10, b = 10)"
        k = "lognormal(meanlog = log(100), sdlog = 0.5)"
        """;

    public string Name => "knots";

    public string About => "A week's update of a population model with drift, at 25 knots and at 100, on one core.";

    public void Run(Bench bench)
    {
        string folder = bench.Folder();
        int weeks = Many + WeeksAround;
        var blanks = Enumerable.Range(1, weeks).Select(week => $"{week},\n");
        File.WriteAllText(Path.Combine(folder, "cases.csv"), "week,count\n" + string.Concat(blanks));
        var file = PopulationFile.Read(ModelFile.FromText(Model, folder));

        // The first outbreak only warms the code up.
        Update[][] runs = [.. Enumerable.Range(0, Outbreaks + 1).Select(seed => Replay(file, weeks, seed))];
        double Report(int knots)
        {
            Update[] near = [.. runs.Skip(1).SelectMany(run => run[(knots - WeeksAround - 1)..(knots + WeeksAround)])];
            double seconds = near.Average(update => update.Seconds);
            bench.Report($"A week's update with {knots} knots and {Particles} particles", 1000 * seconds, "ms");
            bench.Report("Its sweeps", near.Average(update => update.Sweeps), "");
            return seconds;
        }

        double few = Report(Few);
        bench.Report("The cost with 100 knots over that with 25", Report(Many) / few, "times", atMost: 6);
    }

    /// <summary>Each week compiles the model afresh, takes seven daily steps, and derives what is reported.</summary>
    private static Update[] Replay(PopulationFile file, int weeks, int seed)
    {
        var key = RandomKey.FromSeed(seed);
        var space = file.Model.Through(weeks * Week).Parameters;
        double[] truth = space.ToValues(space.Draw(key.With("truth").Stream()));
        var model = file.Model with { Rows = new PopulationSimulation(file, truth, weeks * Week, key).Rows };
        var workers = new Workers(1);
        var cloud = Smc.FirstFit(new PopulationSampler(model.AsOf(Week)), Week, Particles, workers, null, key).Cloud;
        var updates = new Update[weeks];
        for (int week = 1; week < weeks; week++)
        {
            var began = Environment.CpuUsage.TotalTime;
            int today = (week + 1) * Week;
            var sampler = new PopulationSampler(model.AsOf(today));
            var room = new double[sampler.Parameters.Dimension - cloud.Dimension];
            Particle[] particles = [.. cloud.Local.Select(particle => new Particle([.. particle.Position, .. room]))];
            cloud = new Cloud(sampler, particles, workers, cloud.LogWeights.ToArray());
            int sweeps = 0;
            for (int day = today - Week + 1; day <= today; day++)
            {
                (cloud, var fit) = Smc.Step(sampler, cloud, day, new SamplerSettings(), key);
                sweeps += fit.Sweeps;
            }

            sampler.Derive([.. cloud.Local], today, new double[Particles * sampler.DerivedNames.Count]);
            updates[week] = new Update((Environment.CpuUsage.TotalTime - began).TotalSeconds, sweeps);
        }

        return updates;
    }

    private readonly record struct Update(double Seconds, int Sweeps);
}
