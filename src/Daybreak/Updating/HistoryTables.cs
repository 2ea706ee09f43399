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
        Check[] totals = [.. checks.Where(check => check.Prediction.Kind == PredictionKind.Total)];
        return CheckTable("checks", totals, [], _ => []);
    }

    /// <summary>The checks of groups and of single cases.</summary>
    public ResultTable DetailedChecks()
    {
        Check[] details = [.. checks.Where(check => check.Prediction.Kind != PredictionKind.Total)];
        static object?[] Subject(Prediction seen) =>
            seen.Kind == PredictionKind.Case ? [null, seen.Subject] : [seen.Subject, null];
        return CheckTable(ModelChecks.DetailedTable, details, ["group", "id"], Subject);
    }

    /// <summary>What gives cause to doubt the results of a day and those after it, as sentences.</summary>
    /// <param name="since">The first of the days.</param>
    /// <param name="outlook">The model's own tables, which may name cases that are unlikely in hindsight.</param>
    public IEnumerable<string> Concerns(int since, IReadOnlyList<ResultTable> outlook)
    {
        var notes = new ConcernNotes(days);
        Check[] alarms = [.. checks.Where(check => check.Day >= since && check.Alarm)];
        SavedDay[] fitted = [.. history.Where(day => day.Day >= since)];
        var hindsight = outlook.FirstOrDefault(table => table.Name == ModelChecks.HindsightTable)?.Rows ?? [];
        return
        [
            .. notes.Counts(alarms),
            .. notes.Cases(alarms, hindsight),
            .. PriorTable.Notes(outlook),
            .. notes.Fits(fitted),
            .. notes.Audits(fitted),
        ];
    }

    /// <summary>A censored count has no observed value. Only a table that holds one has columns for bounds.</summary>
    private ResultTable CheckTable(
        string name,
        Check[] rows,
        string[] subjectColumns,
        Func<Prediction, object?[]> subject
    )
    {
        var boundColumns = rows.Any(check => check.Prediction.AtMost is not null) ? Prediction.BoundColumns : [];
        var table = new ResultTable(
            name,
            [
                "day",
                "target",
                .. subjectColumns,
                "observed",
                "expected",
                "pit",
                "p_value",
                "drift",
                "alarm",
                .. boundColumns,
            ]
        );
        foreach (var check in rows)
        {
            var seen = check.Prediction;
            object?[] counts =
                seen.Kind == PredictionKind.Case
                    ? [null, null]
                    : [seen.AtMost is null ? seen.Observed : null, seen.Expected];
            object?[] bounds = seen.AtMost is double most
                ? [seen.Observed, double.IsFinite(most) ? most : null]
                : new object?[boundColumns.Count];
            object?[] verdict = [check.Pit, check.PValue, check.Drift, check.Alarm];
            table.Add([days.Label(check.Day), seen.Target, .. subject(seen), .. counts, .. verdict, .. bounds]);
        }

        return table;
    }
}
