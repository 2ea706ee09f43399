using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Reading;

/// <summary>The population model counts its days from 1, the day on which the epidemic is set going.</summary>
/// <param name="Calendar">How the user writes days. Its origin is the calendar day before the first.</param>
internal sealed record PopulationDays(ModelCalendar Calendar) : IDays
{
    /// <summary>The calendar day, as formulas call it <c>t</c>.</summary>
    public Expr Time => new Variable(FormulaScope.Time, Scope.Column, AgeGroups.DayColumn) + Calendar.Origin.Number;

    public object Label(int day) => Calendar.Label(day);

    public int Parse(string text, Mention option)
    {
        int day = Calendar.Parse(text, option);
        if (day < 1)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{option.Name()} {text} is before the model starts, on {this.InWords(1)}."
            );
        }

        return day;
    }

    public int Day(Setting setting) => Calendar.Day(setting);

    /// <summary>The days between a section's <c>from</c> and <c>to</c>, either of which may be left open.</summary>
    public DayRange Range(Section section)
    {
        var range = new DayRange(
            section["from"] is { } from ? Day(from) : int.MinValue,
            section["to"] is { } to ? Day(to) : int.MaxValue
        );
        return range.First <= range.Last ? range : throw section["to"]!.Error("this is before 'from'.");
    }

    /// <summary>
    /// Where the first day comes, from 0 to 6, in a week that starts on Monday, or on day 1 where days are numbers.
    /// </summary>
    public int FirstWeekday
    {
        get
        {
            int sinceAWeekBegan = Label(1) is DateOnly date
                ? date.DayOfWeek - DayOfWeek.Monday
                : Calendar.Origin.Number;
            return ((sinceAWeekBegan % 7) + 7) % 7;
        }
    }
}
