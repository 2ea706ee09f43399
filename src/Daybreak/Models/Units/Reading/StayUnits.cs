using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Makes the model's units of the stays, in order of entry and then of id, and puts what was read of sites and stays in
/// their terms. A stay that ended before the start is no unit, unless it is a case.
/// </summary>
internal sealed class StayUnits
{
    private readonly UnitRows sites;
    private readonly SiteStays stays;
    private readonly int start;

    /// <summary>By stay, before any departure is added.</summary>
    private readonly Dictionary<int, UnitRecord> recordOf;

    /// <inheritdoc cref="EventCells.CullsAfterLeaving"/>
    private readonly Dictionary<int, int> cullsAfterLeaving;

    /// <summary>By unit.</summary>
    private readonly int[] stayOf;

    /// <summary>By stay, or <see cref="Stay.NoUnit"/>.</summary>
    private readonly int[] unitOf;

    public StayUnits(UnitRows sites, SiteStays stays, RecordReader records)
    {
        this.sites = sites;
        this.stays = stays;
        start = records.Start!.Value;
        recordOf = records.Records.ToDictionary(record => record.Unit);
        cullsAfterLeaving = records.Cells.CullsAfterLeaving;
        bool IsUnit(int stay) => stays.Left(stay) >= start || recordOf.GetValueOrDefault(stay)?.IsCase == true;

        // The sort is stable, and the stays are in order of id.
        stayOf = [.. Enumerable.Range(0, stays.All.Length).Where(IsUnit).OrderBy(FirstExposure)];
        unitOf = [.. Enumerable.Repeat(Stay.NoUnit, stays.All.Length)];
        foreach (var (unit, stay) in stayOf.Index())
        {
            unitOf[stay] = unit;
        }

        SiteOf = Array.ConvertAll(stayOf, stay => stays.All[stay].Site);
        Records = [.. stayOf.Select(WithDeparture).OfType<UnitRecord>()];
    }

    /// <summary>By unit.</summary>
    public int[] SiteOf { get; }

    public IReadOnlyList<UnitRecord> Records { get; }

    /// <summary>By site, its stays among the units.</summary>
    private ILookup<int, Presence> StaysAt =>
        field ??= stayOf.ToLookup(
            stay => stays.All[stay].Site,
            stay => new Presence(unitOf[stay], FirstExposure(stay), stays.Left(stay), ClosesContacts(stay))
        );

    /// <summary>A stay's unit, or <see cref="Stay.NoUnit"/>.</summary>
    public int UnitOf(int stay) => unitOf[stay];

    /// <param name="ofStays">The place and columns of every stay.</param>
    public UnitPopulation Population(UnitPopulation ofStays) =>
        ofStays.Select(stayOf) with
        {
            Entered = Array.ConvertAll(stayOf, FirstExposure),
        };

    /// <param name="ofStays">The place and columns of every stay.</param>
    /// <param name="routes">With their contacts between sites.</param>
    public Roster Roster(UnitPopulation ofStays, IEnumerable<Route> routes)
    {
        Stay Listed(WrittenStay written, int stay) =>
            new(written.Site, Entered(stay), stays.Left(stay)) { Unit = unitOf[stay], Planned = written.Planned };

        var networks = routes.Where(route => route.Contacts is not null).DistinctBy(route => route.Name);
        return new Roster(sites.Ids, [.. stays.All.Select(Listed)], ofStays)
        {
            Contacts = networks.ToDictionary(route => route.Name, route => route.Contacts!),
        };
    }

    /// <summary>The routes with contacts between units. The phases of one route still share one list.</summary>
    public List<Route> Routes(IReadOnlyList<Route> routes)
    {
        var lists = routes.Select(route => route.Contacts).OfType<IReadOnlyList<Contact>>().Distinct();
        var betweenUnits = lists.ToDictionary(list => list, list => StayContacts.Of(list, StaysAt));
        return
        [
            .. routes.Select(route =>
                route.Contacts is { } list ? route with { Contacts = betweenUnits[list] } : route
            ),
        ];
    }

    /// <summary>Whether a contact between sites finds a stay at both ends.</summary>
    public bool Serves(Contact contact) => StayContacts.Of([contact], StaysAt).Count > 0;

    /// <summary>
    /// For each row of tests, the unit of the latest stay that began by its day. It is <see cref="Stay.NoUnit"/> for a
    /// row with no result, and for a test of a unit that is not in the model on that day.
    /// </summary>
    /// <param name="siteOf">By row.</param>
    /// <param name="positive">By row. Null while the result is awaited.</param>
    /// <param name="dayColumn">Filled wherever there is a result.</param>
    /// <param name="calendar">The model's.</param>
    public int[] Tested(int[] siteOf, bool?[] positive, DayColumn dayColumn, ModelCalendar calendar)
    {
        var days = calendar.CalendarDays(dayColumn);
        var column = dayColumn.Source;
        int[] found =
        [
            .. days.Select(
                (day, row) => positive[row] is null ? SiteStays.None : stays.BegunBy(siteOf[row], day!.Value)
            ),
        ];
        string Listed(List<int> rows) =>
            Few(rows, row => $"{column.Found([row])} (unit {Quote(sites.Ids[siteOf[row]])})");
        bool HasStay(int row) => found[row] != SiteStays.None;
        bool IsBeforeIndex(int row) =>
            HasStay(row) && Math.Max(start, calendar.ModelDay(days[row]!.Value)) < Entered(found[row]);

        string sooner = stays.Table is { } table ? $"add the stay to {table.Name}" : "raise before in data.follow_up";
        string advice = $"Date a test on arrival by the day of entry, or {sooner}.";
        if (column.Rows(row => positive[row] == true && !HasStay(row)) is [_, ..] unplaced)
        {
            throw column.Error(
                $"found {Listed(unplaced)} for a positive result, when no stay of that unit had begun. {advice}"
            );
        }

        if (column.Rows(row => positive[row] == false && !HasStay(row)) is [_, ..] early)
        {
            column.Warn(
                $"found {Listed(early)}, when no stay of that unit had begun. Such negative results are left out. {advice}"
            );
        }

        // A negative result before an index case's infection only repeats what is given, so it needs no warning.
        if (column.Rows(row => positive[row] == true && IsBeforeIndex(row)) is [_, ..] premature)
        {
            column.Warn(
                $"found {Listed(premature)} for a positive result, before that index case was infected. "
                    + "Such results are left out. To use them, give an earlier day in 'infected'."
            );
        }

        if (column.Rows(row => positive[row] == true && HasStay(row) && unitOf[found[row]] < 0) is [_, ..] past)
        {
            column.Warn(
                $"found {Listed(past)} for a positive result, of a stay that ended before data.start. "
                    + "Such results are left out. To use them, start earlier."
            );
        }

        return [.. found.Select((stay, row) => HasStay(row) && !IsBeforeIndex(row) ? unitOf[stay] : Stay.NoUnit)];
    }

    /// <summary>An index case is there from its infection.</summary>
    private int Entered(int stay) =>
        recordOf.GetValueOrDefault(stay) is { Index: not IndexCase.No } index
            ? Math.Max(index.Latest, stays.Entered(stay))
            : stays.Entered(stay);

    private int FirstExposure(int stay) => Math.Max(start, Entered(stay));

    /// <summary>
    /// With no roster to restore them from, contacts outlast a cull, since a simulation draws culls of its own.
    /// </summary>
    private int ClosesContacts(int stay) =>
        stays.AreThroughout
            ? Observations.Never
            : Math.Min(Culled(stay), cullsAfterLeaving.GetValueOrDefault(stay, Observations.Never));

    private int Culled(int stay) => recordOf.GetValueOrDefault(stay)?.Removed ?? Observations.Never;

    /// <summary>A unit's record, ending at its departure if that came first. Null if nothing has happened to it.</summary>
    private UnitRecord? WithDeparture(int stay, int unit)
    {
        var record = recordOf.GetValueOrDefault(stay);
        if (stays.Left(stay) >= Culled(stay))
        {
            return record is null ? null : record with { Unit = unit };
        }

        return (record ?? new UnitRecord(unit)) with
        {
            Unit = unit,
            Removed = stays.Left(stay),
            Left = true,
        };
    }
}
