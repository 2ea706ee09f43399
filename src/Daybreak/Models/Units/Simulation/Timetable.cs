using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// When every unit is there, unless infection or a policy removes it sooner. Every array is by unit, and a day that
/// never comes is <see cref="Observations.Never"/>.
/// </summary>
/// <param name="Entered">The first day on which it is there.</param>
/// <param name="Ends">The first day on which it is gone.</param>
/// <param name="Leaves">Whether that end is a departure, and no cull.</param>
internal sealed record Timetable(int[] Entered, int[] Ends, bool[] Leaves)
{
    public bool Has(int unit, int day) => Entered[unit] <= day && day < Ends[unit];

    public bool IsCulled(int unit) => Ends[unit] < Observations.Never && !Leaves[unit];

    public Presence PresenceOf(int unit) =>
        Leaves[unit]
            ? new(unit, Entered[unit], Left: Ends[unit], Culled: Observations.Never)
            : new(unit, Entered[unit], Left: Observations.Never, Culled: Ends[unit]);

    /// <summary>By day, the units that arrive after <paramref name="today"/>.</summary>
    public ILookup<int, int> ArrivalsAfter(int today) =>
        Enumerable
            .Range(0, Entered.Length)
            .Where(unit => Entered[unit] > today && Entered[unit] < Observations.Never)
            .ToLookup(unit => Entered[unit]);

    /// <summary>
    /// Ends an infection with its unit's time, if that is sooner. A cull on the day of leaving is a cull.
    /// </summary>
    public InfectionTimeline CutShort(in InfectionTimeline infection)
    {
        int end = Ends[infection.Unit];
        if (infection.Removed <= end)
        {
            return infection;
        }

        int notified = infection.Notified <= end ? infection.Notified : Observations.Never;
        return infection with { Notified = notified, Removed = end, Left = Leaves[infection.Unit] };
    }
}
