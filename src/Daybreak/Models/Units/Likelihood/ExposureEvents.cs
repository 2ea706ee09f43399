using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The days on which the infected units enter and leave the correction to the escaped exposure, listed by day.
/// </summary>
/// <remarks>
/// Escaped exposure is found as the exposure of all units that are not yet culled, less that of the infected among
/// them. So an infected unit is subtracted from its last susceptible day on. If it is culled later, the subtraction
/// stops on that day, because the first sum then leaves the unit out by itself.
/// </remarks>
internal sealed class ExposureEvents<T>(InfectedUnitColumns<T> infectedUnits)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>All events, in order of row. There is a row for each day of exposure, and one for later days.</summary>
    private Event[] events = [];

    /// <summary>By row, where its events start.</summary>
    private int[] starts = [];

    private int firstDay;
    private int lastRow;
    private bool isListed;

    /// <summary>The events of a day of exposure, in order of slot. The first day has all earlier ones too.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<Event> On(int day) => events.AsSpan(starts[day - firstDay]..starts[day - firstDay + 1]);

    /// <summary>The events that <see cref="On"/> gives for all the days before one.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<Event> Before(int day) => events.AsSpan(0, starts[day - firstDay]);

    /// <summary>To be called when the history has changed, or is about to.</summary>
    public void Invalidate() => isListed = false;

    /// <summary>Lists the events by a counting sort, unless they are listed from the same first day already.</summary>
    [MethodImpl(Simd.Hot)]
    public void List(int firstDayOfExposure)
    {
        if (isListed && firstDay == firstDayOfExposure)
        {
            return;
        }

        isListed = true;
        firstDay = firstDayOfExposure;
        lastRow = infectedUnits.LastInfectionDay - firstDay;
        Reserve();

        // Row r is counted at r + 2. The running sum then leaves the row's start at r + 1, and placing its events
        // advances that to its end, which is the start of row r + 1.
        starts.AsSpan(0, lastRow + 3).Clear();
        foreach (var slot in infectedUnits.Slots)
        {
            starts[RowOf(infectedUnits.LastSusceptibleDayOf(slot)) + 2]++;
            int culled = infectedUnits.KnownDaysOf(slot).Culled;
            if (culled < Observations.Never)
            {
                starts[RowOf(culled) + 2]++;
            }
        }

        for (int row = 0; row <= lastRow; row++)
        {
            starts[row + 2] += starts[row + 1];
        }

        foreach (var slot in infectedUnits.Slots)
        {
            Place(infectedUnits.LastSusceptibleDayOf(slot), new Event(slot, IsCull: false));
            int culled = infectedUnits.KnownDaysOf(slot).Culled;
            if (culled < Observations.Never)
            {
                Place(culled, new Event(slot, IsCull: true));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private int RowOf(int day) => Math.Min(lastRow, Math.Max(0, day - firstDay));

    [MethodImpl(Simd.Inline)]
    private void Place(int day, Event item)
    {
        ref int next = ref starts[RowOf(day) + 1];
        events[next] = item;
        next++;
    }

    [MethodImpl(Simd.Inline)]
    private void Reserve()
    {
        if (starts.Length < lastRow + 3)
        {
            starts = new int[(2 * lastRow) + 3];
        }

        if (events.Length < 2 * infectedUnits.Count)
        {
            events = new Event[2 * infectedUnits.Capacity];
        }
    }

    /// <summary>An infected unit's cull, or else its last susceptible day.</summary>
    public readonly record struct Event(Slot Slot, bool IsCull);
}
