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

    /// <summary>
    /// After a slow try, both of those grow by this factor. That nearly halves a posterior's width, in few tries.
    /// </summary>
    private const int FirstFitGrowth = 3;

    /// <summary>The last of so many later tries waits 14 × 3^7 steps, which is longer than any data.</summary>
    private const int LaterTries = 7;

    /// <summary>A sweep counts as an ordinary one with up to so many occult infections for each known case.</summary>
    private const double OrdinaryOccultPerCase = 5;

    private readonly HiddenCounts counts = new(engines.Model);

    public UnitSampler(UnitModel model)
        : this(new UnitEngines(model)) { }

    public UnitEngines Engines { get; } = engines;

    public UnitModel Model => Engines.Model;

    public ParameterSpace Parameters => Model.Parameters;

    public ISequentialModel? Safer => Engines.Safer is { } safer ? new UnitSampler(safer) : null;

    public IReadOnlyList<string> DerivedNames => counts.Names;

    /// <summary>The first day with a posterior: that of the first entry or the start, or else of the first case.</summary>
    public int? EarliestDay =>
        Model.Units.Entered is [int first, ..] ? first : Model.Start ?? CaseDays.Cast<int?>().FirstOrDefault();

    /// <summary>The day on which each case became known, in ascending order. An open model counts positive tests.</summary>
    private IEnumerable<int> CaseDays =>
        Model
            .Observed.Records.Where(record => record.IsCase)
            .Select(record => (record.Unit, Day: Math.Min(record.Notified, record.BoundsKnown)))
            .Concat(
                Model.IsOpen
                    ? Model.Observed.Tests.Where(test => test.Positive).Select(test => (test.Unit, test.Day))
                    : []
            )
            .GroupBy(sign => sign.Unit, (_, signs) => signs.Min(sign => sign.Day))
            .Order();

    /// <summary>The first day to try a first fit on, unless the user names one. It depends on no later data.</summary>
    public int FirstFitDay(int until) => FirstFitDays().Take(1).Append(until).Min();

    /// <inheritdoc cref="Method.LaterFirstDays"/>
    public int[] LaterFirstFitDays() => [.. FirstFitDays().Skip(1)];

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) =>
        counts.Derive(particles, day, values);

    /// <summary>
    /// A fit that was saved with no audit also had no checks on tables or on cancellation. Without those, single
    /// precision goes wrong under a steep kernel.
    /// </summary>
    public bool NeedsAudit(int day, double[] values) =>
        !Engines.PrefersDouble && Engines.HasSteepKernel(ConditioningData.On(Model, day), values);

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => UnitParticle.Restore(position, hidden);

    public ISequentialModel On(int day) =>
        Model.HasDrift && Model.Horizon != day ? new UnitSampler(Engines.On(day)) : this;

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        var ofDay = Engines.On(day);
        NewKnots.Draw(cloud, ofDay.Model.Parameters, day, key);
        var news = new DayNews(ofDay.Model, day);
        var fixedDelay = FixedDelayBridge.For(ofDay, news, cloud, key);
        if (fixedDelay is not null)
        {
            return fixedDelay;
        }

        var context = new DayContext(ofDay, news.Today, new TargetDensity(news.Yesterday), cloud);
        return Model.FullyObserved
            ? new TemperedBridge(new FullyObservedDay(context, cloud))
            : new DailyBridge(news, context, target => new UnitMoves(context, target), cloud, key);
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        RequirePosterior(day);
        var ofDay = Engines.On(day);

        // The chains leave out the infections on which no data bears. The moves complete each draw with them.
        int cullLead = MarginalisedInfections.CullLead(Model);
        var allData = ConditioningData.On(ofDay.Model, day, cullLead);
        var chainData = MarginalisedInfections.RevealedDay(Model, allData) is int revealedDay
            ? new ConditioningData(ofDay.Model, revealedDay, allData.Known) { Today = day, CullLead = cullLead }
            : allData;

        var (states, pilot) = ChainSearch.Run(this, ofDay, chainData, chains, workers, key);
        var target = new TargetDensity(chainData);
        var context = new DayContext(ofDay, allData, target, new Cloud(this, pilot, workers));
        return new ChainStart(states, new UnitMoves(context, target), pilot)
        {
            Load = draws => LoadOf(draws, chainData),
        };
    }

    /// <summary>
    /// A vague prior can allow thousands of occult infections, and a sweep moves them all. Its effort is
    /// max(1, mean occult / (5 × known cases)), where fewer than 10 cases count as 10.
    /// </summary>
    private static SweepLoad LoadOf(IReadOnlyList<Particle> draws, ConditioningData data)
    {
        int cases = data.Cases.Length + data.Suspects.Length;
        double occult = draws.Average(draw => ((UnitParticle)draw).Infections.Length - cases);
        double effort = Math.Max(1, occult / (OrdinaryOccultPerCase * Math.Max(cases, FirstFitCases)));
        string words = FormattableString.Invariant($"about {occult:N0} hidden infections to {cases:N0} known");
        return new(effort, occult > cases ? words : null);
    }

    /// <summary>
    /// The day of the 10th case, or 14 steps after the first if that is sooner. Then the same for 30 and 42, and so on.
    /// </summary>
    private IEnumerable<int> FirstFitDays()
    {
        int start = Model.Start ?? int.MinValue;
        int[] days = [.. CaseDays.Where(day => day > start)];
        if (days.Length == 0)
        {
            yield break;
        }

        int factor = 1;
        for (int tries = 0; tries <= LaterTries; tries++)
        {
            int cases = factor * FirstFitCases;
            int latest = days[0] + (factor * FirstFitWait);
            yield return days.Length >= cases ? Math.Min(latest, days[cases - 1]) : latest;
            factor *= FirstFitGrowth;
        }
    }

    private void RequirePosterior(int day)
    {
        int? earliest = EarliestDay;
        if (day >= earliest)
        {
            return;
        }

        string reason =
            Model.Start is null ? "Without data.start, a fit needs at least one notified case"
            : Model.Units.Entered is null ? "It is before data.start"
            : "No unit is present yet, from data.start on";
        string advice = earliest is int first ? $": the earliest day that can be is {Model.DayText(first)}" : "";
        throw new DaybreakException(Fault.Usage, $"Day {Model.DayText(day)} cannot be fitted. {reason}{advice}.");
    }
}
