using Daybreak.Input;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Reading;

/// <summary>A stay as the files give it.</summary>
/// <param name="Site">Its place among the <see cref="UnitRows.Ids"/>.</param>
/// <param name="Entered">Null for one that was always there.</param>
/// <param name="Left">Null for one that has not ended.</param>
internal readonly record struct WrittenStay(int Site, CalendarDay? Entered, CalendarDay? Left)
{
    public bool Planned { get; init; }

    /// <summary>Its row in the table of stays, if it is from one.</summary>
    public int Row { get; init; }

    public bool Spans(CalendarDay day) => !(day < Entered) && !(day > Left);
}

/// <summary>Every stay in order of site and then of entry, and which of a site's stays a day belongs to.</summary>
internal sealed class SiteStays
{
    public const int None = -1;

    private readonly ModelCalendar calendar;

    /// <summary>A site's stays are those from its item here up to the next site's.</summary>
    private readonly int[] firstAt;

    public SiteStays(IEnumerable<WrittenStay> stays, int siteCount, ModelCalendar calendar)
    {
        this.calendar = calendar;
        All =
        [
            .. stays.OrderBy(stay =>
                (stay.Site, stay.Entered?.Number ?? int.MinValue, stay.Left?.Number ?? int.MaxValue)
            ),
        ];
        firstAt = new int[siteCount + 1];
        foreach (var stay in All)
        {
            firstAt[stay.Site + 1]++;
        }

        for (int site = 0; site < siteCount; site++)
        {
            firstAt[site + 1] += firstAt[site];
        }
    }

    public WrittenStay[] All { get; }

    /// <summary>Null unless the stays are the rows of <c>data.stays</c>.</summary>
    public Table? Table { get; init; }

    /// <summary>Whether these are the stays of <see cref="Throughout"/>, and not the data's.</summary>
    public bool AreThroughout { get; private init; }

    /// <summary>One stay at each site, with neither end.</summary>
    public static SiteStays Throughout(int siteCount, ModelCalendar calendar) =>
        new(Enumerable.Range(0, siteCount).Select(site => new WrittenStay(site, null, null)), siteCount, calendar)
        {
            AreThroughout = true,
        };

    /// <summary>The model day of a stay's entry. Minus never if it was always there.</summary>
    public int Entered(int stay) => All[stay].Entered is { } day ? calendar.ModelDay(day) : -Observations.Never;

    /// <summary>The model day of its departure, or never.</summary>
    public int Left(int stay) => All[stay].Left is { } day ? calendar.ModelDay(day) : Observations.Never;

    /// <summary>Whether a stay has any day of exposure, but for a cull.</summary>
    public bool IsExposed(int stay, int start) => Left(stay) > Math.Max(start, Entered(stay));

    /// <summary>The last of a site's stays that passes a test, or <see cref="None"/>.</summary>
    public int Last(int site, Func<WrittenStay, bool> test)
    {
        for (int stay = firstAt[site + 1] - 1; stay >= firstAt[site]; stay--)
        {
            if (test(All[stay]))
            {
                return stay;
            }
        }

        return None;
    }

    /// <summary>The latest stay that began by a day, or <see cref="None"/>.</summary>
    public int BegunBy(int site, CalendarDay day) => Last(site, stay => !(stay.Entered > day));

    /// <summary>
    /// The stay that an event belongs to. On the day that one leaves and the next enters, that is the one that leaves.
    /// If none spans the day, it is the last one before it, or else the first, or <see cref="None"/> at a bare site.
    /// </summary>
    public int Nearest(int site, CalendarDay day)
    {
        int earlier = BegunBy(site, day - 1);
        if (earlier != None && All[earlier].Spans(day))
        {
            return earlier;
        }

        int begun = BegunBy(site, day);
        return begun == None && firstAt[site] < firstAt[site + 1] ? firstAt[site] : begun;
    }

    /// <summary>A stay's days and row, for a message.</summary>
    public string Shown(int stay)
    {
        string from = All[stay].Entered is { } entered ? calendar.CalendarText(entered) : "the start";
        string to = All[stay].Left is { } left ? $"to {calendar.CalendarText(left)}" : "on";
        string row = Table is null ? "" : $" in row {Table.RowNumber(All[stay].Row)} of {Table.Name}";
        return $"stay from {from} {to}{row}";
    }
}
