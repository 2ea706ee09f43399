using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Units;
using MathNet.Numerics.Statistics;

namespace Daybreak.Benchmarks.Releases;

/// <summary>The same work, done by the release and then by the present build, each in a fresh process.</summary>
internal sealed record Race(Race.Lap Before, Race.Lap Now)
{
    /// <summary>Both continue a copy of the same saved state.</summary>
    /// <param name="bench">For scratch folders.</param>
    /// <param name="model">The model file.</param>
    /// <param name="saved">From <see cref="Release.Saved"/>.</param>
    /// <param name="until">The day to reach.</param>
    public static Race Update(Bench bench, string model, string saved, object until)
    {
        var savedSeconds = new ResultFolder(saved).Numbers("diagnostics", "seconds");
        Lap Run(string[] command)
        {
            string folder = bench.Folder(saved);
            var cost = Product.Launch([
                .. command,
                "update",
                model,
                "--until",
                until,
                "--out",
                folder,
                .. Step.Settings,
            ]);
            var seconds = new ResultFolder(folder).Numbers("diagnostics", "seconds");

            // A day that was fitted again would have a new time.
            return seconds.Take(savedSeconds.Count).SequenceEqual(savedSeconds)
                ? new Lap(seconds.Skip(savedSeconds.Count).Sum(), cost.Seconds)
                : throw new InvalidOperationException($"{command[^1]} did not continue {saved}: {cost.Errors}");
        }

        return new(Run(Release.Command), Run(Product.Command));
    }

    /// <summary>Both fit a day from scratch.</summary>
    public static Race Mcmc(Bench bench, string model, int day, int seed)
    {
        Lap Run(string[] command)
        {
            string folder = bench.Folder();
            var cost = Product.Launch([
                .. command,
                "mcmc",
                model,
                "--until",
                day,
                "--seed",
                seed,
                "--days",
                0,
                "--out",
                folder,
                .. Step.Settings,
            ]);
            return new Lap(new ResultFolder(folder).Seconds(day), cost.Seconds);
        }

        return new(Run(Release.Command), Run(Product.Command));
    }

    /// <summary>Prints each build's median time over some races, and the ratio of the two.</summary>
    public static void Report(Bench bench, string what, Race[] races, Func<Lap, double> seconds, double? atLeast = null)
    {
        double before = races.Select(race => seconds(race.Before)).Median();
        double now = races.Select(race => seconds(race.Now)).Median();
        bench.Report($"{what}: the release", before, "s");
        bench.Report("  the present build", now, "s");
        bench.Report("  its speed against the release's", before / now, "times", atLeast: atLeast);
    }

    /// <param name="Sampler">Seconds of the sampler over the new days, with the compiling of its code.</param>
    /// <param name="Whole">Seconds of the command, with start-up, forecasts and files.</param>
    internal sealed record Lap(double Sampler, double Whole);
}
