using System.Globalization;
using System.Text.Json.Serialization;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Storage.FirstRelease;

namespace Daybreak.Storage;

// These records, Fact and Prediction are stored as JSON. A key never changes, whatever its property is called. A new
// property needs a key of its own, and must be optional, since the states that exist lack it.

/// <summary>What stays the same for every day of an analysis.</summary>
/// <param name="Kind">The kind of model.</param>
/// <param name="Seed">The source of all randomness.</param>
/// <param name="Particles">The size of the cloud.</param>
/// <param name="Method">The sampler's options, as <see cref="MethodOptions.Text"/>.</param>
/// <param name="From">The day of the first fit, if the user chose it.</param>
internal sealed record RunSettings(
    [property: JsonPropertyName("kind")] string Kind,
    [property: JsonPropertyName("seed")] long Seed,
    [property: JsonPropertyName("particles")] int Particles,
    [property: JsonPropertyName("method")] string Method,
    [property: JsonPropertyName("from")] int? From
);

/// <summary>All that is kept of a finished day, apart from its particles.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Label">The day as the data writes it, in the fixed spelling of <see cref="LabelOf"/>.</param>
/// <param name="Fingerprints">See <see cref="IOutbreak.Fingerprints"/>.</param>
/// <param name="Facts">The data that the day absorbed. The first day has everything up to it.</param>
/// <param name="Estimates">Of each free parameter and derived quantity.</param>
/// <param name="Predictions">What the day before expected of this one.</param>
/// <param name="Fit">How the sampler fared.</param>
internal sealed record SavedDay(
    [property: JsonPropertyName("day")] int Day,
    [property: JsonPropertyName("label")] string Label,
    [property: JsonPropertyName("fingerprints")] IReadOnlyDictionary<string, string> Fingerprints,
    [property: JsonPropertyName("facts")] IReadOnlyList<Fact> Facts,
    [property: JsonPropertyName("estimates")] IReadOnlyList<SavedEstimate> Estimates,
    [property: JsonPropertyName("predictions")] IReadOnlyList<Prediction> Predictions,
    [property: JsonPropertyName("fit")] SavedFit Fit
)
{
    /// <summary>The way that fingerprints and facts are keyed now. The first release's way counts as 1.</summary>
    public const int CurrentScheme = 2;

    private const string NumberPrefix = "day ";

    /// <summary>How the fingerprints and facts are keyed. The first release wrote no such key.</summary>
    [JsonPropertyName("scheme")]
    public int? Scheme { get; init; }

    /// <summary>
    /// On a first day that the user did not choose: the last day, up to this one, that was too slow to begin on.
    /// </summary>
    [JsonPropertyName("slow_day")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? SlowDay { get; init; }

    [JsonIgnore]
    public bool IsFromFirstRelease => Scheme is null;

    /// <summary>The day as a cell of a table: a <see cref="DateOnly"/> or an <see cref="int"/>.</summary>
    [JsonIgnore]
    public object Cell =>
        Label.StartsWith(NumberPrefix, StringComparison.Ordinal)
            ? int.Parse(Label[NumberPrefix.Length..], CultureInfo.InvariantCulture)
            : DateOnly.Parse(Label, CultureInfo.InvariantCulture);

    /// <summary>The day as it stands in a message.</summary>
    [JsonIgnore]
    public string InWords => Wording.Day(Cell);

    /// <summary>An ISO date, or <c>day 43</c>. The inverse of <see cref="Cell"/>.</summary>
    public static string LabelOf(object cell) => (cell is DateOnly ? "" : NumberPrefix) + StateKeys.OfDay(cell);
}

/// <summary>The stored form of an <see cref="Estimate"/>.</summary>
internal sealed record SavedEstimate(
    [property: JsonPropertyName("variable")] string Variable,
    [property: JsonPropertyName("mean")] double Mean,
    [property: JsonPropertyName("sd")] double Sd,
    [property: JsonPropertyName("lower")] double Lower,
    [property: JsonPropertyName("median")] double Median,
    [property: JsonPropertyName("upper")] double Upper
)
{
    public static SavedEstimate Of(string variable, Estimate value) =>
        new(variable, value.Mean, value.Sd, value.Lower, value.Median, value.Upper);

    public Estimate ToEstimate() => new(Mean, Sd, Lower, Median, Upper);
}

/// <summary>A day's log score.</summary>
/// <param name="Value">log P(the day's data | all earlier data).</param>
/// <param name="Variance">Its Monte Carlo variance.</param>
/// <param name="AddedVariance">
/// What it adds to the variance of a sum over days, whose errors are related until the next resampling.
/// </param>
internal sealed record Score(
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("variance")] double Variance,
    [property: JsonPropertyName("added_variance")] double AddedVariance
);

/// <summary>The stored form of <see cref="DayDiagnostics"/>.</summary>
internal sealed record SavedFit(
    [property: JsonPropertyName("score")] Score? Score,
    [property: JsonPropertyName("min_ess")] double MinEss,
    [property: JsonPropertyName("resamplings")] int Resamplings,
    [property: JsonPropertyName("unique_particles")] int UniqueParticles,
    [property: JsonPropertyName("sweeps")] int Sweeps,
    [property: JsonPropertyName("acceptance")] IReadOnlyDictionary<string, double> Acceptance,
    [property: JsonPropertyName("correlation")] double? Correlation,
    [property: JsonPropertyName("capped")] bool Capped,
    [property: JsonPropertyName("refitted")] bool Refitted,
    [property: JsonPropertyName("rhat")] double? Rhat,
    [property: JsonPropertyName("seconds")] double Seconds
)
{
    /// <summary>
    /// Null for a model with no fast path, and for a day saved by version 0.1.0, which made no audit.
    /// </summary>
    [JsonPropertyName("audit_error")]
    public double? AuditError { get; init; }

    /// <inheritdoc cref="DayDiagnostics.RejectedAuditError"/>
    [JsonPropertyName("rejected_audit_error")]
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
/// <param name="Name">The parameter's.</param>
/// <param name="Prior">For people to read. It is compared only where the first release saved it.</param>
/// <param name="PriorKey">From <see cref="StateKeys.OfPrior"/>. Null where the first release saved it.</param>
internal sealed record SavedParameter(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("prior")] string Prior,
    [property: JsonPropertyName("prior_key")] string? PriorKey = null
)
{
    public static SavedParameter Of(Parameter free) => new(free.Name, free.Prior!.Text, StateKeys.OfPrior(free));

    /// <summary>Whether this is that free parameter, under the same prior.</summary>
    public bool IsOf(Parameter free) =>
        Name == free.Name
        && (PriorKey is null ? ReleaseRecords.IsPriorOf(free, Prior) : PriorKey == StateKeys.OfPrior(free));
}

[JsonSourceGenerationOptions(
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true,
    RespectRequiredConstructorParameters = true,
    GenerationMode = JsonSourceGenerationMode.Metadata
)]
[JsonSerializable(typeof(RunSettings))]
[JsonSerializable(typeof(SavedDay))]
[JsonSerializable(typeof(SavedParameter[]))]
internal sealed partial class StateJson : JsonSerializerContext;
