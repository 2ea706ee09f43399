using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>The unit model's sampler with Welding and Neal's daily step, their moves, or both, in place of its own.</summary>
internal sealed record PublishedSampler(UnitSampler Default) : ISequentialModel
{
    /// <summary>Null for the exact step.</summary>
    public SwapKind? Swap { get; init; }

    /// <summary>How many times each particle is adjusted before resampling.</summary>
    public int Duplicates { get; init; } = 1;

    public bool HasPublishedMoves { get; init; }

    public ParameterSpace Parameters => Default.Parameters;

    public IReadOnlyList<string> DerivedNames => Default.DerivedNames;

    public ISequentialModel? Safer => Default.Safer is UnitSampler safer ? this with { Default = safer } : null;

    /// <summary>The sampler that the user's options ask for.</summary>
    public static ISequentialModel Choose(UnitSampler sampler, MethodOptions options)
    {
        var chosen = new PublishedSampler(sampler)
        {
            Swap = options.Choose<SwapKind?>(
                "method",
                ("exact", null),
                ("hazard-swap", SwapKind.Hazard),
                ("uniform-swap", SwapKind.Uniform),
                ("unadjusted", SwapKind.None)
            ),
            HasPublishedMoves = options.Choose("moves", ("default", false), ("published", true)),
            Duplicates = (int?)options.Number("duplicates", 1, 1000, whole: true) ?? 1,
        };
        return chosen == new PublishedSampler(sampler) ? sampler
            : chosen.Objection() is { } objection ? throw new DaybreakException(Fault.Usage, objection)
            : chosen;
    }

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) =>
        Default.Derive(particles, day, values);

    public bool NeedsAudit(int day, double[] values) => Default.NeedsAudit(day, values);

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => Default.Restore(position, hidden);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        var news = new DayNews(Default.Model, day);
        var context = new DayContext(Default.Engines, news.Today, new TargetDensity(news.Yesterday), cloud);
        IMoves MovesFor(TargetDensity target) =>
            HasPublishedMoves ? new PublishedMoves(context, target) : new UnitMoves(context, target);
        return Swap is { } kind
            ? new SwapBridge(kind, Duplicates, news, context, MovesFor(new TargetDensity(news.Today)))
            : new DailyBridge(news, context, MovesFor, cloud, key);
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        var (start, data) = (Default.StartChains(day, chains, workers, key), ConditioningData.On(Default.Model, day));
        foreach (var (i, state) in HasPublishedMoves ? start.States.Concat(start.Pilot).Index() : [])
        {
            // The published moves sum nothing out.
            start.Moves.Complete(state, key.With("complete").With(i).Stream(), 0);
        }

        var posterior = new TargetDensity(data);
        return HasPublishedMoves
            ? start with
            {
                Moves = new PublishedMoves(
                    new DayContext(Default.Engines, data, posterior, new Cloud(this, start.Pilot, workers)),
                    posterior
                ),
            }
            : start;
    }

    private string? Objection()
    {
        var model = Default.Model;
        bool IsEvidence(UnitRecord record) =>
            record.CulledClean
            || (
                record.BoundsKnown < Observations.Never
                && record.BoundsKnown != record.Notified
                && !(record.BoundsKnown <= model.Start)
            );
        return model.FullyObserved
                ? "The swaps and the published moves work on hidden infections, and this model has none, since it has no periods.to_notification. Use the default sampler."
            : Duplicates > 1 && Swap is (null or SwapKind.None)
                ? $"The sampler's duplicates are copies to swap, so they need {Mention.Method.SetTo("hazard-swap")} or uniform-swap."
            : Swap is not null && (model.Observed.Tests.Count > 0 || model.Observed.Records.Any(IsEvidence))
                ? $"The published daily steps read notifications and removals alone, but this data also has tests, or culls of units known to be clean. Use {Mention.Method.SetTo("exact")}."
            : null;
    }
}
