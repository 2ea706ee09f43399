using Daybreak.Inference;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Populations;

internal sealed class BirrellVariants : IStudy
{
    private const int Particles = 500;

    /// <summary>
    /// What the paper's algorithms share. Those of its section 3 make one sweep, and the rest follow the attack rate.
    /// </summary>
    private const string Published = "resampling=residual monitor=attack-rate max-sweeps=50 refit=false";

    private static readonly (string Name, string Options)[] Variants =
    [
        ("random walk, one sweep", $"{Published} method=resample-move kernel=random-walk sweeps=1"),
        ("component-wise, one sweep", $"{Published} method=resample-move kernel=component-wise sweeps=1"),
        ("block, one sweep", $"{Published} method=resample-move kernel=block sweeps=1"),
        ("hybrid, 0.1", $"{Published} method=resample-move kernel=hybrid"),
        ("tempered hybrid, 0.5", $"{Published} kernel=hybrid correlation=0.5"),
        ("tempered hybrid, 0.2", $"{Published} kernel=hybrid correlation=0.2"),
        ("tempered hybrid, 0.1", $"{Published} kernel=hybrid"),
        ("tempered reduced, 0.1", $"{Published} kernel=hybrid-reduced"),
        ("default", ""),
    ];

    public string Name => "flu-variants";

    public string About =>
        "Birrell et al.'s two scenarios: distance from MCMC after the shock, by kernel, tempering and threshold.";

    public void Run(Study study)
    {
        foreach (string name in Scenario.Names)
        {
            var scenario = new Scenario(name, study);
            var start = new Cloud(
                scenario.Sampler,
                new Cloud(scenario.Sampler, scenario.Chains(Scenario.Shock), study.Workers).EvenlySpaced(Particles),
                study.Workers
            );
            var yardsticks = Array.ConvertAll(Scenario.Measured, day => scenario.Yardstick(day, Particles));
            var (last, others) = yardsticks[^1];
            var table = new ResultTable(
                $"{name}-variants",
                [
                    "method",
                    .. Scenario.Measured.Select(day => $"kl_{day}"),
                    "hellinger_120",
                    "wasserstein_120",
                    "resamplings",
                    "sweeps",
                    "capped_days",
                    "cpu_seconds",
                ]
            );
            var figure = new Figure($"{name}: distance from MCMC after the shock", "Day", "KL", logY: true);
            foreach (var (variant, options) in Variants)
            {
                var clock = new CpuClock();
                var run = new Replay(scenario.Outbreak, options, start, Scenario.Shock, study.Key.With(variant));
                var moments = Array.ConvertAll(Scenario.Measured, day => run.To(day).Moments(scenario.Acting(day)));
                double[] distances =
                [
                    .. yardsticks.Zip(moments, (yardstick, own) =>
                        Scenario.Distance(() => yardstick.Reference.KullbackLeibler(own))
                    ),
                ];
                table.Add([
                    variant,
                    .. distances,
                    Scenario.Distance(() => last.Hellinger(moments[^1])),
                    last.Wasserstein(moments[^1]),
                    run.History.Sum(day => day.Resamplings),
                    run.History.Sum(day => day.Sweeps),
                    run.History.Count(day => day.Capped),
                    clock.Seconds,
                ]);
                Console.WriteLine($"  {name}, {variant}: KL {distances[^1]:G3} on day 120, in {clock.Seconds:F0} s");

                // A cloud that has collapsed would flatten the other lines.
                if (!options.Contains("resample-move", StringComparison.Ordinal))
                {
                    figure.Line(
                        variant,
                        Scenario
                            .Measured.Zip(distances, (day, distance) => ((double)day, distance))
                            .Where(point => double.IsFinite(point.distance))
                    );
                }
            }

            double[] floor =
            [
                .. yardsticks.Select(yardstick =>
                    yardstick.Others.Select(yardstick.Reference.KullbackLeibler).Median()
                ),
            ];
            table.Add([
                "other MCMC chains",
                .. floor,
                others.Select(last.Hellinger).Median(),
                others.Select(last.Wasserstein).Median(),
                null,
                null,
                null,
                null,
            ]);
            study.Save(table);
            study.Save(
                table.Name,
                figure.Line(
                    "other MCMC chains",
                    Scenario.Measured.Zip(floor, (day, distance) => ((double)day, distance)),
                    dashed: true
                )
            );
        }
    }
}
