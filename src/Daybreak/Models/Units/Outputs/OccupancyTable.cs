using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The table <c>occupancy</c>: how many units came, went and were there on each day. It is all data.</summary>
internal static class OccupancyTable
{
    public const string Name = "occupancy";

    /// <summary>The table, or none without stays. Those present at the start count as entering then.</summary>
    public static ResultTable[] Tables(KnownSituation situation, IDays days)
    {
        if (situation.Model is not { Roster: not null, Start: int start } model)
        {
            return [];
        }

        var entries = Enumerable.Range(0, model.Units.Count).ToLookup(model.EntryOf);
        var ends = situation.Known.Records.ToLookup(record => Math.Max(start, record.Removed));
        var table = new ResultTable(Name, "day", "present", "entered", "left", "removed");
        int present = 0;
        for (int day = start; day <= situation.Today; day++)
        {
            int entered = entries[day].Count();
            int left = ends[day].Count(record => record.Left);
            int removed = ends[day].Count() - left;
            present += entered - left - removed;
            table.Add(days.Label(day), present, entered, left, removed);
        }

        return [table];
    }
}
