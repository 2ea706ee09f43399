using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models;

/// <summary>
/// Equally weighted particles of one day. Every process of a cluster has them all, for reading only, and asks the same
/// of them.
/// </summary>
internal sealed record Posterior(int Day, IReadOnlyList<Particle> Particles, Workers Workers, RandomKey Key)
{
    public ICluster Cluster { get; init; } = SingleProcess.Instance;

    /// <inheritdoc cref="SharedWork.Share"/>
    public T[] Share<T>(int count, Func<int, int, T> body)
        where T : IPortable<T> => Cluster.Share(Workers, count, body);
}
