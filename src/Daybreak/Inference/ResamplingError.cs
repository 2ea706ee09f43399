namespace Daybreak.Inference;

/// <summary>
/// The Monte Carlo error that a day's resamplings have built up, and which the moves must wear down again.
/// </summary>
/// <remarks>
/// The mean of a quantity over N particles has the variance (1 + e) / N times the posterior's, where the excess e is 0
/// for independent draws. Resampling adds v = (Σ over parents of children²) / N - 1 to it. Moves that leave siblings
/// with an intra-class correlation ρ keep that share of it:
/// <code>
/// e after the moves = (e before + v) × ρ
/// </code>
/// So a gentle day needs few sweeps, and a day of several stages needs many only after its last.
/// </remarks>
internal sealed class ResamplingError
{
    /// <summary>
    /// The most excess in any quantity at the end of a day. Yesterday's cloud is taken to have as much.
    /// </summary>
    private const double AtEndOfDay = 0.3;

    /// <summary>The most between stages. The cloud is then still worth a fifth of its size.</summary>
    private const double BetweenStages = 4;

    /// <summary>
    /// However gentle a day was, its moves go at least this far, for the sake of what is not monitored.
    /// </summary>
    private const double LoosestAtEndOfDay = 0.25;

    private double excess = AtEndOfDay;
    private double noise;

    /// <summary>Notes a resampling.</summary>
    public void Add(Siblings siblings)
    {
        excess += siblings.PerParticle;
        noise = siblings.Noise;
    }

    /// <summary>The highest estimated correlation at which the moves may stop.</summary>
    /// <remarks>
    /// The highest of several noisy estimates overstates the truth, so one standard error is allowed for. Otherwise a
    /// small cloud would go on until chance let it stop.
    /// </remarks>
    public double CorrelationLimit(bool endsDay)
    {
        double limit = endsDay ? Math.Min(LoosestAtEndOfDay, AtEndOfDay / excess) : BetweenStages / excess;
        return Math.Max(SamplerSettings.FullMixing, limit + noise);
    }

    /// <summary>Notes the correlation that the moves have left.</summary>
    public void Reduce(double correlation) => excess *= Math.Clamp(correlation - noise, 0, 1);
}
