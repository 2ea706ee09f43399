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

    /// <summary>The share of steps that is short and ignores correlations, in case the covariance is poor (equation 1.4.10).</summary>
    private const double Cautious = 0.05;

    private const int PilotDraws = 16,
        PilotProposals = 4;

    private static readonly Block[] Blocks = Enum.GetValues<Block>();

    /// <summary>Transmission's parameters, then those of the periods alone, which one history holds far more tightly.</summary>
    private RandomWalk[] walks = [];

    private BlockProposals? proposals;
    private double[] sizes = [];

    public IReadOnlyList<string> Kinds { get; } = ["case_days", "hidden_days", "hidden_count", "walk", "period"];

    public int BatchSize => 1;

    public IAuditedLikelihood Audited => context.Audited(target);

    public IReadOnlyList<string> Monitored { get; } = ["hidden"];

    public void Monitor(Particle particle, Span<double> values) => values.Fill(Hidden(particle));

    public void Tune(Cloud sample, RandomKey key)
    {
        context.RefitStaleTables(sample, target);
        double[][] positions = sample.Positions();
        int[] periods = context.Structure.Scales.PeriodOnly;
        walks = [new(positions, [.. Enumerable.Range(0, sample.Dimension).Except(periods)]), new(positions, periods)];
        proposals = new BlockProposals(context.Model, target.Data);
        var pilot = sample.EvenlySpaced(PilotDraws);
        double hidden = Math.Max(1, pilot.Average(Hidden));
        double Search(Block block, double most, double unit) =>
            unit * Nearest(most, size => Acceptance(block, unit * size, pilot, sample.Workers, key.With((int)block)));
        sizes =
        [
            Search(Block.Cases, proposals.MovableCases, 1),
            Search(Block.Hidden, hidden, 1 / hidden),
            Search(Block.Count, context.Model.Units.Count, 1),
        ];
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var (editor, particle, rng) = (context.Editors[worker], (UnitParticle)batch[0], streams[0]);
        if (!editor.Open(particle, target))
        {
            return;
        }

        for (int i = 0; i < walks.Length; i++)
        {
            if (walks[i].Dimension > 0)
            {
                Step(walks[i], editor.Propose(), rng);
                tally.Record(Blocks.Length + i, i == 0 ? editor.TryParameters(0, [], rng) : editor.TryPeriods(0, rng));
            }
        }

        editor.Store(particle);
        double logLikelihood = editor.LogLikelihood;
        foreach (var block in Blocks)
        {
            if (
                Propose(block, sizes[(int)block], editor, particle, rng) is double logWeight
                && tally.Record((int)block, rng.Accepts(logWeight - logLikelihood))
            )
            {
                logLikelihood = editor.LogLikelihood;
                editor.Store(particle);
            }
        }
    }

    private static void Step(RandomWalk walk, Span<double> position, Rng rng)
    {
        if (rng.NextDouble() > Cautious)
        {
            walk.Step(position, 1, rng);
            return;
        }

        for (int i = 0; i < walk.Dimension; i++)
        {
            walk.Component(position, i, 0.1 / Math.Sqrt(walk.Dimension), rng);
        }
    }

    /// <summary>The size from 1 to <paramref name="most"/> whose acceptance, which falls with size, is nearest to what is wanted.</summary>
    private static double Nearest(double most, Func<double, double> acceptance)
    {
        double size = 1,
            share = acceptance(size);
        while (share > WantedAcceptance && size < most)
        {
            double larger = Math.Min(most, Math.Ceiling(1.4 * size)),
                then = acceptance(larger);
            if (WantedAcceptance - then > share - WantedAcceptance)
            {
                break;
            }

            (size, share) = (larger, then);
        }

        return size;
    }

    private double Hidden(Particle particle) => ((UnitParticle)particle).Infections.Length - target.Data.Cases.Length;

    /// <summary>Leaves the cursor on the proposed history, and returns its log acceptance ratio plus the present log-likelihood.</summary>
    private double? Propose(Block block, double size, ParticleEditor editor, UnitParticle particle, Rng rng)
    {
        var trial = (UnitParticle)particle.Clone();
        editor.BindPeriods(particle.Position, target);
        return proposals!.Propose(block, size, trial, editor.Periods, rng) is not double logRatio ? null
            : logRatio > double.NegativeInfinity && editor.Open(trial, target) ? logRatio + editor.LogLikelihood
            : double.NegativeInfinity;
    }

    /// <summary>The mean chance of acceptance over a few proposals from each draw, none of which is taken. 1 if none could be made.</summary>
    private double Acceptance(Block block, double size, IReadOnlyList<Particle> pilot, Workers workers, RandomKey key)
    {
        var chances = new double?[pilot.Count * PilotProposals];
        workers.For(pilot.Count, (draw, worker) =>
        {
            var (editor, particle, rng) = (
                context.Editors[worker],
                (UnitParticle)pilot[draw].Clone(),
                key.With(draw).Stream()
            );
            if (editor.Open(particle, target))
            {
                editor.Store(particle);
                double logLikelihood = editor.LogLikelihood;
                for (int i = draw * PilotProposals; i < (draw + 1) * PilotProposals; i++)
                {
                    chances[i] = Propose(block, size, editor, particle, rng) - logLikelihood is double logRatio
                        ? (double.IsNaN(logRatio) ? 0 : Math.Min(1, Math.Exp(logRatio)))
                        : null;
                }
            }
        });
        return chances.Average() ?? 1;
    }
}
