namespace Daybreak.Inference;

/// <summary>How one day's fit went.</summary>
internal sealed record DayDiagnostics(int Day)
{
    /// <summary>
    /// log P(the day's data | all earlier data). Null where the day was fitted by MCMC, or the weights are approximate.
    /// </summary>
    public double? LogPredictive { get; init; }

    /// <summary>
    /// The Monte Carlo variance of <see cref="LogPredictive"/>, and what it adds to that of a sum over days.
    /// </summary>
    public (double Own, double Added) ScoreVariance { get; init; }

    /// <summary>
    /// The lowest effective sample size of the day: of the weights, or of the chains for an MCMC fit.
    /// </summary>
    public double LowestEffectiveSize { get; init; }

    public int Resamplings { get; init; }

    /// <summary>The fewest distinct parents that a resampling left.</summary>
    public int UniqueParticles { get; init; }

    public int Sweeps { get; init; }

    /// <summary>The share accepted of each kind of move that was tried.</summary>
    public IReadOnlyDictionary<string, double> Acceptance { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The highest intra-class correlation after the day's last sweep. Null if nothing was resampled.
    /// </summary>
    public double? Correlation { get; init; }

    /// <summary>Whether the moves were stopped by their cap, before the particles or chains had mixed.</summary>
    public bool Capped { get; init; }

    /// <summary>Whether the cloud collapsed, so that the day was fitted afresh by MCMC.</summary>
    public bool Refitted { get; init; }

    /// <summary>The highest R-hat, for a day fitted by MCMC.</summary>
    public double? RHat { get; init; }

    /// <summary>
    /// The worst difference in log-likelihood that the <see cref="Audit"/> found. Null if there is no fast path.
    /// </summary>
    public double? AuditError { get; init; }

    /// <summary>If the day was redone on a safer path, what the audit found on the first.</summary>
    public double? RejectedAuditError { get; init; }

    public double Seconds { get; init; }
}
