using Daybreak.Numerics;
using MathNet.Numerics.Distributions;

namespace Daybreak.Results;

/// <summary>How one count compares with its one-day-ahead prediction.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Prediction">The count and what was expected.</param>
/// <param name="Pit">
/// Its randomised probability integral transform, which is uniform under the right model (Czado, Gneiting and Held
/// 2009).
/// </param>
/// <param name="PValue">
/// Twice the smaller tail probability, the count itself included. For a case, the chance of one so unlikely.
/// </param>
/// <param name="Drift">
/// The standardised sum of the target's last normal scores: positive if counts keep coming in high. Null until there
/// are enough.
/// </param>
/// <param name="Surprising">Whether the count alone raises the alarm.</param>
/// <param name="Drifting">Whether the drift does.</param>
internal sealed record Check(
    int Day,
    Prediction Prediction,
    double Pit,
    double PValue,
    double? Drift,
    bool Surprising,
    bool Drifting
)
{
    public bool Alarm => Surprising || Drifting;
}

/// <summary>Tests each day's data against what the model predicted the day before.</summary>
internal static class ModelChecks
{
    public const string DetailedTable = "detailed_checks";
    public const string HindsightTable = "unlikely_cases";

    /// <summary>What to do about a case that the model finds very unlikely.</summary>
    public const string CaseAdvice =
        "Check its place and dates. If infection can come from outside, give the model "
        + "a spark: without one, such a case distorts the estimates of spread.";

    /// <summary>How many of a target's predictions make up its drift.</summary>
    public const int Window = 7;

    /// <summary>The chance of a false alarm on one day, which all of its checks share (Bonferroni).</summary>
    public const double Level = 0.01;

    /// <summary>Scores are cut here, so that one wild day does not pass for a week's drift.</summary>
    private const double LargestScore = 3;

    /// <param name="days">In order.</param>
    /// <param name="seed">The analysis's.</param>
    public static List<Check> Of(IEnumerable<(int Day, IReadOnlyList<Prediction> Predictions)> days, RandomKey seed)
    {
        List<Check> checks = [];
        Dictionary<(string Target, string? Group), List<double>> scores = [];
        foreach (var (day, predictions) in days)
        {
            foreach (var prediction in predictions.Where(IsInformative))
            {
                double level = LevelOf(prediction.Kind, predictions);
                if (prediction.Kind == PredictionKind.Case)
                {
                    checks.Add(new(day, prediction, double.NaN, prediction.At, null, prediction.At < level, false));
                    continue;
                }

                var series = (prediction.Target, prediction.Subject);
                scores.TryAdd(series, []);
                checks.Add(OfCount(day, prediction, level, scores[series], seed));
            }
        }

        return checks;
    }

    /// <summary>A group's count that could not have been otherwise would add only noise to its drift.</summary>
    private static bool IsInformative(Prediction prediction) =>
        prediction.Kind == PredictionKind.Total || prediction.At < 1;

    /// <summary>
    /// The kinds that a day has share its level as 2 : 2 : 1, and the counts of one kind share theirs equally. The
    /// cases need no further division, since their p-values allow for their number.
    /// </summary>
    private static double LevelOf(PredictionKind kind, IReadOnlyList<Prediction> day)
    {
        static double Weight(PredictionKind kind) => kind == PredictionKind.Case ? 1 : 2;
        double level = Level * Weight(kind) / day.Select(prediction => prediction.Kind).Distinct().Sum(Weight);
        return kind == PredictionKind.Case ? level : level / day.Count(prediction => prediction.Kind == kind);
    }

    /// <summary>
    /// Adds the count's normal score to its series. The count and the drift each have half the level.
    /// </summary>
    private static Check OfCount(int day, Prediction prediction, double level, List<double> scores, RandomKey seed)
    {
        var key = seed.With("pit").With(day).With(prediction.Target).With(prediction.Subject ?? "");

        // PIT = P(count < seen) + U P(count = seen), with U uniform.
        double uniform = key.Uniform();
        double pit = Math.Clamp(prediction.Below + (prediction.At * uniform), 0, 1);
        double pValue = prediction.PValue;
        scores.Add(Math.Clamp(Normal.InvCDF(0, 1, pit), -LargestScore, LargestScore));
        double? drift = scores.Count < Window ? null : scores[^Window..].Sum() / Math.Sqrt(Window);
        bool drifting = drift is { } score && 2 * Normal.CDF(0, 1, -Math.Abs(score)) < level / 2;
        return new(day, prediction, pit, pValue, drift, pValue < level / 2, drifting);
    }
}
