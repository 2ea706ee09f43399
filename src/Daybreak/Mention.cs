namespace Daybreak;

/// <summary>
/// A setting or an action that a message may ask the user for. Each front end has its own word for it, which the
/// current <see cref="Vocabulary"/> supplies.
/// </summary>
internal enum Mention
{
    /// <summary>Today, in an update.</summary>
    Until,

    /// <summary>Today, in a fit that may not be an update.</summary>
    FitUntil,

    /// <summary>The last day of a simulation or of a log-likelihood.</summary>
    LastDay,
    From,

    /// <summary>The days that a backtest forecasts from, and the days between them.</summary>
    Origins,
    Every,
    Particles,
    Threads,
    Chains,
    EffectiveSize,

    /// <summary>The sampler's choice of daily step.</summary>
    Method,
    ForecastDays,
    Policies,

    /// <summary>How many sample paths a forecast keeps.</summary>
    Samples,
    Weekly,

    /// <summary>Choices in learning priors.</summary>
    Widen,
    Except,

    /// <summary>Choices in writing a hub's files.</summary>
    HubLocation,
    HubTotal,
    HubNames,
    HubTaskIds,
    HubReferenceDate,
    HubEndOffset,
    HubSkip,

    /// <summary>Where the state and the results go.</summary>
    Folder,

    /// <summary>Numbers or priors, by parameter, that stand in for the model file's.</summary>
    Overrides,

    /// <summary>The parameters' values for a simulation or a log-likelihood.</summary>
    Values,
    Update,
    Forecast,
    Mcmc,

    /// <summary><see cref="Mcmc"/>, for a reader of the report, who may not know the front end.</summary>
    McmcInFull,
    Simulate,
    LogLikelihood,

    /// <summary>The safe way to put a backup in the place of the state.</summary>
    Restore,

    /// <summary>The advice to repeat what failed, as a clause.</summary>
    Retry,
}

/// <summary>
/// Writes a <see cref="Mention"/> into a message, in the words of the current <see cref="Vocabulary"/>.
/// </summary>
internal static class MentionWords
{
    public static string Name(this Mention mention) => Vocabulary.Current.Name(mention);

    /// <inheritdoc cref="Vocabulary.SetTo"/>
    public static string SetTo(this Mention mention, string value) => Vocabulary.Current.SetTo(mention, value);

    /// <inheritdoc cref="Vocabulary.Entry"/>
    public static string Entry(this Mention mention, string key) => Vocabulary.Current.Entry(mention, key);

    /// <inheritdoc cref="Vocabulary.EntrySetTo"/>
    public static string EntrySetTo(this Mention mention, string key, string value) =>
        Vocabulary.Current.EntrySetTo(mention, key, value);
}
