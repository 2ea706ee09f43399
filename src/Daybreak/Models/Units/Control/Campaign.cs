using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Control;

/// <summary>
/// One thread's carrying out of a policy, in one simulated future after another. It chooses units by known cases and
/// removals alone. Only a visit looks at the hidden state, and only of the unit visited.
/// </summary>
internal sealed class Campaign : IControlResponse
{
    private readonly KnownSituation situation;
    private readonly Policy policy;

    // Each is null if the policy lacks the measure. A restriction of all units needs no queue either.
    private readonly RingQueue? culls;
    private readonly RingQueue? vaccinations;
    private readonly RingQueue? restrictions;
    private readonly RingQueue? removals;
    private readonly VisitRanking? ranking;

    /// <summary>By route, whether a restriction acts on it.</summary>
    private readonly bool[] restrictedRoutes;

    /// <summary>The units that are there today, and whose cull is planned.</summary>
    private readonly int[] plannedCulls;

    private readonly HashSet<int> knownCases = [];
    private readonly List<int> culled = [];

    /// <summary>For each vaccinated unit, its first day of protection: never, if the vaccine failed.</summary>
    private readonly Dictionary<int, int> protectedFrom = [];

    /// <summary>For each unit that has been restricted, the first day on which it is free again.</summary>
    private readonly Dictionary<int, int> restrictedUntil = [];

    /// <summary>Gives a unit's vaccine the key <c>unit</c>, and its visits <c>~unit</c>.</summary>
    private RandomKey key;

    /// <param name="situation">Where it starts.</param>
    /// <param name="policy">What to do.</param>
    /// <param name="estimates">Needed for visits.</param>
    public Campaign(KnownSituation situation, Policy policy, TodaysEstimates? estimates = null)
    {
        this.situation = situation;
        this.policy = policy;
        plannedCulls =
        [
            .. new CullPlan(situation.Model, situation.Known, situation.Today).All(turn: 0).Select(cull => cull.Unit),
        ];
        culls = QueueFor(policy.Cull);
        vaccinations = QueueFor(policy.Vaccinate?.Ring);
        restrictions = QueueFor(policy.Restrict?.Ring);
        if (policy.Remove is { } remove)
        {
            removals = QueueFor(new Ring(Radius: 0, Delay: remove.Within, remove.Capacity));
        }

        if (policy.Visit is not null)
        {
            ranking = new VisitRanking(situation, estimates!);
        }

        var named = policy.Restrict?.Routes;
        restrictedRoutes = [.. situation.Setup.Routes.Select(route => named?.Contains(route.Name) ?? !route.IsSpark)];
    }

    /// <summary>The units culled pre-emptively so far, each with its day in <see cref="Epidemic.RemovalOf"/>.</summary>
    public IReadOnlyList<int> Culled => culled;

    public int Vaccinated => protectedFrom.Count;

    /// <summary>
    /// How many uninfected units the data's planned culls take, where the policy has not taken them first.
    /// </summary>
    public int PlannedCullsOfHealthy(Epidemic epidemic) =>
        plannedCulls.Count(unit =>
            epidemic.IndexOf(unit) < 0
            && epidemic.Timetable?.IsCulled(unit) == true
            && epidemic.RemovalOf(unit) == epidemic.Timetable.Ends[unit]
        );

    /// <summary>
    /// Today's cases, and any not yet removed, are acted on as if the policy had been there when they were found.
    /// </summary>
    public void Begin(Epidemic epidemic, RandomKey future)
    {
        Reset(future);
        var cases = epidemic
            .Infections.ToArray()
            .Select(infection => (Day: KnownOn(infection), infection.Unit))
            .Where(found => found.Day <= epidemic.Day)
            .Order();
        foreach (var (day, unit) in cases)
        {
            knownCases.Add(unit);
            if (day == epidemic.Day || epidemic.IsPresent(unit))
            {
                QueueMeasures(unit, day);
            }
        }
    }

    public void Act(Epidemic epidemic)
    {
        int day = epidemic.Day;
        var newCases = TakeInNewCases(epidemic);
        if (ranking is not null)
        {
            ranking.Fade();
            ranking.Add(day, newCases);
            ranking.AddArrivals(epidemic.Arrivals());
            newCases.AddRange(MakeVisits(epidemic, ranking));
        }

        foreach (int unit in newCases)
        {
            QueueMeasures(unit, day);
        }

        removals?.Serve(day, unit => TryRemove(epidemic, unit));
        culls?.Serve(day, unit => TryCull(epidemic, unit));
        vaccinations?.Serve(day, unit => TryVaccinate(epidemic, unit));
        restrictions?.Serve(day, unit => TryRestrict(epidemic, unit));
    }

    public double TransmissionFactor(in Meeting meeting)
    {
        bool isProtected = protectedFrom.GetValueOrDefault(meeting.Target, Observations.Never) <= meeting.Day;
        if (isProtected)
        {
            return 0;
        }

        return policy.Restrict is { } rule && Covers(rule, meeting) ? rule.Factor : 1;
    }

    private static bool TryRemove(Epidemic epidemic, int unit)
    {
        if (!epidemic.IsPresent(unit))
        {
            return false;
        }

        epidemic.Remove(unit);
        return true;
    }

    private RingQueue? QueueFor(Ring? ring) =>
        ring is { Radius: < double.PositiveInfinity } ? new(situation.Setup, ring) : null;

    private void Reset(RandomKey future)
    {
        key = future.With("campaign");
        culls?.Clear();
        vaccinations?.Clear();
        restrictions?.Clear();
        removals?.Clear();
        knownCases.Clear();
        culled.Clear();
        protectedFrom.Clear();
        restrictedUntil.Clear();
        ranking?.Begin(future);
    }

    /// <summary>The day on which an infection becomes a known case, unless a visit finds it sooner.</summary>
    private int KnownOn(in InfectionTimeline infection)
    {
        if (situation.Model.FullyObserved)
        {
            return infection.Day;
        }

        return situation.IsConfirmed(infection.Unit) ? situation.KnownSince[infection.Unit] : infection.Notified;
    }

    /// <summary>Adds the present day's cases to those known, and returns them in order of unit.</summary>
    private List<int> TakeInNewCases(Epidemic epidemic)
    {
        List<int> newCases = [];
        foreach (ref readonly var infection in epidemic.Infections)
        {
            if (KnownOn(infection) == epidemic.Day && !knownCases.Contains(infection.Unit))
            {
                knownCases.Add(infection.Unit);
                newCases.Add(infection.Unit);
            }
        }

        // The epidemic lists them by day of infection, which is hidden, and so must not decide who is served first.
        newCases.Sort();
        return newCases;
    }

    /// <summary>Makes the day's visits, and returns the units that they find, which are then notified.</summary>
    private int[] MakeVisits(Epidemic epidemic, VisitRanking visits)
    {
        int[] visited = visits.Choose(policy.Visit!, unit => SeemsHealthy(epidemic, unit));
        int[] found = [.. visited.Where(unit => VisitFinds(epidemic, unit)).Order()];
        Array.ForEach(found, epidemic.Notify);
        visits.Add(epidemic.Day, found);
        knownCases.UnionWith(found);
        return found;
    }

    private bool VisitFinds(Epidemic epidemic, int unit)
    {
        int index = epidemic.IndexOf(unit);
        if (index < 0 || epidemic.Infections[index].Onset > epidemic.Day)
        {
            return false;
        }

        var visit = policy.Visit!;
        var infection = epidemic.Infections[index];
        int age = epidemic.Day - (visit.LastsFromOnset ? infection.Onset : infection.Day);
        double uniform = key.With(~unit).With(epidemic.Day).Uniform();
        return age < visit.Lasts && uniform < visit.SensitivityAt(epidemic.Values);
    }

    /// <summary>Queues a case that became known on a day, and the units around it, for each measure.</summary>
    private void QueueMeasures(int unit, int day)
    {
        removals?.Add(unit, day);
        restrictions?.Add(unit, day);
        culls?.AddAround(unit, day);
        vaccinations?.AddAround(unit, day);
        restrictions?.AddAround(unit, day);
    }

    private bool SeemsHealthy(Epidemic epidemic, int unit) => epidemic.IsPresent(unit) && !knownCases.Contains(unit);

    private bool TryCull(Epidemic epidemic, int unit)
    {
        if (!SeemsHealthy(epidemic, unit))
        {
            return false;
        }

        epidemic.Remove(unit);
        culled.Add(unit);
        return true;
    }

    private bool TryVaccinate(Epidemic epidemic, int unit)
    {
        if (!SeemsHealthy(epidemic, unit) || protectedFrom.ContainsKey(unit))
        {
            return false;
        }

        var vaccine = policy.Vaccinate!;
        double uniform = key.With(unit).Uniform();
        protectedFrom[unit] = uniform < vaccine.Efficacy ? epidemic.Day + vaccine.ProtectsAfter : Observations.Never;
        return true;
    }

    /// <summary>
    /// A restriction also holds for a stay that begins while it lasts. That uses no capacity, and nor does extending
    /// one, so both return false.
    /// </summary>
    private bool TryRestrict(Epidemic epidemic, int unit)
    {
        if (epidemic.RemovalOf(unit) <= epidemic.Day)
        {
            return false;
        }

        bool isNew = epidemic.IsPresent(unit) && !IsRestricted(unit, epidemic.Day);
        restrictedUntil[unit] = epidemic.Day + policy.Restrict!.Lasts;
        return isNew;
    }

    /// <summary>Whether a restriction acts on a meeting.</summary>
    private bool Covers(Restriction rule, in Meeting meeting)
    {
        if (!restrictedRoutes[meeting.RouteIndex])
        {
            return false;
        }

        if (meeting.Source >= 0 && situation.Model.Units.Distance(meeting.Source, meeting.Target) < rule.Beyond)
        {
            return false;
        }

        if (restrictions is not null)
        {
            return IsRestricted(meeting.Source, meeting.Day) || IsRestricted(meeting.Target, meeting.Day);
        }

        // All units are restricted at once, from tomorrow at the earliest.
        int daysInForce = meeting.Day - (situation.Today + Math.Max(1, rule.Ring.Delay));
        return daysInForce >= 0 && daysInForce < rule.Lasts;
    }

    private bool IsRestricted(int unit, int day) => day < restrictedUntil.GetValueOrDefault(unit, int.MinValue);
}
