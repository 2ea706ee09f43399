using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// One thread's draws of whom a source would go on to infect itself, among the units that are not infected today,
/// and those that are yet to arrive.
/// </summary>
internal sealed class OffspringSampler
{
    /// <summary>A source that is slow to be removed is followed for this many steps.</summary>
    public const int Longest = 60;

    private readonly List<Meeting> meetings = [];
    private readonly HashSet<int> targets = [];

    /// <summary>
    /// The meetings that would infect, valid until the next call. A target may be in several. Targets and
    /// routes are numbered as in <see cref="Epidemic.Onward"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public List<Meeting> Of(Epidemic epidemic, in InfectionTimeline source, RandomKey key)
    {
        meetings.Clear();
        var onward = epidemic.Onward();
        onward.DrawMeetings(source, epidemic.Day + Longest, key, meetings);
        int kept = 0;
        for (int i = 0; i < meetings.Count; i++)
        {
            var meeting = meetings[i];
            var route = onward.Hazards[meeting.RouteIndex];
            if (IsOpen(epidemic, onward, meeting) && meeting.Threshold < route.Level(source, meeting.Day))
            {
                meetings[kept] = meeting;
                kept++;
            }
        }

        meetings.RemoveRange(kept, meetings.Count - kept);
        return meetings;
    }

    /// <summary>How many units it would infect, were it the only source.</summary>
    [MethodImpl(Simd.Hot)]
    public int Count(Epidemic epidemic, in InfectionTimeline source, RandomKey key)
    {
        var infecting = Of(epidemic, source, key);
        if (infecting.Count < 2)
        {
            return infecting.Count;
        }

        targets.Clear();
        foreach (var meeting in infecting)
        {
            targets.Add(meeting.Target);
        }

        return targets.Count;
    }

    /// <summary>Whether a meeting's target is there on its day, and has no infection from elsewhere.</summary>
    [MethodImpl(Simd.Inline)]
    private static bool IsOpen(Epidemic epidemic, Epidemic onward, in Meeting meeting)
    {
        int target = meeting.Target;
        if (onward.Timetable is not { } timetable)
        {
            return epidemic.IsSusceptible(target);
        }

        bool isNew = timetable.Entered[target] > epidemic.Day;
        return timetable.Has(target, meeting.Day)
            && (isNew ? !onward.WillImport(target) : epidemic.IndexOf(target) < 0);
    }
}
