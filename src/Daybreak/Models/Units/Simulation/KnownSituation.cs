using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>What is known on the day from which simulations set out. All particles and threads share it.</summary>
internal sealed class KnownSituation
{
    /// <summary>By timetable.</summary>
    private readonly Lazy<ILookup<int, int>[]> arrivals;

    /// <param name="setup">The model.</param>
    /// <param name="known">No event in it is after <paramref name="today"/>.</param>
    /// <param name="today">The model day.</param>
    /// <param name="toRemoval">In place of the model's stated period, or else the delays seen so far.</param>
    public KnownSituation(SimulationSetup setup, Observations known, int today, Period? toRemoval = null)
    {
        Setup = setup;
        Known = known;
        Today = today;
        Notified = [.. Enumerable.Repeat(Observations.Never, setup.Model.Units.Count)];
        Removed = [.. Notified];
        Left = new bool[Notified.Length];
        foreach (var record in known.Records)
        {
            Notified[record.Unit] = record.Notified;
            Removed[record.Unit] = record.Removed;
            Left[record.Unit] = record.Left;
        }

        Timetables = Model.Units.Entered is { } entered ? [new(entered, Removed, Left)] : [];
        arrivals = new(() => Array.ConvertAll(Timetables, timetable => timetable.ArrivalsAfter(today)));

        var firstProofs = FirstProofsOfInfection(known);
        KnownCases = Array.ConvertAll(firstProofs, proof => proof.Unit);
        KnownSince = firstProofs.ToDictionary();
        IsCase = new bool[Notified.Length];
        foreach (int unit in KnownCases)
        {
            IsCase[unit] = true;
        }

        ToRemoval = toRemoval ?? Model.ToRemoval ?? RemovalDelays.Estimate(Model, known, today);
    }

    public SimulationSetup Setup { get; }

    public UnitModel Model => Setup.Model;

    public Observations Known { get; }

    public int Today { get; }

    /// <summary>By unit, its day of notification, or <see cref="Observations.Never"/> if it has had none.</summary>
    public int[] Notified { get; }

    /// <summary>
    /// By unit, its day of removal or departure, or <see cref="Observations.Never"/> if it has had none.
    /// </summary>
    public int[] Removed { get; }

    /// <summary>By unit, whether <see cref="Removed"/> is the end of its stay, and no cull.</summary>
    public bool[] Left { get; }

    /// <summary>
    /// The ways in which units may come and go, of which each future takes one. There is none if all are there until
    /// infection or a policy removes them.
    /// </summary>
    public Timetable[] Timetables { get; init; }

    /// <summary>For a stay to come, the unit before it at its site, if a cull of that one calls it off.</summary>
    public IReadOnlyDictionary<int, int> Predecessors { get; init; } = new Dictionary<int, int>();

    /// <summary>By unit, the index cases that are to be simulated from their infection.</summary>
    public IReadOnlyDictionary<int, UnitRecord> IndexCases { get; init; } = new Dictionary<int, UnitRecord>();

    /// <summary>Where there are stays, the contacts to come. Null to use the model's own, between units.</summary>
    public SiteNetwork? Sites { get; init; }

    /// <summary>
    /// The same day with the units and hazard terms that its sources may yet meet. Null if this one has them all.
    /// </summary>
    public Lazy<KnownSituation>? Onward { get; init; }

    /// <summary>The units that were surely infected, in the order that this became known.</summary>
    public int[] KnownCases { get; }

    /// <summary>For each of those, the day on which it became known.</summary>
    public IReadOnlyDictionary<int, int> KnownSince { get; }

    /// <summary>By unit, whether it is among <see cref="KnownCases"/>.</summary>
    public bool[] IsCase { get; }

    /// <summary>Days from notification to removal, or where nothing is hidden, from becoming infectious.</summary>
    public Period ToRemoval { get; }

    /// <summary>By name of route, the dated contacts that go on. Any other route's end as its table says.</summary>
    public IReadOnlyDictionary<string, RecentContacts> CarriedContacts { get; init; } =
        new Dictionary<string, RecentContacts>();

    /// <summary>Whether a unit is a known case but neither notified nor removed, and so counts as undetected.</summary>
    public bool IsConfirmed(int unit) =>
        IsCase[unit] && !Model.FullyObserved && Notified[unit] > Today && Removed[unit] > Today;

    /// <summary>Whether a unit had arrived by a day, and is not known to have gone by then.</summary>
    public bool IsPresent(int unit, int day) => !(Model.Units.Entered?[unit] > day) && day < Removed[unit];

    /// <summary>Whether a unit is known to have been removed, and not to have left.</summary>
    public bool IsCulled(int unit) => Removed[unit] <= Today && !Left[unit];

    /// <summary>The index in <see cref="Timetables"/> of the one that a future takes, if there is any.</summary>
    public int TimetableOf(RandomKey future) =>
        Timetables.Length > 1 ? (int)(future.With("stays").Uniform() * Timetables.Length) : 0;

    /// <summary>The units that one of the <see cref="Timetables"/> has arriving on a day after today.</summary>
    public IEnumerable<int> Arrivals(int timetable, int day) => arrivals.Value[timetable][day];

    /// <summary>A hazard for each route, for one thread.</summary>
    public RouteHazard[] NewHazards()
    {
        RouteHazard HazardOf(CompiledRoute route, int index)
        {
            // Contacts that are carried between sites mean nothing to a route that runs between units.
            bool isBySite = Model.Roster?.Contacts.ContainsKey(route.Name) == true;
            var recent = isBySite && Sites is null ? null : CarriedContacts.GetValueOrDefault(route.Name);
            return new(Setup, index, recent, isBySite && route.Term.Route.Contacts is not null ? Sites : null);
        }

        return [.. Setup.Routes.Select(HazardOf)];
    }

    /// <summary>An infection with only the events that have been seen.</summary>
    public InfectionTimeline SoFar(Infection infection) =>
        new(infection.Unit, infection.Day, infection.Onset, Notified[infection.Unit], Removed[infection.Unit])
        {
            Left = Left[infection.Unit],
        };

    /// <summary>
    /// In order of day, when each unit was first shown to be infected: by a notification, by bounds on its infection
    /// day, or by a test that has no false positives. One whose specificity is estimated may have some.
    /// </summary>
    private static (int Unit, int Day)[] FirstProofsOfInfection(Observations known)
    {
        var byRecord = known
            .Records.Where(record => record.IsCase)
            .Select(record => (record.Unit, Day: Math.Min(record.Notified, record.BoundsKnown)));
        var byTest = known
            .Tests.Where(test => test is { Positive: true, Specificity: 1 })
            .Select(test => (test.Unit, test.Day));
        return [.. byRecord.Concat(byTest).OrderBy(proof => (proof.Day, proof.Unit)).DistinctBy(proof => proof.Unit)];
    }
}
