using Daybreak.Inference;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>Whether the model and the sampler can be trusted today, in plain words.</summary>
internal static class Verdicts
{
    /// <summary>How many of the latest fitted days a verdict rests on.</summary>
    public const int Recent = 7;

    /// <summary>
    /// Chains that differ by more than this have plainly not converged (Vehtari et al. 2021 ask for less).
    /// </summary>
    private const double WorstRHat = 1.05;

    public static IEnumerable<Verdict> Of(ResultSet results, KindReport kind)
    {
        var days = results.Rows("diagnostics");
        if (days.Count > 0)
        {
            yield return new ModelVerdict(results, kind).InFull();
            yield return Sampler(results, days);
        }
    }

    public static string Dates(IEnumerable<ResultRow> rows) =>
        Words.List(rows.Select(row => Words.Day(row["day"])).Distinct());

    private static Verdict Sampler(ResultSet results, IReadOnlyList<ResultRow> days)
    {
        var today = days[^1];
        static bool Unmixed(ResultRow day) => day.IsSet("capped") || day.Number("rhat") > WorstRHat;
        bool healthy = !days.TakeLast(Recent).Any(Unmixed);
        List<string> reasons = [Today(today, results.Particles)];
        ResultRow[] unmixed = [.. days.Where(Unmixed)];
        if (unmixed.Length > 0)
        {
            string since = healthy
                ? "It has been healthy since."
                : $"Intervals may be too narrow. Compare with {Mention.McmcInFull.Name()}, "
                    + "or tighten any very vague prior.";
            reasons.Add(
                $"On {Dates(unmixed)} the sampler stopped before it had explored the plausible values fully. {since}"
            );
        }

        ResultRow[] refitted = [.. days.Where(day => day.IsSet("refitted"))];
        if (refitted.Length > 0)
        {
            reasons.Add(
                $"On {Dates(refitted)} almost no particle could explain the new data, so the model was fitted afresh. "
                    + "Such a day has no score."
            );
        }

        reasons.AddRange(Audits(days));
        if (days.Any(FailedAudit))
        {
            return new(false, "The fit failed its audit", reasons);
        }

        if (days.Count > 1 && unmixed.Length == 0 && refitted.Length == 0)
        {
            reasons.Add($"All {Wording.Count(days.Count, "day")} so far were absorbed without trouble.");
        }

        return new(healthy, healthy ? "The sampler is healthy" : "The sampler struggled", reasons);
    }

    private static IEnumerable<string> Audits(IReadOnlyList<ResultRow> days)
    {
        ResultRow[] redone = [.. days.Where(day => day.IsSet("audit_redone"))];
        ResultRow[] failed = [.. days.Where(FailedAudit)];
        ResultRow[] audited = [.. days.Where(day => day["audit_error"] is not null)];
        if (redone.Length > 0)
        {
            yield return $"On {Dates(redone)} the fast likelihood failed its audit against plain code, so the fit was "
                + "made again on a safer path.";
        }

        if (failed.Length > 0)
        {
            yield return $"On {Dates(failed)} even the safest path failed its audit. Do not act on these results.";
        }
        else if (audited.Length > 0)
        {
            string worst = Wording.Number(audited.Max(day => day.Number("audit_error")));
            string allowed = ResultRow.Format(Audit.Tolerance);
            yield return $"The likelihood was audited against plain code on {Wording.Count(audited.Length, "day")}. "
                + $"The worst difference in its logarithm was {worst}, where {allowed} is allowed.";
        }
    }

    private static bool FailedAudit(ResultRow day) => day.Number("audit_error") > Audit.Tolerance;

    private static string Today(ResultRow day, int particles)
    {
        string size = Words.Whole(day.Number("min_ess"));
        if (day["rhat"] is not null)
        {
            return "Today was fitted from scratch by several independent chains. "
                + $"They gave at least {size} effective draws of every quantity, "
                + $"with a worst R-hat of {Words.Decimals(day.Number("rhat"), 3)}, where 1 is perfect agreement.";
        }

        string basis =
            $"The answers rest on {Wording.Count(particles, "particle")}, each a plausible version of the outbreak.";
        if (day.Number("resamplings") > 0)
        {
            string rounds = Wording.Count((long)day.Number("sweeps"), "round");
            string correlation = Words.Decimals(Math.Max(0, day.Number("correlation")));
            return $"{basis} Today's data cut their effective number to {size}, so the likeliest were copied. "
                + $"The copies were then varied for {rounds}, "
                + $"which left a correlation of {correlation} between them, where 0 is ideal.";
        }

        return $"{basis} Today's data only changed their weights, and their effective number is {size}.";
    }
}
