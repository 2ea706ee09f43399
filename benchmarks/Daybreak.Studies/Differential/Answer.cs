using Daybreak.Results;
using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>What the product made of an outbreak.</summary>
/// <param name="Draws">The last day's, equally weighted.</param>
/// <param name="LogScores">By day. A day that was fitted afresh has none.</param>
/// <param name="AuditError">The worst difference in log-likelihood that its audit found, if it reports one.</param>
/// <param name="DaysRedone">How many days the audit sent to a safer path.</param>
internal sealed record Answer(
    (double Rate, double Free)[] Draws,
    Dictionary<int, double> LogScores,
    double? AuditError,
    int DaysRedone
)
{
    /// <summary>Fits by MCMC and then updates day by day, on one thread, as a user of the library would.</summary>
    public static Answer Fit(Scene scene, string modelPath, CancellationToken cancellation)
    {
        var options = new UpdateOptions
        {
            From = Invariant($"{scene.FirstFit}"),
            Until = Invariant($"{scene.LastDay}"),
            Particles = Tolerances.Particles,
            Seed = scene.Recipe.Seed,
            Threads = 1,
            Forecast = new() { Days = 0 },
        };
        using var analysis = Analysis.InMemory();
        var results = analysis.Update(Outbreak.Load(modelPath), options, cancellation: cancellation);
        return Read(scene, (table, column) => Numbers(results[table], column));
    }

    /// <param name="scene">What was fitted.</param>
    /// <param name="numbers">A result table's column: NaN for a blank, 1 for true, and empty if there is none.</param>
    public static Answer Read(Scene scene, Func<string, string, double[]> numbers)
    {
        var draws = numbers("draws", PlainOutbreak.RateName).Zip(numbers("draws", scene.Spread.Free.Name));
        var scores = numbers("diagnostics", "day")
            .Zip(numbers("diagnostics", "log_predictive"), (day, score) => (Day: (int)day, Score: score))
            .Where(row => !double.IsNaN(row.Score));
        var auditErrors = numbers("diagnostics", "audit_error").Where(error => !double.IsNaN(error));
        int redone = numbers("diagnostics", "audit_redone").Count(flag => flag > 0);
        return new Answer([.. draws], scores.ToDictionary(), auditErrors.Max(error => (double?)error), redone);
    }

    private static double[] Numbers(ResultTable table, string column) =>
        table.Columns.Contains(column) ? [.. table.Rows.Select(row => row.Number(column))] : [];
}
