using System.Text.Json.Serialization;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Storage;

// These records, Fact and Prediction are stored as JSON under their properties' names. Renaming a property changes the
// state's format, and a new one needs a default value, since the states that exist lack it.

/// <summary>What stays the same for every day of an analysis.</summary>
/// <param name="Kind">The kind of model.</param>
/// <param name="Seed">The source of all randomness.</param>
/// <param name="Particles">The size of the cloud.</param>
/// <param name="Method">The sampler's options that differ from the defaults, as <see cref="MethodOptions.Text"/>.</param>
/// <param name="From">The day of the first fit, if the user chose it.</param>
internal sealed record RunSettings(string Kind, long Seed, int Particles, string Method, int? From);

/// <summary>All that is kept of a finished day, apart from its particles.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Label">The day as it stands in a sentence: a date, or <c>day 43</c>.</param>
/// <param name="Fingerprints">See <see cref="IOutbreak.Fingerprints"/>.</param>
/// <param name="Facts">The data that the day absorbed. The first day has everything up to it.</param>
/// <param name="Estimates">Of each free parameter and derived quantity.</param>
/// <param name="Predictions">What the day before expected of this one.</param>
/// <param name="Fit">How the sampler fared.</param>
internal sealed record SavedDay(
    int Day,
    string Label,
    IReadOnlyDictionary<string, string> Fingerprints,
    IReadOnlyList<Fact> Facts,
    IReadOnlyList<SavedEstimate> Estimates,
    IReadOnlyList<Prediction> Predictions,
    SavedFit Fit
);

/// <summary>The stored form of an <see cref="Estimate"/>.</summary>
internal sealed record SavedEstimate(string Variable, double Mean, double Sd, double Lower, double Median, double Upper)
{
    public static SavedEstimate Of(string variable, Estimate value) =>
        new(variable, value.Mean, value.Sd, value.Lower, value.Median, value.Upper);

    public Estimate ToEstimate() => new(Mean, Sd, Lower, Median, Upper);
}

/// <param name="Value">log P(the day's data | all earlier data).</param>
/// <param name="Variance">Its Monte Carlo variance.</param>
/// <param name="AddedVariance">What it adds to the variance of a sum over days, whose errors are related until the next resampling.</param>
internal sealed record Score(double Value, double Variance, double AddedVariance);

/// <summary>The stored form of <see cref="DayDiagnostics"/>.</summary>
internal sealed record SavedFit(
    Score? Score,
    double MinEss,
    int Resamplings,
    int UniqueParticles,
    int Sweeps,
    IReadOnlyDictionary<string, double> Acceptance,
    double? Correlation,
    bool Capped,
    bool Refitted,
    double? Rhat,
    double Seconds
)
{
    /// <summary>Null for a model with no fast path, and for a day saved by version 0.1.0, which made no audit.</summary>
    public double? AuditError { get; init; }

    /// <inheritdoc cref="DayDiagnostics.RejectedAuditError"/>
    public double? RejectedAuditError { get; init; }

    public static SavedFit Of(DayDiagnostics day)
    {
        var score = day.LogPredictive is { } value
            ? new Score(value, day.ScoreVariance.Own, day.ScoreVariance.Added)
            : null;
        return new(
            score,
            day.LowestEffectiveSize,
            day.Resamplings,
            day.UniqueParticles,
            day.Sweeps,
            day.Acceptance,
            day.Correlation,
            day.Capped,
            day.Refitted,
            day.RHat,
            day.Seconds
        )
        {
            AuditError = day.AuditError,
            RejectedAuditError = day.RejectedAuditError,
        };
    }
}

/// <summary>A coordinate of the saved positions: whose it is, and the prior that gives it its scale.</summary>
internal sealed record SavedParameter(string Name, string Prior);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true,
    RespectRequiredConstructorParameters = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(RunSettings))]
[JsonSerializable(typeof(SavedDay))]
[JsonSerializable(typeof(SavedParameter[]))]
internal sealed partial class StateJson : JsonSerializerContext;
