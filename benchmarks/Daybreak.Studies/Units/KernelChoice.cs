using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Units;

internal sealed class KernelChoice : IStudy
{
    private const int Outbreaks = 10,
        Farms = 1000,
        FirstFit = 15,
        Days = 45,
        Particles = 200;

    /// <summary>Each integrates to about the same over the plane, at these scales.</summary>
    private static readonly (string Name, string Formula, double Scale)[] Kernels =
    [
        ("exponential", "exp(-d / scale)", 2000),
        ("power", "1 / (1 + (d / scale)^3)", 1900),
    ];

    public string Name => "kernel-choice";

    public string About => "Whether compare picks the kernel that an outbreak was simulated with.";

    public void Run(Study study)
    {
        int each = study.Replicates(Outbreaks);
        var scores = new double[Kernels.Length * each][];
        string[] folders = [.. scores.Select(_ => study.Folder())];
        study.Workers.For(scores.Length, (index, _) =>
            scores[index] = Scores(folders[index], index / each, study.Key.With(index))
        );
        var table = new ResultTable(
            "kernel-choice",
            [
                "true_kernel",
                .. Kernels.Select(kernel => $"picked_{kernel.Name}"),
                "mean_weight_of_truth",
                "mean_lead_of_truth",
            ]
        );
        var figure = new Figure(
            "The true kernel's lead over the other",
            "Outbreak, in order of lead",
            "Difference in log predictive probability"
        );
        foreach (var (truth, runs) in scores.Chunk(each).Index())
        {
            double[] leads =
            [
                .. runs.Select(run => run[truth] - run.Where((_, other) => other != truth).Max()).Order(),
            ];
            table.Add([
                Kernels[truth].Name,
                .. Kernels.Select((_, picked) => (object)runs.Count(run => run[picked] == run.Max())),
                runs.Average(run => LogSpace.Normalise(run)[truth]),
                leads.Average(),
            ]);
            figure.Points(Kernels[truth].Name, leads.Select((lead, order) => (order + 1.0, lead)));
            study.Check(
                leads.Count(lead => lead > 0) >= 0.8 * each,
                $"the {Kernels[truth].Name} kernel is picked for at least 80% of its outbreaks"
            );
        }

        study.Save(table);
        study.Save("kernel-choice", figure.Line("level", [(1, 0), (each, 0)], dashed: true));
    }

    private static string Model(int kernel) =>
        $"""
            [data]
            units = "units.csv"
            [transmission]
            infectivity = "beta"
            kernel = "{Kernels[kernel].Formula}"
            [periods]
            to_notification = "1 + poisson(4)"
            [parameters]
            beta = "lognormal(meanlog = -4, sdlog = 1.5)"
            scale = "lognormal(meanlog = 7.7, sdlog = 0.7)"
            """;

    private static double[] Scores(string folder, int truth, RandomKey key)
    {
        string path = Path.Combine(folder, "model.toml");
        File.WriteAllText(path, Model(truth));
        var scenario = new Scenario(folder, Farmland.Draw(Farms, 45e3, 45e3, key.With("farms")));
        var truthValues = new Dictionary<string, double> { ["beta"] = 0.022, ["scale"] = Kernels[truth].Scale };
        scenario.Save(
            scenario.Find(truthValues, Days, key, data =>
                data.Records.Count(record => record.Notified < Observations.Never) is >= 200 and <= 350
            )
        );
        foreach (var (index, kernel) in Kernels.Index())
        {
            File.WriteAllText(path, Model(index));
            using var analysis = Analysis.Open(Path.Combine(folder, kernel.Name));
            analysis.Update(
                Outbreak.Load(path),
                new UpdateOptions
                {
                    From = $"{FirstFit}",
                    Until = $"{Days}",
                    Particles = Particles,
                    Seed = key.With(index).Stream().Next(),
                    Threads = 1,
                    Forecast = new() { Days = 0 },
                }
            );
        }

        var rows = Analysis
            .Compare([.. Kernels.Select(kernel => Path.Combine(folder, kernel.Name))])["comparison"]
            .Rows;
        return
        [
            .. Kernels.Select(kernel =>
                rows.Single(row => Path.GetFileName(row.Text("analysis")) == kernel.Name).Number("log_predictive")
            ),
        ];
    }
}
