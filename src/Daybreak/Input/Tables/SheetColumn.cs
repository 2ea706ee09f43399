using System.Globalization;

namespace Daybreak.Input;

/// <summary>
/// What a first reading of a sheet shows of the times in one column. A date cell is read without its time, unless the
/// whole column shows that this may give the wrong day.
/// </summary>
internal sealed class SheetColumn
{
    /// <summary>
    /// The first few different times of day, in seconds. Three are too many for one place's midnight.
    /// </summary>
    private readonly HashSet<int> times = [];

    /// <summary>Whether <see cref="Mend"/> changes any cell.</summary>
    public bool KeepsTimes => times.Count is 1 or 2 && TimeZones.CouldBeMidnight(times);

    /// <summary>Notes a cell, and gives it back as it is.</summary>
    public object? See(object? value)
    {
        if (value is DateTime time && times.Count < 3)
        {
            times.Add((int)Rounded(time).TimeOfDay.TotalSeconds);
        }

        return value;
    }

    /// <summary>The cell, once the whole column has been seen.</summary>
    public object? Mend(object? value) =>
        value is DateTime time && KeepsTimes
            ? Rounded(time).ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture)
            : value;

    /// <summary>A time is stored as a fraction of a day, so 23:00 can come back as 22:59:59.999.</summary>
    private static DateTime Rounded(DateTime time)
    {
        long ticks = Math.Min(time.Ticks + (TimeSpan.TicksPerSecond / 2), DateTime.MaxValue.Ticks);
        return new DateTime(ticks - (ticks % TimeSpan.TicksPerSecond), DateTimeKind.Unspecified);
    }
}
