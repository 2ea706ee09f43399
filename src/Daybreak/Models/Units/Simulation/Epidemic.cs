using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>What people do about an epidemic. They can only take away from transmission.</summary>
internal interface IControlResponse
{
    /// <summary>Forgets any earlier future, and takes in what is known today.</summary>
    void Begin(Epidemic epidemic, RandomKey future);

    /// <summary>Acts on the epidemic's day, after that day's notifications and before its exposure.</summary>
    void Act(Epidemic epidemic);

    /// <summary>What the source's level is multiplied by, from 0 to 1.</summary>
    double TransmissionFactor(in Meeting meeting);
}

/// <summary>
/// One thread's simulated future. A unit's periods and meetings come from streams of its own, so that two responses
/// to one future differ by what they do and not by luck.
/// </summary>
internal sealed class Epidemic
{
    private readonly KnownSituation situation;
    private readonly ContactSampler[] scatters;
    private readonly List<InfectionTimeline> cases = [];
    private readonly List<Meeting> drawn = [];
    private readonly List<List<Meeting>> diary = [];
    private readonly int[] caseOf,
        removed;

    /// <summary>For each unit infected on the last day, how narrowly. The surest of several meetings names the source.</summary>
    private readonly List<double> closeness = [];

    private readonly Rng rng = new(default);
    private RandomKey key;
    private IControlResponse? response;
    private int lastDay;

    public Epidemic(KnownSituation situation)
    {
        this.situation = situation;
        Hazards = situation.NewHazards();
        scatters = [.. Hazards.Select(link => new ContactSampler(situation.Setup, link))];
        Periods = new PeriodSampler(situation.Model, situation.ToRemoval);
        caseOf = [.. Enumerable.Repeat(-1, situation.Removed.Length)];
        removed = [.. situation.Removed];
    }

    public RouteHazard[] Hazards { get; }

    public PeriodSampler Periods { get; }

    /// <summary>The last day whose infections, notifications and removals have happened.</summary>
    public int Day { get; private set; }

    /// <summary>The history that it set out from, then the simulated infections in order of day.</summary>
    public ReadOnlySpan<InfectionTimeline> Infections => CollectionsMarshal.AsSpan(cases);

    /// <summary>Takes parameter values, which must not be changed afterwards.</summary>
    public void Bind(double[] values)
    {
        Array.ForEach(Hazards, link => link.Bind(values));
        if (!Periods.Bind(values))
        {
            throw new DaybreakException(
                Fault.Input,
                "A period has no distribution at some values of the parameters. Check that the arguments of those under [periods] stay positive."
            );
        }
    }

    /// <summary>Takes a history up to today, and draws the rest of each infection's course.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(ReadOnlySpan<Infection> history, RandomKey future)
    {
        foreach (var old in Infections)
        {
            caseOf[old.Unit] = -1;
        }

        cases.Clear();
        situation.Removed.CopyTo(removed, 0);
        (key, Day) = (future, situation.Today);
        foreach (var link in Hazards)
        {
            link.BeginFuture(future);
        }

        foreach (var infection in history)
        {
            Add(Periods.Complete(situation.SoFar(infection), Day, key.With(infection.Unit)));
        }
    }

    /// <summary>Loads a history, and takes so many steps from it.</summary>
    public void Run(ReadOnlySpan<Infection> history, int steps, RandomKey future, IControlResponse? with = null)
    {
        Load(history, future);
        (lastDay, response) = (Day + steps, with);
        diary.ForEach(page => page.Clear());
        while (diary.Count < steps)
        {
            diary.Add([]);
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

    /// <summary>Adds to <paramref name="meetings"/> a source's from the present day up to but not including <paramref name="end"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void DrawMeetings(in InfectionTimeline source, int end, RandomKey of, List<Meeting> meetings)
    {
        for (int pathway = 0; pathway < Hazards.Length && source.Removed > Day; pathway++)
        {
            if (Hazards[pathway].IsSpark == source.Unit < 0)
            {
                scatters[pathway].Draw(source, Day, end, rng.Restart(of.With(3 + pathway)), meetings);
            }
        }
    }

    /// <summary>The index among <see cref="Infections"/>, or -1 for a unit that is not infected.</summary>
    public int IndexOf(int unit) => caseOf[unit];

    /// <summary>The day on which a unit was removed or is due to be.</summary>
    public int RemovalOf(int unit) => removed[unit];

    public bool IsPresent(int unit) => removed[unit] > Day;

    public bool IsSusceptible(int unit) => caseOf[unit] < 0 && removed[unit] > Day;

    /// <summary>Removes a unit today. If it has not been notified, it never is.</summary>
    public void Remove(int unit)
    {
        removed[unit] = Day;
        if (caseOf[unit] is >= 0 and var index)
        {
            cases[index] = cases[index] with
            {
                Removed = Day,
                Notified = cases[index].Notified <= Day ? cases[index].Notified : Observations.Never,
            };
        }
    }

    /// <summary>Notifies an undetected unit today. Its removal comes forward with it.</summary>
    public void Notify(int unit)
    {
        var found = cases[caseOf[unit]];
        cases[caseOf[unit]] = found with
        {
            Notified = Day,
            Removed = removed[unit] = Day + found.Removed - found.Notified,
        };
    }

    /// <summary>Runs one day's exposure, which gives the next day's infections.</summary>
    [MethodImpl(Simd.Hot)]
    private void Step()
    {
        int first = cases.Count;
        closeness.Clear();
        foreach (var meeting in diary[Day - situation.Today])
        {
            int known = caseOf[meeting.Target];
            if (
                (known < 0 || known >= first)
                && removed[meeting.Target] > Day
                && meeting.Threshold / LevelAt(meeting) is < 1 and var narrowly
            )
            {
                if (known < 0)
                {
                    Add(
                        Periods.DrawNew(meeting.Target, Day + 1, key.With(meeting.Target)) with
                        {
                            Source = meeting.Source,
                            RouteIndex = meeting.RouteIndex,
                        }
                    );
                    closeness.Add(narrowly);
                }
                else if (narrowly < closeness[known - first])
                {
                    (cases[known], closeness[known - first]) = (
                        cases[known] with
                        {
                            Source = meeting.Source,
                            RouteIndex = meeting.RouteIndex,
                        },
                        narrowly
                    );
                }
            }
        }

        Day++;
        foreach (ref readonly var source in Infections[first..])
        {
            Schedule(source);
        }

        response?.Act(this);
    }

    [MethodImpl(Simd.Inline)]
    private double LevelAt(in Meeting meeting) =>
        Hazards[meeting.RouteIndex]
            .Level(meeting.Source < 0 ? InfectionTimeline.Outside : cases[caseOf[meeting.Source]], Day)
        * (response?.TransmissionFactor(meeting) ?? 1);

    private void Add(in InfectionTimeline infection)
    {
        (caseOf[infection.Unit], removed[infection.Unit]) = (cases.Count, infection.Removed);
        cases.Add(infection);
    }

    [MethodImpl(Simd.Hot)]
    private void Schedule(in InfectionTimeline source)
    {
        drawn.Clear();
        DrawMeetings(source, lastDay, key.With(source.Unit), drawn);
        foreach (var meeting in drawn)
        {
            diary[meeting.Day - situation.Today].Add(meeting);
        }
    }
}
