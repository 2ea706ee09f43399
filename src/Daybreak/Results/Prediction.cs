using System.Text.Json.Serialization;

namespace Daybreak.Results;

/// <summary>What a prediction is of. Saved states hold these numbers.</summary>
internal enum PredictionKind
{
    /// <summary>The day's whole count.</summary>
    Total = 0,

    /// <summary>The count in one group of people or units.</summary>
    Group = 1,

    /// <summary>
    /// One new case. <see cref="Prediction.At"/> is the chance that any of the day's cases would be so unlikely, and
    /// the counts are not used.
    /// </summary>
    Case = 2,
}

/// <summary>Where one observed count fell in its one-day-ahead predictive distribution. It is saved.</summary>
/// <param name="Target">What was counted: <c>notified</c>, or a stream's name.</param>
/// <param name="Observed">The count, or the least that a censored one can be.</param>
/// <param name="Expected">The predictive mean.</param>
/// <param name="Below">The probability of a lower count.</param>
/// <param name="At">The probability of just this count.</param>
internal sealed record Prediction(
    [property: JsonPropertyName("target")] string Target,
    [property: JsonPropertyName("observed")] double Observed,
    [property: JsonPropertyName("expected")] double Expected,
    [property: JsonPropertyName("below")] double Below,
    [property: JsonPropertyName("at")] double At
)
{
    /// <summary>The columns that follow the others in a table with a censored count.</summary>
    public static IReadOnlyList<string> BoundColumns { get; } = ["at_least", "at_most"];

    [JsonPropertyName("kind")]
    public PredictionKind Kind { get; init; }

    /// <summary>The group's name or the case's id. Null for a total.</summary>
    [JsonPropertyName("subject")]
    public string? Subject { get; init; }

    /// <summary>The most that a censored count can be, which may be infinite. Null for an exact count.</summary>
    [JsonPropertyName("at_most")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? AtMost { get; init; }

    /// <summary>
    /// For a sum with censored parts, the p-value of its range. <see cref="Below"/> and <see cref="At"/> are then those
    /// of one draw from that range, which gives the PIT but should raise no alarm.
    /// </summary>
    [JsonPropertyName("p_value")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? PValueOfRange { get; init; }

    /// <summary>Twice the smaller tail probability, the count itself included.</summary>
    [JsonIgnore]
    public double PValue => PValueOfRange ?? Math.Clamp(2 * Math.Min(Below + At, 1 - Below), 0, 1);

    /// <summary>
    /// Stands for a check that had nothing to judge, such as the places of no cases. It still takes its share of the
    /// false alarms, so that no check's level depends on the data that it tests.
    /// </summary>
    public static Prediction Idle(string target, PredictionKind kind) => new(target, 0, 0, 0, 1) { Kind = kind };

    /// <summary>
    /// From one predictive draw for each particle. The observed count joins them as one more draw, so that under the
    /// right model its randomised rank is uniform, and no tail probability is 0.
    /// </summary>
    /// <param name="target">What was counted.</param>
    /// <param name="observed">The count.</param>
    /// <param name="draws">For the whole cloud.</param>
    /// <param name="logWeights">The cloud's.</param>
    public static Prediction FromDraws(
        string target,
        double observed,
        ReadOnlySpan<double> draws,
        ReadOnlySpan<double> logWeights
    )
    {
        double[] weights = Numerics.LogSpace.Normalise(logWeights);

        // The observed count weighs as much as a typical draw: 1 over the effective sample size.
        double own = weights.Sum(weight => weight * weight);
        double mean = 0;
        double below = 0;
        double at = own;
        for (int i = 0; i < draws.Length; i++)
        {
            mean += weights[i] * draws[i];
            below += draws[i] < observed ? weights[i] : 0;
            at += draws[i] == observed ? weights[i] : 0;
        }

        return new(target, observed, mean, below / (1 + own), at / (1 + own));
    }
}
