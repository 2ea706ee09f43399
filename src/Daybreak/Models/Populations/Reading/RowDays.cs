using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The days that each row of a stream's table covers: one, a week, or any range.</summary>
internal sealed class RowDays
{
    private const int Week = 7;

    /// <summary>A jump of more than this many weeks, between week 1 and week 52, suggests a turn of the year.</summary>
    private const int SuspiciousGapInWeeks = 10;

    // These are one column, unless the table has first_day and last_day.
    private readonly DayColumn first;
    private readonly DayColumn last;

    /// <summary>What to add to the two columns to get a row's first and last days.</summary>
    private readonly (int First, int Last) shift;

    /// <summary>
    /// Whether the cells number the weeks: from day 1, or from the model's start where days are dates.
    /// </summary>
    private readonly bool numbersWeeks;

    public RowDays(Table table)
    {
        var firstDay = table.Find("first_day");
        var weekStarting = table.Find("week_starting", "week_start");
        var weekEnding = table.Find("week_ending", "week_end");
        var chosen = firstDay ?? weekStarting ?? weekEnding ?? DayOrWeekColumn(table);
        first = chosen.Days();
        last = firstDay is null ? first : table.Require("last_day").Days();
        bool isPlainWeek = chosen == table.Find("week") && chosen != weekEnding && chosen != weekStarting;
        numbersWeeks = isPlainWeek && !first.HasDates;
        if (firstDay is null)
        {
            // A cell such as 2020-W53 is read as the week's last day, whatever its column is called.
            if (chosen == weekStarting && !first.IsWeeks)
            {
                shift = (0, Week - 1);
            }
            else if (isPlainWeek || chosen == weekEnding || first.IsWeeks)
            {
                shift = (1 - Week, 0);
            }
        }

        first.Source.Refuse(first.Source.IsMissing, "a day in every row");
        last.Source.Refuse(last.Source.IsMissing, "a day in every row");
    }

    public static string[] ColumnNames { get; } =
    ["day", "date", "week", "week_ending", "week_starting", "first_day", "last_day"];

    /// <summary>The columns that hold calendar days.</summary>
    public IEnumerable<DayColumn> Columns => numbersWeeks ? [] : [first, last];

    /// <summary>The first calendar day that any row covers. Null where that depends on the model's start.</summary>
    public CalendarDay? Earliest(ModelCalendar calendar) =>
        numbersWeeks ? null : calendar.CalendarDays(first).Min() + shift.First;

    /// <summary>Each row's model days.</summary>
    public DayRange[] Resolve(PopulationDays days)
    {
        DayRange[] ranges = numbersWeeks ? NumberedWeeks(days.Calendar) : CalendarRanges(days.Calendar);
        first.Source.Refuse(
            row => ranges[row].First < 1,
            $"days from the model's start, {days.InWords(1)}. Set an earlier start in [data]"
        );
        last.Source.Refuse(row => ranges[row].Length < 1, "a day no earlier than first_day");
        last.Source.Refuse(
            row => ranges[row].Last > Limits.Steps,
            $"a day within {Whole(Limits.Steps)} of the model's start, {days.InWords(1)}. Set start in [data]"
        );
        return ranges;
    }

    /// <summary>Warns of counts that are dated like single days and spaced like weekly totals.</summary>
    public void WarnIfWeekly(DayRange[] ranges)
    {
        bool areWeeksApart = ranges.All(range => range.Length == 1 && (range.Last - ranges[0].Last) % Week == 0);
        if (areWeeksApart && ranges.Distinct().Count() > 2)
        {
            first.Source.Warn(
                "each count was read as one day's, but the days are whole weeks apart. "
                    + "If these are weekly totals, name the column week_ending or week_starting."
            );
        }
    }

    /// <summary>
    /// A table of days may note each one's week, and a date beside a week may as well be the day on which that ends. So
    /// a column of days is taken first, unless the model file names a column as the week.
    /// </summary>
    private static Column DayOrWeekColumn(Table table)
    {
        var namedAsWeek = table.IsRenamed("week") ? table.Find("week") : null;
        return namedAsWeek ?? table.Find("day", "date") ?? table.Find("week") ?? table.Require("day", "date", "week");
    }

    /// <summary>Whether week numbers fall at both ends of a year, with a long gap between.</summary>
    private static bool LookLikeWeeksOfTheYear(double[] weeks)
    {
        double[] seen = [.. weeks.Distinct().Order()];
        var gaps = seen.Zip(seen.Skip(1), (week, next) => next - week);
        return seen is [<= 2, .., 52 or 53] && gaps.Max() > SuspiciousGapInWeeks;
    }

    private DayRange[] CalendarRanges(ModelCalendar calendar)
    {
        var firstDays = calendar.CalendarDays(first).Select(day => calendar.ModelDay(day!.Value + shift.First));
        var lastDays = calendar.CalendarDays(last).Select(day => calendar.ModelDay(day!.Value + shift.Last));
        return [.. firstDays.Zip(lastDays, (from, to) => new DayRange(from, to))];
    }

    private DayRange[] NumberedWeeks(ModelCalendar calendar)
    {
        double[] weeks = first.Source.Counts();
        first.Source.Refuse(
            row => weeks[row] is < 1 or > Limits.Steps / Week,
            "the number of a week, counted from 1, or a week such as 2020-W53, or the date on which it ends"
        );
        if (LookLikeWeeksOfTheYear(weeks))
        {
            first.Source.Warn(
                "week 1 was taken to come first, but these look like weeks of the year that run on past its end. "
                    + "If so, write them as 2020-W53."
            );
        }

        int LastDay(double week) =>
            calendar.UsesDates ? Week * (int)week : calendar.ModelDay(new CalendarDay(Week * (int)week));
        return Array.ConvertAll(weeks, week => new DayRange(LastDay(week) - Week + 1, LastDay(week)));
    }
}
