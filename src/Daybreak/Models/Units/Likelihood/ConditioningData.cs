using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>What one target density knows of one unit.</summary>
internal sealed record UnitFacts(UnitRecord Record, FieldTest[] Tests)
{
    public static UnitFacts Blank { get; } = new(new UnitRecord(-1), []);

    /// <summary>Whether the unit's own news of the next day is yet to be absorbed, so that it takes no part in the others' silence.</summary>
    public bool Pending { get; init; }

    /// <summary>Whether that news has been absorbed, and was that the unit was not notified.</summary>
    public bool KnownUnnotified { get; init; }

    public bool SameAs(UnitFacts other) =>
        Record with { Unit = 0 } == other.Record with { Unit = 0 } && Tests.Length == other.Tests.Length;
}

/// <summary>The data as one target density sees it: a day's posterior, or a point on the way to the next day's.</summary>
internal sealed class ConditioningData
{
    private readonly UnitFacts?[] facts;
    private readonly int[] removedBy;

    /// <param name="model">Whose units these are.</param>
    /// <param name="lastInfectionDay">See <see cref="LastInfectionDay"/>.</param>
    /// <param name="known">The units of which anything is known.</param>
    /// <param name="coming">Facts that are about to be absorbed, whose days must be within reach.</param>
    public ConditioningData(
        UnitModel model,
        int lastInfectionDay,
        IEnumerable<UnitFacts> known,
        IEnumerable<UnitFacts>? coming = null
    )
    {
        Today = LastInfectionDay = lastInfectionDay;
        Known = [.. known];
        facts = new UnitFacts[model.Units.Count];
        foreach (var one in Known)
        {
            facts[one.Record.Unit] = one;
        }

        Cases =
        [
            .. Known
                .Select(one => one.Record)
                .Where(record => record.IsCase)
                .OrderBy(record => (record.Removed, Math.Min(record.Notified, record.Latest), record.Unit)),
        ];
        FirstCulledCase = Cases.TakeWhile(record => !record.Culled).Count();
        FirstEvent = Known
            .Select(one => Math.Min(one.Record.Notified, one.Record.Removed))
            .Append(lastInfectionDay)
            .Min();
        removedBy = new int[lastInfectionDay - FirstEvent + 1];
        for (int day = FirstEvent, count = 0; day <= lastInfectionDay; removedBy[day++ - FirstEvent] = count)
        {
            while (count < Cases.Length && Cases[count].Removed <= day)
            {
                count++;
            }
        }

        var bounded = Cases
            .Concat(coming?.Select(one => one.Record) ?? [])
            .Where(record => record.Latest < Observations.Never)
            .ToArray();
        FirstBound = bounded.Select(record => record.Latest).Append(Observations.Never).Min();
        LongestKnownWait = bounded
            .Select(record => Math.Min(lastInfectionDay + 1, Math.Min(record.Notified, record.Removed)) - record.Latest)
            .Append(0)
            .Max();
    }

    /// <summary>The last day on which a unit can have been infected. Exposure counts up to the day before.</summary>
    public int LastInfectionDay { get; }

    /// <summary>The last day of data. It is later than the horizon where the data says nothing of the infections in between.</summary>
    public int Today { get; init; }

    /// <summary>How many days before its cull a unit of which nothing else is known stops being exposed. Later infections of it are summed out.</summary>
    public int CullLead { get; init; }

    /// <summary>The units of which anything is known.</summary>
    public IReadOnlyList<UnitFacts> Known { get; }

    /// <summary>The units known to be infected, in order of removal.</summary>
    public UnitRecord[] Cases { get; }

    /// <summary>How many of the cases come before the first that was removed without a notification.</summary>
    public int FirstCulledCase { get; }

    /// <summary>The first notification or removal, or else the horizon.</summary>
    public int FirstEvent { get; }

    /// <summary>The earliest day by which some unit is known to have been infected.</summary>
    public int FirstBound { get; }

    /// <summary>The longest time from infection to notification that the data itself demands.</summary>
    public int LongestKnownWait { get; }

    public UnitFacts this[int unit] => facts[unit] ?? UnitFacts.Blank;

    /// <summary>Everything known at the end of <paramref name="day"/>.</summary>
    public static IEnumerable<UnitFacts> FactsOn(UnitModel model, int day)
    {
        var observed = model.Observed.AsOf(day);
        var tests = observed.Tests.ToLookup(test => test.Unit);
        var records = observed.Records.ToDictionary(record => record.Unit);
        return records
            .Keys.Union(tests.Select(group => group.Key))
            .Order()
            .Select(unit => new UnitFacts(records.GetValueOrDefault(unit) ?? new UnitRecord(unit), [.. tests[unit]]));
    }

    public static ConditioningData On(UnitModel model, int day, int cullLead = 0) =>
        new(model, day, FactsOn(model, day)) { CullLead = cullLead };

    /// <summary>The first day on which a unit is not exposed, which is the last on which it can be infected.</summary>
    public int ExposedUntil(UnitFacts facts) =>
        facts.Record.Removed
        - (
            CullLead > 0 && facts is { Record: { Culled: true, IsCase: false, CulledClean: false }, Tests: [] }
                ? CullLead
                : 0
        );

    /// <summary>Whether a unit, if infected, takes part in <see cref="TargetDensity.NonNotificationShare"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public bool AwaitsNotification(UnitFacts facts) =>
        facts.Record.Notified == Observations.Never
        && facts.Record.Removed > Today
        && !(facts.Pending || facts.KnownUnnotified);

    /// <summary>How many of the <see cref="Cases"/> have been removed by <paramref name="day"/>.</summary>
    public int RemovedBy(int day) => day < FirstEvent ? 0 : removedBy[Math.Min(day, LastInfectionDay) - FirstEvent];
}
