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

/// <summary>How a model with no latent state is sampled: its daily bridge, and the start of its chains.</summary>
internal sealed record TemperedMethod
{
    /// <summary>
    /// Chains come in multiples of this, which fills vectors of any width and is the same on every machine.
    /// </summary>
    private const int ChainBatch = 16;

    // The size of the pilot cloud: enough to fit first proposals, which the chains then improve.
    private const int PilotPerDimension = 40;
    private const int LeastPilot = 256;
    private const int MostPilot = 2000;

    /// <summary>The pilot is only a start for the chains, so it need not mix well.</summary>
    public static readonly SamplerSettings PilotSettings = new()
    {
        CorrelationLimit = 0.3,
        MaxSweeps = 30,
        RefitsOnCollapse = false,
        Audits = false,
    };

    public KernelKind Kernel { get; init; }

    /// <summary>False to bring each day in at once, which is plain resample-move.</summary>
    public bool Tempers { get; init; } = true;

    public IBridge Bridge(ParameterSpace parameters, IBatchLikelihood likelihood, IBatchSummary? summary = null) =>
        new TemperedBridge(new TemperedTarget(parameters, likelihood, Kernel) { Summary = summary }, Tempers);

    /// <summary>The way from one posterior, which the cloud holds, to another: see <see cref="Revision"/>.</summary>
    public IBridge Bridge(ParameterSpace parameters, Revision revision, IBatchSummary? summary)
    {
        var target = new TemperedTarget(parameters, revision, Kernel) { Summary = summary, Rows = revision };
        revision.IsComplete = () => target.Power == 1;
        return new TemperedBridge(target, Tempers);
    }

    /// <summary>How many chains are run when at least so many are wanted.</summary>
    public static int ChainsFor(int chains) => (chains + ChainBatch - 1) / ChainBatch * ChainBatch;

    /// <summary>
    /// Finds a posterior without starting values, by tempering all of the data into a cloud drawn from the prior. The
    /// chains start from particles spread through that cloud. Null if next to no draw from the prior can explain the
    /// data.
    /// </summary>
    public static ChainStart? StartChains(
        ISequentialModel model,
        IBatchLikelihood likelihood,
        int chains,
        Workers workers,
        RandomKey key
    )
    {
        var target = new TemperedTarget(model.Parameters, likelihood, KernelKind.Adaptive) { FromPrior = true };
        int chainCount = ChainsFor(chains);
        int pilotSize = Math.Clamp(PilotPerDimension * target.Acting.Length, LeastPilot, MostPilot);
        var cloud = DrawPrior(model, Math.Max(chainCount, pilotSize), workers, key.With("prior"));
        var bridge = new TemperedBridge(target) { EndsWithMoves = true };
        var diagnostics = Smc.Cross(bridge, cloud, day: 0, PilotSettings, key);
        if (diagnostics is null)
        {
            return null;
        }

        target.KeepsPilot = true;
        Particle[] states = [.. cloud.EvenlySpaced(chainCount).Select(particle => particle.Clone())];
        return new ChainStart(states, target, Pilot: cloud.Local);
    }

    /// <summary>The posterior before any data.</summary>
    private static Cloud DrawPrior(ISequentialModel model, int count, Workers workers, RandomKey key)
    {
        var rng = key.Stream();
        var particles = new Particle[count];
        for (int i = 0; i < count; i++)
        {
            rng.Restart(key.With(i));
            particles[i] = new Particle(model.Parameters.Draw(rng));
        }

        return new Cloud(model, particles, workers);
    }
}
