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
    private readonly TimeUnit unit;
    private readonly Column? year;

    /// <summary>
    /// Whether the cells number the weeks: from day 1, or from the model's start where days are dates.
    /// </summary>
    private readonly bool numbersWeeks;

    /// <param name="columns">The table's columns of time.</param>
    /// <param name="mayBeBlank">Whether a row may lack its day, as a case of a line list may.</param>
    public RowDays(TimeColumns columns, bool mayBeBlank)
    {
        first = columns.First;
        last = columns.Last ?? first;
        unit = columns.Unit;
        year = columns.Year;
        numbersWeeks = unit == TimeUnit.Week && !first.HasDates;
        if (!mayBeBlank)
        {
            first.Source.Refuse(first.Source.IsMissing, "a day in every row");
            last.Source.Refuse(last.Source.IsMissing, "a day in every row");
        }
    }

    /// <summary>The column that messages name.</summary>
    public Column Source => first.Source;

    /// <summary>The columns that hold calendar days.</summary>
    public IEnumerable<DayColumn> Columns => numbersWeeks ? [] : [first, last];

    /// <summary>The first calendar day that any row covers. Null where that depends on the model's start.</summary>
    public CalendarDay? Earliest(ModelCalendar calendar) =>
        numbersWeeks ? null : calendar.CalendarDays(first).Min() + Shift(calendar).First;

    /// <summary>Each row's model days. Null where it has none.</summary>
    public DayRange?[] Resolve(PopulationDays days)
    {
        DayRange?[] ranges = numbersWeeks ? NumberedWeeks(days.Calendar) : CalendarRanges(days.Calendar);
        RefuseEarly(ranges, days);
        last.Source.Refuse(row => ranges[row]?.Length < 1, "a day no earlier than first_day");
        last.Source.Refuse(
            row => ranges[row]?.Last > Limits.Steps,
            $"a day within {Whole(Limits.Steps)} of the model's start, {days.InWords(1)}. Set start in [data]"
        );
        WarnOfWeekStarts(days.Calendar);
        return ranges;
    }

    /// <summary>Whether week numbers fall at both ends of a year, with a long gap between.</summary>
    private static bool LookLikeWeeksOfTheYear(double[] weeks)
    {
        double[] seen = [.. weeks.Where(double.IsFinite).Distinct().Order()];
        var gaps = seen.Zip(seen.Skip(1), (week, next) => next - week);
        return seen is [<= 2, .., 52 or 53] && gaps.Max() > SuspiciousGapInWeeks;
    }

    /// <summary>What to add to the two columns to get a row's first and last days.</summary>
    private (int First, int Last) Shift(ModelCalendar calendar)
    {
        // A cell such as 2020-W53 is read as the week's last day, whatever its column is called.
        if (first != last || (unit == TimeUnit.Day && !first.IsWeeks))
        {
            return (0, 0);
        }

        bool startsWeeks = (unit == TimeUnit.WeekStarting && !first.IsWeeks) || StartsWeeksByRule(calendar);
        return startsWeeks ? (0, Week - 1) : (1 - Week, 0);
    }

    /// <summary>The weekday of all the dates under a header that says only "week". Otherwise null.</summary>
    private DayOfWeek? WeekdayOfWeeks(ModelCalendar calendar)
    {
        if (unit != TimeUnit.Week || numbersWeeks || first.IsWeeks)
        {
            return null;
        }

        var weekdays = calendar.CalendarDays(first).OfType<CalendarDay>().Select(day => day.Date.DayOfWeek);
        return weekdays.Distinct().ToList() is [var only] ? only : null;
    }

    /// <summary>Whether those dates fall on the weekday with which the model file's weeks begin.</summary>
    private bool StartsWeeksByRule(ModelCalendar calendar) =>
        (WeekdayOfWeeks(calendar), Source.Table.Options.Weeks)
            is
                (DayOfWeek.Monday, WeekRule.Iso)
                or
                (DayOfWeek.Sunday, WeekRule.Mmwr);

    /// <summary>Weeks begin on a Monday or a Sunday, though an ISO week also ends on a Sunday.</summary>
    private void WarnOfWeekStarts(ModelCalendar calendar)
    {
        var weekday = WeekdayOfWeeks(calendar);
        bool endsIsoWeeks = weekday == DayOfWeek.Sunday && Source.Table.Options.Weeks == WeekRule.Iso;
        if (weekday is not (DayOfWeek.Monday or DayOfWeek.Sunday) || endsIsoWeeks)
        {
            return;
        }

        string end = StartsWeeksByRule(calendar) ? "first" : "last";
        string name = TomlText(Source.Name);
        Source.Warn(
            $"the dates are {weekday}s, and each was read as the {end} day of its week. Say which it is, with "
                + $"columns = {{ week_starting = {name} }} or columns = {{ week_ending = {name} }} in [data]."
        );
    }

    private void RefuseEarly(DayRange?[] ranges, PopulationDays days)
    {
        var early = Source.Rows(row => ranges[row]?.First < 1);
        if (early.Count == 0)
        {
            return;
        }

        string earliest = days.Calendar.Text(early.Min(row => ranges[row]!.Value.First));
        var later = Source.Rows(row => ranges[row]?.First >= 1);
        string? from =
            later.Count > 0 ? AsFilterValue(later.MinBy(row => ranges[row]!.Value.First), days.Calendar) : null;
        string filter = from is null ? "" : $": {SeriesAdvice.Filtering("keep", Source, $"{{ from = {from} }}")}";
        throw Source.Error(
            $"found {first.Found(early)}, but wanted days from the model's start, {days.InWords(1)}. Set an earlier "
                + $"start in [data], such as start = {earliest}, or leave those rows out with keep{filter}."
        );
    }

    /// <summary>
    /// A row's day as a filter on its column would give it. Null if that column holds only part of a date.
    /// </summary>
    private string? AsFilterValue(int row, ModelCalendar calendar)
    {
        string cell = Source[row].ToString();
        if (year is not null && !DayText.Parse(cell).IsDated)
        {
            return first.IsWeeks ? TomlText($"{year[row]}-W{cell}") : null;
        }

        return first.IsWeeks || numbersWeeks
            ? TomlValue(cell)
            : calendar.CalendarText(calendar.CalendarDays(first)[row]!.Value);
    }

    private DayRange?[] CalendarRanges(ModelCalendar calendar)
    {
        var shift = Shift(calendar);
        DayRange? Range(CalendarDay? from, CalendarDay? to) =>
            from is null || to is null
                ? null
                : new(calendar.ModelDay(from.Value + shift.First), calendar.ModelDay(to.Value + shift.Last));
        return [.. calendar.CalendarDays(first).Zip(calendar.CalendarDays(last), Range)];
    }

    private DayRange?[] NumberedWeeks(ModelCalendar calendar)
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
                    + "If so, write them as 2020-W53, or name their column of years with "
                    + "columns = { year = \"Your name\" } in [data]."
            );
        }

        int LastDay(double week) =>
            calendar.UsesDates ? Week * (int)week : calendar.ModelDay(new CalendarDay(Week * (int)week));
        DayRange? Range(double week) => double.IsNaN(week) ? null : new(LastDay(week) - Week + 1, LastDay(week));
        return Array.ConvertAll(weeks, Range);
    }
}
