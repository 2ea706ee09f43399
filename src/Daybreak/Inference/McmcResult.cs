namespace Daybreak.Inference;

/// <summary>A day's fit by <see cref="Mcmc"/>.</summary>
/// <param name="Chains">The kept draws of each chain, in order. Their lengths differ by at most 1.</param>
/// <param name="Diagnostics">How well they mixed.</param>
internal sealed record McmcResult(IReadOnlyList<IReadOnlyList<Particle>> Chains, DayDiagnostics Diagnostics)
{
    /// <summary>All draws, chain after chain.</summary>
    public IReadOnlyList<Particle> Particles { get; } = [.. Chains.SelectMany(chain => chain)];

    /// <summary>Whether the chains proved slow. That does not depend on whether they then went on.</summary>
    public bool WasSlow { get; init; }
}
