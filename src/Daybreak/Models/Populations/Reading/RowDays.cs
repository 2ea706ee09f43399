using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The days that each row of a stream's table covers: one, a week, or any stretch.</summary>
internal sealed class RowDays
{
    private const int Week = 7;

    private readonly DayColumn first,
        last;

    /// <summary>Days to add to the two columns.</summary>
    private readonly (int First, int Last) shift;

    /// <summary>Whether the cells number the weeks: from day 1, or from the model's start where days are dates.</summary>
    private readonly bool numbersWeeks;

    public RowDays(Table table)
    {
        Column? from = table.Find("first_day"),
            starting = table.Find("week_starting", "week_start"),
            ending = table.Find("week_ending", "week_end");

        // A table of days may note each one's week, but a date beside a week may as well be the day on which that ends.
        var single = from
            ?? starting
            ?? ending
            ?? (table.IsRenamed("week") ? table.Find("week") : null)
            ?? table.Find("day", "date")
            ?? table.Find("week")
            ?? table.Require("day", "date", "week");
        first = single.Days();
        last = from is null ? first : table.Require("last_day").Days();
        bool byWeek = single == table.Find("week") && single != ending && single != starting;
        numbersWeeks = byWeek && !first.HasDates;
        shift =
            from is not null ? (0, 0)
            : single == starting && !first.IsWeeks ? (0, Week - 1)
            : byWeek || single == ending || first.IsWeeks ? (1 - Week, 0)
            : (0, 0);
        Array.ForEach([first.Source, last.Source], column => column.Refuse(column.IsMissing, "a day in every row"));
    }

    public static string[] ColumnNames { get; } =
    ["day", "date", "week", "week_ending", "week_starting", "first_day", "last_day"];

    /// <summary>The columns that hold calendar days.</summary>
    public IEnumerable<DayColumn> Columns => numbersWeeks ? [] : [first, last];

    /// <summary>The first calendar day that any row covers. Null where that depends on the model's start.</summary>
    public CalendarDay? Earliest(ModelCalendar calendar) =>
        numbersWeeks ? null : calendar.CalendarDays(first).Min() + shift.First;

    public DayRange[] Resolve(PopulationDays days)
    {
        DayRange[] ranges = numbersWeeks
            ? NumberedWeeks(days.Calendar)
            :
            [
                .. days
                    .Calendar.CalendarDays(first)
                    .Zip(days.Calendar.CalendarDays(last), (from, to) =>
                        new DayRange(
                            days.Calendar.ModelDay(from!.Value + shift.First),
                            days.Calendar.ModelDay(to!.Value + shift.Last)
                        )
                    ),
            ];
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
        if (
            ranges.All(range => range.Length == 1 && (range.Last - ranges[0].Last) % Week == 0)
            && ranges.Distinct().Skip(2).Any()
        )
        {
            first.Source.Warn(
                "each count was read as one day's, but the days are whole weeks apart. If these are weekly totals, name the column week_ending or week_starting."
            );
        }
    }

    private DayRange[] NumberedWeeks(ModelCalendar calendar)
    {
        double[] weeks = first.Source.Counts();
        first.Source.Refuse(
            row => weeks[row] is < 1 or > Limits.Steps / Week,
            "the number of a week, counted from 1, or a week such as 2020-W53, or the date on which it ends"
        );
        double[] seen = [.. weeks.Distinct().Order()];
        if (seen is [<= 2, .., 52 or 53] && seen.Zip(seen.Skip(1), (one, next) => next - one).Max() > 10)
        {
            first.Source.Warn(
                "week 1 was taken to come first, but these look like weeks of the year that run on past its end. If so, write them as 2020-W53."
            );
        }

        int LastDay(double week) =>
            calendar.UsesDates ? Week * (int)week : calendar.ModelDay(new CalendarDay(Week * (int)week));
        return Array.ConvertAll(weeks, week => new DayRange(LastDay(week) - Week + 1, LastDay(week)));
    }
}
