using System.Numerics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The days on which each unit counts in a kernel sum: from its entry until it ends without a notification, by a
/// pre-emptive cull or by leaving. Either end is called a <i>cull</i> here. These days are data and the same in every
/// particle, so a source's kernel sum can leave absent units out day by day, once for the whole cloud.
/// </summary>
internal sealed class Culls<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary><see cref="StaysOn"/>, by day from the first to the last infection day.</summary>
    private readonly int[] staysByDay;

    public Culls(UnitGrid grid, ConditioningData data)
    {
        int EndOfExposure(UnitFacts facts) =>
            facts.Record.EndedUnnotified ? data.ExposedUntil(facts) : Observations.Never;
        DayAt = Array.ConvertAll(grid.UnitAt, unit => EndOfExposure(data[unit]));
        Places = [.. Enumerable.Range(0, DayAt.Length).Where(place => DayAt[place] < Observations.Never)];
        Before = new int[DayAt.Length + 1];
        Kept = new Aligned<T>(DayAt.Length);
        for (int place = 0; place < DayAt.Length; place++)
        {
            bool culled = DayAt[place] < Observations.Never;
            Kept[place] = culled ? T.Zero : T.One;
            Before[place + 1] = Before[place] + (culled ? 1 : 0);
        }

        HasEntries = grid.Entered is not null;
        EntryAt = Array.ConvertAll(grid.UnitAt, unit => grid.Entered?[unit] ?? -Observations.Never);
        FirstDay = HasEntries
            ? EntryAt.Append(data.LastInfectionDay).Min()
            : DayAt.Append(data.LastInfectionDay).Min() - 1;
        FirstDays = new Aligned<T>(HasEntries ? DayAt.Length : 0);
        LastDays = new Aligned<T>(FirstDays.Length);
        staysByDay = new int[HasEntries ? data.LastInfectionDay - FirstDay + 1 : 0];
        for (int place = 0; place < FirstDays.Length; place++)
        {
            for (int day = EntryAt[place]; day < Math.Min(DayAt[place], data.LastInfectionDay + 1); day++)
            {
                staysByDay[day - FirstDay]++;
            }

            FirstDays[place] = Relative(EntryAt[place]);
            LastDays[place] = Relative(DayAt[place] - 1);
        }
    }

    /// <summary>Whether kernel sums may differ from one day to the next.</summary>
    public bool Any => HasEntries || Places.Length > 0;

    /// <summary>Whether the units are stays, each with a day of entry.</summary>
    public bool HasEntries { get; }

    /// <summary>Every earlier day either has the same units as this one, or has none.</summary>
    public int FirstDay { get; }

    /// <summary>By place: the first day on which a unit is exposed. Minus never, where there are no stays.</summary>
    public int[] EntryAt { get; }

    /// <summary>By place: the first day on which a culled unit is not exposed. Never, for the others.</summary>
    public int[] DayAt { get; }

    /// <summary>The places of the culled units, ascending.</summary>
    public int[] Places { get; }

    /// <summary>By place: how many of the <see cref="Places"/> come before it.</summary>
    public int[] Before { get; }

    /// <summary>By place: 1 for a unit not culled, and otherwise 0.</summary>
    public Aligned<T> Kept { get; }

    /// <summary>
    /// By place, for vector code: a stay's first day, as <see cref="Relative"/>. Empty without stays.
    /// </summary>
    public Aligned<T> FirstDays { get; }

    /// <summary>As <see cref="FirstDays"/>, the last day on which it counts.</summary>
    public Aligned<T> LastDays { get; }

    /// <summary>How many stays count on a day, up to the last infection day.</summary>
    public int StaysOn(int day) => day < FirstDay ? 0 : staysByDay[day - FirstDay];

    /// <summary>A day counted from <see cref="FirstDay"/>, so that it is exact in single precision.</summary>
    public T Relative(int day) => T.CreateTruncating(day - FirstDay);
}
