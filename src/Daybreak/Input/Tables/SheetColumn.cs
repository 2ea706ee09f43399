using System.Globalization;
using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// What a first reading of a sheet shows of the days in one column. A date cell is read without its time, and a bare
/// number as it is, unless the whole column shows that this would give the wrong day.
/// </summary>
/// <param name="countsFrom1904">Whether the workbook does.</param>
/// <param name="expected">Names that the model reads, as <see cref="Table.Key"/> spells them.</param>
internal sealed partial class SheetColumn(bool countsFrom1904, IReadOnlySet<string> expected)
{
    /// <summary>
    /// The first few different times of day, in seconds. Three are too many for one place's midnight.
    /// </summary>
    private readonly HashSet<int> times = [];

    /// <summary>The first text that the model knows, or else null.</summary>
    private string? header;
    private double? firstSerial;
    private bool hasOtherNumbers;

    /// <summary>Whether <see cref="Mend"/> changes any cell.</summary>
    public bool NeedsMending => KeepsTimes || HasSerials;

    private bool KeepsTimes => times.Count is 1 or 2 && TimeZones.CouldBeMidnight(times);

    private bool HasSerials =>
        firstSerial is not null && (times.Count > 0 || (header is not null && DayHeader().IsMatch(header)));

    /// <summary>Notes a cell, and gives it back as it is.</summary>
    public object? See(object? value)
    {
        switch (value)
        {
            case DateTime time when times.Count < 3:
                times.Add((int)Rounded(time).TimeOfDay.TotalSeconds);
                break;
            case double number when countsFrom1904 && IsSerial(number):
                firstSerial ??= number;
                break;
            case double:
                hasOtherNumbers = true;
                break;
            case string text when countsFrom1904 && header is null && expected.Contains(Table.Key(text)):
                header = text;
                break;
        }

        return value;
    }

    /// <summary>The cell, once the whole column has been seen.</summary>
    public object? Mend(object? value) =>
        value switch
        {
            DateTime time when KeepsTimes => Rounded(time)
                .ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
            double number when HasSerials && IsSerial(number) => DateOf(number).Date,
            _ => value,
        };

    /// <summary>What the user should know of the column's bare numbers. Null if there is nothing.</summary>
    public string? Warning(string sheet)
    {
        if (firstSerial is not { } serial || header is null)
        {
            return null;
        }

        string place = $"{sheet}, column {Quote(header)}";
        if (HasSerials)
        {
            return $"{place}: {Exact(serial)} and the like were read as Excel serial numbers, counted from 1904 as "
                + $"this workbook does, the first for {DateOf(serial).DateText}.";
        }

        return hasOtherNumbers || NumberHeader().IsMatch(header)
            ? null
            : $"{place}: this workbook counts its dates from 1904. If numbers such as {Exact(serial)} are dates, "
                + "format them as dates, or they may be read four years early.";
    }

    private static bool IsSerial(double number) => Epoch.Excel1904.Day(number)?.Date.Year is >= 1931 and <= 2099;

    private static CalendarDay DateOf(double serial) => Epoch.Excel1904.Day(serial)!.Value;

    /// <summary>A time is stored as a fraction of a day, so 23:00 can come back as 22:59:59.999.</summary>
    private static DateTime Rounded(DateTime time)
    {
        long ticks = Math.Min(time.Ticks + (TimeSpan.TicksPerSecond / 2), DateTime.MaxValue.Ticks);
        return new DateTime(ticks - (ticks % TimeSpan.TicksPerSecond), DateTimeKind.Unspecified);
    }

    [GeneratedRegex(
        @"(^|[\W_])(day|week|as.?of)($|[\W_])|dat(e|um)|fecha|^\s*(notified|removed|infected|week)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DayHeader();

    [GeneratedRegex(
        "^(id|x|y|from|to|population|count|tested|positive)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NumberHeader();
}
