using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>How a fit compares with the exact answer.</summary>
/// <param name="Discrepancies">Each check's, over its tolerance.</param>
/// <param name="Fault">Why there is nothing to compare, if that is so.</param>
internal sealed record Verdict(Dictionary<string, double> Discrepancies, string? Fault = null)
{
    /// <summary>A discrepancy that is not a number fails too.</summary>
    public bool Passes => Fault is null && Discrepancies.Values.All(discrepancy => discrepancy <= 1);

    /// <summary>See <see cref="Answer.AuditError"/>.</summary>
    public double? AuditError { get; init; }

    public int DaysRedone { get; init; }

    /// <summary>How many updated days had no log score to compare.</summary>
    public int Refits { get; init; }

    /// <summary>Writes an outbreak into a folder, fits it and compares. An error or a timeout is a failure.</summary>
    public static Verdict Reach(PlainOutbreak outbreak, string folder, TimeSpan timeout)
    {
        string modelPath = OutbreakFiles.Write(outbreak, folder);
        using var deadline = new CancellationTokenSource(timeout);
        Answer answer;
        try
        {
            answer = Answer.Fit(outbreak.Scene, modelPath, deadline.Token);
        }
        catch (Exception error)
        {
            bool late = deadline.IsCancellationRequested;
            return new Verdict([], late ? Invariant($"not done in {timeout.TotalSeconds} s") : error.Message);
        }

        return Compare(outbreak, answer);
    }

    public static Verdict Compare(PlainOutbreak outbreak, Answer answer)
    {
        var scene = outbreak.Scene;
        if (answer.Draws.Length != Tolerances.Particles || answer.LogScores.Count == 0)
        {
            return new Verdict([], Invariant($"{answer.Draws.Length} draws and {answer.LogScores.Count} log scores"));
        }

        var exact = new ExactPosterior(outbreak, scene.LastDay);
        (string Name, double[] Ranks)[] quantities =
        [
            ("rate", [.. answer.Draws.Select(draw => exact.RateCdf(draw.Rate))]),
            (scene.Spread.Free.Name, [.. answer.Draws.Select(draw => exact.FreeCdf(draw.Free))]),
            ("exposure", [.. answer.Draws.Select(draw => exact.ExposureCdf(draw.Rate, draw.Free))]),
        ];
        var discrepancies = new Dictionary<string, double>();
        foreach (var (name, ranks) in quantities)
        {
            discrepancies[$"mean of {name}"] = Tolerances.Mean(ranks);
            discrepancies[$"sd of {name}"] = Tolerances.Sd(ranks);
            discrepancies[$"quantiles of {name}"] = Tolerances.Quantiles(ranks);
        }

        var scores = answer.LogScores;
        double scoreError = scores.Values.Sum() - ExactLogScore(outbreak, [.. scores.Keys], exact);
        discrepancies["log score"] = Tolerances.LogScore(scoreError, scores.Count);
        return new Verdict(discrepancies)
        {
            AuditError = answer.AuditError,
            DaysRedone = answer.DaysRedone,
            Refits = Scene.UpdatedDays - scores.Count,
        };
    }

    public override string ToString()
    {
        if (Fault is not null)
        {
            return $"FAILS, {Fault}";
        }

        var worst = Discrepancies.MaxBy(check => double.IsNaN(check.Value) ? double.PositiveInfinity : check.Value);
        string audit = AuditError is null ? "" : Invariant($", audit error {AuditError:G2}, {DaysRedone} days redone");
        string refits = Refits == 0 ? "" : Invariant($", {Refits} days refitted");
        string outcome = Passes ? "passes" : "FAILS";
        return Invariant($"{outcome}, {worst.Key} at {worst.Value:F2} of its tolerance{audit}{refits}");
    }

    /// <summary>A day's log score is its rise in log evidence, so a run of days needs that at its two ends.</summary>
    private static double ExactLogScore(PlainOutbreak outbreak, int[] days, ExactPosterior last)
    {
        double LogEvidence(int day) =>
            (day == outbreak.Scene.LastDay ? last : new ExactPosterior(outbreak, day)).LogEvidence;
        int[] eves = [.. days.Select(day => day - 1)];
        return days.Except(eves).Sum(LogEvidence) - eves.Except(days).Sum(LogEvidence);
    }
}
