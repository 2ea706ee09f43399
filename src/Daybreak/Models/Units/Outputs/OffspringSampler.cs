using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// One thread's draws of whom a source would go on to infect itself, among the units that are susceptible today.
/// </summary>
internal sealed class OffspringSampler
{
    /// <summary>A source that is slow to be removed is followed for this many steps.</summary>
    public const int Longest = 60;

    private readonly List<Meeting> meetings = [];
    private readonly HashSet<int> targets = [];

    /// <summary>The meetings that would infect, valid until the next call. A target may be in several.</summary>
    [MethodImpl(Simd.Hot)]
    public List<Meeting> Of(Epidemic epidemic, in InfectionTimeline source, RandomKey key)
    {
        meetings.Clear();
        epidemic.DrawMeetings(source, epidemic.Day + Longest, key, meetings);
        int kept = 0;
        for (int i = 0; i < meetings.Count; i++)
        {
            var meeting = meetings[i];
            var route = epidemic.Hazards[meeting.RouteIndex];
            if (epidemic.IsSusceptible(meeting.Target) && meeting.Threshold < route.Level(source, meeting.Day))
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
}
