using Daybreak.Benchmarks.Harness;
using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.Populations;

internal sealed class DriftAgainstMcmc : IStudy
{
    private const int Particles = 250;
    private const int Draws = 16_000;

    /// <summary>The last day of the season's data.</summary>
    private const int Day = 245;

    public string Name => "drift-mcmc";

    public string About => "Daily steps against long MCMC, on one state's influenza admissions with drifting contacts.";

    public void Run(Study study)
    {
        Bench.OutsideData("data/flusight/vintages.csv");
        var file = PopulationFile.Read(
            ModelFile.Load(Path.Combine(Bench.Root, "benchmarks", "flusight", "one-place.toml"))
        );
        var model = file.Model.AsOf(Day);
        var clock = new CpuClock();
        var settings = new McmcSettings { Draws = Draws, EffectiveSize = Draws / 2.0 };
        var chains = Mcmc.Run(new PopulationSampler(model), Day, settings, study.Workers, study.Key);
        double size = chains.Diagnostics.LowestEffectiveSize;
        Console.WriteLine(
            $"  MCMC: R-hat {chains.Diagnostics.RHat:F3}, {size:F0} effective draws, {clock.Seconds:F1} s"
        );

        clock = new CpuClock();
        var runs = new Replay[study.Replicates(16)];
        study.Workers.For(runs.Length, (run, _) =>
            runs[run] = new Replay(
                new PopulationOutbreak(file with { Model = model }),
                Particles,
                new Workers(1),
                study.Key.With(run)
            ).To(Day)
        );
        var scores = runs.Select(run => run.History.Sum(day => day.LogPredictive ?? double.NaN)).ToArray();
        Console.WriteLine(
            $"  {runs.Length} seasons of daily steps: {clock.Seconds / runs.Length:F2} s and "
                + $"{runs.Average(run => run.History.Sum(day => day.Sweeps)):F0} sweeps each; "
                + $"log score {scores.Mean():F2}, sd {scores.StandardDeviation():F2}"
        );

        var table = new ResultTable(
            Name,
            "variable",
            "mcmc_mean",
            "mcmc_sd",
            "shift_in_sd",
            "sd_ratio",
            "error_of_one_run"
        );
        var (worstShift, worstRatio) = (0.0, 0.0);
        foreach (var (c, name) in model.Parameters.FreeNames.Index())
        {
            var (mean, sd) = chains.Particles.Select(draw => draw.Position[c]).MeanStandardDeviation();
            double Moment(Replay run, int power) =>
                run
                    .Cloud.Local.Zip(run.Weights)
                    .Sum(one => one.Second * Math.Pow((one.First.Position[c] - mean) / sd, power));

            double[] shifts = [.. runs.Select(run => Moment(run, 1))];
            double ratio = Math.Sqrt(runs.Average(run => Moment(run, 2)));
            worstShift = Math.Max(worstShift, Math.Abs(shifts.Mean()));
            worstRatio = Math.Max(worstRatio, Math.Abs(ratio - 1));
            table.Add(name, mean, sd, shifts.Mean(), ratio, shifts.RootMeanSquare());
        }

        // Four standard errors, where each cloud is worth half of its particles.
        double error = Math.Sqrt((2.0 / (runs.Length * Particles)) + (1 / size));
        study.Save(table);
        study.Check(worstShift < 4 * error, $"every mean agrees within {4 * error:F3} sd (worst {worstShift:F3})");
        study.Check(
            worstRatio < 4 * error / Math.Sqrt(2),
            $"every sd agrees within {4 * error / Math.Sqrt(2):P1} (worst {worstRatio:P1})"
        );
    }
}
