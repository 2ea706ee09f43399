namespace Daybreak.Input;

/// <summary>Tells the order of day, month and year in a column of dates such as 03/04/05.</summary>
internal static class DateOrders
{
    public const string YearFirstAdvice = "If the year comes first, set date_format = \"year-first\" in [data].";

    private const int Months = 12;

    /// <summary>A day of the month that is taken for the year scatters a few days over more than five years.</summary>
    private const int Scattered = 5 * 365;

    /// <summary>The stated order, or the one that most cells demand. Cells that contradict it fail later.</summary>
    public static DateOrder? Of(Column column, List<WrittenDay> cells)
    {
        var stated = column.Table.Options.DateOrder;

        // A cell such as 00/01/1900 is no date in any order, and is refused later.
        var unordered = cells.FindAll(cell =>
            cell.Text is { Shape: DayShape.Unordered, Second: > 0 } && (cell.Text.First > 0 || cell.Text.MayBeYearFirst)
        );
        if (stated is not null || unordered.Count == 0)
        {
            return stated;
        }

        bool mayBeYearFirst = FitYearFirst(unordered);
        if (mayBeYearFirst && ShowYearFirst(column, unordered))
        {
            return DateOrder.YearFirst;
        }

        int dayFirst = unordered.Count(cell => cell.Text.First > Months);
        int monthFirst = unordered.Count(cell => cell.Text.Second > Months);
        int doubtful = unordered.FindIndex(cell => cell.Text.First != cell.Text.Second);
        if (dayFirst + monthFirst == 0 && doubtful >= 0)
        {
            throw column.Error(
                $"every date, such as {column.Found([unordered[doubtful].Row])}, can be read day-first or month-first. "
                    + "Set date_format = \"day-first\" or \"month-first\" in [data]."
                    + (mayBeYearFirst ? $" {YearFirstAdvice}" : "")
            );
        }

        return dayFirst >= monthFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
    }

    /// <summary>The cells, with numbers such as 260305 made dates if <c>date_format</c> puts the year first.</summary>
    public static List<WrittenDay> SettleSixDigits(Column column, List<WrittenDay> cells)
    {
        static DayText Split(int digits) => new(DayShape.Unordered, digits / 10000, digits / 100 % 100, digits % 100);
        static bool Fits(WrittenDay cell) =>
            cell.Text is { IsDayNumber: true, Number: >= 10_01_01 }
            && Split((int)cell.Text.Number).ToDay(DateOrder.YearFirst) is not null;

        if (cells.Count == 0 || !cells.TrueForAll(Fits))
        {
            return cells;
        }

        if (column.Table.Options.DateOrder == DateOrder.YearFirst)
        {
            return cells.ConvertAll(cell => cell with { Text = Split((int)cell.Text.Number) });
        }

        column.Warn(
            $"{column.Found([cells[0].Row])} and the like were read as numbers of days, but look like dates. "
                + YearFirstAdvice
        );
        return cells;
    }

    /// <summary>Whether each is a date when its first two digits are read as the year.</summary>
    public static bool FitYearFirst(List<WrittenDay> unordered) =>
        unordered.TrueForAll(cell => cell.Text.MayBeYearFirst && cell.Text.ToDay(DateOrder.YearFirst) is not null);

    /// <summary>
    /// A spreadsheet set to the other order converts the dates that it can, wrongly, and leaves the rest as text.
    /// </summary>
    public static void WarnOfSwaps(Column column, List<WrittenDay> cells)
    {
        var converted = cells.FindAll(cell => cell.Text.Shape == DayShape.Date);
        var leftAsText = cells.FindAll(cell => cell.Text.Shape == DayShape.Unordered);
        if (
            converted.Count > 0
            && leftAsText.Count > 0
            && converted.All(cell => cell.Text.Third <= Months)
            && leftAsText.All(cell => Math.Max(cell.Text.First, cell.Text.Second) > Months)
        )
        {
            column.Warn(
                $"dates are written in two ways, as with {column.Found([converted[0].Row, leftAsText[0].Row])}. "
                    + "Check that a spreadsheet has not swapped day and month in those like the first."
            );
        }
    }

    /// <summary>
    /// Whether the dates lie together only when the year is read first. The year is more often last, so it takes
    /// several dates to show that, and fewer only bring a warning.
    /// </summary>
    private static bool ShowYearFirst(Column column, List<WrittenDay> unordered)
    {
        var yearFirst = Spread.Of(unordered, DateOrder.YearFirst)!;
        var yearLast = new[] { DateOrder.DayFirst, DateOrder.MonthFirst }
            .Select(order => Spread.Of(unordered, order))
            .OfType<Spread>()
            .MinBy(spread => spread.Length);
        if (yearFirst.HasGap)
        {
            return false;
        }

        var example = unordered[0];
        string found = column.Found([example.Row]);
        if (yearFirst.Dates >= 3 && (yearLast is null || yearLast.Length > Math.Max(Scattered, 3 * yearFirst.Length)))
        {
            column.Warn(
                $"{found} was read as {example.Text.ToDay(DateOrder.YearFirst)!.Value.DateText}, with the year first, "
                    + "since no other order keeps the column's dates together. "
                    + "To confirm that, set date_format = \"year-first\" in [data]."
            );
            return true;
        }

        if (yearLast is { HasGap: true })
        {
            column.Warn(
                $"{found} and the like were read with the year last, which sets them far apart. {YearFirstAdvice}"
            );
        }

        return false;
    }

    /// <summary>How a column's dates lie under one order.</summary>
    /// <param name="Dates">How many differ.</param>
    /// <param name="Length">The days from the first to the last.</param>
    /// <param name="HasGap">Whether two neighbours are most of a year apart.</param>
    private sealed record Spread(int Dates, int Length, bool HasGap)
    {
        /// <summary>Null if some cell is no date in this order.</summary>
        public static Spread? Of(List<WrittenDay> cells, DateOrder order)
        {
            var read = cells.Select(cell => cell.Text.ToDay(order)).ToHashSet();
            if (read.Contains(null))
            {
                return null;
            }

            CalendarDay[] days = [.. read.OfType<CalendarDay>().Order()];
            bool hasGap = days.Zip(days.Skip(1), (day, next) => next - day)
                .Any(gap => gap > Days.DayOutliers.SuspectGap);
            return new Spread(days.Length, days[^1] - days[0], hasGap);
        }
    }
}
