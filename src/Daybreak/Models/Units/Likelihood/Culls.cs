using System.Numerics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The units removed without a notification by some day. Their days are data, so a source's reach can leave them out
/// day by day once for the whole cloud.
/// </summary>
internal sealed class Culls<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Culls(UnitGrid grid, ConditioningData data)
    {
        DayAt =
        [
            .. grid.UnitAt.Select(unit =>
                data[unit] is { Record.Culled: true } facts ? data.ExposedUntil(facts) : Observations.Never
            ),
        ];
        Places = [.. Enumerable.Range(0, DayAt.Length).Where(place => DayAt[place] < Observations.Never)];
        Before = new int[DayAt.Length + 1];
        Kept = new Aligned<T>(DayAt.Length);
        for (int place = 0; place < DayAt.Length; place++)
        {
            Kept[place] = DayAt[place] < Observations.Never ? T.Zero : T.One;
            Before[place + 1] = Before[place] + (DayAt[place] < Observations.Never ? 1 : 0);
        }
    }

    public bool Any => Places.Length > 0;

    /// <summary>By place: the first day on which the unit is not exposed, or <see cref="Observations.Never"/>.</summary>
    public int[] DayAt { get; }

    /// <summary>Of the culled units, ascending.</summary>
    public int[] Places { get; }

    /// <summary>By place: how many of the <see cref="Places"/> come before it.</summary>
    public int[] Before { get; }

    /// <summary>By place: 1 for a unit not culled, and otherwise 0.</summary>
    public Aligned<T> Kept { get; }
}
