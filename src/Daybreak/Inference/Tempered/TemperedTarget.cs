using System.Collections.Concurrent;
using Daybreak.Inference.Drifts;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// One day's posterior for a model with no latent state, with the new data raised to a power, and the moves that
/// explore it. Its log density is log prior + earlier + power × latest, in the terms of <see cref="LikelihoodSums"/>.
/// </summary>
/// <remarks>
/// The first call of <see cref="LogLikelihoods"/> gives every particle its sums, and the moves then keep them up to
/// date. So a bridge must weigh a cloud before that cloud, or any copy of its particles, is moved.
/// </remarks>
internal sealed class TemperedTarget : ITemperedTarget, IMoves
{
    private readonly ConcurrentDictionary<int, Walker> walkers = [];
    private readonly IKernel kernel;
    private double[][]? pilot;
    private bool particlesHaveSums;

    public TemperedTarget(ParameterSpace parameters, IBatchLikelihood likelihood, KernelKind kind)
    {
        Parameters = parameters;
        Likelihood = likelihood;
        Joint = JointPrior.IsNeeded(parameters) ? new JointPrior(parameters) : null;
        bool Acts(int c) => c >= parameters.NamedDimension || likelihood.Acts(c) || Joint?.Involves(c) == true;
        Acting = [.. Enumerable.Range(0, parameters.Dimension).Where(Acts)];
        Dormant = [.. Enumerable.Range(0, parameters.Dimension).Except(Acting)];
        kernel = kind switch
        {
            KernelKind.Adaptive when parameters.Knots.Count > 0 => new DriftKernel(this),
            KernelKind.Adaptive => new AdaptiveKernel(this, Acting),
            _ => new GaussianKernel(Acting, kind),
        };
    }

    /// <summary>
    /// With the knots that act by the day. A position may go on past them, and that part is never read.
    /// </summary>
    public ParameterSpace Parameters { get; }

    public ParameterSpace Space => Parameters;

    /// <summary>Null where each coordinate has a prior of its own.</summary>
    public JointPrior? Joint { get; }

    /// <summary>The likelihood's rows, which the default moves of knots need.</summary>
    public IRowModel? Rows { get; init; }

    /// <summary>False for a day with no data, whose likelihood has been audited already.</summary>
    public bool IsAudited { get; init; } = true;

    public IBatchLikelihood Likelihood { get; }

    /// <summary>What is monitored, if not the likelihood's own summary.</summary>
    public IBatchSummary? Summary { get; init; }

    /// <summary>The coordinates on which the data so far bears, directly or through the priors of others.</summary>
    public int[] Acting { get; }

    /// <summary>The other coordinates, whose posterior is still their prior.</summary>
    public int[] Dormant { get; }

    /// <summary>Whether all of the data counts as new, so that the power 0 is the prior.</summary>
    public bool FromPrior { get; init; }

    public double Power { get; set; }

    /// <summary>
    /// Whether the next sample to tune the moves is kept, and joined to all later ones. Proposals fitted to a few
    /// chains alone cling to wherever those have been, which slows the chains, which worsens the next fit.
    /// </summary>
    public bool KeepsPilot { get; set; }

    public IMoves Moves => this;

    public IReadOnlyList<string> Kinds => kernel.Kinds;

    public int BatchSize => Likelihood.Lanes;

    public IAuditedLikelihood? Audited =>
        IsAudited && Likelihood.Plain is { } plain ? new TemperedAudit(Likelihood, plain) { Space = Parameters } : null;

    public IReadOnlyList<string> Monitored => [Summary?.Name ?? Likelihood.Monitored];

    public static LikelihoodSums SumsOf(Particle particle) =>
        particle.Step.Sums ?? throw new InvalidOperationException("A particle must be weighed before it is moved.");

    /// <summary>The tempered log-likelihood, or a change in it, from its two sums.</summary>
    public double Weigh(double earlier, double latest) =>
        FromPrior ? Power * (earlier + latest) : earlier + (Power * latest);

    public double[] LogLikelihoods(Cloud cloud)
    {
        if (!particlesHaveSums)
        {
            cloud.Map(width: 0, BatchSize, key: default, (batch, _, worker, _) => WalkerOf(worker).Evaluate(batch));
            particlesHaveSums = true;
        }

        return cloud.Measure(1, (particle, values) =>
        {
            var sums = SumsOf(particle);
            values[0] = sums.Latest + (FromPrior ? sums.Earlier : 0);
        });
    }

    public void Monitor(Particle particle, Span<double> values) => values[0] = SumsOf(particle).Monitored;

    public void Tune(Cloud sample, RandomKey key)
    {
        for (int i = 0; i < sample.Local.Count; i++)
        {
            var particle = sample.Local[i];
            bool isInFirstHalf = sample.Offset + i < sample.Count / 2;
            particle.Step = particle.Step with { Fold = isInFirstHalf ? 0 : 1 };
        }

        if (Acting.Length == 0)
        {
            return;
        }

        double[][] positions = sample.Positions();
        kernel.Tune(WithPilot(positions), sample.Workers);
        if (KeepsPilot)
        {
            pilot ??= positions;
        }
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var walker = WalkerOf(worker);
        walker.Begin(batch, streams, tally);
        if (Acting.Length > 0)
        {
            kernel.Sweep(walker);
        }

        walker.Summarise(batch);
    }

    /// <summary>Puts half of any kept pilot at each end, so that each fold gets half.</summary>
    private double[][] WithPilot(double[][] positions)
    {
        if (pilot is null)
        {
            return positions;
        }

        int half = pilot.Length / 2;
        return [.. pilot[..half], .. positions, .. pilot[half..]];
    }

    private Walker WalkerOf(int worker) =>
        walkers.GetOrAdd(worker, static (worker, target) => new Walker(target, worker), this);
}
