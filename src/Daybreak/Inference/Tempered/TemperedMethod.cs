using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Inference.Tempered;

/// <summary>How particles are moved. All but the first are Birrell et al.'s (2019).</summary>
internal enum KernelKind
{
    /// <summary><see cref="AdaptiveKernel"/>.</summary>
    Adaptive,

    /// <summary>A correlated random walk in all parameters at once.</summary>
    RandomWalk,

    /// <summary>An independent Gaussian proposal for all parameters at once.</summary>
    Block,

    /// <summary>Each parameter in turn from that Gaussian, given the others.</summary>
    ComponentWise,

    /// <summary>The block proposal, then a random walk in each parameter.</summary>
    Hybrid,

    /// <summary>The hybrid, with badly non-Gaussian parameters left out of the block.</summary>
    HybridReduced,
}

/// <summary>How a model with nothing hidden is sampled: its daily bridge, and the start of its chains.</summary>
internal sealed record TemperedMethod
{
    /// <summary>A multiple of every vector's width, and the same on every machine.</summary>
    private const int ChainBatch = 16;

    /// <summary>Enough to fit first proposals, which the chains then improve.</summary>
    private const int PilotPerDimension = 40,
        LeastPilot = 256,
        MostPilot = 2000;

    public KernelKind Kernel { get; init; }

    /// <summary>False to bring each day in at once, which is plain resample-move.</summary>
    public bool Tempers { get; init; } = true;

    public IBridge Bridge(ParameterSpace parameters, IBatchLikelihood likelihood) =>
        new TemperedBridge(
            new TemperedTarget(parameters, likelihood, target =>
                Kernel == KernelKind.Adaptive ? new AdaptiveKernel(target) : new GaussianKernel(target, Kernel)
            ),
            Tempers
        );

    /// <summary>
    /// Finds a posterior without starting values, by tempering all of the data into a cloud drawn from the prior. The
    /// chains start from particles spread through that cloud. Null if next to no draw from the prior can explain the data.
    /// </summary>
    public static ChainStart? StartChains(
        ISequentialModel model,
        IBatchLikelihood likelihood,
        int chains,
        Workers workers,
        RandomKey key
    )
    {
        var target = new TemperedTarget(model.Parameters, likelihood, target => new AdaptiveKernel(target))
        {
            FromPrior = true,
        };
        chains = (chains + ChainBatch - 1) / ChainBatch * ChainBatch;
        int count = Math.Max(chains, Math.Clamp(PilotPerDimension * target.Acting.Length, LeastPilot, MostPilot));
        var cloud = DrawPrior(model, count, workers, key.With("prior"));
        var settings = new SamplerSettings
        {
            CorrelationLimit = 0.3,
            MaxSweeps = 30,
            RefitsOnCollapse = false,
            Audits = false,
        };
        if (Smc.Cross(new TemperedBridge(target) { EndsWithMoves = true }, cloud, 0, settings, key) is null)
        {
            return null;
        }

        target.KeepsPilot = true;
        return new ChainStart(
            [.. cloud.EvenlySpaced(chains).Select(particle => particle.Clone())],
            target,
            cloud.Local
        );
    }

    /// <summary>The posterior before any data.</summary>
    private static Cloud DrawPrior(ISequentialModel model, int particles, Workers workers, RandomKey key)
    {
        var rng = key.Stream();
        return new Cloud(
            model,
            [
                .. Enumerable
                    .Range(0, particles)
                    .Select(i => new Particle(model.Parameters.Draw(rng.Restart(key.With(i))))),
            ],
            workers
        );
    }
}
