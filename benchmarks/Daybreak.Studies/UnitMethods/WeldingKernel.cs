using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Section 4.10 of Welding's thesis, which does not give these outbreaks' sizes or periods. They have its SINR periods
/// here.
/// </summary>
internal sealed class WeldingKernel : IStudy
{
    private const int Particles = 300;

    private static readonly (string Name, string Formula, int Units, double Q, double Gamma)[] Kernels =
    [
        ("exponential", WeldingOutbreaks.Exponential, 100, 0.1, 3.25),
        ("Gaussian", WeldingOutbreaks.Gaussian, 250, 0.009, 1),
    ];

    public string Name => "welding-kernel";

    public string About => "What fitting the wrong kernel does to the estimates, on Welding's two spatial outbreaks.";

    public void Run(Study study)
    {
        var table = new ResultTable(
            Name,
            "true_kernel",
            "cases",
            "days",
            "shift_kappa",
            "shift_undetected",
            "log_predictive_lead_of_truth"
        );
        var figure = new Figure(
            "Undetected cases, under the true kernel and the wrong one (dashed)",
            "Day",
            "Posterior mean"
        );
        foreach (var (index, truth) in Kernels.Index())
        {
            var key = study.Key.With(truth.Name);
            var units = Invented.Scatter(truth.Units, 10, key);
            var models = Array.ConvertAll(Kernels, kernel =>
                WeldingOutbreaks.Model(units, "shape = 0.9, rate = 0.3", "4", notifiedStage: true, kernel.Formula)
            );
            var outbreak = Invented.Find(
                models[index],
                new()
                {
                    ["q"] = truth.Q,
                    ["gamma"] = truth.Gamma,
                    ["kappa"] = 0.2,
                },
                key,
                one => one.Notifications.Length is >= 60 and <= 100
            );
            Fit[] Follow(int kernel)
            {
                var method = Fit.Method(models[kernel] with { Observed = outbreak.Model.Observed });
                return
                [
                    .. Fit.ByMcmc(method, WeldingOutbreaks.FirstDay, study.Replicates(Particles), study.Workers, key)
                        .Follow(method, outbreak.Notifications[^1], study.Workers, key),
                ];
            }

            Fit[] right = Follow(index),
                wrong = Follow(1 - index);
            double lead = right
                .Zip(wrong, (one, other) => one.Diagnostics.LogPredictive - other.Diagnostics.LogPredictive)
                .Sum()
                ?? double.NaN;
            table.Add(
                truth.Name,
                outbreak.Notifications.Length,
                outbreak.Notifications[^1],
                WeldingOutbreaks.Error(wrong, right, "kappa"),
                WeldingOutbreaks.Error(wrong, right, "undetected"),
                lead
            );
            Array.ForEach([right, wrong], fits =>
                figure.Line(
                    $"{truth.Name} outbreak",
                    fits.Select(fit => ((double)fit.Day, fit["undetected"].Mean())),
                    dashed: fits == wrong
                )
            );
        }

        study.Save(table);
        study.Save(Name, figure);
    }
}
