using TimeZoneConverter;

namespace Daybreak.Input;

/// <summary>
/// Takes the local day of a time. Databases and data frames keep a date as its local midnight and export that in UTC,
/// which east of Greenwich falls on the day before.
/// </summary>
internal static class TimeZones
{
    private const int Minute = 60;
    private const int Hour = 60 * Minute;
    private const int Day = 24 * Hour;
    private const string London = "Europe/London";

    /// <summary>
    /// By the time in UTC, a place where it is midnight, in winter or in summer. West of Greenwich, midnight keeps its
    /// date in UTC, so no such place is here.
    /// </summary>
    private static readonly Dictionary<int, string> Midnights = new()
    {
        [11 * Hour] = "Pacific/Auckland",
        [13 * Hour] = "Australia/Sydney",
        [(13 * Hour) + (30 * Minute)] = "Australia/Adelaide",
        [14 * Hour] = "Australia/Sydney",
        [(14 * Hour) + (30 * Minute)] = "Australia/Adelaide",
        [15 * Hour] = "Asia/Tokyo",
        [16 * Hour] = "Asia/Shanghai",
        [17 * Hour] = "Asia/Bangkok",
        [(17 * Hour) + (30 * Minute)] = "Asia/Yangon",
        [18 * Hour] = "Asia/Dhaka",
        [(18 * Hour) + (15 * Minute)] = "Asia/Kathmandu",
        [(18 * Hour) + (30 * Minute)] = "Asia/Kolkata",
        [19 * Hour] = "Asia/Karachi",
        [(19 * Hour) + (30 * Minute)] = "Asia/Kabul",
        [20 * Hour] = "Asia/Dubai",
        [(20 * Hour) + (30 * Minute)] = "Asia/Tehran",
        [21 * Hour] = "Africa/Nairobi",
        [22 * Hour] = "Europe/Berlin",
        [23 * Hour] = "Europe/Berlin",
    };

    /// <summary>
    /// The zone with a name such as Europe/London. Windows has names of its own, and .NET translates them only through
    /// the ICU library, which the command does not use.
    /// </summary>
    public static TimeZoneInfo? Find(string name) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone : Translated(name);

    /// <summary>
    /// Whether these distinct times of day, in seconds, could be one place's midnight: a single time, or two that
    /// summer time sets an hour apart. Midnight alone needs no converting, and does not count.
    /// </summary>
    public static bool CouldBeMidnight(IEnumerable<int> times) =>
        times.Order().ToArray() switch
        {
            [var only] => only > 0 && only % (15 * Minute) == 0,
            [var early, var late] => early % (15 * Minute) == 0 && late - early is Hour or Day - Hour,
            _ => false,
        };

    /// <summary>
    /// The cells' days under <c>time_zone</c>. Without it, warns of times that look like local midnight.
    /// </summary>
    /// <param name="column">Where they are from.</param>
    /// <param name="cells">The days as they are written.</param>
    /// <param name="clocks">For each cell, its time of day, if it has one.</param>
    public static List<DayCell> LocalDays(Column column, List<DayCell> cells, List<ClockTime?> clocks)
    {
        List<TimedCell> timed =
        [
            .. cells
                .Zip(clocks)
                .Where(pair => pair.Second is not null)
                .Select(pair => new TimedCell(pair.First, pair.Second!.Value)),
        ];
        if (column.Table.Options.TimeZone is not { } zone)
        {
            NameMidnight(column, timed);
            return cells;
        }

        // A workbook cannot state a zone. Times that are all local midnight if read as UTC must have been in UTC.
        bool areInUtc = AreMidnightIn(zone, timed.FindAll(one => one.Clock.Offset is null));
        DayCell Local(DayCell cell, ClockTime? clock) =>
            clock is { } time && (time.Offset is not null || areInUtc)
                ? cell with
                {
                    Day = CalendarDay.Of(DateOnly.FromDateTime(time.In(zone, cell.Day))),
                }
                : cell;
        return [.. cells.Zip(clocks, Local)];
    }

    /// <summary>A method of its own, so that the library is loaded only where it is needed.</summary>
    private static TimeZoneInfo? Translated(string name) =>
        TZConvert.TryGetTimeZoneInfo(name, out var zone) ? zone : null;

    private static bool AreMidnightIn(TimeZoneInfo zone, List<TimedCell> timed) =>
        timed.TrueForAll(one => one.Clock.In(zone, one.Cell.Day).TimeOfDay == TimeSpan.Zero);

    private static void NameMidnight(Column column, List<TimedCell> timed)
    {
        int[] times = [.. timed.Select(one => one.Clock.Seconds).Distinct().Order()];
        if (!CouldBeMidnight(times) || timed.Exists(one => one.Clock.Offset is not (null or 0)))
        {
            return;
        }

        bool isBritish = times is [0, Day - Hour];
        int time = isBritish ? Day - Hour : times[0];
        var rows = timed.Where(one => one.Clock.Seconds == time).Select(one => one.Cell.Row).ToList();

        // Reports are also stamped with a fixed hour of the working day, so with no zone only a late one is suspect.
        bool isSuspect = timed.Exists(one => one.Clock.Offset == 0)
            ? timed.Count >= 2
            : timed.Count >= 3 && time >= 21 * Hour;
        if (!isSuspect || !Midnights.TryGetValue(time, out string? place))
        {
            return;
        }

        string message =
            $"found {column.Found(rows)}, which looks like local midnight stored as UTC. "
            + "Each local day is then one later than the date that is written. "
            + $"Set your zone in [data], as in time_zone = \"{(isBritish ? London : place)}\", "
            + "or set time_zone = \"UTC\" to keep the dates as they are written.";

        // Times that follow summer time are no chance, and reading them as written would put two days on one date.
        if (isBritish && timed.Count >= 3 && Find(London) is { } london && AreMidnightIn(london, timed))
        {
            throw column.Error(message);
        }

        column.Warn(message);
    }

    private readonly record struct TimedCell(DayCell Cell, ClockTime Clock);
}
