using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// One history laid out for vector code: a column for each quantity, and in it a <see cref="Slot"/> for each infected
/// unit. The known cases come first, in order of removal, so that the units not yet removed on any day are one run of
/// slots. The occult infections follow in no order.
/// </summary>
/// <remarks>
/// The columns hold days <see cref="Relative"/> to the last infection day, so that single precision holds them exactly.
/// Past the last slot, the last susceptible day, the onset and the cull are infinite. A vector loop may therefore run
/// over the end, and finds units that never act. A <i>block</i> is <see cref="Simd.Block"/> slots: whole vectors.
/// </remarks>
/// <param name="units">The population.</param>
/// <param name="entered">See <see cref="UnitPopulation.Entered"/>.</param>
internal sealed unsafe class InfectedUnitColumns<T>(UnitColumns<T> units, int[]? entered)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The number of columns before <see cref="Traits"/>.</summary>
    private const int DayColumns = 5;

    private readonly Slot[] slotOfUnit = [.. Enumerable.Repeat(Slot.None, units.Count)];
    private Infection[] infections = [];
    private KnownDays[] knownDays = [];

    // By block, bounds on its last susceptible days. Edits only widen them, which keeps them true.
    private int[] earliestByBlock = [];
    private int[] latestByBlock = [];

    private Aligned<T> columns = new(0);
    private ConditioningData? data;

    /// <summary>The number of infected units.</summary>
    public int Count { get; private set; }

    /// <summary>The number of known cases.</summary>
    public int KnownCount { get; private set; }

    /// <summary>The length of each column, in whole blocks.</summary>
    public int Capacity { get; private set; }

    public int LastInfectionDay { get; private set; }

    /// <summary>The history, in order of slot.</summary>
    public ReadOnlySpan<Infection> Infections => infections.AsSpan(0, Count);

    public SlotRange Slots => new(0, Count);

    public Slot LastSlot => new(Count - 1);

    /// <summary>The column of <c>e - 1</c>, the day whose exposure infected the unit.</summary>
    public T* LastSusceptibleDay => columns;

    /// <summary>The column of <c>i</c>.</summary>
    public T* Onset => columns.Pointer + Capacity;

    /// <summary>The column of <c>n</c>.</summary>
    public T* Notified => columns.Pointer + (2 * Capacity);

    /// <summary>The column of <c>r</c>.</summary>
    public T* Removed => columns.Pointer + (3 * Capacity);

    /// <summary>The column of the day on which exposure ends, for a unit removed without a notification.</summary>
    public T* Culled => columns.Pointer + (4 * Capacity);

    /// <summary>The first of the columns that copy the units' features from <see cref="UnitColumns{T}"/>.</summary>
    public T* Traits => columns.Pointer + (DayColumns * Capacity);

    public ref readonly Infection this[Slot slot] => ref infections[slot.Index];

    /// <summary><see cref="Slot.None"/> for a unit that is not infected.</summary>
    public Slot SlotOf(int unit) => slotOfUnit[unit];

    /// <summary>The days of a slot that the data fixes, as model days.</summary>
    [MethodImpl(Simd.Inline)]
    public KnownDays KnownDaysOf(Slot slot) => knownDays[slot.Index];

    /// <summary>
    /// <c>e - 1</c>, as a model day: the first day on which the unit does not escape. For one that arrived infected
    /// that is its day of entry.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public int LastSusceptibleDayOf(Slot slot) => LastSusceptibleDayOf(infections[slot.Index]);

    /// <summary>A model day as the columns hold it.</summary>
    [MethodImpl(Simd.Inline)]
    public T Relative(int day) => T.CreateTruncating(day - LastInfectionDay);

    /// <summary>Takes in a history that has every known case, with room for so many more infections.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(ReadOnlySpan<Infection> history, ConditioningData known, int room)
    {
        if (history.Length + room + Simd.Block > Capacity)
        {
            Reset(known, CapacityFor(history.Length, room));
        }
        else if (known != data)
        {
            Reset(known, Capacity);
        }

        // Under the same data, the known cases keep their slots and features from one history to the next.
        while (Count > KnownCount)
        {
            RemoveLast();
        }

        earliestByBlock.AsSpan().Fill(int.MaxValue);
        latestByBlock.AsSpan().Fill(int.MinValue);
        foreach (var infection in history)
        {
            var slot = slotOfUnit[infection.Unit];
            if (!slot.Exists)
            {
                slot = Append(infection.Unit);
            }

            Set(slot, infection);
        }
    }

    /// <summary>Gives a unit the next slot. Its infection is yet to be <see cref="Set"/>.</summary>
    public Slot Append(int unit)
    {
        var slot = new Slot(Count);
        Count++;
        slotOfUnit[unit] = slot;
        infections[slot.Index] = new Infection(unit, 0, 0);

        var facts = data![unit];
        var record = facts.Record;
        int culled = record.EndedUnnotified ? data.ExposedUntil(facts) : Observations.Never;
        knownDays[slot.Index] = new(record.Notified, record.Removed, culled, record.EndOfContacts);
        Notified[slot.Index] = Relative(record.Notified);
        Removed[slot.Index] = Relative(record.Removed);
        Culled[slot.Index] = Relative(culled);

        T* features = units.Row(unit);
        for (int feature = 0; feature < units.Width; feature++)
        {
            Traits[(feature * Capacity) + slot.Index] = features[feature];
        }

        return slot;
    }

    /// <summary>Sets the infection day and onset of the unit in a slot.</summary>
    [MethodImpl(Simd.Inline)]
    public void Set(Slot slot, Infection infection)
    {
        int lastSusceptibleDay = LastSusceptibleDayOf(infection);
        infections[slot.Index] = infection;
        LastSusceptibleDay[slot.Index] = Relative(lastSusceptibleDay);
        Onset[slot.Index] = Relative(infection.Onset);

        int block = slot.Index / Simd.Block;
        earliestByBlock[block] = Math.Min(earliestByBlock[block], lastSusceptibleDay);
        latestByBlock[block] = Math.Max(latestByBlock[block], lastSusceptibleDay);
    }

    /// <summary>Removes an occult infection. The unit in the last slot moves into its slot.</summary>
    public void Remove(Slot slot)
    {
        var last = LastSlot;
        var removed = this[slot];
        var moved = this[last];
        for (int column = 0; column < DayColumns + units.Width; column++)
        {
            columns[(column * Capacity) + slot.Index] = columns[(column * Capacity) + last.Index];
        }

        knownDays[slot.Index] = knownDays[last.Index];
        Set(slot, moved);
        slotOfUnit[moved.Unit] = slot;
        infections[last.Index] = removed;
        RemoveLast();
    }

    /// <summary>
    /// Where a loop over the sources on a day can start: the start of a block, before which every unit has been removed
    /// by that day.
    /// </summary>
    public int ActiveFrom(int day) => StartOfBlock(data!.RemovedBy(day));

    /// <summary>
    /// Where a loop over the units infected by exposure on a day or later can start: the start of a block, no later
    /// than <paramref name="endSlot"/>, before which every last susceptible day is earlier than that day.
    /// </summary>
    public int FirstSlotInfectedFrom(int day, int endSlot)
    {
        int block = ActiveFrom(day) / Simd.Block;
        while ((block + 1) * Simd.Block <= Count && latestByBlock[block] < day)
        {
            block++;
        }

        return Math.Min(block * Simd.Block, StartOfBlock(endSlot));
    }

    /// <summary>
    /// Where a loop over the units infected by exposure before a day can end: the end of a block or of all slots, from
    /// which on no last susceptible day is earlier than that day.
    /// </summary>
    public int EndSlotInfectedBefore(int day)
    {
        int blocks = Simd.Pad(Count) / Simd.Block;
        while (blocks > 0 && earliestByBlock[blocks - 1] >= day)
        {
            blocks--;
        }

        return Math.Min(Count, blocks * Simd.Block);
    }

    /// <summary>Where a loop over the culled units can start: the start of a block with none before it.</summary>
    public int FirstCulledSlot() => StartOfBlock(data!.FirstCulledCase);

    [MethodImpl(Simd.Inline)]
    private static int StartOfBlock(int index) => index & -Simd.Block;

    /// <summary>
    /// Leaves an eighth to spare, and a block for loops to run over. The number of blocks is odd, so that the columns
    /// do not all fall in the same sets of the cache.
    /// </summary>
    private static int CapacityFor(int count, int room) => Simd.Pad((count * 9 / 8) + room + Simd.Block) | Simd.Block;

    [MethodImpl(Simd.Inline)]
    private int LastSusceptibleDayOf(in Infection infection) =>
        entered is null ? infection.Day - 1 : Math.Max(infection.Day - 1, entered[infection.Unit]);

    private void RemoveLast()
    {
        var last = LastSlot;
        Count--;
        slotOfUnit[this[last].Unit] = Slot.None;
        LastSusceptibleDay[last.Index] = T.PositiveInfinity;
        Onset[last.Index] = T.PositiveInfinity;
        Culled[last.Index] = T.PositiveInfinity;
    }

    /// <summary>Empties every slot, and then gives the first ones to the known cases.</summary>
    private void Reset(ConditioningData known, int capacity)
    {
        while (Count > 0)
        {
            RemoveLast();
        }

        if (capacity != Capacity)
        {
            Allocate(capacity);
        }

        data = known;
        LastInfectionDay = known.LastInfectionDay;
        KnownCount = known.Cases.Length;
        foreach (var record in known.Cases)
        {
            Append(record.Unit);
        }
    }

    private void Allocate(int capacity)
    {
        Capacity = capacity;
        infections = new Infection[capacity];
        knownDays = new KnownDays[capacity];
        earliestByBlock = new int[capacity / Simd.Block];
        latestByBlock = new int[capacity / Simd.Block];
        columns = new Aligned<T>((DayColumns + units.Width) * capacity);
        columns.Span[..(DayColumns * capacity)].Fill(T.PositiveInfinity);
    }
}

/// <summary>The days of an infected unit that the data fixes. Any may be never.</summary>
/// <param name="Notified"><c>n</c>.</param>
/// <param name="Removed"><c>z</c>.</param>
/// <param name="Culled">The day on which exposure ends, for a unit that is removed or leaves without a notification.</param>
/// <param name="EndOfContacts">See <see cref="UnitRecord.EndOfContacts"/>.</param>
internal readonly record struct KnownDays(int Notified, int Removed, int Culled, int EndOfContacts);
