using System.Collections.Concurrent;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// The default moves of a model with knots. The named parameters move as in any model, while a
/// <see cref="KnotFollower"/> takes the path along. The path also moves alone, whole and at its end.
/// </summary>
internal sealed class DriftKernel : IKernel
{
    /// <summary>The most knots of a drift that a move of its end changes.</summary>
    private const int MostRecent = 4;

    /// <summary>A step in the scores whose log ratio has this deviation is accepted about half of the time.</summary>
    private const double BestDeviation = 1.5;

    /// <summary>Of a sweep's steps in the scores, each as a multiple of the one that seems best.</summary>
    private static readonly double[] Strides = [1, 1, 0.4];

    private readonly TemperedTarget target;
    private readonly JointPrior prior;
    private readonly int[] named;
    private readonly AdaptiveKernel namedKernel;
    private readonly ConcurrentDictionary<Walker, KnotFollower> followers = [];
    private KnotGaussian? gaussian;

    public DriftKernel(TemperedTarget target)
    {
        this.target = target;
        prior = target.Joint!;
        named = [.. target.Acting.Where(c => c < prior.FirstKnot)];
        namedKernel = new AdaptiveKernel(target, named);
        Kinds = [.. namedKernel.Kinds, "path", "recent"];
    }

    public IReadOnlyList<string> Kinds { get; }

    private int Path => namedKernel.Kinds.Count;

    private int Recent => Path + 1;

    public void Tune(double[][] positions, Workers workers)
    {
        gaussian = new KnotGaussian(target, named, positions, workers);
        followers.Clear();
        if (named.Length > 0)
        {
            namedKernel.Tune(positions, workers);
        }
    }

    public void Sweep(Walker walker)
    {
        var follower = followers.GetOrAdd(walker, _ => new KnotFollower(gaussian!, target.BatchSize));
        follower.Begin(walker);
        walker.Follower = follower;
        double best = Math.Min(1, BestDeviation / Math.Sqrt(gaussian!.Misfit));
        foreach (double share in Strides)
        {
            follower.Stride = share * best;
            walker.Try(Path, static (_, _, _) => 0);
        }

        follower.Stride = 0;
        if (named.Length > 0)
        {
            namedKernel.MoveAll(walker);
        }

        // The rest holds the other knots still, and does not rely on the Gaussian.
        walker.Follower = null;
        walker.Try(Recent, (_, position, rng) => MoveEnd(position, rng));
        namedKernel.MoveCheap(walker);
    }

    /// <summary>
    /// A Crank-Nicolson step in the standardised steps of one drift's last few knots. It is reversible for their prior,
    /// which is all that is known of knots whose effect has not yet been seen.
    /// </summary>
    private double MoveEnd(double[] position, Rng rng)
    {
        Span<DriftLaw> laws = stackalloc DriftLaw[prior.Paths.Length];
        prior.Laws(position, laws);
        int drift = rng.Next(laws.Length);
        int[] path = prior.Paths[drift];
        var knots = position.AsSpan(prior.FirstKnot);
        int first = Math.Max(0, path.Length - 1 - rng.Next(MostRecent));
        double stride = rng.NextDouble();
        double kept = Math.Sqrt(1 - (stride * stride));
        double oldPrevious = first == 0 ? 0 : knots[path[first - 1]];
        double newPrevious = oldPrevious;
        double logRatio = 0;
        for (int k = first; k < path.Length; k++)
        {
            var (initialSd, stepSd, persistence) = laws[drift];
            double sd = k == 0 ? initialSd : stepSd;
            double before = (knots[path[k]] - (persistence * oldPrevious)) / sd;
            double after = (kept * before) + (stride * rng.Normal());
            oldPrevious = knots[path[k]];
            newPrevious = knots[path[k]] = (persistence * newPrevious) + (sd * after);
            logRatio += (after - before) * (after + before) / 2;
        }

        return logRatio;
    }
}
