using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// The unit model's default MCMC moves on one target, for a cloud and for chains alike. A sweep tries
/// <see cref="OccultRegrowth"/> where that pays, then <see cref="ParameterMoves"/>, then <see cref="HistoryMoves"/>.
/// </summary>
/// <remarks>A bridge makes a new one for each target on its way. <see cref="Tune"/> comes before any sweep.</remarks>
internal sealed class UnitMoves(DayContext context, TargetDensity target) : IMoves
{
    private ParameterMoves? parameterMoves;

    /// <summary>Null where the history is fully observed.</summary>
    private HistoryMoves? historyMoves;

    private OccultRegrowth? regrowth;

    private SweepShares shares = SweepShares.Whole;

    private double reflectedShare = Overrelaxation.ShareInChains;

    /// <summary>The name of each <see cref="Move"/>, in order.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Enum.GetValues<Move>().Select(move => move.ColumnName())];

    public IReadOnlyList<string> Kinds => Names;

    public int BatchSize => 1;

    public ParameterSpace Space => context.Model.Parameters;

    public IAuditedLikelihood Audited => context.Audited(target);

    /// <summary>The number of occult infections, if there can be any.</summary>
    public IReadOnlyList<string> Monitored { get; } = context.Model.FullyObserved ? [] : ["hidden"];

    public void Monitor(Particle particle, Span<double> values) =>
        values.Fill(((UnitParticle)particle).Infections.Length - target.Data.Cases.Length);

    public void Tune(Cloud sample, RandomKey key)
    {
        context.RefitStaleTables(sample, target);
        double[][] positions = sample.Positions();
        parameterMoves = new ParameterMoves(context, target, sample, positions, key);
        if (context.Model.FullyObserved)
        {
            return;
        }

        var proposals = OccultProposal.Fit(context.Model, sample, context.Editors, target);
        double meanOccult = proposals.Sum(proposal => proposal.MeanCount);
        var leading = JointStep.Leading(context, target, sample, positions, meanOccult, key.With("joint"));
        shares = leading is null ? SweepShares.Whole : SweepShares.BesideRegrowth;
        historyMoves = new HistoryMoves(context.Structure, proposals, target.Data.Suspects) { Shares = shares };
        regrowth = leading ?? OccultRegrowth.For(context.Structure, target, positions, context.Editors[0], meanOccult);
    }

    public void BeginSweep(int sweeps) => reflectedShare = Overrelaxation.ShareInCloud(sweeps);

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        if (parameterMoves is null)
        {
            throw new InvalidOperationException("The moves must be tuned before a sweep.");
        }

        var editor = context.Editors[worker];
        var particle = (UnitParticle)batch[0];
        var rng = streams[0];
        regrowth?.Sweep(editor, particle, rng, tally);
        if (!editor.Open(particle, target, historyMoves?.Room ?? 0))
        {
            return;
        }

        parameterMoves.Sweep(editor, reflectedShare, shares.Shapes, rng, tally);
        if (historyMoves is not null)
        {
            editor.Prepare();
            historyMoves.Sweep(editor, reflectedShare, rng, tally);
        }

        editor.Store(particle);
    }

    public void Complete(Particle draw, Rng rng, int worker) =>
        MarginalisedInfections.Draw(context, target, context.Editors[worker], (UnitParticle)draw, rng);
}
