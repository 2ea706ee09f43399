using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A row of a table, and the day that it holds.</summary>
internal readonly record struct DayCell(int Row, CalendarDay Day);

/// <summary>
/// A column of days as they were written. A <see cref="ModelCalendar"/> resolves it once all such columns are known,
/// since together they decide whether a number is a day or a spreadsheet's serial number for a date.
/// </summary>
internal sealed class DayColumn
{
    public const string WeeksAdvice =
        "Set weeks = \"iso\" (Monday to Sunday) or \"mmwr\" (Sunday to Saturday) in [data].";

    /// <summary>Excel's serial number for calendar day 0, which is 1970-01-01.</summary>
    private const int EpochSerial = 25569;

    /// <summary>Among dates, a number is read as a serial number from this one (in 1927)...</summary>
    private const int LeastSerial = 10_000;

    /// <summary>...to this one (in 2119).</summary>
    private const int MostSerial = 80_000;

    private const int Months = 12;

    /// <summary>The cells that are not missing.</summary>
    private readonly List<(int Row, DayText Text)> cells;

    /// <summary>The columns over which each day is spread. Null where one cell holds it all.</summary>
    private readonly Column[]? parts;

    public DayColumn(Column source, List<(int Row, DayText Text)> cells, Column[]? parts = null)
    {
        this.parts = parts;
        Source = source;
        this.cells = cells;
        HasDates = cells.Any(cell => cell.Text.Shape != DayShape.Number);
        IsWeeks = cells.Any(cell => cell.Text.Shape == DayShape.Week);
    }

    public Column Source { get; }

    public bool HasDates { get; }

    /// <summary>Whether the cells name weeks, such as <c>2020-W53</c>. Each stands for its last day.</summary>
    public bool IsWeeks { get; }

    public bool IsEmpty => cells.Count == 0;

    /// <summary>
    /// Whether every cell is a number that a spreadsheet would show as a date from 1995 to 2050. Nobody counts days so
    /// far.
    /// </summary>
    public bool LooksLikeSerials =>
        cells.All(cell => cell.Text is { Shape: DayShape.Number, Number: > 35_000 and < 55_000 });

    public static DayColumn Read(Column column, bool zeroIsMissing)
    {
        var cells = column
            .Rows(row => !column.IsMissing(row))
            .ConvertAll(row => (Row: row, Text: DayText.Parse(column[row])));
        cells.RemoveAll(cell => zeroIsMissing && cell.Text is { Shape: DayShape.Number, Number: 0 });
        var days = new DayColumn(column, cells);
        days.Refuse(
            text => text.Shape == DayShape.None,
            "a date such as 2001-03-14, or a whole number. Leave the cell blank if there is no such day"
        );
        days.Refuse(
            text => days.IsWeeks && text.Shape != DayShape.Week,
            "a week such as 2020-W53, like the rest of the column"
        );
        return days;
    }

    /// <summary>The rows that have a day, each with that day.</summary>
    /// <param name="dates">Whether the model's days are dates.</param>
    public List<DayCell> Resolve(bool dates) => dates ? ResolveDates() : ResolveNumbers();

    /// <summary>What the first few of these rows hold, with every part of a day that is spread over columns.</summary>
    public string Found(IReadOnlyCollection<int> rows)
    {
        string Joined(int row) => string.Join(" ", parts!.Select(part => part[row].ToString()));
        return parts is null
            ? Source.Found(rows)
            : Few(rows, row => $"{Quote(Joined(row))} in row {Source.Table.RowNumber(row)}");
    }

    private static CalendarDay FromSerial(DayText text) => new((int)text.Number - EpochSerial);

    private List<DayCell> ResolveNumbers()
    {
        Refuse(
            text => !double.IsInteger(text.Number) || Math.Abs(text.Number) > Limits.DayNumber,
            $"a whole number of days, up to {Whole(Limits.DayNumber)} in size"
        );
        return cells.ConvertAll(cell => new DayCell(cell.Row, new CalendarDay((int)cell.Text.Number)));
    }

    private List<DayCell> ResolveDates()
    {
        var order = Order();
        var weeks = Source.Table.Options.Weeks;
        if (IsWeeks && weeks is null)
        {
            throw Source.Error(
                $"found {Source.Found([cells[0].Row])}, and weeks are numbered in two ways. {WeeksAdvice}"
            );
        }

        Refuse(
            text => text is { Shape: DayShape.Number, Number: 0 },
            "a date. If 0 means never, leave the cell blank or set zero_means_never = true in [data]"
        );
        Refuse(
            text => text is { Shape: DayShape.Number, Number: < LeastSerial or > MostSerial },
            "a date, since other days are dates. Use dates or whole numbers throughout"
        );
        Refuse(
            text => text.Shape != DayShape.Number && text.ToDay(order, weeks) is null,
            IsWeeks
                ? $"a week that exists under the {weeks.ToString()!.ToUpperInvariant()} rules"
                : $"a date that exists{WhenRead(order)}"
        );
        WarnOfSerials();
        WarnOfSwaps();
        return cells.ConvertAll(cell => new DayCell(cell.Row, cell.Text.ToDay(order, weeks) ?? FromSerial(cell.Text)));
    }

    /// <summary>A clause that names the order of day and month, if any cell depends on it.</summary>
    private string WhenRead(DateOrder? order)
    {
        if (order is null || !cells.Any(cell => cell.Text.Shape == DayShape.Unordered))
        {
            return "";
        }

        string first = order switch
        {
            DateOrder.DayFirst => "day",
            DateOrder.MonthFirst => "month",
            _ => "year",
        };
        return $" when read {first}-first, like the rest of the column. One column has one format";
    }

    /// <summary>The stated order, or the one that most cells demand. Cells that contradict it fail later.</summary>
    private DateOrder? Order()
    {
        var stated = Source.Table.Options.DateOrder;
        var unordered = cells.FindAll(cell => cell.Text.Shape == DayShape.Unordered);
        if (stated is not null || unordered.Count == 0)
        {
            return stated;
        }

        int dayFirst = unordered.Count(cell => cell.Text.First > Months);
        int monthFirst = unordered.Count(cell => cell.Text.Second > Months);
        var orderMatters = RowsWhere(text => text.Shape == DayShape.Unordered && text.First != text.Second);
        if (dayFirst + monthFirst == 0 && orderMatters.Count > 0)
        {
            throw Source.Error(
                $"every date, such as {Source.Found([orderMatters[0]])}, can be read day-first or month-first. "
                    + "Set date_format = \"day-first\" or \"month-first\" in [data]."
            );
        }

        return dayFirst >= monthFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
    }

    private void WarnOfSerials()
    {
        var serials = cells.FindAll(cell => cell.Text.Shape == DayShape.Number);
        if (serials.Count == 0)
        {
            return;
        }

        string found = Source.Found(serials.ConvertAll(cell => cell.Row));
        string reading =
            serials.Count > 1 ? "were read as Excel serial numbers, the first" : "was read as an Excel serial number,";
        Source.Warn($"{found} {reading} for {FromSerial(serials[0].Text).DateText}.");
    }

    /// <summary>
    /// A spreadsheet set to the other order converts the dates that it can, wrongly, and leaves the rest as text.
    /// </summary>
    private void WarnOfSwaps()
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
            Source.Warn(
                $"dates are written in two ways, as with {Source.Found([converted[0].Row, leftAsText[0].Row])}. "
                    + "Check that a spreadsheet has not swapped day and month in those like the first."
            );
        }
    }

    private List<int> RowsWhere(Func<DayText, bool> test) =>
        [.. cells.Where(cell => test(cell.Text)).Select(cell => cell.Row)];

    private void Refuse(Func<DayText, bool> bad, string wanted)
    {
        var rows = RowsWhere(bad);
        if (rows.Count > 0)
        {
            throw Source.Error($"found {Found(rows)}, but wanted {wanted}.");
        }
    }
}
