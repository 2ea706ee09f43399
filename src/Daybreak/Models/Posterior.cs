using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models;

/// <summary>
/// Equally weighted particles of one day. Every process of a cluster has them all, for reading only, and asks the same
/// of them.
/// </summary>
internal sealed record Posterior(int Day, IReadOnlyList<Particle> Particles, Workers Workers, RandomKey Key)
{
    public ICluster Cluster { get; init; } = SingleProcess.Instance;

    /// <summary>
    /// A particle's position with its drifts carried on: the knots that have acted by <see cref="Day"/>, and fresh ones
    /// after them, which depend on the draw and the <see cref="Key"/> alone.
    /// </summary>
    /// <param name="later">The model's parameters through the last day that is wanted.</param>
    /// <param name="draw">The index of the future. Its particle is this modulo their number, unless one is given.</param>
    /// <param name="particle">The particle that the future continues.</param>
    public double[] Continued(ParameterSpace later, int draw, Particle? particle = null)
    {
        double[] position = (particle ?? Particles[draw % Particles.Count]).Position;
        return later.Schedule is null
            ? position
            : later.Continue(position, later.KnotsActing(Day), Key.With("knots").With(draw).Stream());
    }

    /// <inheritdoc cref="SharedWork.Share"/>
    public T[] Share<T>(int count, Func<int, int, T> body)
        where T : IPortable<T> => Cluster.Share(Workers, count, body);
}
