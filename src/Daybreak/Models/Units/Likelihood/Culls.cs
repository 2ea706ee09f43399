using System.Numerics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The units that were culled pre-emptively, which is to say removed without a notification. Their days are data and
/// the same in every particle, so a source's kernel sum can leave them out day by day, once for the whole cloud.
/// </summary>
internal sealed class Culls<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Culls(UnitGrid grid, ConditioningData data)
    {
        int EndOfExposure(UnitFacts facts) => facts.Record.EndedUnnotified ? data.ExposedUntil(facts) : Observations.Never;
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
    }

    public bool Any => Places.Length > 0;

    /// <summary>By place: the first day on which a culled unit is not exposed. Never, for the others.</summary>
    public int[] DayAt { get; }

    /// <summary>The places of the culled units, ascending.</summary>
    public int[] Places { get; }

    /// <summary>By place: how many of the <see cref="Places"/> come before it.</summary>
    public int[] Before { get; }

    /// <summary>By place: 1 for a unit not culled, and otherwise 0.</summary>
    public Aligned<T> Kept { get; }
}
