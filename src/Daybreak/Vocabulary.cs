namespace Daybreak;

/// <summary>
/// A front end's words for the <see cref="Mention"/>s in errors, notes and the report.
/// </summary>
/// <remarks>
/// Like the current culture, the current vocabulary follows the flow of execution into worker threads, so two front
/// ends can share a process. A message takes its words when it is made, and finished text is never searched for
/// placeholders, so nothing that a user wrote can be mistaken for one.
/// </remarks>
internal abstract class Vocabulary
{
    private static readonly AsyncLocal<Vocabulary?> Chosen = new();
    private static readonly Vocabulary Default = new ApiVocabulary();

    /// <summary>The public API's names, except within <see cref="Apply"/>.</summary>
    public static Vocabulary Current => Chosen.Value ?? Default;

    /// <summary>Does some work, with every message that it makes in these words.</summary>
    public T Apply<T>(Func<T> work)
    {
        var outer = Chosen.Value;
        Chosen.Value = this;
        try
        {
            return work();
        }
        finally
        {
            Chosen.Value = outer;
        }
    }

    public abstract string Name(Mention mention);

    /// <summary>A setting with a value, as the user would give it.</summary>
    public abstract string SetTo(Mention mention, string value);

    /// <summary>One entry of a setting that holds values by name.</summary>
    public abstract string Entry(Mention mention, string key);

    /// <summary>One entry of a setting that holds values by name, with its value.</summary>
    public abstract string EntrySetTo(Mention mention, string key, string value);

    /// <summary>The names are text, since their types lie in higher layers. A test checks that they exist.</summary>
    private sealed class ApiVocabulary : Vocabulary
    {
        public override string Name(Mention mention) =>
            mention switch
            {
                Mention.Until => "UpdateOptions.Until",
                Mention.FitUntil => "FitOptions.Until",
                Mention.LastDay => "the argument until",
                Mention.From => "UpdateOptions.From",
                Mention.Origins => "the list of origins",
                Mention.Every => "the days between origins",
                Mention.Particles => "FitOptions.Particles",
                Mention.Threads => "FitOptions.Threads",
                Mention.Chains => "McmcOptions.Chains",
                Mention.EffectiveSize => "McmcOptions.EffectiveSize",
                Mention.Method => "FitOptions.Sampler[\"method\"]",
                Mention.ForecastDays => "ForecastOptions.Days",
                Mention.Policies => "ForecastOptions.Policies",
                Mention.Samples => "the number of samples",
                Mention.Weekly => "ForecastOptions.Weekly",
                Mention.Widen => "widening",
                Mention.Except => "the exceptions",
                Mention.HubLocation => "the location",
                Mention.HubTotal => "the total's name",
                Mention.HubNames => "the names",
                Mention.HubTaskIds => "the task ids",
                Mention.HubReferenceDate => "the reference date",
                Mention.HubEndOffset => "the end offset",
                Mention.HubSkip => "skipping",
                Mention.Folder => "Analysis.Open",
                Mention.Overrides => "parameters",
                Mention.Values => "the argument values",
                Mention.Update => "Analysis.Update",
                Mention.Forecast => "Analysis.Forecast",
                Mention.Mcmc or Mention.McmcInFull => "Analysis.Mcmc",
                Mention.Simulate => "Outbreak.Simulate",
                Mention.LogLikelihood => "Outbreak.LogLikelihood",
                Mention.Restore => "the command restore",
                Mention.Retry => "try again",
                _ => throw new ArgumentOutOfRangeException(nameof(mention)),
            };

        public override string SetTo(Mention mention, string value) => $"{Name(mention)} = {value}";

        public override string Entry(Mention mention, string key) => $"{Name(mention)}[\"{key}\"]";

        public override string EntrySetTo(Mention mention, string key, string value) =>
            $"{Entry(mention, key)} = {value}";
    }
}
