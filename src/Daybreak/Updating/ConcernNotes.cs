using Daybreak.Inference;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// Puts a run's alarms and troubled fits into sentences. A few get one each. Many are gathered by what they concern,
/// with every day still named.
/// </summary>
internal sealed class ConcernNotes(IDays days)
{
    /// <summary>Up to this many alarms are told one by one.</summary>
    private const int Few = 3;

    private const string CountAdvice = "Check the data, and whether spread or reporting has changed.";

    public IEnumerable<string> Counts(IEnumerable<Check> alarms)
    {
        Check[] counts = [.. alarms.Where(check => check.Prediction.Kind != PredictionKind.Case)];
        return counts
            .GroupBy(check => (check.Prediction.Target, check.Prediction.Kind))
            .SelectMany(like => like.Count() <= Few ? like.Select(Single) : [Gathered([.. like])]);
    }

    /// <param name="alarms">Of every kind.</param>
    /// <param name="hindsight">The cases that today's posterior finds unlikely. None is told twice.</param>
    public IEnumerable<string> Cases(IEnumerable<Check> alarms, IEnumerable<ResultRow> hindsight)
    {
        Check[] cases = [.. alarms.Where(check => check.Prediction.Kind == PredictionKind.Case)];
        if (cases is [var only])
        {
            yield return $"Alarm on {days.InWords(only.Day)}: case {only.Prediction.Subject} is very unlikely under "
                + $"the model. {ModelChecks.CaseAdvice}";
        }
        else if (cases.Length > 0)
        {
            var named = cases.Select(check => $"{check.Prediction.Subject} on {days.InWords(check.Day)}");
            yield return $"Alarms for {cases.Length} cases, each very unlikely under the model: "
                + $"{Wording.List([.. named])}. {ModelChecks.CaseAdvice}";
        }

        var told = cases.Select(check => check.Prediction.Subject!);
        string[] others = [.. hindsight.Select(row => row.Text("id")).Except(told)];
        if (others.Length > 0)
        {
            string who = others.Length == 1 ? $"Case {others[0]}" : $"Each of the cases {Wording.List(others)}";
            yield return $"{who} is very unlikely under the model as fitted. {ModelChecks.CaseAdvice}";
        }
    }

    public IEnumerable<string> Fits(IReadOnlyList<SavedDay> fitted)
    {
        int[] refitted = [.. fitted.Where(day => day.Fit.Refitted).Select(day => day.Day)];
        if (refitted.Length > 0)
        {
            yield return $"Almost no particle could explain {Runs(refitted)}, "
                + $"so {(refitted.Length == 1 ? "it" : "each")} was fitted afresh by MCMC and has no log score.";
        }

        foreach (var day in fitted.Where(day => day.Fit is { Capped: true, Rhat: not null }))
        {
            yield return $"The chains for {day.InWords} reached their limit before they had mixed "
                + $"(R-hat {Wording.Number(day.Fit.Rhat!.Value)}). "
                + "The results may be unreliable: try narrower priors or fewer parameters.";
        }

        int[] capped = [.. fitted.Where(day => day.Fit is { Capped: true, Rhat: null }).Select(day => day.Day)];
        if (capped.Length > 0)
        {
            yield return $"The moves on {Runs(capped)} reached their limit before the particles had mixed. "
                + $"Compare the results with those of another seed, or of {Mention.Mcmc.Name()}.";
        }
    }

    public IEnumerable<string> Audits(IReadOnlyList<SavedDay> fitted)
    {
        SavedDay[] redone = [.. fitted.Where(day => day.Fit.RejectedAuditError is not null)];
        if (redone.Length > 0)
        {
            yield return $"On {Runs([.. redone.Select(day => day.Day)])} the fast likelihood failed its audit, "
                + $"{Difference(redone.Max(day => day.Fit.RejectedAuditError))}. "
                + "The fit was made again on a slower and safer path.";
        }

        SavedDay[] failed = [.. fitted.Where(day => !Audit.Passes(day.Fit.AuditError))];
        if (failed.Length > 0)
        {
            yield return $"On {Runs([.. failed.Select(day => day.Day)])} even the safest path failed its audit, "
                + $"{Difference(failed.Max(day => day.Fit.AuditError))}. Do not act on these results. "
                + "Look for a formula that takes extreme values, and report the fault with the model file.";
        }
    }

    private static string Difference(double? error) =>
        error is { } finite && double.IsFinite(finite)
            ? $"with a log-likelihood up to {Wording.Number(finite)} from that of plain code"
            : "differing from plain code about what is possible at all";

    private static bool IsHigh(Check check) => check.Surprising ? check.Pit > 0.5 : check.Drift > 0;

    private string Single(Check check)
    {
        var seen = check.Prediction;
        string what = seen.Subject is null ? $"'{seen.Target}'" : $"'{seen.Target}' in the group '{seen.Subject}'";
        string count = seen.AtMost is double most
            ? Wording.Range(seen.Observed, most, Wording.Number)
            : Wording.Number(seen.Observed);
        string how = check.Surprising
            ? $"was {count} where the model expected about {Wording.Number(seen.Expected)}"
            : $"has run {(IsHigh(check) ? "above" : "below")} the model's last {ModelChecks.Window} predictions";
        return $"Alarm on {days.InWords(check.Day)}: {what} {how}. {CountAdvice}";
    }

    /// <summary>The alarms of one target's total, or of its groups.</summary>
    private string Gathered(Check[] alarms)
    {
        var clauses =
            from check in alarms
            group check.Day by (Group: check.Prediction.Subject, High: IsHigh(check)) into like
            let who = like.Key.Group is null ? "it" : $"'{like.Key.Group}'"
            select $"{who} was {(like.Key.High ? "high" : "low")} on {Runs([.. like])}";
        var first = alarms[0].Prediction;
        string what = first.Kind == PredictionKind.Group ? $"groups of '{first.Target}'" : $"'{first.Target}'";
        return $"{alarms.Length} alarms for {what}: {string.Join("; ", clauses)}. {CountAdvice}";
    }

    /// <summary>Ascending days, with those in a row as <c>day 3 to day 5</c>.</summary>
    private string Runs(int[] ascending)
    {
        // Days in a row lie the same distance from their places in the list.
        var runs = ascending.Index().GroupBy(day => day.Item - day.Index, day => day.Item);
        string Span(int first, int last) =>
            first == last ? days.InWords(first) : $"{days.InWords(first)} to {days.InWords(last)}";
        return Wording.List([.. runs.Select(run => Span(run.First(), run.Last()))]);
    }
}
