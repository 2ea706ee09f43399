using Daybreak.Results;

namespace Daybreak;

/// <summary>Choices for any fit. A day is written as in the data: an ISO date or a whole number.</summary>
public abstract class FitOptions
{
    internal const int DefaultSeed = 1;
    internal const int DefaultParticles = 1000;
    internal const int DefaultChainDraws = 2000;
    internal const int FewestParticles = 50;
    internal const int MostParticles = 10_000_000;
    internal const int MostThreads = 1024;

    private protected FitOptions() { }

    /// <summary>Today. Later events are ignored, as if not yet known. By default, the day of the last event.</summary>
    public string? Until { get; init; }

    /// <summary>
    /// How many particles, or draws. By default the saved number, or else 1,000 particles or 2,000 draws.
    /// </summary>
    public int? Particles { get; init; }

    /// <summary>By default the saved seed, or else 1.</summary>
    public long? Seed { get; init; }

    /// <summary>By default one for each core. It changes no result.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// Options of the sampler by name, such as <c>method</c>. If there are none, the saved ones hold.
    /// </summary>
    public IReadOnlyDictionary<string, string> Sampler { get; init; } = new Dictionary<string, string>();

    /// <summary>What to forecast from the last day.</summary>
    public ForecastOptions Forecast { get; init; } = new();

    internal virtual void Validate()
    {
        Require(Particles, FewestParticles, MostParticles, Mention.Particles);
        Require(Threads, 1, MostThreads, Mention.Threads);
        Require(Forecast.Days, 0, ForecastOptions.Longest, Mention.ForecastDays);
        Require(Forecast.Samples, 1, SampleTable.Most, Mention.Samples);
        if (Forecast is { Samples: not null, Days: 0 })
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.Samples.Name()} needs a forecast, but {Mention.ForecastDays.Name()} is 0."
            );
        }

        if (Forecast.Policies is not { } policies)
        {
            return;
        }

        if (Forecast.Days == 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.Policies.Name()} needs a forecast, but {Mention.ForecastDays.Name()} is 0."
            );
        }

        if (!File.Exists(policies))
        {
            throw new DaybreakException(Fault.Input, $"There is no policy file {policies}.");
        }
    }

    private protected static void Require(int? value, int least, int most, Mention option)
    {
        if (value < least || value > most)
        {
            throw new DaybreakException(
                Fault.Usage,
                FormattableString.Invariant($"{option.Name()} must be from {least:N0} to {most:N0}, not {value}.")
            );
        }
    }
}

/// <summary>Choices for <see cref="Analysis.Update"/>.</summary>
public sealed class UpdateOptions : FitOptions
{
    /// <summary>
    /// The day of the first fit. It is ignored while a saved state holds. By default, early in the outbreak.
    /// </summary>
    public string? From { get; init; }
}

/// <summary>Choices for <see cref="Analysis.Mcmc"/>.</summary>
public sealed class McmcOptions : FitOptions
{
    internal const int DefaultChains = 4;

    private const int MostChains = 256;
    private const int FewestDrawsInChain = 10;
    private const int LeastEffectiveSize = 10;

    /// <summary>The fewest chains. A model may run more, where they cost nothing.</summary>
    public int Chains { get; init; } = DefaultChains;

    /// <summary>
    /// The chains run until each parameter has this many effective draws, or 70% of the draws. By default, 40% of them.
    /// </summary>
    public int? EffectiveSize { get; init; }

    internal override void Validate()
    {
        base.Validate();
        int draws = Particles ?? DefaultChainDraws;
        Require(Chains, 2, Math.Min(MostChains, draws / FewestDrawsInChain), Mention.Chains);
        Require(EffectiveSize, LeastEffectiveSize, MostParticles, Mention.EffectiveSize);
    }
}

/// <summary>What to forecast.</summary>
public sealed class ForecastOptions
{
    internal const int Longest = 1000;

    /// <summary>How many days ahead: 0 for no forecast, or null for the model's default.</summary>
    public int? Days { get; init; }

    /// <summary>Whether to forecast totals by week.</summary>
    public bool Weekly { get; init; }

    /// <summary>The path of a file of control policies to compare.</summary>
    public string? Policies { get; init; }

    /// <summary>How many of the futures to keep, as the table <c>samples</c>. Null for none.</summary>
    internal int? Samples { get; init; }
}
