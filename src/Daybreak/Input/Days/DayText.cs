using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>How to read a date of three numbers, such as 03/04/05.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>ISO weeks end on Sunday and MMWR weeks on Saturday. Under both, week 1 is the one with 4 January.</summary>
internal enum WeekRule
{
    Iso,
    Mmwr,
}

/// <summary>The form in which a cell gives a day.</summary>
internal enum DayShape
{
    /// <summary>Not a day.</summary>
    None,

    /// <summary>A number alone, which may be a day or a spreadsheet's serial number for a date.</summary>
    Number,

    /// <summary>Year, month and day, in no doubt.</summary>
    Date,

    /// <summary>Three numbers whose order depends on the writer.</summary>
    Unordered,

    /// <summary>Year and week.</summary>
    Week,
}

/// <summary>What one cell says about a day, before the rest of its column is known.</summary>
/// <param name="Shape">The form in which it is written.</param>
/// <param name="First">The year of a date or a week, or the first of three unordered numbers.</param>
/// <param name="Second">The month, the week, or the second number.</param>
/// <param name="Third">The day of the month, the day of the week or 0, or the third number.</param>
/// <param name="Number">The value of a number alone.</param>
internal readonly partial record struct DayText(
    DayShape Shape,
    int First = 0,
    int Second = 0,
    int Third = 0,
    double Number = 0
)
{
    /// <summary>What stands before the number of a week, in the languages of the agencies that publish them.</summary>
    public const string WeekWord =
        @"(epi[- ]?week|week|woche|semaine|semana|settimana|vecka|uge|uke|sem|[kcem]w|wk|se|[wsv])[-._ ]{0,2}";

    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const string Weekday = @"^((mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?";

    private const string Time = "(" + ClockTime.Pattern + @")?\z";
    private const string Year = "(?<y>[0-9]{4}|[0-9]{2})";
    private const string DayOfMonth = "(?<d>[0-9]{1,2})(st|nd|rd|th)?";

    private const int LongestText = 60;
    private const int Week = 7;

    /// <summary>The time of day that follows a date, if any does.</summary>
    public ClockTime? Clock { get; init; }

    /// <summary>
    /// Whether three unordered numbers are written as in 26-03-05, so that the first may be the year.
    /// </summary>
    public bool MayBeYearFirst { get; init; }

    /// <summary>Whether this is a whole number that can be a day.</summary>
    public bool IsDayNumber =>
        Shape == DayShape.Number && double.IsInteger(Number) && Math.Abs(Number) <= Limits.DayNumber;

    /// <summary>Whether this is a date or a week, in any form.</summary>
    public bool IsDated => Shape is not (DayShape.None or DayShape.Number);

    public static DayText Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length > LongestText)
        {
            return default;
        }

        // A day has no thousands, so either mark is for decimals.
        double number = NumberColumn.Parse(cell, cell.Contains(',') ? ',' : '.');
        if (double.IsNaN(number))
        {
            return ParseDated(cell.ToString());
        }

        // As in 20010314, which a column of floats writes as 20010314.0.
        bool hasEightDigits = cell.Length == 8 || (cell.Length > 9 && (cell[8] is '.' or ','));
        bool isCompactDate = hasEightDigits && number is >= 1500_00_00 and < 2200_00_00 && double.IsInteger(number);
        return isCompactDate
            ? new(DayShape.Date, (int)number / 10000, (int)number / 100 % 100, (int)number % 100)
            : new(DayShape.Number, Number: number);
    }

    /// <summary>Reads <c>date_format</c>: a word, or a pattern as R, Python or Excel would write it.</summary>
    public static DateOrder OrderOf(Setting format)
    {
        // A pattern comes down to the order of its letters D, M and Y. B is a month by name.
        string text = format.Text().Trim().ToUpperInvariant();
        string order = text.EndsWith("FIRST", StringComparison.Ordinal)
            ? Table.Key(text)
            : string.Concat(text.Replace('B', 'M').Where("DMY".Contains).Distinct());
        return order switch
        {
            "DAYFIRST" or "DMY" => DateOrder.DayFirst,
            "MONTHFIRST" or "MDY" => DateOrder.MonthFirst,
            "YEARFIRST" or "YMD" => DateOrder.YearFirst,
            _ => throw format.Unwanted(
                "\"day-first\", \"month-first\", \"year-first\", or a pattern such as \"%d/%m/%Y\""
            ),
        };
    }

    /// <summary>The date, or the last day of the week. Null for a number, or if there is no such day.</summary>
    public CalendarDay? ToDay(DateOrder? order = null, WeekRule? weeks = null) =>
        (Shape, order) switch
        {
            (DayShape.Date, _) => Date(First, Second, Third),
            (DayShape.Unordered, DateOrder.DayFirst) => Date(FullYear(Third), Second, First),
            (DayShape.Unordered, DateOrder.MonthFirst) => Date(FullYear(Third), First, Second),
            (DayShape.Unordered, DateOrder.YearFirst) => Date(FullYear(First), Second, Third),
            (DayShape.Week, _) when weeks is { } rule => WeekEnd(First, Second, rule),
            _ => null,
        };

    private static DayText ParseDated(string text)
    {
        static int Part(Match match, string name) =>
            int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture);

        if (YearFirst().Match(text) is { Success: true } iso)
        {
            return new(DayShape.Date, Part(iso, "y"), Part(iso, "m"), Part(iso, "d")) { Clock = ClockTime.Of(iso) };
        }

        if (ThreeNumbers().Match(text) is { Success: true } three)
        {
            return new(DayShape.Unordered, Part(three, "a"), Part(three, "b"), Part(three, "y"))
            {
                Clock = ClockTime.Of(three),
                MayBeYearFirst = three.Groups["a"].Length == 2 && three.Groups["y"].Length == 2,
            };
        }

        if (YearAndWeek().Match(text) is { Success: true } week)
        {
            return new(DayShape.Week, Part(week, "y"), Part(week, "w"), week.Groups["d"].Success ? Part(week, "d") : 0);
        }

        var named = NamedMonth().Match(text);
        int month = named.Success ? Month(named.Groups["m"].Value) : 0;
        return month > 0
            ? new(DayShape.Date, FullYear(Part(named, "y")), month, Part(named, "d")) { Clock = ClockTime.Of(named) }
            : default;
    }

    /// <summary>Null if the year has no such week.</summary>
    private static CalendarDay? WeekEnd(int year, int week, WeekRule rule)
    {
        var end = FirstWeekEnd(year, rule) + (Week * (week - 1));
        return week > 0 && end < FirstWeekEnd(year + 1, rule) ? end : null;
    }

    private static CalendarDay? FirstWeekEnd(int year, WeekRule rule)
    {
        if (Date(year, 1, 4) is not { } fourthOfJanuary)
        {
            return null;
        }

        var lastWeekday = rule == WeekRule.Iso ? DayOfWeek.Sunday : DayOfWeek.Saturday;
        int daysToEnd = (lastWeekday - fourthOfJanuary.Date.DayOfWeek + Week) % Week;
        return fourthOfJanuary + daysToEnd;
    }

    /// <summary>Null if there is no such date.</summary>
    private static CalendarDay? Date(int year, int month, int day)
    {
        bool monthExists = year is >= 1000 and < 3000 && month is >= 1 and <= 12;
        bool dayExists = monthExists && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return dayExists ? CalendarDay.Of(new DateOnly(year, month, day)) : null;
    }

    /// <summary>Two digits are 1969 to 2068, as in R and Python.</summary>
    public static int FullYear(int year) =>
        year switch
        {
            >= 100 => year,
            >= 69 => 1900 + year,
            _ => 2000 + year,
        };

    /// <summary>The number of the month whose English name starts so, or 0 if none does.</summary>
    public static int Month(string name)
    {
        string[] months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
        return 1 + Array.FindIndex(months, month => month.StartsWith(name, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>As in 2001-03-14, the Hungarian and Korean 2001. 3. 14., or 2001年3月14日.</summary>
    [GeneratedRegex(
        Weekday + "(?<y>[0-9]{4})([-/]|[.年년] ?)(?<m>[0-9]{1,2})([-/]|[.月월] ?)(?<d>[0-9]{1,2})[.日일]?" + Time,
        Options
    )]
    private static partial Regex YearFirst();

    [GeneratedRegex(Weekday + "(?<a>[0-9]{1,2})[-/.] ?(?<b>[0-9]{1,2})[-/.] ?" + Year + @"\.?" + Time, Options)]
    private static partial Regex ThreeNumbers();

    /// <summary>As in 2020-W51, 2020w51, 2020-KW51, 2020-W51-1, W51 2020 or 51. KW 2020.</summary>
    [GeneratedRegex(
        "^((?<y>[0-9]{4})[-/_., ]{0,3}"
            + WeekWord
            + "((?<w>[0-9]{1,2})|(?<w>[0-9]{2})-?(?<d>[1-7]))"
            + "|"
            + WeekWord
            + "(?<w>[0-9]{1,2})[-/_., ]{1,3}(?<y>[0-9]{4})"
            + @"|(?<w>[0-9]{1,2})\.? ?"
            + WeekWord
            + @"/?(?<y>[0-9]{4}))\z",
        Options
    )]
    private static partial Regex YearAndWeek();

    /// <summary>As in 14 March 2001, March 14th, 2001 or 2001-Mar-14.</summary>
    [GeneratedRegex(
        Weekday
            + "("
            + DayOfMonth
            + "[-/. ]*(?<m>[a-z]{3,9})[-/., ]*"
            + Year
            + "|(?<m>[a-z]{3,9})[-/. ]+"
            + DayOfMonth
            + "[-/, ]+"
            + Year
            + "|(?<y>[0-9]{4})[-/ ](?<m>[a-z]{3,9})[-/ ]"
            + DayOfMonth
            + ")"
            + Time,
        Options
    )]
    private static partial Regex NamedMonth();
}
