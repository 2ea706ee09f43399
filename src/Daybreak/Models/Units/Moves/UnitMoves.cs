using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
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
internal sealed class UnitMoves(UnitTarget target) : IMoves
{
    private ParameterMoves? parameters;
    private HistoryMoves? history;
    private OccultRegrowth? regrowth;

    public static IReadOnlyList<string> Names { get; } =
    [.. Enum.GetNames<Move>().Select(name => name.ToLowerInvariant())];

    public IReadOnlyList<string> Kinds => Names;

    public int BatchSize => 1;

    public IAuditedLikelihood Audited => target.Audited;

    public IReadOnlyList<string> Monitored { get; } = target.Model.FullyObserved ? [] : ["hidden"];

    public void Monitor(Particle particle, Span<double> values) =>
        values.Fill(((UnitParticle)particle).Infections.Length - target.Data.Cases.Length);

    public void Tune(Cloud sample, RandomKey key)
    {
        target.RefitStaleTables(sample);
        double[][] positions = sample.Positions();
        parameters = new ParameterMoves(target, sample, positions, key);
        if (!target.Model.FullyObserved)
        {
            var maps = OccultProposal.Fit(target.Model, sample, target.Editors, target.Data);
            history = new HistoryMoves(target.Structure, maps);
            regrowth = OccultRegrowth.For(
                target.Structure,
                target.Data,
                positions,
                target.Editors[0],
                maps.Sum(map => map.Mean)
            );
        }
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var (editor, particle, rng) = (target.Editors[worker], (UnitParticle)batch[0], streams[0]);
        regrowth?.Sweep(editor, particle, target.Data, rng, tally);
        if (!editor.Open(particle, target.Data, history?.Room ?? 0))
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
        MarginalisedInfections.Draw(target, target.Editors[worker], (UnitParticle)draw, rng);
}
