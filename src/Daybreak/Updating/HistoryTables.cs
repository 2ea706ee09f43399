using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>The results that have rows for every day so far.</summary>
internal sealed class HistoryTables(IReadOnlyList<SavedDay> history, IReadOnlyList<Check> checks, IDays days)
{
    /// <param name="mixing">For a fit by chains, how well a variable has mixed.</param>
    public ResultTable Summary(Func<string, (double RHat, double EffectiveSize)>? mixing)
    {
        string[] mixingColumns = mixing is null ? [] : ["rhat", "ess"];
        var table = new ResultTable("summary", ["day", "variable", .. Estimate.Columns, .. mixingColumns]);
        foreach (var day in history)
        {
            foreach (var saved in day.Estimates)
            {
                List<object?> cells = [days.Label(day.Day), saved.Variable, .. saved.ToEstimate().Cells];
                if (mixing is not null)
                {
                    var (rHat, effectiveSize) = mixing(saved.Variable);
                    cells.AddRange([rHat, effectiveSize]);
                }

                table.Add([.. cells]);
            }
        }

        return table;
    }

    public ResultTable Diagnostics()
    {
        string[] moves =
        [
            .. history.SelectMany(day => day.Fit.Acceptance.Keys).Distinct().Order(StringComparer.Ordinal),
        ];
        var alarms = checks.Where(check => check.Alarm).Select(check => check.Day).ToHashSet();
        var table = new ResultTable(
            "diagnostics",
            [
                "day",
                "log_predictive",
                "log_predictive_se",
                "min_ess",
                "resamplings",
                "unique_particles",
                "sweeps",
                .. moves.Select(move => "accept_" + move.Replace(' ', '_').Replace('-', '_')),
                "correlation",
                "capped",
                "refitted",
                "rhat",
                "alarm",
                "audit_error",
                "audit_redone",
                "seconds",
            ]
        );
        foreach (var (day, fit) in history.Select(day => (day.Day, day.Fit)))
        {
            table.Add([
                days.Label(day),
                fit.Score?.Value,
                Math.Sqrt(fit.Score?.Variance ?? double.NaN),
                fit.MinEss,
                fit.Resamplings,
                fit.UniqueParticles,
                fit.Sweeps,
                .. moves.Select(move => (object)fit.Acceptance.GetValueOrDefault(move, double.NaN)),
                fit.Correlation,
                fit.Capped,
                fit.Refitted,
                fit.Rhat,
                alarms.Contains(day),
                fit.AuditError,
                fit.RejectedAuditError is not null,
                Math.Round(fit.Seconds, 3),
            ]);
        }

        return table;
    }

    public ResultTable Checks()
    {
        var table = new ResultTable(
            "checks",
            "day",
            "target",
            "observed",
            "expected",
            "pit",
            "p_value",
            "drift",
            "alarm"
        );
        foreach (var check in checks.Where(check => check.Prediction.Kind == PredictionKind.Total))
        {
            table.Add(
                days.Label(check.Day),
                check.Prediction.Target,
                check.Prediction.Observed,
                check.Prediction.Expected,
                check.Pit,
                check.PValue,
                check.Drift,
                check.Alarm
            );
        }

        return table;
    }

    /// <summary>The checks of groups and of single cases.</summary>
    public ResultTable DetailedChecks()
    {
        var table = new ResultTable(
            ModelChecks.DetailedTable,
            ["day", "target", "group", "id", "observed", "expected", "pit", "p_value", "drift", "alarm"]
        );
        foreach (var check in checks.Where(check => check.Prediction.Kind != PredictionKind.Total))
        {
            var seen = check.Prediction;
            object?[] what =
                seen.Kind == PredictionKind.Case
                    ? [null, seen.Subject, null, null]
                    : [seen.Subject, null, seen.Observed, seen.Expected];
            table.Add([days.Label(check.Day), seen.Target, .. what, check.Pit, check.PValue, check.Drift, check.Alarm]);
        }

        return table;
    }

    /// <summary>What gives cause to doubt the results of a day and those after it, as sentences.</summary>
    /// <param name="since">The first of the days.</param>
    /// <param name="outlook">The model's own tables, which may name cases that are unlikely in hindsight.</param>
    public IEnumerable<string> Concerns(int since, IEnumerable<ResultTable> outlook)
    {
        var notes = new ConcernNotes(days);
        Check[] alarms = [.. checks.Where(check => check.Day >= since && check.Alarm)];
        SavedDay[] fitted = [.. history.Where(day => day.Day >= since)];
        var hindsight = outlook.FirstOrDefault(table => table.Name == ModelChecks.HindsightTable)?.Rows ?? [];
        return
        [
            .. notes.Counts(alarms),
            .. notes.Cases(alarms, hindsight),
            .. notes.Fits(fitted),
            .. notes.Audits(fitted),
        ];
    }
}
