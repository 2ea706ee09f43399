namespace Daybreak.Inference;

/// <summary>The sampler's thresholds. The defaults suit every model; the others serve comparisons of methods.</summary>
internal sealed record SamplerSettings
{
    /// <summary>The intra-class correlation at which siblings count as independent.</summary>
    public const double FullMixing = 0.1;

    /// <summary>
    /// If set, the moves after every resampling go on until siblings are at most this alike in every monitored quantity
    /// (Birrell et al. 2019). By default it is <see cref="FullMixing"/>, but see <see cref="IBridge.DefersMixing"/>.
    /// </summary>
    public double? CorrelationLimit { get; init; }

    /// <summary>False to judge by the model's own summaries alone, as Birrell et al. do.</summary>
    public bool MonitorsParameters { get; init; } = true;

    /// <summary>The most sweeps after one resampling. Reaching it is reported.</summary>
    public int MaxSweeps { get; init; } = 200;

    /// <summary>A number of sweeps to make in place of the stopping rule.</summary>
    public int? FixedSweeps { get; init; }

    public Resampler Resampler { get; init; } = Resampling.Measurable;

    /// <summary>False for a pilot run, whose results are only a start for others.</summary>
    public bool Audits { get; init; } = true;

    /// <summary>Whether a day whose cloud collapses is fitted afresh by MCMC.</summary>
    public bool RefitsOnCollapse { get; init; } = true;
}
