using Daybreak.Benchmarks.Harness;
using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Numerics;
using Daybreak.Populations;
using Daybreak.Populations.Files;
using Daybreak.Populations.Outlook;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Populations;

/// <summary>Where a draw from the prior ranks in the posterior of its own data is uniform, if the sampler is right (Talts et al. 2018).</summary>
internal sealed class PopulationCalibration : IStudy
{
    private const int Particles = 300, Days = 42, Bins = 10;

    public string Name => "sbc-population";

    public string About => "Simulation-based calibration of the population model's default sampler, and of one with a wrong acceptance ratio.";

    public void Run(Study study)
    {
        var file = PopulationFile.Read(ModelFile.Load(Path.Combine(Bench.Root, "benchmarks", "Daybreak.Studies", "Populations", "calibration.toml")));
        var right = file.Model.Parameters;
        var wrong = new ParameterSpace([.. right.All.Select(parameter => parameter.Name == "p2" ? parameter with { Prior = new WithoutJacobian(parameter.Prior!) } : parameter)]);
        string[] names = [.. right.FreeNames, "log-likelihood"];
        var table = new ResultTable(Name, "sampler", "data_sets", "variable", "ranks_by_tenth", "p_value");
        var figure = new Figure("Ranks of the truth in the population model's posterior", "Tenth", "Share of data sets");
        foreach (var (sampler, space, count) in new[] { ("default", right, study.Replicates(500)), ("wrong ratio", wrong, study.Replicates(100)) })
        {
            var ranks = new double[count][];
            study.Workers.For(count, (set, _) => ranks[set] = Ranks(file, space, study.Key.With(set)));
            double least = 1;
            foreach (var (variable, name) in names.Index())
            {
                int[] bins = [.. Enumerable.Range(0, Bins).Select(bin => ranks.Count(own => (int)(Bins * own[variable]) == bin))];
                double expected = (double)count / Bins, p = 1 - ChiSquared.CDF(Bins - 1, bins.Sum(seen => (seen - expected) * (seen - expected) / expected));
                least = Math.Min(least, p);
                table.Add(sampler, count, name, string.Join(' ', bins), p);
                if (space == right || name == "p2")
                {
                    figure.Line(space == right ? "default, each variable" : "wrong ratio, p2", bins.Select((seen, bin) => (bin + 1.0, (double)seen / count)));
                }
            }

            study.Check(least > 0.01 / names.Length == (space == right), $"{sampler}: the ranks {(space == right ? "pass" : "fail")} the test of uniformity at 1% overall (least p {least:G2})");
        }

        study.Save(table);
        study.Save(Name, figure);
    }

    private static double[] Ranks(PopulationFile file, ParameterSpace space, RandomKey key)
    {
        double[] truth = space.Draw(key.With("truth").Stream());
        var model = file.Model with { Parameters = space, Rows = new PopulationSimulation(file, space.ToValues(truth), Days, key.With("data")).Rows };
        var run = new Replay(new PopulationOutbreak(file with { Model = model }), Particles, new Workers(1), key).To(Days);
        var sampler = new PopulationSampler(model);
        double[] Variables(double[] position) => [.. position, sampler.LogLikelihood(position, Days)];
        double[][] draws = [.. run.Cloud.Local.Select(particle => Variables(particle.Position))];
        double[] weights = run.Weights;

        // The truth joins the particles as one more, of their typical weight.
        double own = 1 / run.Cloud.EffectiveSize;
        return [.. Variables(truth).Select((value, v) => (weights.Where((_, i) => draws[i][v] < value).Sum() + (own * key.With("rank").With(v).Uniform())) / (1 + own))];
    }

    /// <summary>The classic slip: draws are right, but the acceptance ratio lacks the change of variable.</summary>
    private sealed class WithoutJacobian(Prior prior) : Prior(prior.Lower, prior.Upper)
    {
        public override string Text => prior.Text;

        public override double LogDensity(double position) => prior.LogDensity(position) - LogJacobian(position);

        public override double Draw(Rng rng) => prior.Draw(rng);

        public override double Quantile(double probability) => prior.Quantile(probability);
    }
}
