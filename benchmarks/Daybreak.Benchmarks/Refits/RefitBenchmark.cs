using System.Globalization;
using Daybreak.Benchmarks.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Benchmarks.Refits;

/// <summary>An update against a fresh fit by MCMC, at equal Monte Carlo error, on each day of a replay.</summary>
/// <remarks>
/// Monte Carlo variance falls in proportion to the time spent, so a method's cost at any one error goes as
/// <code>
///     mean seconds × mean over variables of (variance between seeds of the posterior mean / posterior variance)
/// </code>
/// Each seed has its own first fit, so an update answers for all of the error that it has inherited.
/// </remarks>
/// <param name="from">The day of the first fit.</param>
/// <param name="until">The last day compared.</param>
/// <param name="usualSeeds">How many seeds, unless the environment says otherwise.</param>
internal abstract class RefitBenchmark(int from, int until, int usualSeeds) : IBenchmark
{
    /// <summary>The environment variable that may give another number of seeds.</summary>
    private const string SeedsVariable = "DAYBREAK_SEEDS";

    /// <summary>The jackknife leaves one out, and a variance needs two.</summary>
    private const int LeastSeeds = 3;

    public abstract string Name { get; }

    public string About => $"updates against fresh fits at equal error, days {from + 1} to {until}, over {Seeds} seeds";

    private int Seeds =>
        Environment.GetEnvironmentVariable(SeedsVariable) is { } given
            ? Math.Max(LeastSeeds, int.Parse(given, CultureInfo.InvariantCulture))
            : usualSeeds;

    public void Run(Bench bench)
    {
        var outbreak = Outbreak.Load(Model(bench));
        DayFit.WarmUp(outbreak, from);
        Pair[][] runs = [.. Enumerable.Range(1, Seeds).Select(seed => RunSeed(outbreak, seed))];
        double[] ratios = Ratios(runs);
        foreach (var (index, ratio) in ratios.Index())
        {
            var (update, refit) = Costs(runs, index);
            bench.Report($"Day {from + 1 + index}: update {update}; mcmc {refit}", ratio, "times");
        }

        int worst = Array.IndexOf(ratios, ratios.Max());
        bench.Report(
            "An update's cost against a fresh fit's, on the median day",
            ratios.Median(),
            "times",
            atMost: 0.5
        );
        bench.Report("  one standard error, as a factor", ErrorFactor(runs, all => all.Median()), "times");
        bench.Report($"On the worst day, {from + 1 + worst}", ratios[worst], "times", atMost: 1);
        bench.Report("  one standard error, as a factor", ErrorFactor(runs, all => all[worst]), "times");
    }

    /// <summary>The path of the model file.</summary>
    protected abstract string Model(Bench bench);

    /// <summary>By day, an update's cost over a fresh fit's.</summary>
    private static double[] Ratios(Pair[][] runs) =>
        [
            .. Enumerable
                .Range(0, runs[0].Length)
                .Select(index => Costs(runs, index))
                .Select(costs => costs.Update.AtEqualError / costs.Refit.AtEqualError),
        ];

    private static (Effort Update, Effort Refit) Costs(Pair[][] runs, int index)
    {
        DayFit[] updates = Array.ConvertAll(runs, run => run[index].Update);
        DayFit[] refits = Array.ConvertAll(runs, run => run[index].Refit);
        DayFit[] all = [.. updates, .. refits];

        // A variable that is known, or that either method leaves out, has no error to compare.
        bool Varies(string name) =>
            all.All(fit => fit.Moments.GetValueOrDefault(name).Sd is > 0 and < double.PositiveInfinity);
        string[] variables = [.. refits[0].Moments.Keys.Where(Varies)];
        double PosteriorVariance(string name) => all.Average(fit => Math.Pow(fit.Moments[name].Sd, 2));
        Effort Of(DayFit[] fits) =>
            new(
                fits.Average(fit => fit.Seconds),
                variables.Average(name =>
                    fits.Select(fit => fit.Moments[name].Mean).Variance() / PosteriorVariance(name)
                )
            );

        return (Of(updates), Of(refits));
    }

    /// <summary>
    /// exp of the standard error of a statistic's logarithm, by the jackknife over seeds, which allows for the
    /// correlation between variables and days. With x(i) for the logarithm without seed i of n, the squared error is
    /// (n - 1) × the mean of (x(i) - their mean)².
    /// </summary>
    private static double ErrorFactor(Pair[][] runs, Func<double[], double> ofRatios)
    {
        double Without(int seed) => Math.Log(ofRatios(Ratios([.. runs[..seed], .. runs[(seed + 1)..]])));

        double spread = Enumerable.Range(0, runs.Length).Select(Without).PopulationVariance();
        return Math.Exp(Math.Sqrt((runs.Length - 1) * spread));
    }

    private Pair[] RunSeed(Outbreak outbreak, int seed)
    {
        var updates = DayFit.Replay(outbreak, from, until, seed);
        return [.. updates.Select((update, index) => new Pair(update, DayFit.Refit(outbreak, from + 1 + index, seed)))];
    }

    /// <summary>One seed's two fits of one day.</summary>
    private sealed record Pair(DayFit Update, DayFit Refit);

    /// <param name="Seconds">The mean over seeds.</param>
    /// <param name="Variance">Between seeds, in posterior variances.</param>
    private sealed record Effort(double Seconds, double Variance)
    {
        public double AtEqualError => Seconds * Variance;

        public override string ToString() => $"{Seconds:F2} s, error {Math.Sqrt(Variance):F3} sd";
    }
}
