using System.Globalization;

namespace Daybreak.Input;

/// <summary>
/// A day as the user's files give it, before the model's origin and time step are applied. A model day is a plain
/// <see cref="int"/>, and only a <see cref="ModelCalendar"/> turns one into the other.
/// </summary>
/// <param name="Number">
/// The user's own whole number or, where the data has dates, the days since 1970-01-01. No change to the data can move
/// it. It is the value of <c>t</c> in formulas.
/// </param>
internal readonly record struct CalendarDay(int Number) : IComparable<CalendarDay>
{
    private static readonly int EpochDayNumber = new DateOnly(1970, 1, 1).DayNumber;

    /// <summary>The day as a date, held within the range that dates have.</summary>
    public DateOnly Date => DateOnly.FromDayNumber(Math.Clamp(EpochDayNumber + Number, 0, DateOnly.MaxValue.DayNumber));

    /// <summary>The <see cref="Date"/> in the form 2001-03-14.</summary>
    public string DateText => Date.ToString("O", CultureInfo.InvariantCulture);

    public static CalendarDay operator +(CalendarDay day, int days) => new(day.Number + days);

    public static CalendarDay operator -(CalendarDay day, int days) => new(day.Number - days);

    /// <summary>The number of calendar days from one to the other.</summary>
    public static int operator -(CalendarDay later, CalendarDay earlier) => later.Number - earlier.Number;

    public static bool operator <(CalendarDay left, CalendarDay right) => left.Number < right.Number;

    public static bool operator <=(CalendarDay left, CalendarDay right) => left.Number <= right.Number;

    public static bool operator >(CalendarDay left, CalendarDay right) => left.Number > right.Number;

    public static bool operator >=(CalendarDay left, CalendarDay right) => left.Number >= right.Number;

    public static CalendarDay Of(DateOnly date) => new(date.DayNumber - EpochDayNumber);

    public int CompareTo(CalendarDay other) => Number.CompareTo(other.Number);
}
