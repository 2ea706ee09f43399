using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// How the tables name a unit. Its id is its site's, so that rows can be looked up by the ids in the data. With stays,
/// a column for the day of entry tells one site's stays apart.
/// </summary>
internal sealed class UnitNames
{
    public const string Entered = "entered";

    private readonly UnitPopulation units;
    private readonly IDays days;

    /// <summary>By unit. Null without stays.</summary>
    private readonly Dictionary<int, Stay>? stays;

    /// <summary>By id of pool, the first of its unnamed units.</summary>
    private readonly Dictionary<string, int> firstOfPool = [];

    public UnitNames(UnitModel model, IDays days)
    {
        this.days = days;
        units = model.Units;
        stays = model.Roster?.Stays.Where(stay => stay.Unit != Stay.NoUnit).ToDictionary(stay => stay.Unit);
        for (int unit = 0; units.Pools is not null && unit < units.Count; unit++)
        {
            if (IsUnnamed(units, unit))
            {
                firstOfPool.TryAdd(units.Ids[unit], unit);
            }
        }
    }

    /// <summary>Whether a unit is one of a pool, with nothing in the data to tell it from the others.</summary>
    public static bool IsUnnamed(UnitPopulation units, int unit) => units.Pools?[unit] == units.Ids[unit];

    /// <summary>The unit whose row stands for this one: itself, or the first of its pool.</summary>
    public int Representative(int unit) => IsUnnamed(units, unit) ? firstOfPool[units.Ids[unit]] : unit;

    /// <summary>A column for the day of entry, or none without stays.</summary>
    public string[] StayColumn(string name = Entered) => stays is null ? [] : [name];

    /// <summary>The cell of that column. It is blank for a negative number, which is no unit.</summary>
    public object?[] StayCell(int unit) => stays is null ? [] : [DayCell(stays.GetValueOrDefault(unit)?.Entered)];

    /// <summary>Blank for a day that the data leaves open.</summary>
    public object? DayCell(int? day) =>
        day is > -Observations.Never and < Observations.Never ? days.Label(day.Value) : null;
}
