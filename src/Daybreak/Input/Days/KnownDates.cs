namespace Daybreak.Input;

/// <summary>
/// The dates that are not in doubt, by which a number among them is told. They are gathered on first use.
/// </summary>
internal sealed class KnownDates(IEnumerable<CalendarDay> dates)
{
    private const int Year = 366;

    private readonly Lazy<CalendarDay[]> distinct = new(() => [.. dates.Distinct()]);

    /// <summary>The days to the nearest of them. The largest number if there are none.</summary>
    public int Distance(CalendarDay day) => distinct.Value.Min(known => (int?)Math.Abs(known - day)) ?? int.MaxValue;

    public bool AreNear(CalendarDay day) => Distance(day) <= Year;
}
