using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Control;

/// <summary>
/// One thread's carrying out of a policy. It chooses units by known cases and removals alone. Only a visit looks at
/// the hidden state, and only of the unit visited.
/// </summary>
internal sealed class Campaign : IControlResponse
{
    private readonly KnownSituation situation;
    private readonly Policy policy;
    private readonly RingQueue? culls,
        vaccinations,
        restrictions,
        removals;
    private readonly VisitRanking? suspicion;
    private readonly bool[] restrictedRoutes;
    private readonly HashSet<int> known = [];
    private readonly Dictionary<int, int> protectedFrom = [],
        restrictedUntil = [];
    private readonly List<int> culled = [];
    private RandomKey key;

    /// <param name="situation">Where it starts.</param>
    /// <param name="policy">What to do.</param>
    /// <param name="estimates">Needed for visits.</param>
    public Campaign(KnownSituation situation, Policy policy, TodaysEstimates? estimates = null)
    {
        (this.situation, this.policy) = (situation, policy);
        RingQueue? Queue(Ring? ring) =>
            ring is { Radius: < double.PositiveInfinity } ? new(situation.Setup, ring) : null;
        (culls, vaccinations, restrictions) = (
            Queue(policy.Cull),
            Queue(policy.Vaccinate?.Ring),
            Queue(policy.Restrict?.Ring)
        );
        removals = Queue(policy.Remove is { } remove ? new Ring(0, remove.Within, remove.Capacity) : null);
        suspicion = policy.Visit is null ? null : new VisitRanking(situation, estimates!);
        restrictedRoutes =
        [
            .. situation.Setup.Routes.Select(pathway =>
                policy.Restrict?.Routes?.Contains(pathway.Term.Route.Name)
                ?? pathway.Term.Kind != Daybreak.Models.Units.Definition.HazardTermKind.Spark
            ),
        ];
    }

    /// <summary>The units culled pre-emptively so far, each with its day in <see cref="Epidemic.RemovalOf"/>.</summary>
    public IReadOnlyList<int> Culled => culled;

    public int Vaccinated => protectedFrom.Count;

    /// <summary>Today's cases, and any not yet removed, are acted on as if the policy had been there when they were found.</summary>
    public void Begin(Epidemic epidemic, RandomKey future)
    {
        key = future.With("campaign");
        Array.ForEach([culls, vaccinations, restrictions, removals], queue => queue?.Clear());
        known.Clear();
        culled.Clear();
        protectedFrom.Clear();
        restrictedUntil.Clear();
        suspicion?.Begin(future);
        foreach (
            var found in epidemic
                .Infections.ToArray()
                .Where(found => KnownOn(found) <= epidemic.Day)
                .OrderBy(found => (KnownOn(found), found.Unit))
        )
        {
            known.Add(found.Unit);
            if (KnownOn(found) == epidemic.Day || epidemic.IsPresent(found.Unit))
            {
                Respond(found.Unit, KnownOn(found));
            }
        }
    }

    public void Act(Epidemic epidemic)
    {
        int day = epidemic.Day;
        bool Open(int unit) => epidemic.IsPresent(unit) && !known.Contains(unit);
        List<int> news = [];
        foreach (ref readonly var found in epidemic.Infections)
        {
            if (KnownOn(found) == day && known.Add(found.Unit))
            {
                news.Add(found.Unit);
            }
        }

        // The order of the cases tells of hidden days, so it must not decide who is served first.
        news.Sort();
        if (suspicion is not null)
        {
            suspicion.Fade();
            suspicion.Add(day, news);
            int[] finds = [.. suspicion.Choose(policy.Visit!, Open).Where(unit => Finds(epidemic, unit)).Order()];
            Array.ForEach(finds, epidemic.Notify);
            suspicion.Add(day, finds);
            known.UnionWith(finds);
            news.AddRange(finds);
        }

        news.ForEach(unit => Respond(unit, day));
        removals?.Serve(day, unit => epidemic.IsPresent(unit) && Remove(epidemic, unit, null));
        culls?.Serve(day, unit => Open(unit) && Remove(epidemic, unit, culled));
        vaccinations?.Serve(day, unit =>
            Open(unit)
            && protectedFrom.TryAdd(
                unit,
                key.With(unit).Uniform() < policy.Vaccinate!.Efficacy
                    ? day + policy.Vaccinate.ProtectsAfter
                    : Observations.Never
            )
        );
        restrictions?.Serve(day, unit => epidemic.IsPresent(unit) && Restrict(unit, day));
    }

    public double TransmissionFactor(in Meeting meeting)
    {
        if (protectedFrom.GetValueOrDefault(meeting.Target, Observations.Never) <= meeting.Day)
        {
            return 0;
        }

        if (
            policy.Restrict is not { } rule
            || !restrictedRoutes[meeting.RouteIndex]
            || (meeting.Source >= 0 && situation.Model.Units.Distance(meeting.Source, meeting.Target) < rule.Beyond)
        )
        {
            return 1;
        }

        int since = meeting.Day - (situation.Today + Math.Max(1, rule.Ring.Delay));
        return (
            restrictions is null
                ? since >= 0 && since < rule.Lasts
                : IsRestricted(meeting.Source, meeting.Day) || IsRestricted(meeting.Target, meeting.Day)
        )
            ? rule.Factor
            : 1;
    }

    private static bool Remove(Epidemic epidemic, int unit, List<int>? list)
    {
        epidemic.Remove(unit);
        list?.Add(unit);
        return true;
    }

    private int KnownOn(in InfectionTimeline infection) =>
        situation.Model.FullyObserved ? infection.Day
        : situation.IsConfirmed(infection.Unit) ? situation.KnownSince[infection.Unit]
        : infection.Notified;

    private void Respond(int unit, int day)
    {
        removals?.Add(unit, day);
        restrictions?.Add(unit, day);
        Array.ForEach([culls, vaccinations, restrictions], queue => queue?.Surround(unit, day));
    }

    private bool Finds(Epidemic epidemic, int unit) =>
        epidemic.IndexOf(unit) is >= 0 and var index
        && epidemic.Infections[index].Onset <= epidemic.Day
        && key.With(~unit).With(epidemic.Day).Uniform() < policy.Visit!.Sensitivity;

    private bool IsRestricted(int unit, int day) => day < restrictedUntil.GetValueOrDefault(unit, int.MinValue);

    /// <summary>Extending a restriction uses no capacity.</summary>
    private bool Restrict(int unit, int day)
    {
        bool isNew = !IsRestricted(unit, day);
        restrictedUntil[unit] = day + policy.Restrict!.Lasts;
        return isNew;
    }
}
