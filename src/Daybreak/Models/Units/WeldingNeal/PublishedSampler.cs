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

/// <summary>
/// The unit model's sampler with Welding and Neal's daily step, their moves, or both, in place of its own.
/// </summary>
internal sealed record PublishedSampler(UnitSampler Default) : ISequentialModel
{
    private const int MostDuplicates = 1000;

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
            Duplicates = (int?)options.Number("duplicates", 1, MostDuplicates, whole: true) ?? 1,
        };
        bool changesNothing = chosen == new PublishedSampler(sampler);
        if (changesNothing)
        {
            return sampler;
        }

        string? objection = chosen.Objection();
        return objection is null ? chosen : throw new DaybreakException(Fault.Usage, objection);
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
        var start = Default.StartChains(day, chains, workers, key);
        if (!HasPublishedMoves)
        {
            return start;
        }

        // The published moves sum nothing out, so they need what the default's states leave out.
        foreach (var (i, state) in start.States.Concat(start.Pilot).Index())
        {
            start.Moves.Complete(state, key.With("complete").With(i).Stream(), worker: 0);
        }

        var data = ConditioningData.On(Default.Model, day);
        var posterior = new TargetDensity(data);
        var context = new DayContext(Default.Engines, data, posterior, new Cloud(this, start.Pilot, workers));
        return start with { Moves = new PublishedMoves(context, posterior) };
    }

    /// <summary>Why these choices cannot serve this model and data. Null if they can.</summary>
    private string? Objection()
    {
        var model = Default.Model;
        if (model.FullyObserved)
        {
            return "The swaps and the published moves work on hidden infections, and this model has none, since it has "
                + "no periods.to_notification. Use the default sampler.";
        }

        if (model.HasDrift)
        {
            return "The swaps and the published moves do not cover a drift. Use the default sampler.";
        }

        bool hasOnsets = model.Observed.Records.Any(record => record.HasOnsetBounds);
        if (model.IsOpen || hasOnsets || HazardTerm.DependsOnHorizon(model))
        {
            return "The swaps and the published moves are for a closed population, in which every infection is notified "
                + "after the same kind of wait. They do not cover stays, imports, index cases, known onsets, [detection], "
                + "periods that use columns, estimated test accuracy, or formulas that mix t with a column or a distance. "
                + "Use the default sampler.";
        }

        if (Duplicates > 1 && Swap is (null or SwapKind.None))
        {
            return "The sampler's duplicates are copies to swap, so they need "
                + $"{Mention.Method.SetTo("hazard-swap")} or uniform-swap.";
        }

        if (Swap is not null && (model.Observed.Tests.Count > 0 || model.Observed.Records.Any(HasOtherEvidence)))
        {
            return "The published daily steps read notifications and removals alone, but this data also has tests, or "
                + $"culls of units known to be clean. Use {Mention.Method.SetTo("exact")}.";
        }

        return null;
    }

    /// <summary>Whether a unit brings news of its infection that comes with no notification.</summary>
    private bool HasOtherEvidence(UnitRecord record)
    {
        bool hasBounds = record.BoundsKnown < Observations.Never;
        bool cameWithNotification = record.BoundsKnown == record.Notified;
        bool knownFromStart = record.BoundsKnown <= Default.Model.Start;
        return record.CulledClean || (hasBounds && !cameWithNotification && !knownFromStart);
    }
}
