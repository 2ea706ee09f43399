using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>
/// Welding and Neal's MCMC (Welding 2020, 3.3). A sweep is one of its iterations: an adaptive random walk in the
/// parameters, then one proposal of each <see cref="Block"/>.
/// </summary>
/// <remarks>
/// The thesis nudges each block's size by the last run's acceptance. Here the size is found afresh from trial proposals
/// on a few draws, so that a resumed analysis needs no memory of it.
/// </remarks>
internal sealed class PublishedMoves(DayContext context, TargetDensity target) : IMoves
{
    private const double WantedAcceptance = 0.25;

    /// <summary>
    /// The share of steps that is short and ignores correlations, in case the covariance is poor (equation 1.4.10).
    /// </summary>
    private const double CautiousShare = 0.05;

    /// <summary>The length of such a step, in standard deviations, times √dimension.</summary>
    private const double CautiousScale = 0.1;

    /// <summary>The draws on which a block's size is tried.</summary>
    private const int PilotDraws = 16;

    private const int ProposalsPerDraw = 4;

    /// <summary>The ratio of each size that is tried to the one before.</summary>
    private const double SizeGrowth = 1.4;

    // Indices into Kinds, after those of the blocks.
    private const int TransmissionWalk = 3;
    private const int PeriodWalk = 4;

    private static readonly Block[] Blocks = Enum.GetValues<Block>();

    private readonly BlockProposals proposals = new(context.Model, target.Data);
    private Tuning? tuning;

    public IReadOnlyList<string> Kinds { get; } = ["case_days", "hidden_days", "hidden_count", "walk", "period"];

    public int BatchSize => 1;

    public IAuditedLikelihood Audited => context.Audited(target);

    public IReadOnlyList<string> Monitored { get; } = ["hidden"];

    public void Monitor(Particle particle, Span<double> values) => values.Fill(OccultCount(particle));

    public void Tune(Cloud sample, RandomKey key)
    {
        context.RefitStaleTables(sample, target);
        double[][] positions = sample.Positions();
        int[] periodOnly = context.Structure.Scales.PeriodOnly;
        int[] transmission = [.. Enumerable.Range(0, sample.Dimension).Except(periodOnly)];
        var pilot = sample.EvenlySpaced(PilotDraws);

        // The search counts infections. A block's size is that count times perInfection.
        double FindSize(Block block, double most, double perInfection)
        {
            double AcceptanceAt(double count) =>
                Acceptance(block, perInfection * count, pilot, sample.Workers, key.With((int)block));

            return perInfection * CountNearestWanted(most, AcceptanceAt);
        }

        double meanOccult = Math.Max(1, pilot.Average(OccultCount));
        double[] sizes =
        [
            FindSize(Block.Cases, proposals.MovableCases, perInfection: 1),
            FindSize(Block.Occult, meanOccult, perInfection: 1 / meanOccult),
            FindSize(Block.Count, context.Model.Units.Count, perInfection: 1),
        ];
        tuning = new Tuning(new RandomWalk(positions, transmission), new RandomWalk(positions, periodOnly), sizes);
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var tuned = tuning ?? throw new InvalidOperationException("The moves must be tuned before a sweep.");
        var editor = context.Editors[worker];
        var particle = (UnitParticle)batch[0];
        var rng = streams[0];
        bool opened = editor.Open(particle, target);
        if (!opened)
        {
            return;
        }

        // Both walks are symmetric, so their proposals add nothing to the log ratio.
        if (tuned.Transmission.Dimension > 0)
        {
            Step(tuned.Transmission, editor.Propose(), rng);
            bool accepted = editor.TryParameters(0, [], rng);
            tally.Record(TransmissionWalk, accepted);
        }

        if (tuned.Periods.Dimension > 0)
        {
            Step(tuned.Periods, editor.Propose(), rng);
            bool accepted = editor.TryPeriods(0, rng);
            tally.Record(PeriodWalk, accepted);
        }

        editor.Store(particle);
        double logLikelihood = editor.LogLikelihood;
        foreach (var block in Blocks)
        {
            double? logRatio = Propose(block, tuned.Sizes[(int)block], editor, particle, logLikelihood, rng);
            if (logRatio is null)
            {
                continue;
            }

            bool accepted = rng.Accepts(logRatio.Value);
            tally.Record((int)block, accepted);
            if (accepted)
            {
                logLikelihood = editor.LogLikelihood;
                editor.Store(particle);
            }
        }
    }

    private static void Step(RandomWalk walk, Span<double> position, Rng rng)
    {
        bool isCautious = rng.NextDouble() <= CautiousShare;
        if (!isCautious)
        {
            walk.Step(position, 1, rng);
            return;
        }

        for (int i = 0; i < walk.Dimension; i++)
        {
            walk.Component(position, i, CautiousScale / Math.Sqrt(walk.Dimension), rng);
        }
    }

    /// <summary>
    /// The count from 1 to <paramref name="most"/> whose acceptance, which falls as it grows, is nearest to what is
    /// wanted.
    /// </summary>
    private static double CountNearestWanted(double most, Func<double, double> acceptanceAt)
    {
        double count = 1;
        double acceptance = acceptanceAt(count);
        while (acceptance > WantedAcceptance && count < most)
        {
            double nextCount = Math.Min(most, Math.Ceiling(SizeGrowth * count));
            double nextAcceptance = acceptanceAt(nextCount);
            bool overshoots = WantedAcceptance - nextAcceptance > acceptance - WantedAcceptance;
            if (overshoots)
            {
                break;
            }

            count = nextCount;
            acceptance = nextAcceptance;
        }

        return count;
    }

    private double OccultCount(Particle particle) =>
        ((UnitParticle)particle).Infections.Length - target.Data.Cases.Length;

    /// <summary>
    /// Proposes a change to a copy of a particle, and leaves the editor open on the copy if that has any density.
    /// </summary>
    /// <returns>
    /// The log acceptance ratio: that of <see cref="BlockProposals"/>, plus the copy's log-likelihood, less the
    /// particle's <paramref name="logLikelihood"/>. Null if there was nothing to change.
    /// </returns>
    private double? Propose(
        Block block,
        double size,
        ParticleEditor editor,
        UnitParticle particle,
        double logLikelihood,
        Rng rng
    )
    {
        var trial = (UnitParticle)particle.Clone();
        editor.BindPeriods(particle.Position, target);
        double? proposalRatio = proposals.Propose(block, size, trial, editor.Periods, rng);
        if (proposalRatio is not double logRatio)
        {
            return null;
        }

        if (!(logRatio > double.NegativeInfinity))
        {
            return double.NegativeInfinity;
        }

        bool opened = editor.Open(trial, target);
        return opened ? logRatio + editor.LogLikelihood - logLikelihood : double.NegativeInfinity;
    }

    /// <summary>
    /// The mean chance of acceptance over a few proposals from each draw, none of which is taken. 1 if none could be
    /// made.
    /// </summary>
    private double Acceptance(Block block, double size, IReadOnlyList<Particle> pilot, Workers workers, RandomKey key)
    {
        var chances = new double?[pilot.Count * ProposalsPerDraw];
        workers.For(pilot.Count, (draw, worker) =>
        {
            var editor = context.Editors[worker];
            var particle = (UnitParticle)pilot[draw].Clone();
            var rng = key.With(draw).Stream();
            bool opened = editor.Open(particle, target);
            if (!opened)
            {
                return;
            }

            // Storing puts the known cases first, as the proposals need.
            editor.Store(particle);
            double logLikelihood = editor.LogLikelihood;
            for (int i = 0; i < ProposalsPerDraw; i++)
            {
                double? proposed = Propose(block, size, editor, particle, logLikelihood, rng);
                if (proposed is double logRatio)
                {
                    double chance = double.IsNaN(logRatio) ? 0 : Math.Min(1, Math.Exp(logRatio));
                    chances[(draw * ProposalsPerDraw) + i] = chance;
                }
            }
        });
        return chances.Average() ?? 1;
    }

    /// <param name="Transmission">The walk in every parameter that transmission uses.</param>
    /// <param name="Periods">The walk in those of the periods alone, which one history holds far more tightly.</param>
    /// <param name="Sizes">By <see cref="Block"/>, as <see cref="BlockProposals.Propose"/> takes them.</param>
    private sealed record Tuning(RandomWalk Transmission, RandomWalk Periods, double[] Sizes);
}
