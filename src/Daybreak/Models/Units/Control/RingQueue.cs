using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Control;

/// <summary>One thread's queue of the units that wait for one measure. No unit is in it twice.</summary>
internal sealed class RingQueue(SimulationSetup setup, Ring ring)
{
    private readonly Queue<(int Unit, int Due)> queue = [];
    private readonly HashSet<int> waiting = [];

    /// <summary>By unit, those within the radius, nearest first. They are kept from one future to the next.</summary>
    private readonly Dictionary<int, int[]> neighboursOf = [];

    public void Clear()
    {
        queue.Clear();
        waiting.Clear();
    }

    /// <summary>Queues the units around a case that became known on <paramref name="day"/>.</summary>
    public void AddAround(int unit, int day)
    {
        if (!neighboursOf.TryGetValue(unit, out int[]? neighbours))
        {
            neighbours = setup.Within(unit, ring.Radius);
            neighboursOf[unit] = neighbours;
        }

        foreach (int neighbour in neighbours)
        {
            Add(neighbour, day);
        }
    }

    /// <summary>Queues one unit, which is due the ring's delay after <paramref name="day"/>.</summary>
    public void Add(int unit, int day)
    {
        bool isNew = waiting.Add(unit);
        if (isNew)
        {
            queue.Enqueue((unit, day + ring.Delay));
        }
    }

    /// <summary>Serves the units that are due, up to the capacity.</summary>
    /// <param name="day">The present day.</param>
    /// <param name="serve">Applies the measure to a unit, and says whether that used any capacity.</param>
    public void Serve(int day, Func<int, bool> serve)
    {
        int served = 0;
        while (served < ring.Capacity && queue.Count > 0 && queue.Peek().Due <= day)
        {
            int unit = queue.Dequeue().Unit;
            waiting.Remove(unit);
            bool usedCapacity = serve(unit);
            if (usedCapacity)
            {
                served++;
            }
        }
    }
}
