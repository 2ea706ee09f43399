using Daybreak.Numerics;
using Daybreak.Outbreaks;
using MathNet.Numerics.Distributions;

namespace Daybreak.Results;

/// <summary>How one count compares with its one-day-ahead prediction.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Prediction">The count and what was expected.</param>
/// <param name="Pit">Its randomised probability integral transform, which is uniform under the right model (Czado, Gneiting and Held 2009).</param>
/// <param name="PValue">Twice the smaller tail probability, the count itself included.</param>
/// <param name="Drift">The standardised sum of the target's last normal scores: positive if counts keep coming in high. Null until there are enough.</param>
/// <param name="Surprising">Whether the count alone raises the alarm.</param>
/// <param name="Drifting">Whether the drift does.</param>
internal sealed record Check(int Day, Prediction Prediction, double Pit, double PValue, double? Drift, bool Surprising, bool Drifting)
{
    public bool Alarm => Surprising || Drifting;
}

/// <summary>Tests each day's data against what the model predicted the day before.</summary>
internal static class ModelChecks
{
    /// <summary>How many of a target's predictions make up its drift.</summary>
    public const int Window = 7;

    /// <summary>
    /// The chance of a false alarm from each of the two tests, shared among the day's targets. Under the right model
    /// the alarm so sounds on at most 1% of days.
    /// </summary>
    private const double Level = 0.005;

    /// <summary>Scores are cut here, so that one wild day does not pass for a week's drift.</summary>
    private const double LargestScore = 3;

    /// <param name="days">In order.</param>
    /// <param name="seed">The analysis's.</param>
    public static List<Check> Of(IEnumerable<(int Day, IReadOnlyList<Prediction> Predictions)> days, RandomKey seed)
    {
        List<Check> checks = [];
        Dictionary<string, List<double>> scores = [];
        foreach (var (day, predictions) in days)
        {
            double level = Level / predictions.Count;
            foreach (var prediction in predictions)
            {
                double pit = Math.Clamp(prediction.Below + (prediction.At * seed.With("pit").With(day).With(prediction.Target).Uniform()), 0, 1);
                double pValue = Math.Clamp(2 * Math.Min(prediction.Below + prediction.At, 1 - prediction.Below), 0, 1);
                var past = scores[prediction.Target] = scores.GetValueOrDefault(prediction.Target) ?? [];
                past.Add(Math.Clamp(Normal.InvCDF(0, 1, pit), -LargestScore, LargestScore));
                double? drift = past.Count < Window ? null : past[^Window..].Sum() / Math.Sqrt(Window);
                checks.Add(new(day, prediction, pit, pValue, drift, pValue < level, drift is { } score && 2 * Normal.CDF(0, 1, -Math.Abs(score)) < level));
            }
        }

        return checks;
    }
}
