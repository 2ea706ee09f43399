namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// The unit whose conditional is being worked out, with the days and the slots that its possible infections can affect.
/// Each range excludes its end.
/// </summary>
internal readonly struct FocalUnit
{
    public int Unit { get; init; }

    /// <summary>Counts one thread's surveys, so that what was found for this one can be told from the stale.</summary>
    public long Survey { get; init; }

    /// <summary><see cref="Slot.None"/> if the unit is not infected at present.</summary>
    public Slot Slot { get; init; }

    /// <summary>Its day of notification <c>n</c>, which may be never.</summary>
    public int Notified { get; init; }

    /// <summary><c>z</c>, which may be never. Only a listed contact can act from then on.</summary>
    public int Removed { get; init; }

    /// <summary>The first of the days of exposure on which it matters whether the unit is infectious.</summary>
    public int FirstDay { get; init; }

    /// <summary>The end of those days. If the range is empty, the unit is looked at only as a target.</summary>
    public int EndDay { get; init; }

    /// <summary>The start of a block of slots. All before it were infected by exposure before those days.</summary>
    public int FirstSlot { get; init; }

    /// <summary>The slots from here on were infected too late to be the unit's source or target.</summary>
    public int EndSlot { get; init; }

    public bool IsInfected => Slot.Exists;
}
