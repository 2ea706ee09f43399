using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Lists the culls that forecasts may count on. A removal that is not marked as planned is among them only from a
/// day on which it was decided, so that a replay of past days sees no later cull.
/// </summary>
internal static class CullPlans
{
    /// <summary>At most one for each unit, in order of unit.</summary>
    /// <param name="cells">The events.</param>
    /// <param name="calendar">The model's.</param>
    /// <param name="unitOf">Gives a stay's unit, or <see cref="Stay.NoUnit"/>.</param>
    public static List<PlannedCull> Of(EventCells cells, ModelCalendar calendar, Func<int, int> unitOf)
    {
        // A case's cull is decided once it is notified. Knowing of it sooner would give the case away.
        PlannedCull Cull(WrittenPlan plan) =>
            new(unitOf(plan.Stay), plan.Day is { } day ? calendar.ModelDay(day) : Observations.Never)
            {
                Decided = cells.Day(plan.Stay, EventColumns.Decided)
                    ?? cells.Day(plan.Stay, EventColumns.Notified)
                    ?? -Observations.Never,
            };

        var done = cells
            .Keys.Where(stay => cells.Has(stay, EventColumns.Removed) && cells.Has(stay, EventColumns.Decided))
            .Select(stay => new WrittenPlan(stay, cells.Written(stay, EventColumns.Removed)));
        var pending = cells.Plans.Where(plan => !cells.Has(plan.Stay, EventColumns.Removed));
        var culls = done.Select(Cull).Concat(pending.Select(Cull).OrderBy(cull => cull.Day));
        return
        [
            .. culls.Where(cull => cull.Unit != Stay.NoUnit).DistinctBy(cull => cull.Unit).OrderBy(cull => cull.Unit),
        ];
    }
}
