using Daybreak.Input;
using static Daybreak.Input.ColumnRoles;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>What a cell of a stream's column of time stands for.</summary>
internal enum TimeUnit
{
    /// <summary>A day, unless it is written as a week.</summary>
    Day,

    /// <summary>A week: its number, its name, or a date that does not say at which end it lies.</summary>
    Week,
    WeekStarting,
    WeekEnding,
}

/// <summary>The columns of a stream's table that give its time. Agencies often publish several side by side.</summary>
/// <param name="First">The rows' days, or their first days.</param>
/// <param name="Unit">What those stand for.</param>
/// <param name="Last">The rows' last days, where a column gives them.</param>
internal sealed partial record TimeColumns(DayColumn First, TimeUnit Unit, DayColumn? Last = null)
{
    private const int Week = 7;
    private const int MostWeeksInYear = 53;
    private const int MostDaysInMonth = 31;

    /// <summary>The column of years, where a day or a week is spread over several columns.</summary>
    public Column? Year => First.Source.Table.Read.FirstOrDefault(one => one.Name == YearNames[0]).Column;

    /// <summary>Headers that tell a table's header from a title above it.</summary>
    public static string[] Names { get; } =
    ["day", "date", "week", "week_ending", "week_starting", "first_day", "last_day"];

    /// <summary>Whether any header is one that gives time.</summary>
    public static bool AreIn(Table table) =>
        Peek(table, [.. Names, "week_start", "week_end", .. WeekNames]) is not null;

    /// <summary>Whether a column is one that may go with the time, such as the year.</summary>
    public static bool IsCalendar(Column column) =>
        Names
            .Concat(WeekNames)
            .Concat(YearNames)
            .Append("month")
            .Any(name => Table.Key(name) == Table.Key(column.Name));

    /// <param name="table">The stream's table.</param>
    /// <param name="holdsCounts">Whether each row is a count of reports, which may be a whole week's.</param>
    /// <param name="start">The model's start, if it is given.</param>
    public static TimeColumns Choose(Table table, bool holdsCounts, Setting? start)
    {
        if (table.Find("first_day") is { } firstDay)
        {
            return new(firstDay.Days(), TimeUnit.Day, table.Require("last_day").Days());
        }

        if (table.Find("week_starting", "week_start", "week_beginning", "week_commencing") is { } weekStarting)
        {
            return new(weekStarting.Days(), TimeUnit.WeekStarting);
        }

        if (table.Find("week_ending", "week_end") is { } weekEnding)
        {
            return new(weekEnding.Days(), TimeUnit.WeekEnding);
        }

        // A table of days may note each one's week, so days come first unless the model file names the week.
        var days = Peek(table, "day", "date");
        bool namesDays = table.IsRenamed("day") || table.IsRenamed("date");
        bool isWeekly =
            table.IsRenamed("week")
            || (days is null && Peek(table, WeekNames) is not null)
            || (days is not null && holdsCounts && !namesDays && DatesItsWeeks(table, days));
        return isWeekly ? new(Weeks(table, start), TimeUnit.Week) : new(Days(table, start), TimeUnit.Day);
    }

    /// <summary>The columns in which every cell that is not blank is a date.</summary>
    public static IEnumerable<Column> Dated(Table table) => table.Columns.Where(HoldsDates);

    private static bool HoldsDates(Column column)
    {
        var rows = Enumerable.Range(0, column.Table.Count).Where(row => !column.IsMissing(row));
        return rows.Any() && rows.All(row => DayText.Parse(column[row]).IsDated);
    }

    /// <summary>As <see cref="Table.Find"/>, but the column does not count as read.</summary>
    private static Column? Peek(Table table, params string[] names) =>
        names
            .SelectMany(name => table.Options.Names.Select(own => own.Find(table, name)))
            .Concat(names.Select(table.Headed))
            .FirstOrDefault(column => column is not null);

    private static DayColumn Days(Table table, Setting? start)
    {
        var day = Peek(table, "day", "date");
        bool isHeadedDay = day is not null && day == Peek(table, "day");
        if (day is null || !isHeadedDay || HoldsDates(day))
        {
            return table.Require("day", "date", "week").Days();
        }

        // Three columns leave no doubt of the order of day and month, as a date may.
        if (AreSplitDates(table, day) && !(IsNumber(start) && IsInOneMonth(table)))
        {
            return SplitDays.Dates(table.Require(YearNames), table.Require("month"), table.Require("day"));
        }

        var dates = table.IsRenamed("day") ? null : Dated(table).FirstOrDefault(one => SplitDays.IsPartOf(day, one));
        if (dates is null && Peek(table, "month") is { } month && !table.IsRenamed("day"))
        {
            RefuseDaysOfMonth(day, month);
        }

        if (dates is null || CountsDays(day, dates, start))
        {
            return table.Require("day").Days();
        }

        return table.Require(dates == Peek(table, "date") ? "date" : dates.Name).Days();
    }

    /// <summary>Whether the day is of the month, and not a count that runs on through the months beside it.</summary>
    private static bool AreSplitDates(Table table, Column day)
    {
        if (Peek(table, YearNames) is null || Peek(table, "month") is not { } month)
        {
            return false;
        }

        var rows = Enumerable.Range(0, table.Count);
        bool areInRange = rows.All(row => NumberColumn.Parse(day[row], '.') is >= 1 and <= MostDaysInMonth);
        var dates = Peek(table, "date");
        bool agreesWithDates = dates is null || !HoldsDates(dates) || IsDayOfMonth(day, dates);
        return table.Count > 0 && areInRange && agreesWithDates && !month.IsMissing(0);
    }

    /// <summary>Refuses days that start again with each month, where nothing gives the year.</summary>
    private static void RefuseDaysOfMonth(Column day, Column month)
    {
        const int Months = 12;
        double MonthOf(int row) =>
            month[row] is [>= 'A', _, _, ..]
                ? DayText.Month(month[row].ToString())
                : NumberColumn.Parse(month[row], '.');
        var days = Enumerable.Range(0, day.Table.Count).ToLookup(MonthOf, row => NumberColumn.Parse(day[row], '.'));
        bool StartsAgainAfter(IGrouping<double, double> one) =>
            one.Key is >= 1 and <= Months && days[(one.Key % Months) + 1].Any(next => next <= one.Max());
        if (days.All(one => one.Max() <= MostDaysInMonth) && days.Any(StartsAgainAfter))
        {
            throw day.Error(
                $"these start again with each {Quote(month.Name)}, so they are no count of days, and nothing gives the "
                    + "year. Add a column year, or name yours with columns = { year = \"Your name\" } in [data]."
            );
        }
    }

    private static bool IsDayOfMonth(Column day, Column dates)
    {
        bool Agrees(int row, DateOrder order) =>
            DayText.Parse(dates[row]).ToDay(order)?.Date.Day == NumberColumn.Parse(day[row], '.');
        var rows = Enumerable.Range(0, day.Table.Count);
        return Enum.GetValues<DateOrder>().Any(order => rows.All(row => Agrees(row, order)));
    }

    private static bool IsInOneMonth(Table table) => Peek(table, "month")!.Texts().Distinct().Count() == 1;

    /// <summary>
    /// Within one month, the days of the month are also a count of days. They are kept as that where the model file
    /// has its start as a number, or where they begin at 1, so that both readings agree.
    /// </summary>
    private static bool CountsDays(Column day, Column dates, Setting? start)
    {
        var rows = day.Rows(row => !day.IsMissing(row) && !dates.IsMissing(row));
        double Number(int row) => NumberColumn.Parse(day[row], '.');
        bool KeepsStep(DateOrder order) =>
            rows.Select(row => DayText.Parse(dates[row]).ToDay(order)?.Number - Number(row)).Distinct().ToList()
                is [double offset]
            && double.IsFinite(offset);

        bool wouldServe = IsNumber(start) || (start is null && rows.Min(Number) == 1);
        return wouldServe && Enum.GetValues<DateOrder>().Any(KeepsStep);
    }

    private static bool IsNumber(Setting? start) =>
        start is not null && DayText.Parse(start.Scalar("a day")).Shape == DayShape.Number;

    private static bool IsDate(Setting? start) => start is not null && !IsNumber(start);
}
