using Daybreak.Benchmarks.Harness;
using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

internal sealed class PopulationCalibration : IStudy
{
    private const int Particles = 300,
        Days = 42;

    public string Name => "sbc-population";

    public string About =>
        "Simulation-based calibration of the population model's default sampler, and of one with a wrong "
        + "acceptance ratio.";

    public void Run(Study study)
    {
        var file = PopulationFile.Read(
            ModelFile.Load(
                Path.Combine(Bench.Root, "benchmarks", "Daybreak.Studies", "Populations", "calibration.toml")
            )
        );
        var right = file.Model.Parameters;
        string[] names = [.. right.FreeNames, "log-likelihood"];
        var table = new ResultTable(Name, "sampler", "data_sets", "variable", "ranks_by_tenth", "p_value");
        var figure = new Figure(
            "Ranks of the truth in the population model's posterior",
            "Tenth",
            "Share of data sets"
        );
        foreach (
            var (sampler, space, count) in new[]
            {
                ("default", right, study.Replicates(500)),
                ("wrong ratio", WithoutJacobian.In(right, "p2"), study.Replicates(100)),
            }
        )
        {
            var ranks = new double[count][];
            study.Workers.For(count, (set, _) => ranks[set] = Ranks(file, space, study.Key.With(set)));
            double least = 1;
            foreach (var (variable, name) in names.Index())
            {
                var test = new RankTest(Array.ConvertAll(ranks, own => own[variable]));
                least = Math.Min(least, test.PValue);
                table.Add(sampler, count, name, string.Join(' ', test.ByTenth), test.PValue);
                if (space == right || name == "p2")
                {
                    figure.Line(space == right ? "default, each variable" : "wrong ratio, p2", test.Shares);
                }
            }

            study.Check(
                least > 0.01 / names.Length == (space == right),
                $"{sampler}: the ranks {(space == right ? "pass" : "fail")} the test of uniformity "
                    + $"at 1% overall (least p {least:G2})"
            );
        }

        study.Save(table);
        study.Save(Name, figure);
    }

    private static double[] Ranks(PopulationFile file, ParameterSpace space, RandomKey key)
    {
        double[] truth = space.Draw(key.With("truth").Stream());
        var model = file.Model with
        {
            Parameters = space,
            Rows = new PopulationSimulation(file, space.ToValues(truth), Days, key.With("data")).Rows,
        };
        var run = new Replay(new PopulationOutbreak(file with { Model = model }), Particles, new Workers(1), key).To(
            Days
        );
        var sampler = new PopulationSampler(model);
        double[] Variables(double[] position) => [.. position, sampler.LogLikelihood(position, Days)];
        double[][] draws = [.. run.Cloud.Local.Select(particle => Variables(particle.Position))];
        double[] weights = run.Weights;

        // The truth joins the particles as one more, of their typical weight.
        double own = 1 / run.Cloud.EffectiveSize;
        return
        [
            .. Variables(truth)
                .Select(
                    (value, v) =>
                        (
                            weights.Where((_, i) => draws[i][v] < value).Sum()
                            + (own * key.With("rank").With(v).Uniform())
                        ) / (1 + own)
                ),
        ];
    }
}
