using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The data that a <see cref="TargetDensity"/> is conditional on: all that is known on a day, or that and some of the
/// next day's news. It never changes, and all threads share it.
/// </summary>
internal sealed class ConditioningData
{
    /// <summary>Null for a unit of which nothing is known.</summary>
    private readonly UnitFacts?[] factsByUnit;

    /// <summary><see cref="RemovedBy"/>, for each day from the first event to the last infection day.</summary>
    private readonly int[] removedByDay;

    /// <param name="model">Whose units these are.</param>
    /// <param name="lastInfectionDay">See <see cref="LastInfectionDay"/>.</param>
    /// <param name="known">The units of which anything is known.</param>
    /// <param name="coming">
    /// Facts that units are about to be weighed under. They count only in <see cref="FirstBound"/> and
    /// <see cref="LongestKnownWait"/>, so that the tables by day are long enough for them.
    /// </param>
    public ConditioningData(
        UnitModel model,
        int lastInfectionDay,
        IEnumerable<UnitFacts> known,
        IEnumerable<UnitFacts>? coming = null
    )
    {
        LastInfectionDay = lastInfectionDay;
        Today = lastInfectionDay;
        Known = [.. known];
        factsByUnit = new UnitFacts[model.Units.Count];
        foreach (var facts in Known)
        {
            factsByUnit[facts.Record.Unit] = facts;
        }

        Tested = [.. Known.Where(facts => facts.Tests.Length > 0)];
        Suspects = model.IsOpen ? [.. Tested.Where(IsSuspect).Select(facts => facts.Record.Unit).Order()] : [];

        // Cases removed on the same day go roughly in order of infection, which keeps the loops over slots short.
        // Ties go from south to north, so that a whole vector of them is often beyond a kernel's cut-off.
        (int, int, double, int) Rank(UnitRecord record) =>
            (record.Removed, Math.Min(record.Notified, record.Latest), model.Units.Y?[record.Unit] ?? 0, record.Unit);
        var records = Known.Select(facts => facts.Record);
        var cases = records.Where(record => record.IsCase);
        Cases = [.. cases.OrderBy(Rank)];
        FirstCulledCase = Cases.TakeWhile(record => !record.EndedUnnotified).Count();
        FirstEvent = records.Select(FirstEventOf).Append(lastInfectionDay).Min();
        removedByDay = CountRemovals();

        var comingRecords = coming?.Select(facts => facts.Record) ?? [];
        UnitRecord[] bounded = [.. Cases.Concat(comingRecords).Where(record => record.InfectedBy < Observations.Never)];
        int LeastWait(UnitRecord record) => Math.Min(lastInfectionDay + 1, FirstEventOf(record)) - record.InfectedBy;
        FirstBound = bounded.Select(record => record.InfectedBy).Append(Observations.Never).Min();
        LongestKnownWait = bounded.Select(LeastWait).Append(0).Max();
    }

    /// <summary>The last day on which a history has infections. Exposure counts up to the day before.</summary>
    public int LastInfectionDay { get; }

    /// <summary>
    /// The last day of data, <c>t</c>. It is later than the last infection day where fixed delays mean that the data
    /// says nothing of the infections in between.
    /// </summary>
    public int Today { get; init; }

    /// <summary>
    /// A culled unit of which nothing else is known stops being exposed so many days before its cull. If it were
    /// infected later it would affect nothing that is seen, so those infections are summed out.
    /// </summary>
    public int CullLead { get; init; }

    /// <summary>The units of which anything is known.</summary>
    public IReadOnlyList<UnitFacts> Known { get; }

    /// <summary>Those that have any test.</summary>
    public UnitFacts[] Tested { get; }

    /// <summary>
    /// In an open model, the units with a positive test that are not known cases, in ascending order. They may be most
    /// of what is seen, so the moves treat them as they do cases.
    /// </summary>
    public int[] Suspects { get; }

    /// <summary>The units known to be infected, in order of removal. They take the first slots in this order.</summary>
    public UnitRecord[] Cases { get; }

    /// <summary>How many of the cases come before the first that was removed without a notification.</summary>
    public int FirstCulledCase { get; }

    /// <summary>The day of the first notification or removal, or the last infection day if that is earlier.</summary>
    public int FirstEvent { get; }

    /// <summary>The earliest day by which some unit is known to have been infected.</summary>
    public int FirstBound { get; }

    /// <summary>The longest time from infection to notification that some unit's bounds demand.</summary>
    public int LongestKnownWait { get; }

    public int UnitCount => factsByUnit.Length;

    public UnitFacts this[int unit] => factsByUnit[unit] ?? UnitFacts.Blank;

    /// <summary>Everything known at the end of a day, in order of unit.</summary>
    public static IEnumerable<UnitFacts> FactsOn(UnitModel model, int day)
    {
        var observed = model.Observed.AsOf(day);
        var tests = observed.Tests.ToLookup(test => test.Unit);
        var records = observed.Records.ToDictionary(record => record.Unit);
        UnitFacts FactsOf(int unit) => new(records.GetValueOrDefault(unit) ?? new UnitRecord(unit), [.. tests[unit]]);
        var testedUnits = tests.Select(group => group.Key);
        return records.Keys.Union(testedUnits).Order().Select(FactsOf);
    }

    /// <summary>The data of a day's posterior.</summary>
    public static ConditioningData On(UnitModel model, int day, int cullLead = 0) =>
        new(model, day, FactsOn(model, day)) { CullLead = cullLead };

    /// <summary>The first day on which a unit is not exposed, which is the last on which it can be infected.</summary>
    public int ExposedUntil(UnitFacts facts)
    {
        bool endsEarly =
            CullLead > 0 && facts is { Record: { Culled: true, IsCase: false, CulledClean: false }, Tests: [] };
        return endsEarly ? facts.Record.Removed - CullLead : facts.Record.Removed;
    }

    /// <summary>Whether a unit, if infected, takes part in <see cref="TargetDensity.NonNotificationShare"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public bool AwaitsNotification(UnitFacts facts) =>
        facts.Record.Notified == Observations.Never
        && facts.Record.Removed > Today
        && !facts.Pending
        && !facts.KnownUnnotified;

    /// <summary>How many of the <see cref="Cases"/> have been removed by a day.</summary>
    public int RemovedBy(int day) => day < FirstEvent ? 0 : removedByDay[Math.Min(day, LastInfectionDay) - FirstEvent];

    private static bool IsSuspect(UnitFacts facts) =>
        facts.Record is { IsCase: false, CulledClean: false } && Array.Exists(facts.Tests, test => test.Positive);

    private static int FirstEventOf(UnitRecord record) => Math.Min(record.Notified, record.Removed);

    private int[] CountRemovals()
    {
        var counts = new int[LastInfectionDay - FirstEvent + 1];
        int removed = 0;
        for (int day = FirstEvent; day <= LastInfectionDay; day++)
        {
            while (removed < Cases.Length && Cases[removed].Removed <= day)
            {
                removed++;
            }

            counts[day - FirstEvent] = removed;
        }

        return counts;
    }
}
