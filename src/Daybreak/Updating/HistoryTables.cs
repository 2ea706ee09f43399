using Daybreak.Outbreaks;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>The results that have rows for every day so far.</summary>
internal sealed class HistoryTables(IReadOnlyList<SavedDay> history, IReadOnlyList<Check> checks, IDays days)
{
    /// <param name="mixing">For a fit by chains, how well a variable has mixed.</param>
    public ResultTable Summary(Func<string, (double RHat, double EffectiveSize)>? mixing)
    {
        var table = new ResultTable("summary", ["day", "variable", .. Estimate.Columns, .. mixing is null ? Array.Empty<string>() : ["rhat", "ess"]]);
        foreach (var day in history)
        {
            foreach (var saved in day.Estimates)
            {
                table.Add([days.Label(day.Day), saved.Variable, .. saved.ToEstimate().Cells, .. mixing?.Invoke(saved.Variable) is var (rHat, size) ? [rHat, size] : Array.Empty<object>()]);
            }
        }

        return table;
    }

    public ResultTable Diagnostics()
    {
        string[] moves = [.. history.SelectMany(day => day.Fit.Acceptance.Keys).Distinct().Order(StringComparer.Ordinal)];
        var alarms = checks.Where(check => check.Alarm).Select(check => check.Day).ToHashSet();
        var table = new ResultTable(
            "diagnostics",
            [
                "day", "log_predictive", "log_predictive_se", "min_ess", "resamplings", "unique_particles", "sweeps",
                .. moves.Select(move => "accept_" + move.Replace(' ', '_').Replace('-', '_')),
                "correlation", "capped", "refitted", "rhat", "alarm", "seconds",
            ]);
        foreach (var (day, fit) in history.Select(day => (day.Day, day.Fit)))
        {
            table.Add(
            [
                days.Label(day), fit.Score?.Value, Math.Sqrt(fit.Score?.Variance ?? double.NaN), fit.MinEss, fit.Resamplings, fit.UniqueParticles, fit.Sweeps,
                .. moves.Select(move => (object)fit.Acceptance.GetValueOrDefault(move, double.NaN)),
                fit.Correlation, fit.Capped, fit.Refitted, fit.Rhat, alarms.Contains(day), Math.Round(fit.Seconds, 3),
            ]);
        }

        return table;
    }

    public ResultTable Checks()
    {
        var table = new ResultTable("checks", "day", "target", "observed", "expected", "pit", "p_value", "drift", "alarm");
        foreach (var check in checks)
        {
            table.Add(days.Label(check.Day), check.Prediction.Target, check.Prediction.Observed, check.Prediction.Expected, check.Pit, check.PValue, check.Drift, check.Alarm);
        }

        return table;
    }

    /// <summary>What gives cause to doubt the results of a day and those after it, as sentences.</summary>
    public IEnumerable<string> Concerns(int since) => history.Where(day => day.Day >= since).SelectMany(Concerns);

    private IEnumerable<string> Concerns(SavedDay today)
    {
        foreach (var check in checks.Where(check => check.Day == today.Day && check.Alarm))
        {
            var (target, observed, expected, _, _) = check.Prediction;
            yield return check.Surprising
                ? $"Alarm on {today.Label}: '{target}' was {Wording.Number(observed)} where the model expected about {Wording.Number(expected)}. Check the data, and whether spread or reporting has changed."
                : $"Alarm on {today.Label}: '{target}' has run {(check.Drift > 0 ? "above" : "below")} the model's last {ModelChecks.Window} predictions. Check whether spread or reporting has changed.";
        }

        if (today.Fit.Refitted)
        {
            yield return $"Almost no particle could explain {today.Label}, so it was fitted afresh by MCMC and has no log score.";
        }

        if (today.Fit.Capped)
        {
            yield return today.Fit.Rhat is { } rHat
                ? $"The chains for {today.Label} reached their limit before they had mixed (R-hat {Wording.Number(rHat)}). The results may be unreliable: try narrower priors or fewer parameters."
                : $"The moves on {today.Label} reached their limit before the particles had mixed. Compare the results with those of another seed, or of mcmc.";
        }
    }
}
