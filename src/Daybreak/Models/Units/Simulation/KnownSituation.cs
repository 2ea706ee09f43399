using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>What is known on the day from which simulations set out. All particles and threads share it.</summary>
internal sealed class KnownSituation
{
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
        foreach (var record in known.Records)
        {
            Notified[record.Unit] = record.Notified;
            Removed[record.Unit] = record.Removed;
        }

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

    /// <summary>By unit, its day of removal, or <see cref="Observations.Never"/> if it has had none.</summary>
    public int[] Removed { get; }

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

    /// <summary>A hazard for each route, for one thread.</summary>
    public RouteHazard[] NewHazards()
    {
        RouteHazard HazardOf(CompiledRoute route, int index) =>
            new(Setup, index, CarriedContacts.GetValueOrDefault(route.Name));

        return [.. Setup.Routes.Select(HazardOf)];
    }

    /// <summary>An infection with only the events that have been seen.</summary>
    public InfectionTimeline SoFar(Infection infection) =>
        new(infection.Unit, infection.Day, infection.Onset, Notified[infection.Unit], Removed[infection.Unit]);

    /// <summary>
    /// In order of day, when each unit was first shown to be infected: by a notification, by bounds on its infection
    /// day, or by a test that has no false positives.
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
