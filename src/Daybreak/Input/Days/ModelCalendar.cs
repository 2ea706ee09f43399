using System.Globalization;
using Daybreak.Formulas;
using Daybreak.Input.Days;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Relates the user's days to the model's. A <i>calendar day</i> is the user's whole number, or a date counted from
/// <see cref="DayText.Epoch"/>. A <i>model day</i> is a time step of one or more of them, and is labelled by its last.
/// </summary>
internal sealed class ModelCalendar : IDays
{
    private readonly Dictionary<DayColumn, List<(int Row, int Day)>> resolved;
    private readonly TableOptions options;
    private readonly int offset;

    /// <param name="data">The model file's <c>[data]</c>.</param>
    /// <param name="options">How days in the model file are written.</param>
    /// <param name="columns">The columns that hold the outbreak's events.</param>
    public ModelCalendar(Section data, TableOptions options, IReadOnlyList<DayColumn> columns)
    {
        this.options = options;
        Step = data["step"]?.Whole(1, 366) ?? 1;
        bool? givenDate = (data["start"] ?? data["step_ends"]) is { } given
            ? DayText.Parse(given.Scalar("a day")).Shape != DayShape.Number
            : null;
        UsesDates = columns.All(column => column.IsEmpty)
            ? givenDate == true
            : columns.Any(column => column.HasDates)
                || (givenDate != false && columns.All(column => column.LooksLikeSerials));
        resolved = columns.Distinct().ToDictionary(column => column, column => column.Resolve(UsesDates));
        int? start = data["start"] is { } setting ? CalendarDay(setting) : null;
        int anchor = data["step_ends"] is { } ends
            ? CalendarDay(ends)
            : resolved.Values.SelectMany(cells => cells).Min(cell => (int?)cell.Day) ?? start ?? 0;
        offset = ((anchor % Step) + Step) % Step;
        new DayOutliers(this, resolved, data).Check(start);
    }

    public bool UsesDates { get; }

    /// <summary>Calendar days in a model day.</summary>
    public int Step { get; }

    /// <summary>Two calendars with the same text give every day the same meaning.</summary>
    public string Definition => $"{(UsesDates ? "dates" : "numbers")} {Step} {offset}";

    public static string DateText(int calendarDay) => ToDate(calendarDay).ToString("O", CultureInfo.InvariantCulture);

    public object Label(int day) => UsesDates ? ToDate(LastCalendarDay(day)) : LastCalendarDay(day);

    /// <summary>A model day as the user would write it.</summary>
    public string Text(int day) => CalendarText(LastCalendarDay(day));

    public string CalendarText(int calendarDay) => UsesDates ? DateText(calendarDay) : Exact(calendarDay);

    /// <summary>The last step that is over by the given day, so that nothing later than that day is ever used.</summary>
    public int Parse(string text, Mention option) =>
        TryRead(text) is int day
            ? StepOf(day + 1) - 1
            : throw new DaybreakException(Fault.Usage, $"{option.Name()}: found {Quote(text)}, but wanted {Wanted()}.");

    /// <summary>The model day in which the setting's day falls.</summary>
    public int Day(Setting setting) => StepOf(CalendarDay(setting));

    /// <summary>The model day of each row. Null where it is missing.</summary>
    public int?[] Days(DayColumn column) =>
        Array.ConvertAll(CalendarDays(column), day => day is int known ? StepOf(known) : day);

    public int?[] CalendarDays(DayColumn column)
    {
        if (column.HasDates && !UsesDates)
        {
            throw column.Source.Error(
                "it holds dates, but the outbreak's days are whole numbers. Use one or the other throughout."
            );
        }

        var days = new int?[column.Source.Table.Count];
        foreach (var (row, day) in resolved.GetValueOrDefault(column) ?? column.Resolve(UsesDates))
        {
            days[row] = day;
        }

        return days;
    }

    public int CalendarDay(Setting setting) => TryRead(setting.Scalar(Wanted())) ?? throw setting.Unwanted(Wanted());

    public int CalendarDay(DateOnly date, Setting at) =>
        UsesDates
            ? date.DayNumber - DayText.Epoch.DayNumber
            : throw at.Error(
                "the formula has a date, but the data's days are whole numbers. Use one or the other throughout."
            );

    /// <summary>The calendar day of a model day, as a formula.</summary>
    public Expr Time(Expr day) => Step == 1 ? day : (day * Step) + offset;

    public int LastCalendarDay(int day) => (day * Step) + offset;

    public int StepOf(int calendarDay) => (int)Math.Ceiling((calendarDay - offset) / (double)Step);

    /// <summary>The number of model days that cover so many calendar days.</summary>
    public int Steps(int days) => (days + Step - 1) / Step;

    private static DateOnly ToDate(int calendarDay) =>
        DateOnly.FromDayNumber(Math.Clamp(DayText.Epoch.DayNumber + calendarDay, 0, DateOnly.MaxValue.DayNumber));

    private string Wanted() =>
        UsesDates
            ? "a date such as 2001-03-14, since the data has dates"
            : "a whole number, since the data's days are whole numbers";

    private int? TryRead(string text)
    {
        var day = DayText.Parse(text.AsSpan().Trim());
        return UsesDates ? day.ToDay(options.DateOrder, options.Weeks)
            : day.Shape == DayShape.Number && double.IsInteger(day.Number) && Math.Abs(day.Number) <= Limits.DayNumber
                ? (int)day.Number
            : null;
    }
}
