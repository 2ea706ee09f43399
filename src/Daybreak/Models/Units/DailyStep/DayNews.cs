using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>What is known of one unit before and after a piece of news.</summary>
internal readonly record struct UnitNews(UnitFacts Before, UnitFacts After)
{
    public int Unit => After.Record.Unit;
}

/// <summary>One day's new data, in the two kinds that the daily step absorbs apart.</summary>
internal sealed class DayNews
{
    public DayNews(UnitModel model, int day)
    {
        (Yesterday, Today) = (ConditioningData.On(model, day - 1), ConditioningData.On(model, day));
        UnitFacts WithoutEvidence(UnitFacts facts) =>
            Old(facts.Record.Unit) is var old && facts.Record.Notified == day
                ? old with
                {
                    Record = facts.Record,
                }
                : old with
                {
                    Record = old.Record with { Removed = facts.Record.Removed },
                };

        Events = [.. Today.Known.Select(WithoutEvidence)];
        Notifications =
        [
            .. Events
                .Where(facts => facts.Record.Notified == day)
                .Select(facts => new UnitNews(Old(facts.Record.Unit) with { Pending = true }, facts)),
        ];
        Evidence =
        [
            .. Events
                .Zip(Today.Known, (before, after) => new UnitNews(before, after))
                .Where(item => !item.Before.SameAs(item.After)),
        ];
    }

    public ConditioningData Yesterday { get; }

    public ConditioningData Today { get; }

    /// <summary>Today's facts without today's <see cref="Evidence"/>.</summary>
    public UnitFacts[] Events { get; }

    /// <summary>They concern infections up to yesterday. Bounds on an infection day that come with one are part of it.</summary>
    public UnitNews[] Notifications { get; }

    /// <summary>Tests, culls of units known to be clean, and other bounds. They may concern today's infections.</summary>
    public UnitNews[] Evidence { get; }

    /// <summary>That one unit was not notified today.</summary>
    public UnitNews NotNotified(int unit) =>
        new(Old(unit) with { Pending = true }, Old(unit) with { KnownUnnotified = true });

    private UnitFacts Old(int unit) =>
        Yesterday[unit] is var old && old.Record.Unit < 0 ? old with { Record = new UnitRecord(unit) } : old;
}
