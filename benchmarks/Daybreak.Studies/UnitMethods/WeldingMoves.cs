using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>Sections 4.4, 4.6, 4.8, 4.9, 4.12 and 4.13 of Welding's thesis.</summary>
internal sealed class WeldingMoves : IStudy
{
    private const int Particles = 200,
        ReferenceDraws = 1000,
        Every = 10,
        LastDay = 40;
    private const string AsPublished = "moves=published resampling=multinomial refit=false";

    public string Name => "welding-moves";

    public string About =>
        "Each daily step against long MCMC on Welding's SIR and SINR outbreaks, by the number of moves.";

    public void Run(Study study)
    {
        var table = new ResultTable(
            Name,
            "outbreak",
            "step",
            "moves",
            "error_q",
            "error_gamma",
            "error_kappa",
            "error_undetected",
            "unique_share",
            "unique_against_cases",
            "last_day",
            "cpu_seconds"
        );
        var posterior = new ResultTable("welding-posterior", "outbreak", "day", "cases", "variable", "mean", "sd");
        (string, string)[] Swaps(string kind, params int[] moves) =>
            [.. moves.Select(count => ($"{kind} swap,{count}", $"method={kind}-swap sweeps={count} {AsPublished}"))];
        (string, string)[] both =
        [
            ("exact,default", ""),
            ("exact,5", $"sweeps=5 {AsPublished}"),
            ("uniform swap,default", "method=uniform-swap"),
            .. Swaps("uniform", 1, 5, 25),
            .. Swaps("hazard", 1, 5, 25),
            ("unadjusted,25", $"method=unadjusted sweeps=25 {AsPublished}"),
        ];
        Compare(
            study,
            "SIR",
            WeldingOutbreaks.Sir(study.Key),
            [.. both, ("uniform swap with 5 duplicates,5", $"method=uniform-swap sweeps=5 duplicates=5 {AsPublished}")],
            table,
            posterior
        );
        Compare(study, "SINR", WeldingOutbreaks.Sinr(study.Key), both, table, posterior);
        study.Save(posterior);
        study.Save(table);
    }

    /// <summary>The days up to the one on which every particle is lost, if that comes.</summary>
    private static List<Fit> Survive(IEnumerable<Fit> days)
    {
        List<Fit> fits = [];
        try
        {
            foreach (var fit in days)
            {
                fits.Add(fit);
            }
        }
        catch (DaybreakException error) when (error.Fault == Fault.Inference)
        {
            Console.WriteLine($"  {error.Message}");
        }

        return fits;
    }

    private void Compare(
        Study study,
        string name,
        Invented outbreak,
        (string Name, string Options)[] methods,
        ResultTable table,
        ResultTable posterior
    )
    {
        var (model, key, particles) = (outbreak.Model, study.Key.With(name), study.Replicates(Particles));
        Console.WriteLine(
            $"{name}: {outbreak.Notifications.Length} cases, the last on day {outbreak.Notifications[^1]}"
        );
        Fit[] references =
        [
            .. Enumerable
                .Range(1, LastDay / Every)
                .Select(i =>
                    Fit.ByMcmc(
                        Fit.Method(model),
                        i * Every,
                        study.Replicates(ReferenceDraws),
                        study.Workers,
                        key.With("reference")
                    )
                ),
        ];
        string[] variables = ["q", "gamma", "kappa", "undetected"];
        foreach (string variable in variables.Where(variable => references[0][variable].Length > 0))
        {
            Array.ForEach(references, fit =>
                posterior.Add(
                    name,
                    fit.Day,
                    outbreak.Notifications.Count(day => day <= fit.Day),
                    variable,
                    fit[variable].Mean(),
                    fit[variable].StandardDeviation()
                )
            );
        }

        var start = Fit.ByMcmc(Fit.Method(model), WeldingOutbreaks.FirstDay, particles, study.Workers, key);
        var figure = new Figure($"{name}: gamma, against long MCMC", "Day", "Posterior mean").Band(
            "MCMC, mean and sd",
            references.Select(fit =>
                (
                    (double)fit.Day,
                    fit["gamma"].Mean() - fit["gamma"].StandardDeviation(),
                    fit["gamma"].Mean() + fit["gamma"].StandardDeviation()
                )
            )
        );
        foreach (var (method, options) in methods)
        {
            var clock = new CpuClock();
            var fits = Survive(start.Follow(Fit.Method(model, options), LastDay, study.Workers, key.With(method)));
            double[] unique = [.. fits.Select(fit => (double)fit.Diagnostics.UniqueParticles / particles)];
            double alike = Correlation.Pearson(
                unique,
                fits.Select(fit => (double)outbreak.Notifications.Count(day => day == fit.Day))
            );
            table.Add([
                name,
                .. method.Split(','),
                .. variables.Select(variable => (object)WeldingOutbreaks.Error(fits, references, variable)),
                unique.Mean(),
                alike,
                fits.LastOrDefault(start).Day,
                clock.Seconds,
            ]);
            Progress.Show(table);
            if (method is "exact,default" or "uniform swap,1" or "uniform swap,5" or "uniform swap,25")
            {
                figure.Line(
                    method.Replace(",", ", moves: ", StringComparison.Ordinal),
                    fits.Select(fit => ((double)fit.Day, fit["gamma"].Mean()))
                );
            }
        }

        study.Save($"{Name}-{name.ToLowerInvariant()}", figure);
    }
}
