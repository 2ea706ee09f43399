using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads <c>data.follow_up</c>: the members of a group are present for some days around its first index case.
/// </summary>
internal static class FollowUp
{
    /// <summary>An index case is dated by the first of these that it has.</summary>
    private static readonly string[] Dating = [EventColumns.Onset, EventColumns.Notified, EventColumns.Infected];

    /// <summary>Null if the model file has no such key.</summary>
    public static SiteStays? Read(ModelFile file, UnitRows sites, EventColumns events, ModelCalendar calendar)
    {
        if (file.Data["follow_up"] is not { } setting)
        {
            return null;
        }

        var section = setting.Section().Allow("group", "before", "after");
        int before = section["before"]?.Whole(0, Limits.Steps) ?? 0;
        int after = section.Required("after", "the days for which a group is followed").Whole(1, Limits.Steps);
        var column = sites.ColumnNamedBy(section.Required("group", "the column that names each unit's group"));
        sites.Refuse(column, column.IsMissing, "a group for every unit, as data.follow_up needs");
        if (!events.Has(EventColumns.Index))
        {
            throw setting.Error(
                "a group is followed from its index case. Name the column that marks those, "
                    + "as in index = \"index\" in [data.columns]."
            );
        }

        string[] groupOf = sites.ByUnit(column.Texts())!;
        var cells = new EventCells(sites, events, calendar, stays: null);
        CalendarDay? DayOf(int site) =>
            Dating.Select(name => cells.Written(site, name)).FirstOrDefault(day => day is not null);
        var indexCases = cells.Keys.Where(site => cells.Has(site, EventColumns.Index)).ToHashSet();
        cells.Refuse(EventColumns.Index, site => DayOf(site) is null, RecordReader.UndatedIndex);
        var recruited = indexCases.GroupBy(site => groupOf[site]).ToDictionary(all => all.Key, all => all.Min(DayOf));

        string[] unfollowed = [.. groupOf.Distinct().Where(group => !recruited.ContainsKey(group))];
        if (unfollowed.Length > 0)
        {
            column.Warn(
                $"no index case is in {Few(unfollowed, group => Quote(group))}, so those units are never present. "
                    + "Mark each group's index case, or leave the group out."
            );
        }

        // An index case enters when it is infected. The end of follow-up is known from its beginning.
        WrittenStay StayOf(int site, CalendarDay? day) =>
            new(site, indexCases.Contains(site) ? null : day - before, day + after) { Planned = true };

        var followed = Enumerable.Range(0, groupOf.Length).Where(site => recruited.ContainsKey(groupOf[site]));
        return new SiteStays(followed.Select(site => StayOf(site, recruited[groupOf[site]])), groupOf.Length, calendar);
    }
}
