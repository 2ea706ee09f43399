using Daybreak.Benchmarks.Harness;
using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Inference;

namespace Daybreak.Benchmarks.Units;

internal sealed class CountryBenchmark : IBenchmark
{
    public string Name => "country";

    public string About => "160,000 simulated farms under Deardon et al.'s model of 11 parameters, on 2 cores";

    public void Run(Bench bench)
    {
        var country = Country.Make(bench.Folder());
        bench.Report("Cases", country.Cases, "");
        bench.Report("Pre-emptive culls", country.Culls, "");

        string folder = bench.Folder();
        var fit = Product.Run(["mcmc", country.Model, "--ess", 400, "--out", folder, .. Step.Settings]);
        var results = new ResultFolder(folder);
        double Error(string name, double truth) =>
            Math.Abs(results.Number("summary", "mean", ("variable", name)) - truth)
            / results.Number("summary", "sd", ("variable", name));
        bench.Report("A fit of the whole outbreak from scratch, whole command", fit.Seconds, "s", atMost: 600);
        bench.Report("  peak memory", fit.Megabytes, "MB", atMost: 4000);
        bench.Report("  least effective sample size", results.Number("diagnostics", "min_ess"), "", atLeast: 400);
        bench.Report(
            "  greatest distance of a mean from the truth",
            Country.Truth.Max(truth => Error(truth.Key, truth.Value)),
            "post. sd",
            atMost: 3.5
        );
        ReportAudit(bench, results);

        var peak = Step.To(
            country.PeakDay,
            bench,
            country.Model,
            Step.Saved(bench, country.Model, country.PeakDay - 1, country.PeakDay - 1),
            repeats: 1
        );
        bench.Report(
            $"The peak, day {country.PeakDay}, with 1,000 particles, whole command",
            peak.Whole.Seconds,
            "s",
            atMost: 120
        );
        bench.Report("  of which the step", peak.Seconds, "s");
        bench.Report("  peak memory", peak.Whole.Megabytes, "MB", atMost: 4000);
        ReportAudit(bench, new ResultFolder(peak.Folder));
    }

    /// <summary>The fast path itself must pass, since a country cannot afford the safest.</summary>
    private static void ReportAudit(Bench bench, ResultFolder results)
    {
        double error = results.Numbers("diagnostics", "audit_error").Max();
        bool redone = results.Texts("diagnostics", "audit_redone").Contains("TRUE");
        bench.Report("  the audit's worst difference in log-likelihood", error, "", atMost: Audit.Tolerance);
        bench.Report("  days redone on a safer path", redone ? 1 : 0, "", atMost: 0);
    }
}
