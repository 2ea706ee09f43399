using System.Collections.Concurrent;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>A way of proposing moves for a <see cref="TemperedTarget"/>.</summary>
internal interface IKernel
{
    IReadOnlyList<string> Kinds { get; }

    /// <summary>Fits the proposals to equally weighted draws, in which copies of one draw are neighbours.</summary>
    void Tune(double[][] positions, Workers workers);

    void Sweep(Walker walker);
}

/// <summary>One day's posterior for a model with nothing hidden, with the new data raised to a power, and the moves that explore it.</summary>
internal sealed class TemperedTarget : ITemperedTarget, IMoves
{
    private readonly ConcurrentDictionary<int, Walker> walkers = [];
    private readonly IKernel kernel;
    private double[][]? pilot;
    private bool filled;

    public TemperedTarget(ParameterSpace parameters, IBatchLikelihood likelihood, Func<TemperedTarget, IKernel> kernel)
    {
        Parameters = parameters;
        Likelihood = likelihood;
        Acting = [.. Enumerable.Range(0, parameters.Dimension).Where(likelihood.Acts)];
        Dormant = [.. Enumerable.Range(0, parameters.Dimension).Except(Acting)];
        this.kernel = kernel(this);
    }

    public ParameterSpace Parameters { get; }

    public IBatchLikelihood Likelihood { get; }

    /// <summary>The coordinates on which the data so far bears.</summary>
    public int[] Acting { get; }

    public int[] Dormant { get; }

    /// <summary>Whether all of the data counts as new, so that the power 0 is the prior.</summary>
    public bool FromPrior { get; init; }

    public double Power { get; set; }

    /// <summary>
    /// Whether the next sample to tune the moves is kept, and joined to all later ones. Proposals fitted to a few chains
    /// alone cling to wherever those have been, which slows the chains, which worsens the next fit.
    /// </summary>
    public bool KeepsPilot { get; set; }

    public IMoves Moves => this;

    public IReadOnlyList<string> Kinds => kernel.Kinds;

    public int BatchSize => Likelihood.Lanes;

    public IAuditedLikelihood? Audited => Likelihood.Plain is { } plain ? new TemperedAudit(Likelihood, plain) : null;

    public IReadOnlyList<string> Monitored => [Likelihood.Monitored];

    /// <summary>The tempered log-likelihood, or a change in it, from its two parts.</summary>
    public double Weigh(double earlier, double latest) =>
        FromPrior ? Power * (earlier + latest) : earlier + (Power * latest);

    public double[] LogLikelihoods(Cloud cloud)
    {
        if (!filled)
        {
            cloud.Map(0, BatchSize, default, (batch, _, worker, _) => WalkerOf(worker).Fill(batch));
            filled = true;
        }

        return cloud.Measure(1, (particle, values) =>
            values[0] = particle.Memo[Walker.Latest] + (FromPrior ? particle.Memo[Walker.Earlier] : 0)
        );
    }

    public void Monitor(Particle particle, Span<double> values) => values[0] = particle.Memo[Walker.Monitored];

    public void Tune(Cloud sample, RandomKey key)
    {
        for (int i = 0; i < sample.Local.Count; i++)
        {
            sample.Local[i].Memo[Walker.Fold] = sample.Offset + i < sample.Count / 2 ? 0 : 1;
        }

        if (Acting.Length > 0)
        {
            double[][] positions = sample.Positions();
            kernel.Tune(
                pilot is null
                    ? positions
                    : [.. pilot[..(pilot.Length / 2)], .. positions, .. pilot[(pilot.Length / 2)..]],
                sample.Workers
            );
            pilot ??= KeepsPilot ? positions : null;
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
    }

    private Walker WalkerOf(int worker) =>
        walkers.GetOrAdd(worker, static (worker, target) => new Walker(target, worker), this);
}
