namespace Daybreak.Inference;

/// <summary>When a fit from scratch has run long enough.</summary>
internal sealed record McmcSettings
{
    public int Chains { get; init; } = 4;

    /// <summary>How many draws to keep, over all chains.</summary>
    public int Draws { get; init; } = 1000;

    /// <summary>
    /// The chains run until the kept draws are worth this many independent ones for every monitored quantity, or 70% of
    /// their number.
    /// </summary>
    public double EffectiveSize { get; init; } = 400;

    /// <summary>
    /// The most sweeps of one chain, in warming up and again in sampling, unless the draws alone need more. Reaching it
    /// is reported.
    /// </summary>
    public int MaxSweeps { get; init; } = 50_000;

    /// <summary>
    /// The most effort of one chain in sampling, unless the draws alone need more: its sweeps, each weighted by its
    /// <see cref="SweepLoad"/>. Warming up may take a quarter as much. Reaching it is reported.
    /// </summary>
    public double MostEffort { get; init; } = double.PositiveInfinity;

    /// <summary>Whether chains that prove slow are given up, with no draws.</summary>
    public bool StopsIfSlow { get; init; }

    /// <summary>Told once, as soon as the chains prove slow.</summary>
    public Action<Slowness>? OnSlow { get; init; }

    /// <summary>Told, now and then, how far the fit has come, from 0 to 1.</summary>
    public Action<double>? Progress { get; init; }
}
