using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// One history laid out for vector code, a slot for each infected unit. The known cases come first, in order of
/// removal, so that the units that matter on any day are a slice; hidden ones follow in no order.
/// </summary>
/// <remarks>
/// Columns hold days counted from the horizon. A unit's <i>exit</i> is the day on which it was exposed and infected,
/// the day before its infection day. Slots past the last hold days that never come.
/// </remarks>
internal sealed unsafe class InfectedUnitColumns<T>(UnitColumns<T> units)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int DayColumns = 5;

    private readonly int[] slotOf = [.. Enumerable.Repeat(-1, units.Count)];
    private Infection[] infections = [];
    private int[] earliestByBlock = [],
        latestByBlock = [];
    private Aligned<T> columns = new(0);
    private ConditioningData? data;

    public int Count { get; private set; }

    /// <summary>The number of known cases.</summary>
    public int KnownCount { get; private set; }

    /// <summary>Also the stride of the columns.</summary>
    public int Capacity { get; private set; }

    public int LastInfectionDay { get; private set; }

    public ReadOnlySpan<Infection> Infections => infections.AsSpan(0, Count);

    /// <summary>By slot, the days of the three columns below that the data fixes.</summary>
    public (int Notified, int Removed, int Culled)[] Events { get; private set; } = [];

    public T* LastSusceptibleDay => columns;

    public T* Onset => columns.Pointer + Capacity;

    public T* Notified => columns.Pointer + (2 * Capacity);

    public T* Removed => columns.Pointer + (3 * Capacity);

    /// <summary>The day on which exposure ends, for a unit removed without a notification.</summary>
    public T* Culled => columns.Pointer + (4 * Capacity);

    /// <summary>The first of the <see cref="UnitColumns{T}"/>.</summary>
    public T* Traits => columns.Pointer + (DayColumns * Capacity);

    public ref readonly Infection this[int slot] => ref infections[slot];

    /// <summary>-1 for a unit that is not infected.</summary>
    public int SlotOf(int unit) => slotOf[unit];

    /// <summary>A day as the columns hold it.</summary>
    [MethodImpl(Simd.Inline)]
    public T Relative(int day) => T.CreateTruncating(day - LastInfectionDay);

    /// <summary>Takes in a history that has every known case, with <paramref name="room"/> for more infections.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(ReadOnlySpan<Infection> history, ConditioningData known, int room)
    {
        if (history.Length + room + Simd.Block > Capacity)
        {
            Reset(known, Simd.Pad((history.Length * 9 / 8) + room + Simd.Block) | Simd.Block);
        }
        else if (known != data)
        {
            Reset(known, Capacity);
        }

        while (Count > KnownCount)
        {
            RemoveLast();
        }

        earliestByBlock.AsSpan().Fill(int.MaxValue);
        latestByBlock.AsSpan().Fill(int.MinValue);
        foreach (var infection in history)
        {
            Set(slotOf[infection.Unit] is >= 0 and var slot ? slot : Append(infection.Unit), infection);
        }
    }

    /// <summary>Gives a unit the next slot. Its days are yet to be <see cref="Set"/>.</summary>
    public int Append(int unit)
    {
        int slot = slotOf[unit] = Count++;
        var record = data![unit].Record;
        infections[slot] = new Infection(unit, 0, 0);
        Events[slot] = (
            record.Notified,
            record.Removed,
            record.Culled ? data.ExposedUntil(data[unit]) : Observations.Never
        );
        Notified[slot] = Relative(record.Notified);
        Removed[slot] = Relative(record.Removed);
        Culled[slot] = Relative(Events[slot].Culled);
        T* features = units.Row(unit);
        for (int feature = 0; feature < units.Width; feature++)
        {
            Traits[(feature * Capacity) + slot] = features[feature];
        }

        return slot;
    }

    [MethodImpl(Simd.Inline)]
    public void Set(int slot, Infection infection)
    {
        infections[slot] = infection;
        LastSusceptibleDay[slot] = Relative(infection.Day - 1);
        Onset[slot] = Relative(infection.Onset);
        int block = slot / Simd.Block;
        earliestByBlock[block] = Math.Min(earliestByBlock[block], infection.Day - 1);
        latestByBlock[block] = Math.Max(latestByBlock[block], infection.Day - 1);
    }

    /// <summary>Frees a hidden case's slot, by moving the last one into it.</summary>
    public void Remove(int slot)
    {
        int last = Count - 1;
        var (gone, moved) = (infections[slot], infections[last]);
        for (int column = 0; column < DayColumns + units.Width; column++)
        {
            columns[(column * Capacity) + slot] = columns[(column * Capacity) + last];
        }

        Events[slot] = Events[last];
        Set(slot, moved);
        slotOf[moved.Unit] = slot;
        infections[last] = gone;
        RemoveLast();
    }

    /// <summary>The start of a block before which every unit has been removed by <paramref name="day"/>.</summary>
    public int ActiveFrom(int day) => data!.RemovedBy(day) & -Simd.Block;

    /// <summary>The start of a block before which every exit is earlier than <paramref name="day"/>.</summary>
    public int FirstSlotInfectedFrom(int day)
    {
        int block = ActiveFrom(day) / Simd.Block;
        while ((block + 1) * Simd.Block <= Count && latestByBlock[block] < day)
        {
            block++;
        }

        return block * Simd.Block;
    }

    /// <summary>A slot from which on no exit is earlier than <paramref name="day"/>: the end of a block, or the count.</summary>
    public int EndSlotInfectedBefore(int day)
    {
        int blocks = Simd.Pad(Count) / Simd.Block;
        while (blocks > 0 && earliestByBlock[blocks - 1] >= day)
        {
            blocks--;
        }

        return Math.Min(Count, blocks * Simd.Block);
    }

    private void RemoveLast()
    {
        slotOf[infections[--Count].Unit] = -1;
        LastSusceptibleDay[Count] = Onset[Count] = Culled[Count] = T.PositiveInfinity;
    }

    private void Reset(ConditioningData known, int capacity)
    {
        while (Count > 0)
        {
            RemoveLast();
        }

        if (capacity != Capacity)
        {
            Capacity = capacity;
            (infections, Events) = (new Infection[capacity], new (int, int, int)[capacity]);
            (earliestByBlock, latestByBlock) = (new int[capacity / Simd.Block], new int[capacity / Simd.Block]);
            columns = new Aligned<T>((DayColumns + units.Width) * capacity);
            columns.Span[..(DayColumns * capacity)].Fill(T.PositiveInfinity);
        }

        (data, LastInfectionDay, KnownCount) = (known, known.LastInfectionDay, known.Cases.Length);
        foreach (var record in known.Cases)
        {
            Append(record.Unit);
        }
    }
}
