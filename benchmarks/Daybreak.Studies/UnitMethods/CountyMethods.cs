using Daybreak.Benchmarks.Harness;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Every method sets out from the same draws, some days before the last for which the case has a long MCMC's answer.
/// </summary>
internal sealed class CountyMethods : IStudy
{
    private const int Particles = 200,
        Day = 43,
        Days = 3;
    private const string AsPublished = "moves=published resampling=multinomial refit=false";

    private static readonly (string Step, string Moves, string Options)[] Methods =
    [
        ("exact", "default", ""),
        .. from kind in (string[])["uniform", "hazard"]
        from moves in (int[])[0, 25, 200]
        select (
            $"{kind} swap",
            moves == 0 ? "default" : $"{moves}",
            $"method={kind}-swap {(moves == 0 ? "refit=false" : $"sweeps={moves} {AsPublished}")}"
        ),
    ];

    public string Name => "county-methods";

    public string About => "The default and both swaps on the county outbreak: error against long MCMC, and time.";

    public void Run(Study study)
    {
        var known = new KnownCase(Bench.Case("county"));
        var table = new ResultTable(
            Name,
            "step",
            "moves",
            "undetected",
            "undetected_by_mcmc",
            "error_of_means",
            "largest_error",
            "sd_ratio",
            "fewest_unique",
            "cpu_seconds_a_day"
        );
        var figure = new Figure(
            "The county outbreak: error against time",
            "CPU seconds a day",
            "Error of the means, in posterior sd",
            logX: true,
            logY: true
        );
        var start = Fit.ByMcmc(
            Fit.Method(known.Model),
            Day - Days,
            study.Replicates(Particles),
            study.Workers,
            study.Key
        );
        foreach (var (step, moves, options) in Methods)
        {
            var clock = new CpuClock();
            Fit[] fits =
            [
                .. start.Follow(Fit.Method(known.Model, options), Day, study.Workers, study.Key.With(options)),
            ];
            double seconds = clock.Seconds / Days;
            var verdicts = known.Judge(fits[^1]).ToLookup(verdict => verdict.Statistic);
            var undetected = verdicts["mean"].Single(mean => mean.Variable == "undetected");
            double[] errors =
            [
                .. verdicts["mean"]
                    .Join(
                        verdicts["sd"],
                        mean => mean.Variable,
                        sd => sd.Variable,
                        (mean, sd) => Math.Abs(mean.Found - mean.Expected) / sd.Expected
                    ),
            ];
            double narrowing = verdicts["sd"].Average(sd => sd.Found / sd.Expected);
            table.Add(
                step,
                moves,
                undetected.Found,
                undetected.Expected,
                errors.RootMeanSquare(),
                errors.Max(),
                narrowing,
                fits.Min(fit => fit.Diagnostics.UniqueParticles),
                seconds
            );
            figure.Points(step, [(seconds, errors.RootMeanSquare())]);
            Progress.Show(table);
        }

        study.Save(table);
        study.Save(Name, figure);
    }
}
