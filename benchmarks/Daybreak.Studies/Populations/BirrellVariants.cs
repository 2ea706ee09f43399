using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Populations;

/// <summary>Tables 1 to 3 of Birrell et al. (2019), with fewer particles.</summary>
internal sealed class BirrellVariants : IStudy
{
    // Particles. One sweep a day is cheap, so the paper's table 1 can afford more than the others.
    private const int IntervalParticles = 2000;
    private const int ConfirmedParticles = 500;
    private const int ConsultationParticles = 250;

    /// <summary>In tables 2 and 3, half of the draws are the reference, and half make four other samples.</summary>
    private const int DrawsPerParticle = 8;

    /// <summary>What the paper's algorithms share.</summary>
    private const string Published = "resampling=residual refit=false";

    /// <summary>Its stopping rule. The limit, twice the most that it reports, only ends a run that is stuck.</summary>
    private const string Stopped = $"{Published} monitor=final-attack-rate max-sweeps=500";

    /// <summary>The ends of the intervals of table 1. Each but the first starts from MCMC.</summary>
    private static readonly int[] Ends = [0, 50, 70, 83, 120, 164, 245];

    /// <summary>The days of tables 2 and 3.</summary>
    private static readonly int[] Days = [84, 85, 86, 87, 90, 100, 110, 120];

    private static readonly string[] Thresholds = ["0.5", "0.2", "0.1"];

    public string Name => "flu-variants";

    public string About => "Birrell et al.'s tables 1 to 3: distance from MCMC by kernel, tempering and threshold.";

    public void Run(Study study)
    {
        var confirmed = new Scenario("flu-confirmed", study);
        var consultations = new Scenario("flu-gp", study);
        var tempered = AtEachThreshold("tempered hybrid", "kernel=hybrid");
        var untempered = AtEachThreshold("untempered hybrid", "kernel=hybrid method=resample-move");
        Variant reduced = new("tempered reduced, 0.1", $"{Stopped} kernel=hybrid-reduced correlation=0.1");
        Variant standard = new("default", "");
        CompareKernels(study, confirmed, study.Replicates(IntervalParticles));
        CompareAfterShock(
            study,
            confirmed,
            study.Replicates(ConfirmedParticles),
            [.. tempered, .. untempered, standard]
        );
        CompareAfterShock(
            study,
            consultations,
            study.Replicates(ConsultationParticles),
            [.. tempered, reduced, standard]
        );
    }

    private static Variant[] AtEachThreshold(string name, string options) =>
        Array.ConvertAll(Thresholds, limit => new Variant(
            $"{name}, {limit}",
            $"{Stopped} {options} correlation={limit}"
        ));

    /// <summary>Table 1: plain resample-move with one sweep of each kernel, over each interval.</summary>
    private static void CompareKernels(Study study, Scenario scenario, int particles)
    {
        var table = new ResultTable(
            $"{scenario.Name}-intervals",
            ["first_day", "last_day", "method", "kl", "hellinger", "wasserstein", "resamplings", "cpu_seconds"]
        );
        int draws = 2 * particles;
        foreach (var (from, to) in Ends.Zip(Ends.Skip(1)))
        {
            int[] compared = scenario.Acting(to);
            var (reference, others) = scenario.Yardstick(to, particles, compared, draws);
            var start =
                from == 0 ? FromPrior(study, scenario, particles) : FromChains(study, scenario, from, particles, draws);
            void Add(string method, GaussianMoments own, int? resamplings, double? seconds) =>
                table.Add([
                    from + 1,
                    to,
                    method,
                    Scenario.Distance(() => reference.KullbackLeibler(own)),
                    Scenario.Distance(() => reference.Hellinger(own)),
                    reference.Wasserstein(own),
                    resamplings,
                    seconds,
                ]);

            foreach (string kernel in (string[])["random-walk", "component-wise", "block"])
            {
                var clock = new CpuClock();
                string options = $"{Published} method=resample-move kernel={kernel} sweeps=1";
                var run = new Replay(scenario.Outbreak, options, start, from, study.Key.With(kernel)).To(to);
                Add(kernel, run.Moments(compared), run.History.Sum(day => day.Resamplings), clock.Seconds);
            }

            Add("other MCMC chains", others[0], null, null);
            Console.WriteLine($"  {scenario.Name}: days {from + 1} to {to} are done");
        }

        study.Save(table);
    }

    /// <summary>Tables 2 and 3: from the same MCMC draws of the day before the shock, to day 120.</summary>
    private static void CompareAfterShock(Study study, Scenario scenario, int particles, Variant[] variants)
    {
        int draws = DrawsPerParticle * particles;
        var start = FromChains(study, scenario, Scenario.Shock, particles, draws);
        var yardsticks = Array.ConvertAll(Days, day =>
            scenario.Yardstick(day, particles, Compared(scenario, day), draws)
        );
        var table = new ResultTable(
            $"{scenario.Name}-variants",
            [
                "method",
                .. Days.Select(day => $"kl_{day}"),
                "resamplings",
                "sweeps",
                "sweeps_to_day_90",
                "most_sweeps_in_a_day",
                "capped_days",
                "cpu_seconds",
            ]
        );
        var figure = new Figure($"{scenario.Name}: distance from MCMC after the shock", "Day", "KL", logY: true);
        foreach (var (variant, options) in variants)
        {
            var clock = new CpuClock();
            var run = new Replay(scenario.Outbreak, options, start, Scenario.Shock, study.Key.With(variant));
            var moments = Array.ConvertAll(Days, day => run.To(day).Moments(Compared(scenario, day)));
            double[] distances =
            [
                .. yardsticks.Zip(moments, (yardstick, own) =>
                    Scenario.Distance(() => yardstick.Reference.KullbackLeibler(own))
                ),
            ];
            table.Add([
                variant,
                .. distances,
                run.History.Sum(day => day.Resamplings),
                run.History.Sum(day => day.Sweeps),
                run.History.Where(day => day.Day <= 90).Sum(day => day.Sweeps),
                run.History.Max(day => day.Sweeps),
                run.History.Count(day => day.Capped),
                clock.Seconds,
            ]);
            Console.WriteLine($"  {string.Join(" | ", table.Rows[^1].Cells.Select(cell => $"{cell:G4}"))}");
            PrintWithoutDispersions(scenario, run, particles, draws);

            // A cloud that has collapsed would flatten the other lines.
            if (!options.Contains("resample-move", StringComparison.Ordinal))
            {
                figure.Line(variant, Points(distances));
            }
        }

        // The paper's target is the 95% quantile of 40 other chains. With fewer, the greatest stands for it.
        var floors = Array.ConvertAll(yardsticks, yardstick =>
            Array.ConvertAll(yardstick.Others, yardstick.Reference.KullbackLeibler)
        );
        double[] medians = Array.ConvertAll(floors, floor => floor.Median());
        object?[] noCosts = new object?[table.Columns.Count - Days.Length - 1];
        table.Add(["other MCMC chains, median", .. medians, .. noCosts]);
        table.Add(["other MCMC chains, greatest", .. floors.Select(floor => floor.Max()), .. noCosts]);
        study.Save(table);
        study.Save(table.Name, figure.Line("other MCMC chains", Points(medians), dashed: true));
    }

    /// <summary>Shows how much of the last day's distance is due to the parameters furthest from Gaussian.</summary>
    private static void PrintWithoutDispersions(Scenario scenario, Replay run, int particles, int draws)
    {
        var names = scenario.Outbreak.Parameters.FreeNames;
        int[] rest = [.. Compared(scenario, run.Day).Where(c => names[c] is not ("eta1" or "eta2"))];
        var (reference, others) = scenario.Yardstick(run.Day, particles, rest, draws);
        double distance = Scenario.Distance(() => reference.KullbackLeibler(run.Moments(rest)));
        double floor = others.Select(reference.KullbackLeibler).Median();
        Console.WriteLine($"    without the dispersions, KL on day {run.Day} is {distance:G3}, and MCMC's {floor:G3}");
    }

    /// <summary>The coordinates that have acted, less those of the background, which the paper leaves out.</summary>
    private static int[] Compared(Scenario scenario, int day)
    {
        static bool IsBackground(string name) => name is ['b', _] or "child1" or "child2";

        return [.. scenario.Acting(day).Where(c => !IsBackground(scenario.Outbreak.Parameters.FreeNames[c]))];
    }

    private static IEnumerable<(double Day, double Distance)> Points(double[] distances) =>
        Days.Zip(distances, (day, distance) => ((double)day, distance)).Where(point => double.IsFinite(point.distance));

    private static Cloud FromChains(Study study, Scenario scenario, int day, int particles, int draws)
    {
        var chains = new Cloud(scenario.Sampler, scenario.Chains(day, draws), study.Workers);
        return new Cloud(scenario.Sampler, chains.EvenlySpaced(particles), study.Workers);
    }

    private static Cloud FromPrior(Study study, Scenario scenario, int particles)
    {
        var rng = study.Key.With("prior").Stream();
        var draws = Enumerable.Range(0, particles).Select(_ => new Particle(scenario.Outbreak.Parameters.Draw(rng)));
        return new Cloud(scenario.Sampler, [.. draws], study.Workers);
    }

    private sealed record Variant(string Name, string Options);
}
