using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Control;

/// <summary>One thread's queue of the units that wait for one measure.</summary>
internal sealed class RingQueue(SimulationSetup setup, Ring ring)
{
    private readonly Queue<(int Unit, int Due)> queue = [];
    private readonly HashSet<int> waiting = [];
    private readonly Dictionary<int, int[]> rings = [];

    public void Clear()
    {
        queue.Clear();
        waiting.Clear();
    }

    /// <summary>Queues the units around a case that became known on <paramref name="day"/>.</summary>
    public void Surround(int unit, int day)
    {
        foreach (
            int near in rings.TryGetValue(unit, out int[]? known)
                ? known
                : rings[unit] = setup.Within(unit, ring.Radius)
        )
        {
            Add(near, day);
        }
    }

    public void Add(int unit, int day)
    {
        if (waiting.Add(unit))
        {
            queue.Enqueue((unit, day + ring.Delay));
        }
    }

    /// <summary>Serves the units that are due, up to the capacity. One that <paramref name="serve"/> turns down uses none of it.</summary>
    public void Serve(int day, Func<int, bool> serve)
    {
        for (int served = 0; served < ring.Capacity && queue.TryPeek(out var next) && next.Due <= day; )
        {
            waiting.Remove(queue.Dequeue().Unit);
            served += serve(next.Unit) ? 1 : 0;
        }
    }
}
