using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Days that a table spreads over several columns: year and week, or year, month and day.</summary>
internal static partial class SplitDays
{
    private const int Week = 7;
    private const int MostWeeks = 53;
    private const int MostDaysInMonth = 31;

    /// <summary>
    /// The weeks of a year column and a week column, under the <c>weeks</c> rule. A column of weeks that has its own
    /// years, or dates, is read alone. A row with no week has no day.
    /// </summary>
    public static DayColumn Weeks(Column year, Column week)
    {
        var rows = week.Rows(row => !week.IsMissing(row));
        if (rows.TrueForAll(row => WeekNumber(week[row]) is null))
        {
            return week.Days();
        }

        week.Refuse(
            row => !week.IsMissing(row) && WeekNumber(week[row]) is null,
            $"a week of the year, from 1 to {MostWeeks}, since the column {Quote(year.Name)} gives the year"
        );
        RefuseYears(year, week);
        if (week.Table.Options.Weeks is null)
        {
            throw week.Error(
                $"with the column {Quote(year.Name)}, this gives weeks of the year, and those are numbered in two "
                    + $"ways. {DayColumn.WeeksAdvice}"
            );
        }

        DayText Text(int row) => new(DayShape.Week, Year(year[row])!.Value, WeekNumber(week[row])!.Value);
        return new DayColumn(week, rows.ConvertAll(row => new WrittenDay(row, Text(row))), parts: [year, week]);
    }

    /// <summary>
    /// The dates of three columns. The month may be a name. A row with no day of the month has no day.
    /// </summary>
    public static DayColumn Dates(Column year, Column month, Column day)
    {
        day.Refuse(
            row => !day.IsMissing(row) && Within(day[row], 1, MostDaysInMonth) is null,
            $"a day of the month, since the columns {Quote(year.Name)} and {Quote(month.Name)} give the rest of a date"
        );
        month.Refuse(row => !day.IsMissing(row) && Month(month[row]) is null, "a month, as 1 to 12 or in English");
        RefuseYears(year, day);

        DayText Text(int row) =>
            new(
                DayShape.Date,
                Year(year[row])!.Value,
                Month(month[row])!.Value,
                Within(day[row], 1, MostDaysInMonth)!.Value
            );
        var rows = day.Rows(row => !day.IsMissing(row));
        return new DayColumn(day, rows.ConvertAll(row => new WrittenDay(row, Text(row))), parts: [year, month, day]);
    }

    /// <summary>
    /// Whether <paramref name="day"/> merely repeats a part of each date beside it: the day of the month, or the
    /// weekday as a number or a name in any language. False if <paramref name="dates"/> holds anything else. It never
    /// fails.
    /// </summary>
    /// <remarks>
    /// Within one month, the day of the month is also a true count of days, and the answer is still yes.
    /// </remarks>
    public static bool IsPartOf(Column day, Column dates)
    {
        var rows = day.Rows(row => !day.IsMissing(row) && !dates.IsMissing(row));
        var texts = rows.ConvertAll(row => DayText.Parse(dates[row]));
        bool FitsWhenRead(DateOrder order)
        {
            var days = texts.ConvertAll(text => text.ToDay(order));
            if (days.Contains(null))
            {
                return false;
            }

            var pairs = rows.Zip(days, (row, date) => (day[row].ToString(), date!.Value)).Distinct().ToList();
            return AreDaysOfMonth(pairs) || AreWeekdayNumbers(pairs) || AreWeekdayNames(pairs);
        }

        return rows.Count > 0 && Enum.GetValues<DateOrder>().Any(FitsWhenRead);
    }

    private static bool AreDaysOfMonth(List<(string Cell, CalendarDay Day)> pairs) =>
        pairs.TrueForAll(pair => Within(pair.Cell, 1, MostDaysInMonth) == pair.Day.Date.Day);

    /// <summary>
    /// Programs count from 0 or 1, and from Sunday or Monday. Numbers that have not yet started again are taken for a
    /// count of days.
    /// </summary>
    private static bool AreWeekdayNumbers(List<(string Cell, CalendarDay Day)> pairs)
    {
        if (pairs.Exists(pair => Within(pair.Cell, 0, Week) is null))
        {
            return false;
        }

        int[] origins = [.. pairs.Select(pair => pair.Day.Number - Within(pair.Cell, 0, Week)!.Value).Distinct()];
        return origins.Length > 1 && origins.All(origin => (origin - origins[0]) % Week == 0);
    }

    /// <summary>Words, of which each weekday has only one.</summary>
    private static bool AreWeekdayNames(List<(string Cell, CalendarDay Day)> pairs) =>
        pairs.TrueForAll(pair => pair.Cell.Any(char.IsLetter) && !pair.Cell.Any(char.IsAsciiDigit))
        && pairs
            .GroupBy(pair => pair.Day.Date.DayOfWeek, pair => Table.Key(pair.Cell))
            .All(names => names.Distinct().Count() == 1);

    private static void RefuseYears(Column year, Column last) =>
        year.Refuse(
            row => !last.IsMissing(row) && Year(year[row]) is null,
            $"a year such as 2020, to go with the column {Quote(last.Name)}"
        );

    private static int? Year(ReadOnlySpan<char> cell) =>
        cell.Length == 2 && Within(cell, 0, 99) is { } twoDigits
            ? DayText.FullYear(twoDigits)
            : Within(cell, 1000, 2999);

    private static int? Month(ReadOnlySpan<char> cell)
    {
        const int ShortestName = 3;
        int named = cell.Length >= ShortestName ? DayText.Month(cell.TrimEnd('.').ToString()) : 0;
        return named > 0 ? named : Within(cell, 1, 12);
    }

    private static int? WeekNumber(ReadOnlySpan<char> cell)
    {
        var word = WeekWord().EnumerateMatches(cell);
        return Within(word.MoveNext() ? cell[word.Current.Length..] : cell, 1, MostWeeks);
    }

    /// <summary>Null unless the cell is a whole number in this range.</summary>
    private static int? Within(ReadOnlySpan<char> cell, int least, int most)
    {
        double number = NumberColumn.Parse(cell, cell.Contains(',') ? ',' : '.');
        return double.IsInteger(number) && number >= least && number <= most ? (int)number : null;
    }

    [GeneratedRegex("^" + DayText.WeekWord, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex WeekWord();
}
