using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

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

internal enum DayShape
{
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
internal readonly partial record struct DayText(
    DayShape Shape,
    int First = 0,
    int Second = 0,
    int Third = 0,
    double Number = 0
)
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const string Weekday = @"^((mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?";
    private const string Time =
        @"((T|,? +)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?\s?([ap]m)? ?(Z|UTC|GMT|[-+][0-9]{2}(:?[0-9]{2})?)?)?\z";
    private const string Year = "(?<y>[0-9]{4}|[0-9]{2})";
    private const string DayOfMonth = "(?<d>[0-9]{1,2})(st|nd|rd|th)?";

    /// <summary>Dates are counted in days from this one, which no change to the data can move.</summary>
    public static DateOnly Epoch => new(1970, 1, 1);

    public static DayText Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length > 60)
        {
            return default;
        }

        // A day has no thousands, so either mark is for decimals.
        if (NumberColumn.Parse(cell, cell.Contains(',') ? ',' : '.') is var number and not double.NaN)
        {
            return cell.Length == 8 && number is >= 1500_00_00 and < 2200_00_00 && double.IsInteger(number)
                ? new(DayShape.Date, (int)number / 10000, (int)number / 100 % 100, (int)number % 100)
                : new(DayShape.Number, Number: number);
        }

        string text = cell.ToString();
        static int Part(Match match, string name) =>
            int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture);
        return YearFirst().Match(text) is { Success: true } iso
                ? new(DayShape.Date, Part(iso, "y"), Part(iso, "m"), Part(iso, "d"))
            : ThreeNumbers().Match(text) is { Success: true } three
                ? new(DayShape.Unordered, Part(three, "a"), Part(three, "b"), Part(three, "y"))
            : YearAndWeek().Match(text) is { Success: true } week ? new(DayShape.Week, Part(week, "y"), Part(week, "w"))
            : NamedMonth().Match(text) is { Success: true } named && Month(named.Groups["m"].Value) is > 0 and var month
                ? new(DayShape.Date, FullYear(Part(named, "y")), month, Part(named, "d"))
            : default;
    }

    /// <summary>Reads <c>date_format</c>: a word, or a pattern as R, Python or Excel would write it.</summary>
    public static DateOrder OrderOf(Setting format)
    {
        string text = format.Text().Trim().ToUpperInvariant();
        return (
            text.EndsWith("FIRST", StringComparison.Ordinal)
                ? Table.Key(text)
                : string.Concat(text.Replace('B', 'M').Where("DMY".Contains).Distinct())
        ) switch
        {
            "DAYFIRST" or "DMY" => DateOrder.DayFirst,
            "MONTHFIRST" or "MDY" => DateOrder.MonthFirst,
            "YEARFIRST" or "YMD" => DateOrder.YearFirst,
            _ => throw format.Unwanted(
                "\"day-first\", \"month-first\", \"year-first\", or a pattern such as \"%d/%m/%Y\""
            ),
        };
    }

    /// <summary>Days from the <see cref="Epoch"/> to the date, or to the last day of the week. Null if there is no such day.</summary>
    public int? ToDay(DateOrder? order = null, WeekRule? weeks = null) =>
        (Shape, order) switch
        {
            (DayShape.Date, _) => Count(First, Second, Third),
            (DayShape.Unordered, DateOrder.DayFirst) => Count(FullYear(Third), Second, First),
            (DayShape.Unordered, DateOrder.MonthFirst) => Count(FullYear(Third), First, Second),
            (DayShape.Unordered, DateOrder.YearFirst) => Count(FullYear(First), Second, Third),
            (DayShape.Week, _)
                when weeks is { } rule
                    && Second > 0
                    && FirstWeekEnd(First, rule) + (7 * (Second - 1)) is var end
                    && end < FirstWeekEnd(First + 1, rule) => end,
            _ => null,
        };

    private static int? FirstWeekEnd(int year, WeekRule rule) =>
        Count(year, 1, 4) is int fourth
            ? fourth + (((rule == WeekRule.Iso ? 7 : 6) - (int)Epoch.AddDays(fourth).DayOfWeek) % 7)
            : null;

    private static int? Count(int year, int month, int day) =>
        year is >= 1000 and < 3000 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateOnly(year, month, day).DayNumber - Epoch.DayNumber
            : null;

    /// <summary>Two digits are 1969 to 2068, as in R and Python.</summary>
    private static int FullYear(int year) => year >= 100 ? year : year + (year < 69 ? 2000 : 1900);

    private static int Month(string name) =>
        1
        + Array.FindIndex(CultureInfo.InvariantCulture.DateTimeFormat.MonthNames, month =>
            month.StartsWith(name, StringComparison.OrdinalIgnoreCase)
        );

    [GeneratedRegex(Weekday + "(?<y>[0-9]{4})[-/.](?<m>[0-9]{1,2})[-/.](?<d>[0-9]{1,2})" + Time, Options)]
    private static partial Regex YearFirst();

    [GeneratedRegex(Weekday + "(?<a>[0-9]{1,2})[-/.] ?(?<b>[0-9]{1,2})[-/.] ?" + Year + Time, Options)]
    private static partial Regex ThreeNumbers();

    [GeneratedRegex(@"^(?<y>[0-9]{4})[- ]?W(?<w>[0-9]{1,2})\z", Options)]
    private static partial Regex YearAndWeek();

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
