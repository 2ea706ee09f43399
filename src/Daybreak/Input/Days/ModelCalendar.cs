using Daybreak.Formulas;
using Daybreak.Input.Days;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Relates the user's days to the model's. A <i>model day</i> is a time step of <see cref="Step"/> calendar days, and
/// is labelled by its last: model day d ends on the <see cref="CalendarDay"/> <see cref="Origin"/> + d × Step.
/// </summary>
internal sealed class ModelCalendar : IDays
{
    private const int LongestStep = 366;

    /// <summary>The columns of events, kept so that each is resolved, and warned of, once.</summary>
    private readonly Dictionary<DayColumn, List<DayCell>> resolved;
    private readonly TableOptions options;

    /// <param name="data">The model file's <c>[data]</c>.</param>
    /// <param name="options">How days in the model file are written.</param>
    /// <param name="columns">The columns that hold the outbreak's events.</param>
    public ModelCalendar(Section data, TableOptions options, IReadOnlyList<DayColumn> columns)
    {
        this.options = options;
        Step = data["step"]?.Whole(1, LongestStep) ?? 1;
        var given = (data["start"] ?? data["step_ends"])?.Scalar("a day");
        var givenDate = given is null ? null : DateOf(given);
        UsesDates = AreDates(given, givenDate, columns);

        // Only a number among dates needs the other dates, so they are gathered on demand.
        var written = columns.SelectMany(column => column.WrittenDates());
        var known = new KnownDates(givenDate is { } date ? written.Append(date) : written);
        resolved = columns.Distinct().ToDictionary(column => column, column => column.Resolve(UsesDates, known));

        CalendarDay? start = data["start"] is { } setting ? CalendarDayOf(setting) : null;
        var firstEvent = resolved.Values.SelectMany(cells => cells).Min(cell => (CalendarDay?)cell.Day);
        var endOfAStep = data["step_ends"] is { } ends ? CalendarDayOf(ends) : firstEvent ?? start ?? default;
        Origin = new CalendarDay(PlaceInStep(endOfAStep));

        new DayOutliers(this, resolved, data).Check(start);
    }

    private ModelCalendar(ModelCalendar other, CalendarDay origin)
    {
        resolved = other.resolved;
        options = other.options;
        UsesDates = other.UsesDates;
        Step = other.Step;
        Origin = origin;
    }

    public bool UsesDates { get; }

    /// <summary>Calendar days in a model day.</summary>
    public int Step { get; }

    /// <summary>The calendar day on which model day 0 ends.</summary>
    public CalendarDay Origin { get; }

    /// <summary>Two calendars with the same text cut time into the same steps. Saved states hash it.</summary>
    public string Definition => $"{(UsesDates ? "dates" : "numbers")} {Step} {PlaceInStep(Origin)}";

    /// <summary>This calendar with another <see cref="Origin"/>, for a model that counts days from its start.</summary>
    public ModelCalendar WithOrigin(CalendarDay origin) => new(this, origin);

    /// <summary>The model day in which a calendar day falls.</summary>
    public int ModelDay(CalendarDay day) => (int)Math.Ceiling((day - Origin) / (double)Step);

    /// <summary>The calendar day on which a model day ends.</summary>
    public CalendarDay LastCalendarDay(int day) => Origin + (day * Step);

    /// <summary><see cref="LastCalendarDay"/> as a formula, for a calendar whose origin has not been moved.</summary>
    public Expr Time(Expr day) => Step == 1 ? day : (day * Step) + Origin.Number;

    /// <summary>The number of model days that cover so many calendar days.</summary>
    public int Steps(int days) => (days + Step - 1) / Step;

    public object Label(int day) => UsesDates ? LastCalendarDay(day).Date : LastCalendarDay(day).Number;

    /// <summary>A model day as the user would write it.</summary>
    public string Text(int day) => CalendarText(LastCalendarDay(day));

    public string CalendarText(CalendarDay day) => UsesDates ? day.DateText : Exact(day.Number);

    /// <summary>The last model day that is over by the given day, so that nothing later is ever used.</summary>
    public int Parse(string text, Mention option)
    {
        if (TryRead(text) is not { } day)
        {
            throw new DaybreakException(Fault.Usage, $"{option.Name()}: found {Quote(text)}, but wanted {Wanted()}.");
        }

        return ModelDay(day + 1) - 1;
    }

    /// <summary>The model day in which the setting's day falls.</summary>
    public int Day(Setting setting) => ModelDay(CalendarDayOf(setting));

    /// <summary>The model day of each row. Null where it is missing.</summary>
    public int?[] Days(DayColumn column) =>
        Array.ConvertAll(CalendarDays(column), day => day is { } known ? ModelDay(known) : (int?)null);

    /// <summary>The calendar day of each row. Null where it is missing.</summary>
    public CalendarDay?[] CalendarDays(DayColumn column)
    {
        if (column.HasDates && !UsesDates)
        {
            throw column.Source.Error(
                "it holds dates, but the outbreak's days are whole numbers. Use one or the other throughout."
            );
        }

        var cells = resolved.GetValueOrDefault(column) ?? ResolveBesideEvents(column);
        var days = new CalendarDay?[column.Source.Table.Count];
        foreach (var (row, day) in cells)
        {
            days[row] = day;
        }

        return days;
    }

    public CalendarDay CalendarDayOf(Setting setting) =>
        TryRead(setting.Scalar(Wanted())) ?? throw setting.Unwanted(Wanted());

    /// <summary>A date in the formula that is written at <paramref name="at"/>.</summary>
    public CalendarDay CalendarDayOf(DateOnly date, Setting at)
    {
        if (!UsesDates)
        {
            throw at.Error(
                "the formula has a date, but the data's days are whole numbers. Use one or the other throughout."
            );
        }

        return CalendarDay.Of(date);
    }

    /// <summary>The columns decide. The model file's own days count only where those leave a doubt.</summary>
    private static bool AreDates(string? given, CalendarDay? givenDate, IReadOnlyList<DayColumn> columns)
    {
        bool givesNumber = given is not null && DayText.Parse(given).Shape == DayShape.Number;
        if (columns.All(column => column.IsEmpty))
        {
            return given is not null && !givesNumber;
        }

        return columns.Any(column => column.HasDates)
            || (!givesNumber && columns.All(column => column.LooksLikeSerials))
            || (!givesNumber && givenDate is { } date && columns.All(column => column.NumbersDatesNear(date)));
    }

    /// <summary>Resolves a column that holds no events, such as the days of contacts.</summary>
    private List<DayCell> ResolveBesideEvents(DayColumn column)
    {
        var events = resolved.Values.SelectMany(cells => cells).Select(cell => cell.Day);
        var cells = column.Resolve(UsesDates, new KnownDates(events));
        Placeholders.CheckBesideEvents(column, cells, events, UsesDates);
        return cells;
    }

    /// <summary>The day's number modulo the step, from 0 to Step − 1.</summary>
    private int PlaceInStep(CalendarDay day) => ((day.Number % Step) + Step) % Step;

    private string Wanted() =>
        UsesDates
            ? "a date such as 2001-03-14, since the data has dates"
            : "a whole number, since the data's days are whole numbers";

    private CalendarDay? TryRead(string text)
    {
        if (UsesDates)
        {
            return DateOf(text);
        }

        var day = DayText.Parse(text.AsSpan().Trim());
        return day.IsDayNumber ? new CalendarDay((int)day.Number) : null;
    }

    /// <summary>A date or a week in the model file or an option. Null for anything else.</summary>
    private CalendarDay? DateOf(string text)
    {
        var cell = text.AsSpan().Trim();
        var day = WeekSpellings.BeyondDoubt(cell) ?? DayText.Parse(cell);
        return WeekSpellings.AsDay(day, options.Weeks).ToDay(options.DateOrder, options.Weeks);
    }
}
