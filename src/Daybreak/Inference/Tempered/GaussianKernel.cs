using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// The kernels of Birrell et al. (2019, sections 3.1.1, 5.2 and 6.2), built on a Gaussian with the cloud's mean and
/// covariance.
/// </summary>
/// <param name="acting">The coordinates to move.</param>
/// <param name="kind">Any but <see cref="KernelKind.Adaptive"/>.</param>
internal sealed class GaussianKernel(int[] acting, KernelKind kind) : IKernel
{
    // Indices into Kinds.
    private const int Block = 0;
    private const int Walk = 1;
    private const int Conditional = 2;
    private const int Component = 3;

    /// <summary>Over all acting coordinates. Null until tuned.</summary>
    private GaussianProposal? whole;

    /// <summary>Over the coordinates that are proposed together. Null if there are none.</summary>
    private GaussianProposal? block;

    public IReadOnlyList<string> Kinds { get; } = ["block", "walk", "conditional", "component"];

    public void Tune(double[][] positions, Workers workers)
    {
        bool IsNearGaussian(int c) => !Margin.Awkward(Array.ConvertAll(positions, position => position[c]));

        whole = new GaussianProposal(positions, acting);
        int[] inBlock = kind == KernelKind.HybridReduced ? [.. acting.Where(IsNearGaussian)] : acting;
        block = inBlock.Length == 0 ? null : new GaussianProposal(positions, inBlock);
    }

    public void Sweep(Walker walker)
    {
        var gaussian = whole ?? throw new InvalidOperationException("The moves must be tuned before a sweep.");
        switch (kind)
        {
            case KernelKind.RandomWalk:
                walker.Try(Walk, (_, position, rng) => gaussian.Walk(position, rng));
                break;
            case KernelKind.Block:
                MoveBlock(walker);
                break;
            case KernelKind.ComponentWise:
                MoveEachCoordinate(walker, Conditional, gaussian.Conditional);
                break;
            case KernelKind.Hybrid or KernelKind.HybridReduced:
                MoveBlock(walker);
                MoveEachCoordinate(walker, Component, gaussian.Component);
                break;
        }
    }

    private void MoveBlock(Walker walker)
    {
        if (block is not null)
        {
            walker.Try(Block, (_, position, rng) => block.Independent(position, rng));
        }
    }

    private void MoveEachCoordinate(Walker walker, int move, Func<double[], int, Rng, double> propose)
    {
        foreach (var (index, coordinate) in acting.Index())
        {
            walker.Try(move, coordinate, (_, position, rng) => propose(position, index, rng));
        }
    }
}
