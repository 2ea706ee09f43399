using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>The kinds of move, in the order of <see cref="UnitMoves.Kinds"/>.</summary>
internal enum Move
{
    Independent,
    Nearby,
    Walk,
    Scale,
    Period,
    Day,
    Add,
    Remove,
    Regrow,
}

/// <summary>The unit model's default moves: a sweep changes the parameters, then the history.</summary>
internal sealed class UnitMoves(DayContext context, TargetDensity target) : IMoves
{
    private ParameterMoves? parameters;
    private HistoryMoves? history;
    private OccultRegrowth? regrowth;

    public static IReadOnlyList<string> Names { get; } =
    [.. Enum.GetNames<Move>().Select(name => name.ToLowerInvariant())];

    public IReadOnlyList<string> Kinds => Names;

    public int BatchSize => 1;

    public IAuditedLikelihood Audited => context.Audited(target);

    public IReadOnlyList<string> Monitored { get; } = context.Model.FullyObserved ? [] : ["hidden"];

    public void Monitor(Particle particle, Span<double> values) =>
        values.Fill(((UnitParticle)particle).Infections.Length - target.Data.Cases.Length);

    public void Tune(Cloud sample, RandomKey key)
    {
        context.RefitStaleTables(sample, target);
        double[][] positions = sample.Positions();
        parameters = new ParameterMoves(context, target, sample, positions, key);
        if (!context.Model.FullyObserved)
        {
            var maps = OccultProposal.Fit(context.Model, sample, context.Editors, target);
            history = new HistoryMoves(context.Structure, maps);
            regrowth = OccultRegrowth.For(
                context.Structure,
                target,
                positions,
                context.Editors[0],
                maps.Sum(map => map.Mean)
            );
        }
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var (editor, particle, rng) = (context.Editors[worker], (UnitParticle)batch[0], streams[0]);
        regrowth?.Sweep(editor, particle, rng, tally);
        if (!editor.Open(particle, target, history?.Room ?? 0))
        {
            return;
        }

        parameters!.Sweep(editor, rng, tally);
        if (history is not null)
        {
            editor.Prepare();
            history.Sweep(editor, rng, tally);
        }

        editor.Store(particle);
    }

    public void Complete(Particle draw, Rng rng, int worker) =>
        MarginalisedInfections.Draw(context, target, context.Editors[worker], (UnitParticle)draw, rng);
}
