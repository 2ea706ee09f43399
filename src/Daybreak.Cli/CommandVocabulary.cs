namespace Daybreak.Cli;

/// <summary>The flags and commands by which the library's messages name its settings and actions.</summary>
internal sealed class CommandVocabulary : Vocabulary
{
    public override string Name(Mention mention) =>
        mention switch
        {
            Mention.Until or Mention.FitUntil or Mention.LastDay => "--until",
            Mention.From => "--from",
            Mention.Origins => "--on",
            Mention.Every => "--every",
            Mention.Particles => "--particles",
            Mention.Threads => "--threads",
            Mention.Chains => "--chains",
            Mention.EffectiveSize => "--ess",
            Mention.Method => "--method",
            Mention.ForecastDays => "--days",
            Mention.Policies => "--policies",
            Mention.Samples => "--samples",
            Mention.Weekly => "--weekly",
            Mention.Widen => "--widen",
            Mention.Except => "--except",
            Mention.HubLocation => "--location",
            Mention.HubTotal => "--total",
            Mention.HubNames => "--rename",
            Mention.HubTaskIds => "--task",
            Mention.HubReferenceDate => "--reference-date",
            Mention.HubEndOffset => "--end-offset",
            Mention.HubSkip => "--skip-unlisted",
            Mention.Folder => "--out",
            Mention.Overrides or Mention.Values => "--set",
            Mention.Update => "update",
            Mention.Forecast => "forecast",
            Mention.Mcmc => "mcmc",
            Mention.McmcInFull => "daybreak mcmc",
            Mention.Simulate => "simulate",
            Mention.LogLikelihood => "loglik",
            Mention.Restore => "daybreak restore",
            Mention.Retry => "run the command again",
            _ => throw new ArgumentOutOfRangeException(nameof(mention)),
        };

    public override string SetTo(Mention mention, string value) => $"{Name(mention)} {value}";

    public override string Entry(Mention mention, string key) => $"{Name(mention)} {key}";

    public override string EntrySetTo(Mention mention, string key, string value) => $"{Entry(mention, key)}={value}";
}
