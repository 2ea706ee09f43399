using static Daybreak.Input.Phrases;

namespace Daybreak.Input.Days;

/// <summary>Catches a mistyped year before anything is sized by the number of days.</summary>
/// <param name="calendar">The calendar that is being made from the columns.</param>
/// <param name="columns">The days of the outbreak's events.</param>
/// <param name="data">The model file's <c>[data]</c>.</param>
internal sealed class DayOutliers(ModelCalendar calendar, Dictionary<DayColumn, List<DayCell>> columns, Section data)
{
    /// <summary>A year and a half: longer than the lull between two seasons.</summary>
    private const int LongestGap = 550;

    /// <summary>With a long time step, a gap of this many steps is allowed.</summary>
    private const int LongestGapInSteps = 10;

    /// <summary>A slip of one year leaves a gap of a year less the outbreak's length.</summary>
    public const int SuspectGap = 250;

    /// <summary>More dates than this beyond a suspect gap are taken for a second wave, and not for slips.</summary>
    private const int MostSlips = 2;

    /// <param name="start">The day of <c>data.start</c>.</param>
    public void Check(CalendarDay? start)
    {
        CalendarDay[] days = [.. columns.Values.SelectMany(cells => cells).Select(cell => cell.Day).Order()];
        int allowedGap = data["longest_gap"]?.Whole(1) ?? Math.Max(LongestGap, LongestGapInSteps * calendar.Step);
        if (days.Length == 0)
        {
            return;
        }

        Placeholders.CheckEvents(columns, calendar.UsesDates, allowedGap);
        CheckWidestGap(days, allowedGap);

        var first = days[0];
        var last = days[^1];
        if (first == last && start is null)
        {
            WarnOfLoneDate(first);
        }

        if (first - start > allowedGap || start - last > allowedGap)
        {
            throw data["start"]!.Error(
                $"this is far from the data, which runs from {calendar.CalendarText(first)} to "
                    + $"{calendar.CalendarText(last)}. If it is right, raise longest_gap in [data]."
            );
        }

        var beginning = start < first ? start.Value : first;
        int steps = calendar.Steps(last - beginning);
        if (steps > Limits.Steps)
        {
            throw data.Error($"the data spans {Whole(steps)} time steps, and the limit is {Whole(Limits.Steps)}.");
        }
    }

    /// <summary>Refuses a gap between the sorted days that is too long, and warns of a suspect one.</summary>
    private void CheckWidestGap(CalendarDay[] days, int allowedGap)
    {
        int GapBefore(int index) => index == 0 ? 0 : days[index] - days[index - 1];

        int countBefore = Enumerable.Range(0, days.Length).MaxBy(GapBefore);
        int countAfter = days.Length - countBefore;
        int gap = GapBefore(countBefore);
        bool isSuspect =
            gap > SuspectGap
            && data["longest_gap"] is null
            && calendar.UsesDates
            && Math.Min(countBefore, countAfter) <= MostSlips;
        if (gap <= allowedGap && !isSuspect)
        {
            return;
        }

        // The side of the gap with fewer days is taken to be the mistyped one.
        var lastBefore = days[countBefore - 1];
        var firstAfter = days[countBefore];
        bool outliersAreLate = countAfter <= countBefore;
        var (column, rows) = FirstColumnWith(day => outliersAreLate ? day >= firstAfter : day < firstAfter);
        string rest = outliersAreLate
            ? $"after the rest, which end on {calendar.CalendarText(lastBefore)}"
            : $"before the rest, which begin on {calendar.CalendarText(firstAfter)}";
        string order = columns.Keys.Any(one => one.MayBeYearFirst) ? $" {DateOrders.YearFirstAdvice}" : "";
        string message =
            $"found {column.Found(rows)}, {Count(gap, "day")} {rest}. That is likely a typing error. "
            + $"If it is right, set longest_gap = {gap} in [data].{order}";
        if (gap > allowedGap)
        {
            throw column.Source.Error(message);
        }

        column.Source.Warn(message);
    }

    /// <summary>Where the data has only one date, no other can show which of its numbers is the year.</summary>
    private void WarnOfLoneDate(CalendarDay day)
    {
        if (columns.Keys.FirstOrDefault(one => one.MayBeYearFirst) is { } column)
        {
            string found = column.Found([columns[column][0].Row]);
            column.Source.Warn($"{found} was read as {day.DateText}. {DateOrders.YearFirstAdvice}");
        }
    }

    private (DayColumn Column, List<int> Rows) FirstColumnWith(Func<CalendarDay, bool> isOutlier)
    {
        var (column, cells) = columns.First(one => one.Value.Any(cell => isOutlier(cell.Day)));
        return (column, [.. cells.Where(cell => isOutlier(cell.Day)).Select(cell => cell.Row)]);
    }
}
