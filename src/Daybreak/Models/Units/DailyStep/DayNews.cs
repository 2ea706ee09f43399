using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// One day's new data, in the two kinds that the daily step absorbs apart: notifications and evidence.
/// </summary>
/// <remarks>Arrivals, departures, removals and index cases are neither. They are given, and carry no weight.</remarks>
internal sealed class DayNews
{
    private readonly int day;

    public DayNews(UnitModel model, int day)
    {
        this.day = day;
        Yesterday = ConditioningData.On(model, day - 1);
        Today = ConditioningData.On(model, day);
        WithoutEvidence = [.. Today.Known.Select(DropTodaysEvidence)];

        var notified = WithoutEvidence.Where(facts => facts.Record.Notified == day);
        Notifications = [.. notified.Select(facts => new UnitNews(Pending(facts.Record.Unit), facts))];

        var changes = WithoutEvidence.Zip(Today.Known, (before, after) => new UnitNews(before, after));
        Evidence = [.. changes.Where(change => !change.Before.SameAs(change.After))];
    }

    public ConditioningData Yesterday { get; }

    public ConditioningData Today { get; }

    /// <summary>Today's facts, with its notifications and removals but without its <see cref="Evidence"/>.</summary>
    public UnitFacts[] WithoutEvidence { get; }

    /// <summary>They concern infections up to yesterday. Each includes any bounds on its infection day.</summary>
    public UnitNews[] Notifications { get; }

    /// <summary>
    /// Tests, culls of units known to be clean, and other bounds. They may concern today's infections.
    /// </summary>
    public UnitNews[] Evidence { get; }

    /// <summary>The news that one unit was not notified today.</summary>
    public UnitNews NotNotified(int unit) => new(Pending(unit), YesterdaysFacts(unit) with { KnownUnnotified = true });

    /// <summary>A unit whose own news is to come, and which so takes no part in the others' non-notification.</summary>
    private UnitFacts Pending(int unit) => YesterdaysFacts(unit) with { Pending = true };

    private UnitFacts DropTodaysEvidence(UnitFacts today)
    {
        var yesterday = YesterdaysFacts(today.Record.Unit);
        bool isNewlyNotified = today.Record.Notified == day;
        if (isNewlyNotified)
        {
            return yesterday with { Record = today.Record };
        }

        bool isNewIndexCase = today.Record.Index != IndexCase.No && today.Record.BoundsKnown == day;
        var record = isNewIndexCase ? AsGiven(today.Record) : yesterday.Record;
        return yesterday with { Record = record with { Removed = today.Record.Removed, Left = today.Record.Left } };
    }

    /// <summary>An introduced case's infection day is given, but bounds on its onset are evidence of its period.</summary>
    private static UnitRecord AsGiven(UnitRecord index) =>
        index.Index == IndexCase.Recruited
            ? index
            : index with
            {
                EarliestOnset = -Observations.Never,
                LatestOnset = Observations.Never,
            };

    /// <summary>
    /// The record names the unit even if nothing was known of it, which the shared blank one does not.
    /// </summary>
    private UnitFacts YesterdaysFacts(int unit)
    {
        var facts = Yesterday[unit];
        bool isBlank = facts.Record.Unit < 0;
        return isBlank ? facts with { Record = new UnitRecord(unit) } : facts;
    }
}
