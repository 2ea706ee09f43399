using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A column of days. A <see cref="ModelCalendar"/> turns it into model days, once all such columns are known.</summary>
internal sealed class DayColumn
{
    /// <summary>Excel's number for <see cref="DayText.Epoch"/>.</summary>
    private const int EpochSerial = 25569;

    private readonly List<(int Row, DayText Text)> cells;

    private DayColumn(Column source, List<(int Row, DayText Text)> cells)
    {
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

    /// <summary>Whether every cell is a number that a spreadsheet would show as a date from 1995 to 2050. Nobody counts days so far.</summary>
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

    /// <summary>The rows that have a day, each with its count of calendar days.</summary>
    /// <param name="dates">Whether the model's days are dates.</param>
    public List<(int Row, int Day)> Resolve(bool dates)
    {
        if (!dates)
        {
            Refuse(
                text => !double.IsInteger(text.Number) || Math.Abs(text.Number) > Limits.DayNumber,
                $"a whole number of days, up to {Whole(Limits.DayNumber)} in size"
            );
            return cells.ConvertAll(cell => (cell.Row, (int)cell.Text.Number));
        }

        var (order, weeks) = (Order(), Source.Table.Options.Weeks);
        if (IsWeeks && weeks is null)
        {
            throw Source.Error(
                $"found {Source.Found([cells[0].Row])}, and weeks are numbered in two ways. Set weeks = \"iso\" (Monday to Sunday) or \"mmwr\" (Sunday to Saturday) in [data]."
            );
        }

        Refuse(
            text => text is { Shape: DayShape.Number, Number: 0 },
            "a date. If 0 means never, leave the cell blank or set zero_means_never = true in [data]"
        );
        Refuse(
            text => text is { Shape: DayShape.Number, Number: < 10_000 or > 80_000 },
            "a date, since other days are dates. Use dates or whole numbers throughout"
        );
        Refuse(
            text => text.Shape != DayShape.Number && text.ToDay(order, weeks) is null,
            IsWeeks
                ? $"a week that exists under the {weeks.ToString()!.ToUpperInvariant()} rules"
                : $"a date that exists{Reading(order)}"
        );
        if (RowsWhere(text => text.Shape == DayShape.Number) is [var first, ..] serials)
        {
            string date = ModelCalendar.DateText(FromSerial(cells.First(cell => cell.Row == first).Text));
            Source.Warn(
                $"{Source.Found(serials)} {(serials.Count > 1 ? "were read as Excel serial numbers, the first" : "was read as an Excel serial number,")} for {date}."
            );
        }

        WarnOfSwaps();
        return cells.ConvertAll(cell => (cell.Row, cell.Text.ToDay(order, weeks) ?? FromSerial(cell.Text)));
    }

    private static int FromSerial(DayText text) => (int)text.Number - EpochSerial;

    private string Reading(DateOrder? order) =>
        order is null || !cells.Any(cell => cell.Text.Shape == DayShape.Unordered)
            ? ""
            : $" when read {order.ToString()![..^"First".Length].ToLowerInvariant()}-first, like the rest of the column. One column has one format";

    /// <summary>The stated order, or the one that most cells demand. Cells that contradict it are refused later.</summary>
    private DateOrder? Order()
    {
        var unordered = cells.FindAll(cell => cell.Text.Shape == DayShape.Unordered);
        if (Source.Table.Options.DateOrder is not null || unordered.Count == 0)
        {
            return Source.Table.Options.DateOrder;
        }

        int dayFirst = unordered.Count(cell => cell.Text.First > 12),
            monthFirst = unordered.Count(cell => cell.Text.Second > 12);
        if (
            dayFirst + monthFirst == 0
            && RowsWhere(text => text.Shape == DayShape.Unordered && text.First != text.Second) is [var open, ..]
        )
        {
            throw Source.Error(
                $"every date, such as {Source.Found([open])}, can be read day-first or month-first. Set date_format = \"day-first\" or \"month-first\" in [data]."
            );
        }

        return dayFirst >= monthFirst ? DateOrder.DayFirst : DateOrder.MonthFirst;
    }

    /// <summary>A spreadsheet set to the other order converts the dates that it can, wrongly, and leaves the rest as text.</summary>
    private void WarnOfSwaps()
    {
        var converted = cells.FindAll(cell => cell.Text.Shape == DayShape.Date);
        var left = cells.FindAll(cell => cell.Text.Shape == DayShape.Unordered);
        if (
            converted.Count > 0
            && left.Count > 0
            && converted.All(cell => cell.Text.Third <= 12)
            && left.All(cell => Math.Max(cell.Text.First, cell.Text.Second) > 12)
        )
        {
            Source.Warn(
                $"dates are written in two ways, as with {Source.Found([converted[0].Row, left[0].Row])}. Check that a spreadsheet has not swapped day and month in those like the first."
            );
        }
    }

    private List<int> RowsWhere(Func<DayText, bool> test) =>
        [.. cells.Where(cell => test(cell.Text)).Select(cell => cell.Row)];

    private void Refuse(Func<DayText, bool> bad, string wanted)
    {
        if (RowsWhere(bad) is { Count: > 0 } rows)
        {
            throw Source.Error($"found {Source.Found(rows)}, but wanted {wanted}.");
        }
    }
}
