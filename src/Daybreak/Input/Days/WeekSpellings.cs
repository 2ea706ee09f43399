using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// Reads the weeks that only their column shows to be weeks: 2020-03 may be a month, 202540 the number of a day, and
/// 2020-W51-1 a Monday.
/// </summary>
internal static partial class WeekSpellings
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;
    private const int Months = 12;
    private const int Week = 7;

    /// <summary>The cells, with those that the column shows to be weeks made weeks.</summary>
    public static List<WrittenDay> Settle(Column column, List<WrittenDay> cells)
    {
        if (cells.Count == 0)
        {
            return cells;
        }

        return cells.Exists(cell => cell.Text is { Shape: DayShape.Week, Third: > 0 })
            ? SettleWeekdays(column, cells)
            : SettleBare(column, cells);
    }

    /// <summary>A week that is written without a W and cannot be a month. Null for anything else.</summary>
    public static DayText? BeyondDoubt(ReadOnlySpan<char> text) =>
        Bare(text) is { Second: > Months } week ? week : null;

    /// <summary>A week with a weekday as the date of that day. Anything else stays as it is.</summary>
    public static DayText AsDay(DayText text, WeekRule? rule)
    {
        if (text is not { Shape: DayShape.Week, Third: > 0 } || text.ToDay(weeks: rule ?? WeekRule.Iso) is not { } end)
        {
            return text;
        }

        var date = (end - Week + text.Third).Date;
        return new DayText(DayShape.Date, date.Year, date.Month, date.Day);
    }

    /// <summary>R turns a week into a date by way of 2020-W51-1, so one weekday throughout names whole weeks.</summary>
    private static List<WrittenDay> SettleWeekdays(Column column, List<WrittenDay> cells)
    {
        var rule = column.Table.Options.Weeks;
        bool hasOneWeekday = cells.TrueForAll(cell => cell.Text.Third == cells[0].Text.Third);
        bool areWeeks = hasOneWeekday && (IsHeadedAsWeeks(column) || (rule is not null && cells.Count > 1));
        return areWeeks ? cells : cells.ConvertAll(cell => cell with { Text = AsDay(cell.Text, rule) });
    }

    private static List<WrittenDay> SettleBare(Column column, List<WrittenDay> cells)
    {
        DayText? AsWeek(WrittenDay cell) => cell.Text.Shape == DayShape.Week ? cell.Text : Bare(column[cell.Row]);

        // A word or a code among the weeks stays as it is, so that it is the cell that is refused.
        bool IsStray(WrittenDay cell) => cell.Text.Shape == DayShape.None || Placeholders.IsCode(cell.Text.Number);
        if (!cells.TrueForAll(cell => AsWeek(cell) is not null || IsStray(cell)))
        {
            return cells;
        }

        var candidates = cells.FindAll(cell => AsWeek(cell) is not null);
        bool isNumbers = candidates.TrueForAll(cell => cell.Text.Shape == DayShape.Number);
        if (isNumbers && candidates.TrueForAll(IsShort))
        {
            return cells;
        }

        var weeks = candidates.ConvertAll(cell => cell with { Text = AsWeek(cell)!.Value });
        bool isHeaded = IsHeadedAsWeeks(column);
        bool hasRule = column.Table.Options.Weeks is not null;
        string found = column.Found([weeks[0].Row]);
        if (isNumbers && !isHeaded && !hasRule)
        {
            if (weeks.TrueForAll(week => week.Text.Second is >= 1 and <= 53))
            {
                column.Warn(
                    $"{found} and the like were read as numbers of days, but look like a year and a week. "
                        + $"If they are: {DayColumn.WeeksAdvice}"
                );
            }

            return cells;
        }

        if (!cells.Exists(cell => cell.Text.Shape == DayShape.Week))
        {
            RefuseLongerPeriods(column, weeks, isHeaded);
        }

        return cells.ConvertAll(cell => cell with { Text = AsWeek(cell) ?? cell.Text });
    }

    /// <summary>As in 20251, which alone is more likely R's number for a date.</summary>
    private static bool IsShort(WrittenDay cell) => cell.Text.Number < 100_000;

    /// <summary>Seasons and months are written as weeks are.</summary>
    private static void RefuseLongerPeriods(Column column, List<WrittenDay> weeks, bool isHeaded)
    {
        string found = column.Found([weeks[0].Row]);
        if (!isHeaded && weeks.TrueForAll(week => week.Text.Second == (week.Text.First + 1) % 100))
        {
            throw column.Error(
                $"found {found}, which looks like a season, but wanted a date, or a week such as 2020-W53."
            );
        }

        if (weeks.Exists(week => week.Text.Second > Months))
        {
            return;
        }

        var periods = weeks.Select(week => (Year: week.Text.First, Number: week.Text.Second)).ToHashSet();
        bool turnsAfterTwelve = periods.Any(one => one.Number == Months && periods.Contains((one.Year + 1, 1)));
        bool hasRule = column.Table.Options.Weeks is not null;
        const string ForMonths = "For counts by month, give each row a first_day and a last_day.";
        if (turnsAfterTwelve || MonthHeader().IsMatch(column.Name))
        {
            throw column.Error($"found {found}, which looks like a month, but wanted a date or a week. {ForMonths}");
        }

        if (!isHeaded && !hasRule)
        {
            throw column.Error(
                $"found {found}, which could be a month or a week. {ForMonths} " + $"For weeks: {DayColumn.WeeksAdvice}"
            );
        }

        if (!isHeaded)
        {
            column.Warn(
                $"{found} and the like were read as weeks, since weeks is set, but could be months. {ForMonths}"
            );
        }
    }

    private static bool IsHeadedAsWeeks(Column column) =>
        WeekHeader().IsMatch(column.Name) || WeekHeader().IsMatch(DayColumn.ModelName(column));

    /// <summary>A year and a number with no W, read as a week. Null for anything else.</summary>
    private static DayText? Bare(ReadOnlySpan<char> text)
    {
        if (!YearAndNumber().IsMatch(text))
        {
            return null;
        }

        var groups = YearAndNumber().Match(text.ToString()).Groups;
        int Part(string name) => int.Parse(groups[name].ValueSpan, CultureInfo.InvariantCulture);
        return new DayText(DayShape.Week, Part("y"), Part("w"));
    }

    /// <summary>As in 2020-51, 2020/51, 51/2020 or 202051, which a column of floats writes as 202051.0.</summary>
    [GeneratedRegex(
        @"^((?<y>(19|20)[0-9]{2})([-/_ ]| [-/] )?(?<w>[0-5]?[0-9])(\.0+)?"
            + @"|(?<w>[0-5]?[0-9])[-/_ ](?<y>(19|20)[0-9]{2}))\z",
        Options
    )]
    private static partial Regex YearAndNumber();

    [GeneratedRegex("week|woche|semaine|semana|settimana|vecka|^(kw|wk|uge|uke)$", Options)]
    private static partial Regex WeekHeader();

    [GeneratedRegex("month|monat|maand|^(mois|mes|mese)$", Options)]
    private static partial Regex MonthHeader();
}
