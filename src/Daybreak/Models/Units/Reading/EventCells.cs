using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>A cull that is only planned, as a table gives it.</summary>
/// <param name="Stay">The stay that it is for.</param>
/// <param name="Day">Null if none is set yet.</param>
internal readonly record struct WrittenPlan(int Stay, CalendarDay? Day);

/// <summary>
/// The cells of every column of events, joined by the stay that they speak of. Without stays, a site is its own stay.
/// The days remain calendar days, so that events within one time step can be checked for order.
/// </summary>
internal sealed class EventCells
{
    /// <summary>All the events in a row go to the stay of the first of these that the row has.</summary>
    private static readonly string[] Placing =
    [
        EventColumns.Notified,
        EventColumns.Infected,
        EventColumns.Onset,
        EventColumns.LatestOnset,
        EventColumns.Latest,
        EventColumns.EarliestOnset,
        EventColumns.Earliest,
    ];

    private readonly UnitRows sites;
    private readonly ModelCalendar calendar;
    private readonly SiteStays? stays;

    /// <summary>By stay and then by the column's name.</summary>
    private readonly SortedDictionary<int, Dictionary<string, Cell>> cells = [];

    /// <summary>The last day of any event that has happened.</summary>
    private readonly CalendarDay? lastDay;

    public EventCells(UnitRows sites, EventColumns events, ModelCalendar calendar, SiteStays? stays)
    {
        this.sites = sites;
        this.calendar = calendar;
        this.stays = stays;
        var days = events.All.ToDictionary(source => source, DaysIn);
        lastDay = events
            .All.Where(source => source.Days is not null && source.Name != EventColumns.Removed)
            .Max(source => days[source].Max());
        foreach (var table in events.All.GroupBy(source => source.Column.Table))
        {
            var byName = table.ToDictionary(source => source.Name, source => (source, days[source]));
            int[] stayOf = stays is null ? table.First().UnitOf : Place(byName);
            foreach (var source in table)
            {
                Join(source, days[source], stayOf);
            }
        }
    }

    /// <summary>The stays that have any event, in ascending order.</summary>
    public IEnumerable<int> Keys => cells.Keys;

    public List<WrittenPlan> Plans { get; } = [];

    /// <summary>How many culls found nothing at their site.</summary>
    public int EmptyCulls { get; private set; }

    /// <summary>
    /// By stay, the model day of a cull just after it left. That is no event of the stay, but it ends its contacts.
    /// </summary>
    public Dictionary<int, int> CullsAfterLeaving { get; } = [];

    /// <summary>The model day of every dated event.</summary>
    public IEnumerable<int> Days =>
        cells
            .Values.SelectMany(stay => stay)
            .Where(cell => !EventColumns.IsFlag(cell.Key) && cell.Key != EventColumns.Decided)
            .Select(cell => calendar.ModelDay(cell.Value.Day));

    public bool Has(int stay, string name) => Written(stay, name) is not null;

    public CalendarDay? Written(int stay, string name) =>
        cells.TryGetValue(stay, out var known) && known.TryGetValue(name, out var cell) ? cell.Day : null;

    /// <summary>The model day in a stay's cell, if it has one.</summary>
    public int? Day(int stay, string name) => Written(stay, name) is { } day ? calendar.ModelDay(day) : null;

    /// <summary>Fails if any stay with a cell in a column is at fault.</summary>
    /// <param name="name">The column.</param>
    /// <param name="bad">Tests a stay.</param>
    /// <param name="problem">What is wrong, and what to do.</param>
    /// <param name="beside">Another column, whose day the message also shows.</param>
    public void Refuse(string name, Func<int, bool> bad, string problem, string? beside = null)
    {
        string Shown(int stay)
        {
            var cell = cells[stay][name];
            string other = beside is null ? "" : $", {beside} {calendar.CalendarText(cells[stay][beside].Day)}";
            string days = stays is null ? "" : $", {stays.Shown(stay)}";
            return $"unit {Quote(IdOf(stay))} ({cell.Column.Found([cell.Row])}{other}{days})";
        }

        var faulty = cells.Keys.Where(stay => Has(stay, name) && bad(stay)).ToList();
        if (faulty.Count > 0)
        {
            throw cells[faulty[0]][name].Column.Error($"for {Few(faulty, Shown)}, {problem}.");
        }
    }

    private string IdOf(int stay) => sites.Ids[stays?.All[stay].Site ?? stay];

    /// <summary>By row. A yes in a column of flags is kept as a day that means nothing.</summary>
    private CalendarDay?[] DaysIn(EventColumn source) =>
        source.Days is null
            ? Array.ConvertAll(source.Column.Flags(), flag => flag == true ? default(CalendarDay) : (CalendarDay?)null)
            : calendar.CalendarDays(source.Days);

    /// <summary>For each row of one table, the stay that it speaks of, or <see cref="SiteStays.None"/>.</summary>
    private int[] Place(Dictionary<string, (EventColumn Source, CalendarDay?[] Days)> columns)
    {
        CalendarDay? DayIn(string name, int row) => columns.TryGetValue(name, out var one) ? one.Days[row] : null;

        int StayOf(int site, int row)
        {
            if (site < 0)
            {
                return SiteStays.None;
            }

            if (Array.Find(Placing, name => DayIn(name, row) is not null) is { } placing)
            {
                bool arrives = placing == EventColumns.Infected && DayIn(EventColumns.Index, row) is not null;
                return StayOfCase(site, DayIn(placing, row)!.Value, arrives, columns[placing].Source.Column, row);
            }

            var removal = DayIn(EventColumns.Removed, row);
            bool isPlanned = columns.GetValueOrDefault(EventColumns.Removed).Source?.Planned?[row] == true;
            if (removal is null && !isPlanned)
            {
                return LatestKnown(site);
            }

            int stay = isPlanned
                ? StayOfPlan(site, DayIn(EventColumns.Decided, row) ?? removal)
                : StayOfCull(site, removal!.Value);
            if (stay == SiteStays.None && (isPlanned || !TryEndContacts(site, removal!.Value)))
            {
                EmptyCulls++;
            }

            return stay;
        }

        return [.. columns.Values.First().Source.UnitOf.Select(StayOf)];
    }

    /// <summary>An index case that <paramref name="arrives"/> on the day of a changeover is the one that enters.</summary>
    private int StayOfCase(int site, CalendarDay day, bool arrives, Column column, int row)
    {
        int stay = arrives && stays!.BegunBy(site, day) is >= 0 and var begun ? begun : stays!.Nearest(site, day);
        if (stay == SiteStays.None)
        {
            string advice = stays.Table is { } table ? $"Add its stay to {table.Name}" : "Mark its group's index case";
            throw column.Error(
                $"found {column.Found([row])} for unit {Quote(sites.Ids[site])}, which has no stay, "
                    + $"and so is never present. {advice}."
            );
        }

        return stay;
    }

    private int StayOfCull(int site, CalendarDay day) =>
        stays!.Nearest(site, day) is >= 0 and var stay && stays.All[stay].Spans(day) ? stay : SiteStays.None;

    /// <summary>Adds the cull of an empty site to <see cref="CullsAfterLeaving"/>, if a contact could still carry.</summary>
    private bool TryEndContacts(int site, CalendarDay cull)
    {
        int stay = stays!.BegunBy(site, cull);
        int day = calendar.ModelDay(cull);
        if (stay == SiteStays.None || day >= stays.Left(stay) + StayContacts.DaysAfterLeaving)
        {
            return false;
        }

        CullsAfterLeaving[stay] = Math.Min(day, CullsAfterLeaving.GetValueOrDefault(stay, day));
        return true;
    }

    private int StayOfPlan(int site, CalendarDay? day) =>
        day is { } known ? stays!.Nearest(site, known) : LatestKnown(site);

    /// <summary>A site's last stay, but for any whose arrival is still only planned.</summary>
    private int LatestKnown(int site) => stays!.Last(site, stay => !stay.Planned || !(stay.Entered > lastDay));

    /// <summary>Adds a column to <see cref="cells"/>. Where two rows give one event of a stay, they must agree.</summary>
    private void Join(EventColumn source, CalendarDay?[] days, int[] stayOf)
    {
        foreach (
            int row in source.Column.Rows(row =>
                stayOf[row] >= 0 && (days[row] is not null || source.Planned?[row] == true)
            )
        )
        {
            int stay = stayOf[row];
            if (source.Planned?[row] == true)
            {
                Plans.Add(new WrittenPlan(stay, days[row]));
                continue;
            }

            if (!cells.TryGetValue(stay, out var known))
            {
                known = [];
                cells[stay] = known;
            }

            if (!known.TryGetValue(source.Name, out var other))
            {
                known[source.Name] = new Cell(days[row]!.Value, source.Column, row);
            }
            else if (other.Day != days[row])
            {
                string within = stays?.Table is null ? "" : $", for the same {stays.Shown(stay)}";
                throw source.Column.Error(
                    $"found {source.Column.Found([row])} for unit {Quote(IdOf(stay))}, "
                        + $"but {other.Column.Table.Name} has {other.Column.Found([other.Row])}{within}. "
                        + "Correct one of them."
                );
            }
        }
    }

    private readonly record struct Cell(CalendarDay Day, Column Column, int Row);
}
