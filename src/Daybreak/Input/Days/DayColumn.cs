using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A row of a table, and the day that it holds.</summary>
internal readonly record struct DayCell(int Row, CalendarDay Day);

/// <summary>A row of a table, and what it says about a day.</summary>
internal readonly record struct WrittenDay(int Row, DayText Text);

/// <summary>
/// A column of days as they were written. A <see cref="ModelCalendar"/> resolves it once all such columns are known,
/// since together they decide whether a number is a day or a program's number for a date.
/// </summary>
internal sealed class DayColumn
{
    public const string WeeksAdvice =
        "Set weeks = \"iso\" (Monday to Sunday) or \"mmwr\" (Sunday to Saturday) in [data].";

    /// <summary>The cells that are not missing.</summary>
    private readonly List<WrittenDay> cells;

    /// <summary>The columns over which each day is spread. Null where one cell holds it all.</summary>
    private readonly Column[]? parts;

    public DayColumn(Column source, List<WrittenDay> cells, Column[]? parts = null)
    {
        Source = source;
        this.cells = cells;
        this.parts = parts;
        HasDates = cells.Any(cell => cell.Text.Shape != DayShape.Number);
        IsWeeks = cells.Any(cell => cell.Text.Shape == DayShape.Week);
    }

    public Column Source { get; }

    public bool HasDates { get; }

    /// <summary>Whether the cells name weeks, such as <c>2020-W53</c>. Each stands for its last day.</summary>
    public bool IsWeeks { get; }

    public bool IsEmpty => cells.Count == 0;

    /// <summary>
    /// Whether every cell is a number that a spreadsheet would show as a date from 1995 to 2050, or a code for none.
    /// Nobody counts days so far.
    /// </summary>
    public bool LooksLikeSerials =>
        cells.All(cell => IsLikelySerial(cell.Text) || Placeholders.IsCode(cell.Text.Number))
        && (IsEmpty || cells.Any(cell => IsLikelySerial(cell.Text)));

    /// <summary>Whether its dates could also be read with the year first, and the model file does not say.</summary>
    public bool MayBeYearFirst =>
        Source.Table.Options.DateOrder is null
        && Shaped(DayShape.Unordered) is [_, ..] unordered
        && DateOrders.FitYearFirst(unordered);

    public static DayColumn Read(Column column, bool zeroIsMissing)
    {
        var cells = column
            .Rows(row => !column.IsMissing(row))
            .ConvertAll(row => new WrittenDay(row, DayText.Parse(column[row])));
        cells.RemoveAll(cell => zeroIsMissing && cell.Text is { Shape: DayShape.Number, Number: 0 });
        var days = new DayColumn(column, DateOrders.SettleSixDigits(column, WeekSpellings.Settle(column, cells)));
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

    /// <summary>The model's name for a column, or else its header.</summary>
    public static string ModelName(Column column) =>
        column.Table.Read.FirstOrDefault(read => read.Column == column).Name ?? column.Name;

    /// <summary>The rows that have a day, each with that day.</summary>
    /// <param name="dates">Whether the model's days are dates.</param>
    /// <param name="known">
    /// The dates that tell what a number among them stands for. By default, the column's own.
    /// </param>
    public List<DayCell> Resolve(bool dates, KnownDates? known = null) =>
        dates ? ResolveDates(known ?? new KnownDates(WrittenDates())) : ResolveNumbers();

    /// <summary>The days that are written as dates or weeks, without those that may be placeholders.</summary>
    public IEnumerable<CalendarDay> WrittenDates()
    {
        var order = DateOrders.Of(Source, cells);
        return cells
            .Select(cell => cell.Text.ToDay(order, Source.Table.Options.Weeks))
            .OfType<CalendarDay>()
            .Where(day => !Placeholders.IsCode(day) || day.Date.Year is > 1970 and < 2099);
    }

    /// <summary>Whether a column of numbers holds some program's numbers for dates near this one, or nothing.</summary>
    public bool NumbersDatesNear(CalendarDay date) => IsEmpty || Epoch.AnyFits(cells, new KnownDates([date]));

    /// <summary>What the first few of these rows hold, with every part of a day that is spread over columns.</summary>
    public string Found(IReadOnlyCollection<int> rows)
    {
        string Joined(int row) => string.Join(" ", parts!.Select(part => part[row].ToString()));
        return parts is null
            ? Source.Found(rows)
            : Few(rows, row => $"{Quote(Joined(row))} in row {Source.Table.RowNumber(row)}");
    }

    private bool IsLikelySerial(DayText text)
    {
        const int DaysFrom1900To1904 = 1462;
        double serial = text.Number + (Source.Table.CountsFrom1904 ? DaysFrom1900To1904 : 0);
        return text.Shape == DayShape.Number && serial is > 35_000 and < 55_000;
    }

    private List<WrittenDay> Shaped(DayShape shape) => cells.FindAll(cell => cell.Text.Shape == shape);

    private List<DayCell> ResolveNumbers()
    {
        static bool IsBad(DayText text) => !double.IsInteger(text.Number) || Math.Abs(text.Number) > Limits.DayNumber;

        string hint = Epoch.Hint(cells.Find(cell => IsBad(cell.Text)).Text.Number);
        Refuse(IsBad, $"a whole number of days, up to {Whole(Limits.DayNumber)} in size{hint}");
        return cells.ConvertAll(cell => new DayCell(cell.Row, new CalendarDay((int)cell.Text.Number)));
    }

    private List<DayCell> ResolveDates(KnownDates known)
    {
        var order = DateOrders.Of(Source, cells);
        var weeks = Source.Table.Options.Weeks;
        if (IsWeeks && weeks is null)
        {
            throw Source.Error($"found {Found([cells[0].Row])}, and weeks are numbered in two ways. {WeeksAdvice}");
        }

        var epoch = EpochOfNumbers(known);
        Refuse(
            text => text.Shape != DayShape.Number && text.ToDay(order, weeks) is null,
            IsWeeks
                ? $"a week that exists under the {weeks.ToString()!.ToUpperInvariant()} rules"
                : $"a date that exists{WhenRead(order)}"
        );
        DateOrders.WarnOfSwaps(Source, cells);

        var days = cells.ConvertAll(cell => new DayCell(
            cell.Row,
            cell.Text.ToDay(order, weeks) ?? epoch.Day(cell.Text.Number)!.Value
        ));
        var clocks = cells.ConvertAll(cell =>
            cell.Text.Shape == DayShape.Number ? epoch.Clock(cell.Text.Number) : cell.Text.Clock
        );
        return TimeZones.LocalDays(Source, days, clocks);
    }

    /// <summary>The epoch under which every number among the dates is a date. It says how they were read.</summary>
    private Epoch EpochOfNumbers(KnownDates known)
    {
        var numbers = Shaped(DayShape.Number);
        if (numbers.Count == 0)
        {
            return Epoch.Excel;
        }

        Refuse(
            text => text is { Shape: DayShape.Number, Number: 0 },
            "a date. If 0 means never, leave the cell blank or set zero_means_never = true in [data]"
        );
        Placeholders.RefuseAmong(this, numbers, "a date");
        var epoch = Epoch.Of(Source, numbers, known);
        Refuse(
            text => text.Shape == DayShape.Number && epoch.Day(text.Number) is null,
            "a date, since other days are dates. Use dates or whole numbers throughout"
        );
        epoch.WarnOfReading(Source, numbers);
        return epoch;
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
        string advice = MayBeYearFirst ? $". {DateOrders.YearFirstAdvice.TrimEnd('.')}" : "";
        return $" when read {first}-first, like the rest of the column. One column has one format{advice}";
    }

    private void Refuse(Func<DayText, bool> isBad, string wanted)
    {
        var bad = cells.FindAll(cell => isBad(cell.Text));
        if (bad.Count > 0)
        {
            Placeholders.RefuseAmong(
                this,
                bad,
                cells.Exists(cell => cell.Text.IsDated) ? "a date" : "a date or a whole number"
            );
            throw Source.Error($"found {Found(bad.ConvertAll(cell => cell.Row))}, but wanted {wanted}.");
        }
    }
}
