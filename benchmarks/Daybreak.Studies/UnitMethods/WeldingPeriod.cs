using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>Section 4.11 of Welding's thesis.</summary>
internal sealed class WeldingPeriod : IStudy
{
    private const int Particles = 200,
        ReferenceDraws = 400,
        FirstDay = 45,
        Day = 60;

    /// <summary>The shape and rate of each gamma prior.</summary>
    private static readonly (double Shape, double Rate)[] Priors = [(0.49, 0.07), (16, 4), (49, 7), (81, 9)];

    private static readonly (string Name, string Options)[] Methods =
    [
        ("default", ""),
        ("uniform swap, 50 moves", "method=uniform-swap sweeps=50 moves=published resampling=multinomial"),
    ];

    public string Name => "welding-period";

    public string About => "An unknown time to notification under Welding's four priors.";

    public void Run(Study study)
    {
        var units = Invented.Scatter(500, 1, study.Key);
        var models = Array.ConvertAll(Priors, prior =>
            WeldingOutbreaks.Model(units, "shape = 4, rate = 0.2", $"gamma(shape = {prior.Shape}, rate = {prior.Rate})")
        );
        var outbreak = Invented.Find(
            models[0],
            new()
            {
                ["q"] = 0.022,
                ["gamma"] = 20,
                ["a"] = 7,
            },
            study.Key,
            WeldingOutbreaks.Like(94, 126)
        );
        Console.WriteLine($"{outbreak.Notifications.Count(day => day <= Day)} cases by day {Day}");
        var table = new ResultTable(
            Name,
            "prior_mean",
            "prior_sd",
            "method",
            "a",
            "a_sd",
            "gamma",
            "gamma_sd",
            "undetected",
            "undetected_sd",
            "capped_days",
            "cpu_seconds"
        );
        var figure = new Figure(
            $"The time to notification on day {Day}: its prior decides (the truth is 7)",
            "Prior mean of a",
            "Posterior mean of a"
        );
        foreach (var (prior, unfitted) in Priors.Zip(models))
        {
            var (model, key) = (unfitted with { Observed = outbreak.Model.Observed }, study.Key.With($"{prior}"));
            void Add(string method, Func<Fit[]> run)
            {
                var clock = new CpuClock();
                var fits = run();
                var moments =
                    from variable in (string[])["a", "gamma", "undetected"]
                    from moment in (object[])[fits[^1][variable].Mean(), fits[^1][variable].StandardDeviation()]
                    select moment;
                table.Add([
                    prior.Shape / prior.Rate,
                    Math.Sqrt(prior.Shape) / prior.Rate,
                    method,
                    .. moments,
                    fits.Count(fit => fit.Diagnostics.Capped),
                    clock.Seconds,
                ]);
                figure.Points(method, [(prior.Shape / prior.Rate, fits[^1]["a"].Mean())]);
                Progress.Show(table);
            }

            Add("MCMC", () =>
                [Fit.ByMcmc(Fit.Method(model), Day, study.Replicates(ReferenceDraws), study.Workers, key)]
            );
            var start = Fit.ByMcmc(Fit.Method(model), FirstDay, study.Replicates(Particles), study.Workers, key);
            Array.ForEach(Methods, method =>
                Add(method.Name, () => [.. start.Follow(Fit.Method(model, method.Options), Day, study.Workers, key)])
            );
        }

        study.Save(table);
        study.Save(Name, figure);
    }
}
