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

/// <summary>
/// The unit model as SMC and MCMC see it. It starts the chains of a first fit, and chooses the bridge from each day to
/// the next. Each day's posterior reads only what was known on that day.
/// </summary>
internal sealed class UnitSampler(UnitEngines engines) : ISequentialModel
{
    /// <summary>
    /// By default the first fit waits for so many cases. Before that a posterior is little more than the prior, and
    /// slow to explore.
    /// </summary>
    private const int FirstFitCases = 10;

    /// <summary>The most days that it waits after the first case.</summary>
    private const int FirstFitWait = 14;

    private readonly Dictionary<int, UnitRecord> recordsByUnit = engines.Model.Observed.Records.ToDictionary(record =>
        record.Unit
    );

    public UnitSampler(UnitModel model)
        : this(new UnitEngines(model)) { }

    public UnitEngines Engines { get; } = engines;

    public UnitModel Model => Engines.Model;

    public ParameterSpace Parameters => Model.Parameters;

    public ISequentialModel? Safer => Engines.Safer is { } safer ? new UnitSampler(safer) : null;

    /// <summary>
    /// The number of units infected but neither notified nor removed, and the infected share of the units culled
    /// without being known to be clean. The latter is not a number on a day before any such cull.
    /// </summary>
    public IReadOnlyList<string> DerivedNames { get; } =
        engines.Model.FullyObserved ? [] : ["undetected", "culled_infected"];

    /// <summary>The first day with a posterior: the start, or else the first day with a known case, or null.</summary>
    public int? EarliestDay => Model.Start ?? CaseDays.Cast<int?>().FirstOrDefault();

    /// <summary>The day on which each case became known, in ascending order.</summary>
    private IEnumerable<int> CaseDays =>
        Model
            .Observed.Records.Where(record => record.IsCase)
            .Select(record => Math.Min(record.Notified, record.BoundsKnown))
            .Order();

    /// <summary>The day of the first fit, unless the user names one. It depends on no data after itself.</summary>
    public int FirstFitDay(int until)
    {
        int start = Model.Start ?? int.MinValue;
        int[] days = [.. CaseDays.Where(day => day > start).Take(FirstFitCases)];
        if (days.Length == 0)
        {
            return until;
        }

        int latest = Math.Min(until, days[0] + FirstFitWait);
        return days.Length == FirstFitCases ? Math.Min(latest, days[^1]) : latest;
    }

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values)
    {
        if (Model.FullyObserved)
        {
            return;
        }

        bool IsUncertainCull(UnitRecord record) =>
            record is { Culled: true, CulledClean: false } && record.Removed <= day;
        double uncertainCulls = Model.Observed.Records.Count(IsUncertainCull);
        for (int i = 0; i < particles.Length; i++)
        {
            int undetected = 0;
            int culledInfected = 0;
            foreach (var infection in ((UnitParticle)particles[i]).Infections)
            {
                var record = recordsByUnit.GetValueOrDefault(infection.Unit, UnitFacts.Blank.Record);
                undetected += record.Notified > day && record.Removed > day ? 1 : 0;
                culledInfected += IsUncertainCull(record) ? 1 : 0;
            }

            var row = values.Slice(i * DerivedNames.Count, DerivedNames.Count);
            row[0] = undetected;
            row[1] = culledInfected / uncertainCulls;
        }
    }

    /// <summary>
    /// A fit that was saved with no audit also had no checks on tables or on cancellation. Without those, single
    /// precision goes wrong under a steep kernel.
    /// </summary>
    public bool NeedsAudit(int day, double[] values) =>
        !Engines.PrefersDouble && Engines.HasSteepKernel(ConditioningData.On(Model, day), values);

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => UnitParticle.Restore(position, hidden);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        var news = new DayNews(Model, day);
        var fixedDelay = FixedDelayBridge.For(Engines, news, cloud, key);
        if (fixedDelay is not null)
        {
            return fixedDelay;
        }

        var context = new DayContext(Engines, news.Today, new TargetDensity(news.Yesterday), cloud);
        return Model.FullyObserved
            ? new TemperedBridge(new FullyObservedDay(context, cloud))
            : new DailyBridge(news, context, target => new UnitMoves(context, target), cloud, key);
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        RequirePosterior(day);

        // The chains leave out the infections on which no data bears. The moves complete each draw with them.
        int cullLead = MarginalisedInfections.CullLead(Model);
        var allData = ConditioningData.On(Model, day, cullLead);
        var chainData = MarginalisedInfections.RevealedDay(Model, allData) is int revealedDay
            ? new ConditioningData(Model, revealedDay, allData.Known) { Today = day, CullLead = cullLead }
            : allData;

        var (states, pilot) = ChainSearch.Run(this, Engines, chainData, chains, workers, key);
        var target = new TargetDensity(chainData);
        var context = new DayContext(Engines, allData, target, new Cloud(this, pilot, workers));
        return new ChainStart(states, new UnitMoves(context, target), pilot);
    }

    private void RequirePosterior(int day)
    {
        int? earliest = EarliestDay;
        if (day >= earliest)
        {
            return;
        }

        string reason = Model.Start is null
            ? "Without data.start, a fit needs at least one notified case"
            : "It is before data.start";
        string advice = earliest is int first ? $": the earliest day that can be is {Model.DayText(first)}" : "";
        throw new DaybreakException(Fault.Usage, $"Day {Model.DayText(day)} cannot be fitted. {reason}{advice}.");
    }
}
