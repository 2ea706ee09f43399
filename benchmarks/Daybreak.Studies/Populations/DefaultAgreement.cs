using Daybreak.Inference;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Populations;

internal sealed class DefaultAgreement : IStudy
{
    private const int Particles = 1000,
        LastDay = 245;

    private static readonly int[] Compared = [84, 87, 90, 120, LastDay];
    private static readonly double[] Levels = [0.1, 0.25, 0.5, 0.75, 0.9];

    public string Name => "flu-default";

    public string About =>
        "The population model's default sampler, run from day 1, against long MCMC across the shock.";

    public void Run(Study study)
    {
        var agreement = new ResultTable(
            "flu-agreement",
            "example",
            "day",
            "runs",
            "worst_mean_gap",
            "in",
            "worst_sd_ratio",
            "of",
            "its_error",
            "worst_eta_gap"
        );
        var divergence = new ResultTable("flu-kl", "example", "day", "default", "mcmc", "ratio");
        foreach (string name in Scenario.Names)
        {
            var scenario = new Scenario(name, study);
            Replay[] runs =
            [
                .. Enumerable
                    .Range(0, study.Replicates(5))
                    .Select(seed => new Replay(scenario.Outbreak, Particles, study.Workers, study.Key.With(seed))),
            ];
            foreach (int day in Compared.Union(Scenario.Measured).Order())
            {
                runs = [.. runs.Take(day == LastDay ? 1 : runs.Length).Select(run => run.To(day))];
                if (Compared.Contains(day))
                {
                    agreement.Add([name, day, runs.Length, .. Compare(scenario, runs, study, $"{name}, day {day}")]);
                }

                if (Scenario.Measured.Contains(day))
                {
                    var (reference, others) = scenario.Yardstick(day, Particles);
                    double own = runs.Select(run => reference.KullbackLeibler(run.Moments(scenario.Acting(day))))
                            .Median(),
                        chains = others.Select(reference.KullbackLeibler).Median();
                    divergence.Add(name, day, own, chains, own / chains);
                    study.Check(
                        own <= 3 * chains,
                        $"{name}, day {day}: the median KL, {own:F3}, is at most 3 times MCMC's {chains:F3}"
                    );
                }
            }
        }

        study.Save(agreement);
        study.Save(divergence);
    }

    /// <summary>
    /// The worst of all runs and parameters. A bound is missed only by more than two Monte Carlo errors of the
    /// difference.
    /// </summary>
    private static object[] Compare(Scenario scenario, Replay[] runs, Study study, string where)
    {
        var chains = scenario.Chains(runs[0].Day);
        List<(string Name, double Gap, double GapError, double Ratio, double RatioError)> moments = [];
        List<double> quantileGaps = [];
        foreach (var (c, name) in scenario.Outbreak.Parameters.FreeNames.Index())
        {
            double[] reference = Array.ConvertAll(chains, particle => particle.Position[c]);
            var (mean, sd) = reference.MeanStandardDeviation();
            double worth = Convergence.EffectiveSize([.. reference.Chunk(reference.Length / 16)]),
                kurtosis = reference.Kurtosis();
            foreach (var run in runs)
            {
                double[] draws = [.. run.Cloud.Local.Select(particle => particle.Position[c])],
                    weights = run.Weights;
                double noise = Math.Sqrt((1 / worth) + (1 / run.Cloud.EffectiveSize));
                var own = Estimate.Of(draws, weights);
                if (name.StartsWith("eta", StringComparison.Ordinal))
                {
                    quantileGaps.AddRange(
                        Levels
                            .Select(level => (level, at: reference.Quantile(level)))
                            .Select(point =>
                                Math.Abs(weights.Where((_, i) => draws[i] <= point.at).Sum() - point.level)
                            )
                    );
                }
                else
                {
                    moments.Add(
                        (
                            name,
                            Math.Abs(own.Mean - mean) / sd,
                            noise,
                            own.Sd / sd,
                            noise * Math.Sqrt((kurtosis + 2) / 4)
                        )
                    );
                }
            }
        }

        var (byMean, bySd) = (moments.MaxBy(one => one.Gap), moments.MaxBy(one => Math.Abs(one.Ratio - 1)));
        study.Check(
            moments.All(one => one.Gap <= 0.25 + (2 * one.GapError)),
            $"{where}: every mean is within 0.25 sd (worst {byMean.Gap:F2}, {byMean.Name})"
        );
        study.Check(
            moments.All(one => Math.Abs(one.Ratio - 1) <= 0.25 + (2 * one.RatioError)),
            $"{where}: every sd is within 25% (worst {bySd.Ratio:F2}, error {bySd.RatioError:F2}, {bySd.Name})"
        );

        // A normal moved by 0.25 sd has 10% of its mass on the other side of its median.
        study.Check(
            quantileGaps.Max() <= 0.1,
            $"{where}: the mass below each of eta's quantiles is within 0.1 (worst {quantileGaps.Max():F3})"
        );
        return [byMean.Gap, byMean.Name, bySd.Ratio, bySd.Name, bySd.RatioError, quantileGaps.Max()];
    }
}
