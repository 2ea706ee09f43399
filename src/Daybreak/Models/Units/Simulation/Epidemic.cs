using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One thread's simulator. <see cref="Bind"/> gives it parameter values, <see cref="Run"/> takes a history into one
/// future, and the other members then describe that future.
/// </summary>
/// <remarks>
/// All of a source's meetings are drawn when it is infected, and each is tried when its day comes. A unit's periods and
/// meetings come from random streams of its own, so that two responses to one future differ by what they do and not by
/// luck (common random numbers).
/// </remarks>
internal sealed class Epidemic
{
    private readonly KnownSituation situation;

    /// <summary>By route.</summary>
    private readonly ContactSampler[] contactSamplers;

    private readonly List<InfectionTimeline> infections = [];

    /// <summary>By unit: see <see cref="IndexOf"/>.</summary>
    private readonly int[] indexOf;

    /// <summary>By unit: see <see cref="RemovalOf"/>.</summary>
    private readonly int[] removed;

    /// <summary>The meetings that are due, by days after the situation's today.</summary>
    private readonly List<List<Meeting>> meetingsByDay = [];

    /// <summary>
    /// For each infection of the step in progress, the least threshold / level of the meetings that would cause it.
    /// That meeting names the source.
    /// </summary>
    private readonly List<double> leastRatios = [];

    private readonly List<Meeting> justDrawn = [];
    private readonly Rng rng = new(default);
    private RandomKey futureKey;
    private IControlResponse? response;
    private int lastDay;

    /// <summary>The index of <see cref="Timetable"/> among the situation's.</summary>
    private int timetableIndex;

    /// <summary>See <see cref="Onward"/>.</summary>
    private Epidemic? onward;

    public Epidemic(KnownSituation situation)
    {
        this.situation = situation;
        Hazards = situation.NewHazards();
        contactSamplers = [.. Hazards.Select(route => new ContactSampler(situation.Setup, route))];
        Periods = new PeriodSampler(situation.Model, situation.ToRemoval);
        indexOf = [.. Enumerable.Repeat(-1, situation.Removed.Length)];
        removed = [.. situation.Removed];
    }

    /// <summary>By route.</summary>
    public RouteHazard[] Hazards { get; }

    public PeriodSampler Periods { get; }

    /// <summary>The parameter values that were last bound.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>When units come and go in this future. Null if all are there until they are removed.</summary>
    public Timetable? Timetable { get; private set; }

    /// <summary>The days from onset until a source can infect no more, or never.</summary>
    public int InfectiousDays => situation.Setup.InfectiousDays(Values);

    /// <summary>The last day whose infections, notifications and removals have happened.</summary>
    public int Day { get; private set; }

    /// <summary>The history that it set out from, then the simulated infections in order of day.</summary>
    public ReadOnlySpan<InfectionTimeline> Infections => CollectionsMarshal.AsSpan(infections);

    /// <summary>Takes parameter values, which must not be changed afterwards.</summary>
    public void Bind(double[] values)
    {
        Values = values;
        foreach (var route in Hazards)
        {
            route.Bind(values);
        }

        bool periodsAreDefined = Periods.Bind(values);
        if (!periodsAreDefined)
        {
            throw new DaybreakException(
                Fault.Input,
                "A period has no distribution at some values of the parameters. "
                    + "Check that the arguments of those under [periods] stay positive."
            );
        }
    }

    /// <summary>Takes a history up to today, and draws each infection's notification and removal to come.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(ReadOnlySpan<Infection> history, RandomKey future)
    {
        foreach (var old in Infections)
        {
            indexOf[old.Unit] = -1;
        }

        infections.Clear();
        Begin(future);
        Array.Copy(Timetable?.Ends ?? situation.Removed, removed, removed.Length);
        bool hasIndexCases = situation.IndexCases.Count > 0;
        foreach (var infection in history)
        {
            var key = futureKey.With(infection.Unit);
            Add(
                hasIndexCases
                && situation.IndexCases.GetValueOrDefault(infection.Unit) is { Index: IndexCase.Recruited } record
                    ? Periods.DrawGiven(record, key)
                    : Periods.Complete(situation.SoFar(infection), Day, key)
            );
        }
    }

    /// <summary>Loads a history, and takes so many steps from it, under a response if one is given.</summary>
    public void Run(ReadOnlySpan<Infection> history, int steps, RandomKey future, IControlResponse? with = null)
    {
        Load(history, future);
        lastDay = Day + steps;
        response = with;
        meetingsByDay.ForEach(meetings => meetings.Clear());
        while (meetingsByDay.Count < steps)
        {
            meetingsByDay.Add([]);
        }

        response?.Begin(this, future);
        Schedule(InfectionTimeline.Outside);
        foreach (ref readonly var source in Infections)
        {
            Schedule(source);
        }

        while (Day < lastDay)
        {
            Step();
        }
    }

    /// <summary>
    /// The simulator that draws the meetings which today's sources have yet to make in this future. It is this one,
    /// unless there are further units or hazard terms to come. No history is loaded in another.
    /// </summary>
    public Epidemic Onward()
    {
        if (situation.Onward is not { } later)
        {
            return this;
        }

        bool isNew = onward is null;
        onward ??= new Epidemic(later.Value);
        if (isNew || !ReferenceEquals(onward.Values, Values))
        {
            onward.Bind(Values);
        }

        if (isNew || onward.futureKey != futureKey)
        {
            onward.Begin(futureKey);
        }

        return onward;
    }

    /// <summary>Draws a source's meetings along all routes.</summary>
    /// <param name="source">An infection, or <see cref="InfectionTimeline.Outside"/> for the sparks.</param>
    /// <param name="end">They run from the present day up to but not including this.</param>
    /// <param name="key">The source's own.</param>
    /// <param name="meetings">Where to add them.</param>
    [MethodImpl(Simd.Hot)]
    public void DrawMeetings(in InfectionTimeline source, int end, RandomKey key, List<Meeting> meetings)
    {
        if (source.Removed + (source.Left ? StayContacts.DaysAfterLeaving : 0) <= Day)
        {
            return;
        }

        bool isOutside = source.Unit < 0;
        for (int route = 0; route < Hazards.Length; route++)
        {
            if (Hazards[route].IsSpark == isOutside)
            {
                var stream = rng.Restart(key.With(PeriodSampler.KeysUsed + route));
                contactSamplers[route].Draw(source, Day, end, stream, meetings);
            }
        }
    }

    /// <summary>A unit's index in <see cref="Infections"/>, or -1 if it is not infected.</summary>
    public int IndexOf(int unit) => indexOf[unit];

    /// <summary>The day on which a unit was removed or left, or is due to.</summary>
    public int RemovalOf(int unit) => removed[unit];

    [MethodImpl(Simd.Inline)]
    public bool IsPresent(int unit) => removed[unit] > Day && !(Timetable?.Entered[unit] > Day);

    [MethodImpl(Simd.Inline)]
    public bool IsSusceptible(int unit) => indexOf[unit] < 0 && IsPresent(unit);

    /// <summary>Whether a unit that is yet to arrive will come infected, in this future.</summary>
    public bool WillImport(int unit) =>
        Timetable?.Entered[unit] > situation.Today && Periods.DrawImported(unit, futureKey.With(unit));

    /// <summary>The units that the timetable has arriving on the present day.</summary>
    public IEnumerable<int> Arrivals() => Timetable is null ? [] : situation.Arrivals(timetableIndex, Day);

    /// <summary>Removes a unit on the present day. If it has not been notified, it never is.</summary>
    public void Remove(int unit)
    {
        removed[unit] = Day;
        int index = indexOf[unit];
        if (index >= 0)
        {
            var infection = infections[index];
            int notified = infection.Notified <= Day ? infection.Notified : Observations.Never;
            infections[index] = infection with { Notified = notified, Removed = Day, Left = false };
        }
    }

    /// <summary>Notifies an undetected unit on the present day. Its delay to removal runs from then.</summary>
    public void Notify(int unit)
    {
        int index = indexOf[unit];
        infections[index] = Periods.NotifiedOn(Day, infections[index], today: Day - 1, futureKey.With(unit));
        removed[unit] = infections[index].Removed;
    }

    /// <summary>Goes back to today, and takes a future's timetable and contacts.</summary>
    private void Begin(RandomKey future)
    {
        futureKey = future;
        Day = situation.Today;
        timetableIndex = situation.TimetableOf(future);
        Timetable = situation.Timetables.Length > 0 ? situation.Timetables[timetableIndex] : null;
        Periods.Timetable = Timetable;
        foreach (var route in Hazards)
        {
            route.BeginFuture(future, Timetable);
        }
    }

    /// <summary>Runs one day's exposure, which gives the next day's infections.</summary>
    [MethodImpl(Simd.Hot)]
    private void Step()
    {
        int firstNew = infections.Count;
        leastRatios.Clear();
        foreach (var meeting in meetingsByDay[Day - situation.Today])
        {
            Expose(meeting, firstNew);
        }

        Day++;
        if (Timetable is not null)
        {
            Admit(Timetable);
        }

        foreach (ref readonly var source in Infections[firstNew..])
        {
            Schedule(source);
        }

        response?.Act(this);
    }

    /// <summary>Takes in the present day's arrivals, of which some come infected.</summary>
    private void Admit(Timetable timetable)
    {
        foreach (int unit in Arrivals())
        {
            if (situation.Predecessors.TryGetValue(unit, out int before) && LostItsSite(before, timetable))
            {
                // An end before its entry also calls off the stay after this one.
                removed[unit] = Day - 1;
            }
            else if (situation.IndexCases.TryGetValue(unit, out var record))
            {
                Add(Periods.DrawGiven(record, futureKey.With(unit)));
            }
            else if (WillImport(unit))
            {
                Add(Periods.DrawNew(unit, Day, futureKey.With(unit)));
            }
        }
    }

    /// <summary>Whether a unit has been culled in this future, or its own stay was called off.</summary>
    private bool LostItsSite(int unit, Timetable timetable) =>
        removed[unit] <= Day
        && (indexOf[unit] >= 0 ? infections[indexOf[unit]].IsCulled : removed[unit] < timetable.Ends[unit]);

    /// <summary>Infects a meeting's target, if it began the day susceptible and the level is high enough.</summary>
    /// <param name="meeting">One of the present day.</param>
    /// <param name="firstNew">The index of the first infection of this step.</param>
    [MethodImpl(Simd.Inline)]
    private void Expose(in Meeting meeting, int firstNew)
    {
        int target = meeting.Target;
        int index = indexOf[target];
        bool infectedEarlier = index >= 0 && index < firstNew;
        if (infectedEarlier || !IsPresent(target))
        {
            return;
        }

        double ratio = meeting.Threshold / LevelAt(meeting);
        if (!(ratio < 1))
        {
            return;
        }

        if (index < 0)
        {
            var infection = Periods.DrawNew(target, Day + 1, futureKey.With(target));
            Add(infection with { Source = meeting.Source, RouteIndex = meeting.RouteIndex });
            leastRatios.Add(ratio);
        }
        else if (ratio < leastRatios[index - firstNew])
        {
            infections[index] = infections[index] with { Source = meeting.Source, RouteIndex = meeting.RouteIndex };
            leastRatios[index - firstNew] = ratio;
        }
    }

    /// <summary>The source's level in a meeting of the present day, after control.</summary>
    [MethodImpl(Simd.Inline)]
    private double LevelAt(in Meeting meeting)
    {
        var source = meeting.Source < 0 ? InfectionTimeline.Outside : infections[indexOf[meeting.Source]];
        return Hazards[meeting.RouteIndex].Level(source, Day) * (response?.TransmissionFactor(meeting) ?? 1);
    }

    private void Add(in InfectionTimeline infection)
    {
        indexOf[infection.Unit] = infections.Count;
        removed[infection.Unit] = infection.Removed;
        infections.Add(infection);
    }

    /// <summary>Draws a source's meetings to the end of the run, and files each under its day.</summary>
    [MethodImpl(Simd.Hot)]
    private void Schedule(in InfectionTimeline source)
    {
        justDrawn.Clear();
        DrawMeetings(source, lastDay, futureKey.With(source.Unit), justDrawn);
        foreach (var meeting in justDrawn)
        {
            meetingsByDay[meeting.Day - situation.Today].Add(meeting);
        }
    }
}
