using static Daybreak.Input.Phrases;

namespace Daybreak.Input.Days;

/// <summary>Catches a mistyped year before anything is sized by the number of days.</summary>
internal sealed class DayOutliers(
    ModelCalendar calendar,
    Dictionary<DayColumn, List<(int Row, int Day)>> columns,
    Section data
)
{
    /// <summary>A year and a half: longer than the quiet between two seasons.</summary>
    private const int LongestGap = 550;

    /// <summary>A slip of one year leaves a gap of a year less the outbreak's length.</summary>
    private const int SuspectGap = 250;

    /// <param name="start">The calendar day of <c>data.start</c>.</param>
    public void Check(int? start)
    {
        int[] days = [.. columns.Values.SelectMany(cells => cells).Select(cell => cell.Day).Order()];
        int longest = data["longest_gap"]?.Whole(1) ?? Math.Max(LongestGap, 10 * calendar.Step);
        if (days.Length == 0)
        {
            return;
        }

        int after = Enumerable.Range(0, days.Length).MaxBy(i => i == 0 ? 0 : days[i] - days[i - 1]);
        int gap = after == 0 ? 0 : days[after] - days[after - 1];
        bool late = days.Length - after <= after;
        if (
            gap > longest
            || (
                gap > SuspectGap
                && data["longest_gap"] is null
                && calendar.UsesDates
                && Math.Min(after, days.Length - after) <= 2
            )
        )
        {
            var (column, rows) = columns
                .Select(column =>
                    (
                        column.Key.Source,
                        Rows: column
                            .Value.Where(cell => cell.Day >= days[after] == late)
                            .Select(cell => cell.Row)
                            .ToList()
                    )
                )
                .First(column => column.Rows.Count > 0);
            string rest = late
                ? $"after the rest, which end on {calendar.CalendarText(days[after - 1])}"
                : $"before the rest, which begin on {calendar.CalendarText(days[after])}";
            string message =
                $"found {column.Found(rows)}, {Count(gap, "day")} {rest}. That is likely a typing error. If it is right, set longest_gap = {gap} in [data].";
            column.Warn(gap > longest ? throw column.Error(message) : message);
        }

        if (days[0] - start > longest || start - days[^1] > longest)
        {
            throw data["start"]!.Error(
                $"this is far from the data, which runs from {calendar.CalendarText(days[0])} to {calendar.CalendarText(days[^1])}. If it is right, raise longest_gap in [data]."
            );
        }

        int steps = calendar.Steps(days[^1] - Math.Min(days[0], start ?? days[0]));
        if (steps > Limits.Steps)
        {
            throw data.Error($"the data spans {Whole(steps)} time steps, and the limit is {Whole(Limits.Steps)}.");
        }
    }
}
