using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.FirstFit;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Sampler;

/// <summary>The unit model as the samplers see it. Each day's posterior reads only what was known on that day.</summary>
internal sealed class UnitSampler(UnitEngines engines) : ISequentialModel
{
    /// <summary>
    /// By default the first fit waits for so many cases, or for so many days after the first. Before that a posterior is
    /// little more than the prior, and slow to explore.
    /// </summary>
    private const int FirstFitCases = 10,
        FirstFitWait = 14;

    private readonly Dictionary<int, UnitRecord> records = engines.Model.Observed.Records.ToDictionary(record =>
        record.Unit
    );

    public UnitSampler(UnitModel model)
        : this(new UnitEngines(model)) { }

    public UnitEngines Engines { get; } = engines;

    public UnitModel Model => Engines.Model;

    public ParameterSpace Parameters => Model.Parameters;

    public ISequentialModel? Safer => Engines.Safer is { } safer ? new UnitSampler(safer) : null;

    /// <summary>
    /// The number of units infected but neither notified nor removed, and the infected share of the units culled without
    /// being known to be clean. The latter is not a number on a day before any such cull.
    /// </summary>
    public IReadOnlyList<string> DerivedNames { get; } =
        engines.Model.FullyObserved ? [] : ["undetected", "culled_infected"];

    /// <summary>The first day that has a posterior: the start, or without one the first day with a known case. Null if there is none.</summary>
    public int? EarliestDay => Model.Start ?? CaseDays.Cast<int?>().FirstOrDefault();

    private IEnumerable<int> CaseDays =>
        Model
            .Observed.Records.Where(record => record.IsCase)
            .Select(record => Math.Min(record.Notified, record.BoundsKnown))
            .Order();

    /// <summary>The day of the first fit, unless the user names one. It depends on no data after itself.</summary>
    public int FirstFitDay(int until)
    {
        int[] days = [.. CaseDays.Where(day => Model.Start is not int start || day > start).Take(FirstFitCases)];
        return days.Length == 0
            ? until
            : Math.Min(until, Math.Min(days[0] + FirstFitWait, days.Length == FirstFitCases ? days[^1] : until));
    }

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values)
    {
        bool Suspect(UnitRecord record) => record is { Culled: true, CulledClean: false } && record.Removed <= day;
        double suspects = Model.Observed.Records.Count(Suspect);
        for (int i = 0; i < particles.Length && !Model.FullyObserved; i++)
        {
            int undetected = 0,
                culled = 0;
            foreach (var infection in ((UnitParticle)particles[i]).Infections)
            {
                var record = records.GetValueOrDefault(infection.Unit, UnitFacts.Blank.Record);
                undetected += record.Notified > day && record.Removed > day ? 1 : 0;
                culled += Suspect(record) ? 1 : 0;
            }

            (values[2 * i], values[(2 * i) + 1]) = (undetected, culled / suspects);
        }
    }

    /// <summary>Without the checks on tables and on cancellation, single precision goes wrong under a steep kernel.</summary>
    public bool NeedsAudit(int day, double[] values) =>
        !Engines.PrefersDouble && Engines.HasSteepKernel(ConditioningData.On(Model, day), values);

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => UnitParticle.Restore(position, hidden);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        var news = new DayNews(Model, day);
        if (FixedDelayBridge.For(Engines, news, cloud, key) is { } direct)
        {
            return direct;
        }

        var context = new DayContext(Engines, news.Today, new TargetDensity(news.Yesterday), cloud);
        return Model.FullyObserved
            ? new TemperedBridge(new FullyObservedDay(context, cloud))
            : new DailyBridge(news, context, target => new UnitMoves(context, target), cloud, key);
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        if (EarliestDay is not int earliest || day < earliest)
        {
            string reason = Model.Start is null
                ? "Without data.start, a fit needs at least one notified case"
                : "It is before data.start";
            throw new DaybreakException(
                Fault.Usage,
                $"Day {Model.DayText(day)} cannot be fitted. {reason}{(EarliestDay is int first ? $": the earliest day that can be is {Model.DayText(first)}" : "")}."
            );
        }

        var whole = ConditioningData.On(Model, day, MarginalisedInfections.CullLead(Model));
        var data = MarginalisedInfections.RevealedDay(Model, whole) is int revealed
            ? new ConditioningData(Model, revealed, whole.Known) { Today = day, CullLead = whole.CullLead }
            : whole;
        var (states, pilot) = ChainSearch.Run(this, data, chains, workers, key);
        var target = new TargetDensity(data);
        var context = new DayContext(Engines, whole, target, new Cloud(this, pilot, workers));
        return new ChainStart(states, new UnitMoves(context, target), pilot);
    }
}
