using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>What is known on the day from which simulations set out.</summary>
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
            (Notified[record.Unit], Removed[record.Unit]) = (record.Notified, record.Removed);
        }

        var proofs = known
            .Records.Where(record => record.IsCase)
            .Select(record => (record.Unit, Day: Math.Min(record.Notified, record.BoundsKnown)))
            .Concat(
                known
                    .Tests.Where(test => test is { Positive: true, Specificity: 1 })
                    .Select(test => (test.Unit, test.Day))
            );
        var firstProofs = proofs.OrderBy(proof => (proof.Day, proof.Unit)).DistinctBy(proof => proof.Unit).ToArray();
        KnownCases = Array.ConvertAll(firstProofs, proof => proof.Unit);
        KnownSince = firstProofs.ToDictionary();
        IsCase = new bool[Notified.Length];
        Array.ForEach(KnownCases, unit => IsCase[unit] = true);
        ToRemoval = toRemoval ?? Model.ToRemoval ?? DelaysSeen();
    }

    public SimulationSetup Setup { get; }

    public UnitModel Model => Setup.Model;

    public Observations Known { get; }

    public int Today { get; }

    /// <summary>By unit.</summary>
    public int[] Notified { get; }

    /// <summary>By unit.</summary>
    public int[] Removed { get; }

    /// <summary>The units that were surely infected, in the order that this became known. A test with no false positives is proof.</summary>
    public int[] KnownCases { get; }

    /// <summary>For each of those, the day on which it became known.</summary>
    public IReadOnlyDictionary<int, int> KnownSince { get; }

    /// <summary>By unit, whether it is among <see cref="KnownCases"/>.</summary>
    public bool[] IsCase { get; }

    /// <summary>Days from notification to removal, or where nothing is hidden, from becoming infectious.</summary>
    public Period ToRemoval { get; }

    /// <summary>By route, the dated contacts that go on. Any other route's end as its table says.</summary>
    public IReadOnlyDictionary<string, RecentContacts> CarriedContacts { get; init; } =
        new Dictionary<string, RecentContacts>();

    /// <summary>Whether a unit is a known case but neither notified nor removed, and so counts as undetected.</summary>
    public bool IsConfirmed(int unit) =>
        IsCase[unit] && !Model.FullyObserved && Notified[unit] > Today && Removed[unit] > Today;

    /// <summary>A link for each pathway, for one thread.</summary>
    public RouteHazard[] NewHazards() =>
        [
            .. Setup.Routes.Select(
                (pathway, index) =>
                    new RouteHazard(Setup, index, CarriedContacts.GetValueOrDefault(pathway.Term.Route.Name))
            ),
        ];

    /// <summary>An infection with only the events that have been seen.</summary>
    public InfectionTimeline SoFar(Infection infection) =>
        new(infection.Unit, infection.Day, infection.Onset, Notified[infection.Unit], Removed[infection.Unit]);

    /// <summary>
    /// Kaplan and Meier's estimate, so that units still waiting count as long delays. Past the longest wait seen, removal
    /// goes on at the average daily rate: with no removal yet, never.
    /// </summary>
    private Period DelaysSeen()
    {
        int latent = (Model.Latent as FixedPeriod)?.Days ?? 0;
        var waits = (
            from record in Known.Records
            let since = Model.FullyObserved && record.IsCase ? record.Latest + latent : record.Notified
            where since <= Math.Min(Today, record.Removed)
            select (Days: Math.Min(Today, record.Removed) - since, Ended: record.Removed <= Today)
        ).ToLookup(wait => wait.Days, wait => wait.Ended);
        int waiting = waits.Sum(same => same.Count());
        if (waiting == 0)
        {
            return new FixedPeriod(Model.FullyObserved ? Period.Longest - 1 : 0);
        }

        List<Expr> mass = [];
        double left = 1,
            average =
                waits.Sum(same => same.Count(ended => ended)) / waits.Sum(same => (same.Key + 1.0) * same.Count());
        for (int days = 0; left > 1e-9; waiting -= waits[days++].Count())
        {
            double hazard =
                days == Period.Longest - 1 ? 1
                : waiting > 0 ? waits[days].Count(ended => ended) / (double)waiting
                : average;
            mass.Add(left * hazard);
            left *= 1 - hazard;
        }

        return new TablePeriod(0, mass);
    }
}
