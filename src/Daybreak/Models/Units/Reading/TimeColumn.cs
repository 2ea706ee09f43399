using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Finds the days of a table of tests, contacts or multipliers. A column named <c>day</c> may hold only the day of the
/// month or the weekday, with the date in other columns.
/// </summary>
internal static class TimeColumn
{
    /// <summary>Among dates, a number this large is a spreadsheet's serial number for one.</summary>
    private const int LeastSerial = 10_000;

    /// <summary>Null if the table has no such column.</summary>
    /// <param name="table">The table.</param>
    /// <param name="usesDates">Whether the outbreak's days are dates. Null if nothing else tells.</param>
    public static DayColumn? Find(Table table, bool? usesDates)
    {
        bool isChosen = table.IsRenamed("day") || table.IsRenamed("date");
        var whole = !isChosen && table.Headed("day") is { } day && !HoldsDates(day) ? Instead(day, usesDates) : null;
        return whole ?? table.Find("day", "date")?.Days();
    }

    /// <summary>As <see cref="Find"/>, but a missing column is an error.</summary>
    public static DayColumn Require(Table table, bool? usesDates) =>
        Find(table, usesDates) ?? table.Require("day", "date").Days();

    /// <summary>
    /// The dates to use in place of a column <c>day</c> that has none. Null if it counts the days itself.
    /// </summary>
    private static DayColumn? Instead(Column day, bool? usesDates)
    {
        var table = day.Table;
        var named = table.Headed("date");
        bool MayBeSerial(int row) => DayText.Parse(day[row]).Number >= LeastSerial;
        if (usesDates == true && named is not null && day.Rows(MayBeSerial).Count == 0)
        {
            return Use(named).Days();
        }

        var dates = table.Unread.FirstOrDefault(column => HoldsDates(column) && SplitDays.IsPartOf(day, column));
        if (dates is not null)
        {
            return InsteadOfPart(day, dates, usesDates);
        }

        return table.Headed("year") is { } year && table.Headed("month") is { } month
            ? InsteadOfThird(year, month, day, usesDates)
            : null;
    }

    /// <summary>For a column that repeats a part of the dates beside it.</summary>
    private static DayColumn? InsteadOfPart(Column day, Column dates, bool? usesDates)
    {
        if (usesDates != true && CountsDays(day, dates))
        {
            return null;
        }

        if (usesDates == false)
        {
            throw NoCount(day, $"the weekday or the day of the month of {Quote(dates.Name)}");
        }

        if (dates != day.Table.Headed("date"))
        {
            day.Warn(
                $"this is only the weekday or the day of the month, so the dates in {Quote(dates.Name)} were used. "
                    + $"To confirm that, add day = \"{Printable(dates.Name)}\" to the table's columns."
            );
        }

        return Use(dates).Days();
    }

    /// <summary>For a column that stands beside a year and a month.</summary>
    private static DayColumn? InsteadOfThird(Column year, Column month, Column day, bool? usesDates)
    {
        var rows = day.Rows(row => !day.IsMissing(row));
        double Number(int row) => DayText.Parse(day[row]).Number;
        if (rows.Count == 0 || !rows.TrueForAll(row => Number(row) is >= 1 and <= 31))
        {
            return null;
        }

        // A count of days never starts again, so two months cannot overlap in it.
        var months = rows.GroupBy(row => $"{year[row]} {month[row]}", Number).OrderBy(days => days.Min()).ToList();
        bool startsAgain = months.Zip(months.Skip(1)).Any(pair => pair.Second.Min() <= pair.First.Max());
        if (usesDates == false)
        {
            return startsAgain ? throw NoCount(day, $"the day of the month in {Quote(month.Name)}") : null;
        }

        return usesDates == true || months.Count > 1 ? SplitDays.Dates(Use(year), Use(month), Use(day)) : null;
    }

    private static DaybreakException NoCount(Column day, string meaning) =>
        day.Error(
            $"this is {meaning}, and no count of days, but the outbreak's days are whole numbers. "
                + "Use dates throughout, or count the days here as in the other tables."
        );

    /// <summary>Within one month, the day of the month keeps step with the date.</summary>
    private static bool CountsDays(Column day, Column dates)
    {
        var rows = day.Rows(row => !day.IsMissing(row) && !dates.IsMissing(row));
        bool KeepsStep(DateOrder order)
        {
            double? Origin(int row) => DayText.Parse(dates[row]).ToDay(order)?.Number - DayText.Parse(day[row]).Number;
            return rows.Select(Origin).Distinct().ToList() is [not null];
        }

        return rows.TrueForAll(row => DayText.Parse(day[row]).IsDayNumber)
            && Enum.GetValues<DateOrder>().Any(KeepsStep);
    }

    /// <summary>Judged by the first cell that is filled.</summary>
    private static bool HoldsDates(Column column) =>
        Enumerable
            .Range(0, column.Table.Count)
            .Where(row => !column.IsMissing(row))
            .Take(1)
            .Any(row => DayText.Parse(column[row]).IsDated);

    /// <summary>Asks the table for the column, so that it is listed as read.</summary>
    private static Column Use(Column column) => column.Table.Require(column.Name);
}
