using Daybreak.Benchmarks.Harness;
using Daybreak.Models.Units.Sampler;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods;

internal sealed class ExactMethods : IStudy
{
    /// <summary>What the cases' tolerances are meant for.</summary>
    private const int Particles = 40_000;

    private const int Draws = 20_000,
        LastDay = 6;
    private const string Homogeneous = "exact-period",
        Chains = "published MCMC",
        Uniform = "uniform swap, 1 move",
        Wrong = "wrong weight";

    private static readonly string[] Cases =
    [
        Homogeneous,
        "exact-farms",
        "exact-fixed-period",
        "exact-known-days",
        "exact-latent-spark",
        "exact-spatial-sir",
    ];

    public string Name => "exact-methods";

    public string About =>
        "The published MCMC, the swaps with a single move, and a wrong weight, against the exact cases.";

    public void Run(Study study)
    {
        var table = new ResultTable(Name, "case", "method", "values", "agree", "worst_in_tolerances");
        foreach (string name in Cases)
        {
            var known = new KnownCase(Bench.Case($"{name}"));
            var (usual, key) = (Fit.Method(known.Model), study.Key.With(name));
            var start = Fit.ByMcmc(usual, 1, study.Replicates(Particles), study.Workers, key);
            IEnumerable<Verdict> Swapping(string method) =>
                start
                    .Follow(
                        Fit.Method(known.Model, $"method={method} moves=published sweeps=1"),
                        LastDay,
                        study.Workers,
                        key
                    )
                    .SelectMany(known.Judge);
            bool Agrees(string method, IEnumerable<Verdict> verdicts)
            {
                double[] errors = [.. verdicts.Select(verdict => verdict.Tolerances)];
                table.Add(name, method, errors.Length, errors.Count(error => error <= 1), errors.Max());
                return errors.All(error => error <= 1);
            }

            var chains =
                from day in Enumerable.Range(1, LastDay / 2)
                select Fit.ByMcmc(
                    Fit.Method(known.Model, "moves=published"),
                    2 * day,
                    study.Replicates(Draws),
                    study.Workers,
                    key
                );
            study.Check(Agrees(Chains, chains.SelectMany(known.Judge)), $"the published MCMC agrees with {name}");
            bool uniformAgrees = Agrees(Uniform, Swapping("uniform-swap"));
            Agrees("hazard swap, 1 move", Swapping("hazard-swap"));
            if (name == Homogeneous)
            {
                study.Check(uniformAgrees, $"the uniform swap agrees with {name} with a single move");
                var wrong = start
                    .Follow(
                        usual with
                        {
                            Model = new SilenceTwice((UnitSampler)usual.Model),
                        },
                        LastDay,
                        study.Workers,
                        key
                    )
                    .SelectMany(known.Judge)
                    .ToLookup(verdict => verdict.Statistic == "log_predictive");
                Agrees($"{Wrong}: posterior", wrong[false]);
                study.Check(
                    !Agrees($"{Wrong}: log_predictive", wrong[true]),
                    $"a wrong weight fails the log_predictive of {name}"
                );
            }
        }

        study.Save(table);
    }
}
