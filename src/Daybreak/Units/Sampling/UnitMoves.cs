using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>The kinds of move, in the order of <see cref="UnitMoves.Kinds"/>.</summary>
internal enum Move
{
    Independent, Nearby, Walk, Scale, Period, Day, Add, Remove, Regrow,
}

/// <summary>The unit model's default moves: a sweep changes the parameters, then the history.</summary>
internal sealed class UnitMoves(UnitTarget target) : IMoves
{
    private ParameterMoves? parameters;
    private HistoryMoves? history;
    private Regrowth? regrowth;

    public static IReadOnlyList<string> Names { get; } = [.. Enum.GetNames<Move>().Select(name => name.ToLowerInvariant())];

    public IReadOnlyList<string> Kinds => Names;

    public int BatchSize => 1;

    public IAuditedLikelihood Audited => target.Audited;

    public IReadOnlyList<string> Monitored { get; } = target.Model.NothingHidden ? [] : ["hidden"];

    public void Monitor(Particle particle, Span<double> values) => values.Fill(((UnitParticle)particle).Infections.Length - target.Knowledge.Cases.Length);

    public void Tune(Cloud sample, RandomKey key)
    {
        target.Suit(sample);
        double[][] positions = sample.Positions();
        parameters = new ParameterMoves(target, sample, positions, key);
        if (!target.Model.NothingHidden)
        {
            var maps = HiddenMap.Fit(target.Model, sample, target.Cursors, target.Knowledge);
            history = new HistoryMoves(target.Layout, maps);
            regrowth = Regrowth.For(target.Layout, target.Knowledge, positions, target.Cursors[0], maps.Sum(map => map.Mean));
        }
    }

    public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
    {
        var (cursor, particle, rng) = (target.Cursors[worker], (UnitParticle)batch[0], streams[0]);
        regrowth?.Sweep(cursor, particle, target.Knowledge, rng, tally);
        if (!cursor.Open(particle, target.Knowledge, history?.Room ?? 0))
        {
            return;
        }

        parameters!.Sweep(cursor, rng, tally);
        if (history is not null)
        {
            cursor.Prepare();
            history.Sweep(cursor, rng, tally);
        }

        cursor.Store(particle);
    }

    public void Complete(Particle draw, Rng rng, int worker) => Unseen.Draw(target, target.Cursors[worker], (UnitParticle)draw, rng);
}
