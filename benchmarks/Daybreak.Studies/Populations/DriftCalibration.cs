using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

internal sealed class DriftCalibration : IStudy
{
    private const int Particles = 200;
    private const int Weeks = 16;
    private const int Days = 7 * Weeks;

    private const string Model = """
        model = "population"
        data.population = 2000000
        transmission = { R0 = "R", latent_period = 2, infectious_period = 2, steps_per_day = 1, initial_infectious = "seeds" }
        drift.wobble = { every = 7, sd = "step", persistence = "keep" }
        contacts.drifting.multiplier = "exp(wobble)"
        streams.confirmed = { data = "cases.csv", delay = { mean = 5, sd = 2 }, share = "p", size = "k" }
        [parameters]
        R = "lognormal(meanlog = 0.25, sdlog = 0.05)"
        seeds = "lognormal(meanlog = 6, sdlog = 1)"
        p = "lognormal(meanlog = log(0.005), sdlog = 0.4)"
        step = "lognormal(meanlog = log(0.08), sdlog = 0.5)"
        keep = "beta(a = 4, b = 4)"
        k = "lognormal(meanlog = log(100), sdlog = 0.7)"
        """;

    public string Name => "drift-calibration";

    public string About => "Simulation-based calibration of a population model whose contacts drift.";

    public void Run(Study study)
    {
        string folder = study.Folder();
        var blanks = Enumerable.Range(1, Weeks).Select(week => $"{week},\n");
        File.WriteAllText(Path.Combine(folder, "cases.csv"), "week,count\n" + string.Concat(blanks));
        var file = PopulationFile.Read(ModelFile.FromText(Model, folder));
        var seasons = new (Ranked[] Variables, bool Capped)[study.Replicates(300)];
        study.Workers.For(seasons.Length, (season, _) => seasons[season] = Fit(file, study.Key.With(season)));

        var table = new ResultTable(Name, "variable", "ranks_by_tenth", "p_value", "coverage_90", "sd_over_prior");
        var byName = seasons.SelectMany(season => season.Variables).GroupBy(variable => variable.Name).ToArray();
        double least = 1;
        foreach (var variable in byName)
        {
            var test = new RankTest([.. variable.Select(one => one.Rank)]);
            least = Math.Min(least, test.PValue);
            table.Add(
                variable.Key,
                string.Join(' ', test.ByTenth),
                test.PValue,
                test.Coverage,
                Ranked.SdOverSpread(variable)
            );
        }

        study.Save(table);
        study.Check(
            least > 0.01 / byName.Length,
            $"the ranks in {seasons.Length} seasons are uniform at 1% overall (least p {least:G2})"
        );
        var narrowed = new RankTest([.. byName.Single(one => one.Key == "step").Select(one => one.Narrowed().Rank)]);
        study.Check(
            narrowed.NarrowPValue < 0.01,
            $"intervals of the step size that are {Ranked.Narrowing} times as wide are found out (p {narrowed.NarrowPValue:G2})"
        );
        Console.WriteLine(
            $"  seasons with a day whose moves reached their cap: {seasons.Count(season => season.Capped)}"
        );
    }

    /// <summary>Simulates a season from the prior, and carries a cloud through it from the prior.</summary>
    private static (Ranked[], bool) Fit(PopulationFile file, RandomKey key)
    {
        var model = file.Model.Through(Days);
        var space = model.Parameters;
        double[] truth = space.Draw(key.With("truth").Stream());
        var rows = new PopulationSimulation(file, space.ToValues(truth), Days, key.With("data")).Rows;
        var sampler = new PopulationSampler(model with { Rows = rows });
        var rng = key.With("prior").Stream();
        Particle[] start = [.. Enumerable.Range(0, Particles).Select(_ => new Particle(sampler.DrawPrior(0, rng)))];
        var cloud = new Cloud(sampler, start, new Workers(1));
        bool capped = false;
        for (int day = 1; day <= Days; day++)
        {
            (cloud, var fit) = Smc.Step(sampler, cloud, day, new SamplerSettings(), key);
            capped |= fit.Capped;
        }

        int[] even = Resampling.Systematic(LogSpace.Normalise(cloud.LogWeights), Particles, rng);
        double[][] draws = [.. even.Select(particle => cloud.Local[particle].Position)];
        Ranked Rank(string name, Func<double[], double> value) =>
            new(name, value(truth), Array.ConvertAll(draws, draw => value(draw)), key.With(name).Uniform());

        int[] knots = [1, Weeks / 2, Weeks - 2, Weeks - 1];
        var coordinates = Enumerable
            .Range(0, space.NamedDimension)
            .Concat(knots.Select(knot => space.NamedDimension + knot));
        var likelihood = sampler.Likelihood(Days);
        double LogLikelihood(double[] position)
        {
            var sums = new double[3];
            likelihood.Evaluate(0, [position], sums.AsSpan(0, 1), sums.AsSpan(1, 1), sums.AsSpan(2, 1));
            return sums[0] + sums[1];
        }

        Ranked[] variables =
        [
            .. coordinates.Select(c => Rank(space.FreeNames[c], position => position[c])),
            Rank("log-likelihood", LogLikelihood),
        ];
        return (variables, capped);
    }
}
