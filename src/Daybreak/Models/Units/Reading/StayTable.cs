using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads <c>data.stays</c>. Its days are no events: they do not set today or the calendar's origin, and may lie any
/// distance from the outbreak.
/// </summary>
internal sealed class StayTable
{
    private readonly Column? entered;
    private readonly Column? left;
    private readonly Column? planned;

    private StayTable(ModelFile file, Setting setting)
    {
        Table = file.Table(setting, "id", "entered", "left");
        Table.Require("id");
        planned = Table.Find(PlannedColumn.Name);
        entered = Table.Find("entered");
        left = Table.Find("left");

        // One of the two may be left out, unless another column could be it.
        if (Table.Unread.Any() || (entered ?? left) is null)
        {
            entered = Table.Require("entered");
            left = Table.Require("left");
        }

        if (Table.Count is 0 or > Limits.Units)
        {
            throw Table.Error(
                $"it has {Phrases.Count(Table.Count, "stay")}, but needs from 1 to {Phrases.Whole(Limits.Units)}."
            );
        }

        IsUnitTable = Source(setting) == Source(file.Data["units"]);
    }

    public Table Table { get; }

    /// <summary>Whether <c>data.units</c> names this table too, as it may a list of admissions.</summary>
    public bool IsUnitTable { get; }

    /// <summary>Null if the model file has no such key.</summary>
    public static StayTable? Open(ModelFile file) => file.Data["stays"] is { } setting ? new(file, setting) : null;

    /// <summary>Where one table lists both units and stays, a unit's first row stands for it.</summary>
    public void ReduceToSites(Table units)
    {
        if (IsUnitTable && units.Find("id") is { } id)
        {
            HashSet<string> seen = [];
            var firstRows = id.Rows(row => seen.Add(id[row].ToString())).ToHashSet();
            units.Restrict(firstRows.Contains);
        }
    }

    public SiteStays Read(UnitRows sites, ModelCalendar calendar)
    {
        CalendarDay?[] Days(Column? column) =>
            column is null ? new CalendarDay?[Table.Count] : calendar.CalendarDays(column.Days());

        int[] siteOf = sites.UnitsIn(Table.Require("id"));
        var entries = Days(entered);
        var departures = Days(left);
        bool[] plans = planned is null ? new bool[Table.Count] : PlannedColumn.Read(planned);
        left?.Refuse(
            row => departures[row] < entries[row],
            "a day on or after the day of entry. Leave the cell blank if the unit has not left"
        );

        var stays = Enumerable
            .Range(0, Table.Count)
            .Select(row => new WrittenStay(siteOf[row], entries[row], departures[row])
            {
                Planned = plans[row],
                Row = row,
            });
        return new SiteStays(stays, sites.Ids.Length, calendar) { Table = Table };
    }

    /// <summary>The file and the sheet that a table's setting names.</summary>
    private static (string?, string?) Source(Setting? table) =>
        table?.Value is Section section ? (section["file"]?.Text(), section["sheet"]?.Scalar()) : (table?.Text(), null);
}
