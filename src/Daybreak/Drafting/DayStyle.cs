using Daybreak.Input;

namespace Daybreak.Drafting;

/// <summary>How a table writes its days. Where the cells leave that open, it guesses and writes the setting.</summary>
internal sealed class DayStyle
{
    private const int Months = 12;

    private readonly DateOrder order;
    private readonly WeekRule weeks;

    /// <summary>Whether some column, read alone, could have its days and months either way round.</summary>
    private readonly bool needsOrder;

    /// <summary>Whether a day above 12, in any column, tells days from months.</summary>
    private readonly bool isSettled;

    public DayStyle(UserTable table)
    {
        DayText[][] columns =
        [
            .. table
                .Fields.Where(field => field.IsDated)
                .Select(field => field.Labels.Select(field.DayOf).Where(IsUnordered).ToArray())
                .Where(days => days.Length > 0),
        ];
        DayText[] all = [.. columns.SelectMany(days => days)];
        isSettled = all.Any(Settles);
        bool isMonthFirst = isSettled
            ? all.Count(day => day.Second > Months) > all.Count(day => day.First > Months)
            : Span(all, DateOrder.MonthFirst) < Span(all, DateOrder.DayFirst);
        order = isMonthFirst ? DateOrder.MonthFirst : DateOrder.DayFirst;

        // Read with its year last, 26-03-05 and the days after it would be years apart.
        bool mayBeYearFirst = all.All(day => day.ToDay(DateOrder.YearFirst) is not null);
        if (mayBeYearFirst && Span(all, DateOrder.YearFirst) < Span(all, order))
        {
            (order, isSettled) = (DateOrder.YearFirst, false);
        }

        needsOrder = order == DateOrder.YearFirst || columns.Any(days => !days.Any(Settles));
        weeks = table.All(Meaning.Mmwr).Any() ? WeekRule.Mmwr : WeekRule.Iso;
    }

    /// <summary>A day as TOML and formulas write it.</summary>
    public static string Text(int day, bool isDate) => isDate ? new CalendarDay(day).DateText : Phrases.Exact(day);

    /// <summary>By row, the number of the calendar day, or of a week's last day. Null where there is none.</summary>
    public int?[] Days(Field field)
    {
        var days = field.Labels.ToDictionary(cell => cell, cell => Day(field.DayOf(cell)));
        return Array.ConvertAll(field.Cells, cell => cell is null ? null : days[cell]);
    }

    public int? Day(DayText text) => text.IsDayNumber ? (int)text.Number : text.ToDay(order, weeks)?.Number;

    /// <summary>Writes the settings that these columns need.</summary>
    public void Settle(TableEntry entry, params Field?[] fields)
    {
        DayShape[] shapes =
        [
            .. fields.OfType<Field>().SelectMany(field => field.Labels.Take(100).Select(one => field.DayOf(one).Shape)),
        ];
        if (needsOrder && shapes.Contains(DayShape.Unordered))
        {
            var (chosen, other) = order switch
            {
                DateOrder.DayFirst => ("day-first", "month-first"),
                DateOrder.MonthFirst => ("month-first", "day-first"),
                _ => ("year-first", "day-first"),
            };
            string reason = isSettled ? "as in the table's other dates" : "which keeps them closest together";
            entry.Set(
                "date_format",
                DraftText.Quoted(chosen),
                $"The dates could be read in more than one order. They are read {chosen}, {reason}. "
                    + $"If that is wrong, write date_format = \"{other}\"."
            );
        }

        if (shapes.Contains(DayShape.Week))
        {
            SettleWeeks(entry);
        }
    }

    public void SettleWeeks(TableEntry entry) =>
        entry.Set(
            "weeks",
            weeks == WeekRule.Iso ? "\"iso\"" : "\"mmwr\"",
            weeks == WeekRule.Iso
                ? "Weeks are ISO weeks, Monday to Sunday. For Sunday to Saturday, write weeks = \"mmwr\"."
                : "Weeks are MMWR weeks, Sunday to Saturday. For Monday to Sunday, write weeks = \"iso\"."
        );

    private static bool IsUnordered(DayText day) => day.Shape == DayShape.Unordered;

    private static bool Settles(DayText day) => Math.Max(day.First, day.Second) > Months;

    /// <summary>Read the wrong way round, the days of one month spread over a year.</summary>
    private static int Span(DayText[] texts, DateOrder order)
    {
        int?[] days = Array.ConvertAll(texts, text => text.ToDay(order)?.Number);
        return days.Max() - days.Min() ?? 0;
    }
}
