using Daybreak.Parallelism;

namespace Daybreak.Inference.Tempered;

/// <summary>An MCMC kernel for a <see cref="TemperedTarget"/>: which proposals make up a sweep.</summary>
internal interface IKernel
{
    /// <summary>See <see cref="IMoves.Kinds"/>.</summary>
    IReadOnlyList<string> Kinds { get; }

    /// <summary>Fits the proposals to equally weighted draws, in which copies of one draw are neighbours.</summary>
    void Tune(double[][] positions, Workers workers);

    /// <summary>Moves the walker's batch. Many threads call this at once, each with its own walker.</summary>
    void Sweep(Walker walker);
}
