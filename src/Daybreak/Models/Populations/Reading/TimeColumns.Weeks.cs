using Daybreak.Input;
using static Daybreak.Input.ColumnRoles;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

// The columns of a table of weeks.
internal sealed partial record TimeColumns
{
    /// <summary>Whether the dates merely label weeks that the table also names in full, one date to each.</summary>
    private static bool DatesItsWeeks(Table table, Column dates)
    {
        if (Peek(table, WeekNames) is not { } week || table.Count == 0)
        {
            return false;
        }

        var year = Peek(table, YearNames);
        var rows = Enumerable.Range(0, table.Count);
        string WeekOf(int row) => year is null ? week[row].ToString() : $"{year[row]} {week[row]}";
        bool AreWeeksApart(DateOrder order)
        {
            CalendarDay?[] days = [.. rows.Select(row => DayText.Parse(dates[row]).ToDay(order)).Distinct()];
            return days.Length > 1
                && days.All(day => (day - days[0]) % Week == 0)
                && days.Length == rows.Select(WeekOf).Distinct().Count();
        }

        bool namesWeeks = year is not null || DayText.Parse(week[0]).Shape == DayShape.Week;
        return namesWeeks && Enum.GetValues<DateOrder>().Any(AreWeeksApart);
    }

    private static DayColumn Weeks(Table table, Setting? start)
    {
        var week = table.Require(WeekNames);
        double[] numbers = [.. Enumerable.Range(0, table.Count).Select(row => NumberColumn.Parse(week[row], '.'))];
        bool areNumbers = numbers.Length > 0 && numbers.All(double.IsFinite);

        // Numbers past 53 count on from the start, whatever the year.
        if (numbers.Any(number => number > MostWeeksInYear))
        {
            return week.Days();
        }

        var year = Peek(table, YearNames);
        if (year is not null && (table.Options.Weeks is not null || !areNumbers || StartsAgain(year, numbers)))
        {
            return SplitDays.Weeks(table.Require(YearNames), week);
        }

        var season = Peek(table, Seasons.ColumnNames);
        if (season is not null && table.Options.Weeks is not null && Seasons.Weeks(season, week, numbers) is { } weeks)
        {
            table.Require(Seasons.ColumnNames);
            return weeks;
        }

        if (areNumbers)
        {
            WarnIfOfTheYear(week, numbers.Min(), year ?? season, start);
        }

        return week.Days();
    }

    /// <summary>
    /// Warns of weeks that are counted from the start, though they begin late or have a year beside them.
    /// </summary>
    private static void WarnIfOfTheYear(Column week, double firstWeek, Column? year, Setting? start)
    {
        const int LongAfterStart = 20;
        bool isDoubtful = year is null
            ? !IsNumber(start) && firstWeek >= LongAfterStart
            : IsDate(start) || firstWeek > 1;
        if (isDoubtful)
        {
            string unused = year is null ? "" : $", and the column {Quote(year.Name)} was not used";
            string remedy =
                year is not null && week.Table.Options.Weeks is null
                    ? DayColumn.WeeksAdvice
                    : "Write them as 2020-W53, or add a column year.";
            week.Warn($"weeks were counted from the model's start{unused}. Are they weeks of the year? {remedy}");
        }
    }

    /// <summary>Whether some year's weeks do not all follow those of the year before.</summary>
    private static bool StartsAgain(Column year, double[] weeks)
    {
        var years = year.Texts().Zip(weeks).GroupBy(row => row.First, row => row.Second);
        var inOrder = years.OrderBy(one => one.Key, StringComparer.Ordinal).ToList();
        return inOrder.Zip(inOrder.Skip(1)).Any(pair => pair.Second.Min() <= pair.First.Max());
    }
}
