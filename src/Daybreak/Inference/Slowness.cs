namespace Daybreak.Inference;

/// <summary>How some chains stood when <see cref="Mcmc"/> found them slow.</summary>
/// <param name="Sweeps">Of each chain, so far.</param>
/// <param name="Slowest">Null if no parameter is free.</param>
/// <param name="Load">What their sweeps had to move.</param>
internal sealed record Slowness(int Sweeps, SlowParameter? Slowest, SweepLoad Load);

/// <summary>The parameter with the fewest effective draws, and the range of its latest draws.</summary>
internal sealed record SlowParameter(string Name, double Least, double Greatest);

/// <summary>What a sweep has to move besides the parameters.</summary>
/// <param name="Effort">The ordinary sweeps that one counts as: at least 1.</param>
/// <param name="InWords">A noun phrase, or null if there is nothing to tell.</param>
internal sealed record SweepLoad(double Effort, string? InWords)
{
    public static SweepLoad Ordinary { get; } = new(1, null);
}
