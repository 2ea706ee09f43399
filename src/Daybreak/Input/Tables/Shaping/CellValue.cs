namespace Daybreak.Input;

/// <summary>A value in a model file, to be compared with a table's cells however they spell it.</summary>
internal sealed class CellValue
{
    private readonly string text;
    private readonly bool isNumber;
    private readonly double number;

    public CellValue(Setting setting)
    {
        Setting = setting;
        isNumber = setting.Value is double;
        text = setting.Value is bool flag
            ? (flag ? "true" : "false")
            : CellText.Clean(setting.Scalar("text, a number or a date")).ToString();
        number = setting.Value as double? ?? NumberColumn.Parse(text, '.');
        Day = isNumber ? default : DayText.Parse(text);
    }

    public Setting Setting { get; }

    public string Text => text;

    /// <summary>NaN unless it is a number, in quotes or not.</summary>
    public double Number => number;

    public DayText Day { get; }

    /// <summary>
    /// Text matches in any letter case. A number matches by value, so 1 matches 1.0 and 01, while "01" matches only
    /// itself, or a workbook's cell that holds the number. A date matches the cells that can be read as it.
    /// </summary>
    /// <param name="column">The column.</param>
    /// <param name="row">The row.</param>
    /// <param name="order">The order of day and month in the column. Without it, either will do.</param>
    public bool Matches(Column column, int row, DateOrder? order)
    {
        var cell = column.Table.Written(row, column.Index);
        if (cell.Equals(text, StringComparison.OrdinalIgnoreCase))
        {
            return true;
        }

        if (Setting.Value is bool flag)
        {
            return column.Flag(row) == flag;
        }

        if (text == "" || cell.IsEmpty)
        {
            return text == "" && column.IsMissing(row);
        }

        if (Day.Shape == DayShape.Date)
        {
            return MatchesDate(cell, order);
        }

        if (double.IsNaN(number) || char.IsLetter(cell[0]))
        {
            return false;
        }

        bool goesByValue =
            isNumber || column.IsTyped(row) || (cell.ContainsAny('.', ',') && Phrases.Exact(number) == text);
        return goesByValue && ColumnRoles.Number(column, row) == number;
    }

    private bool MatchesDate(ReadOnlySpan<char> cell, DateOrder? order)
    {
        // The cheap test spares ids and numbers the search for a date.
        const int ShortestDate = 6;
        var day = cell.Length >= ShortestDate ? DayText.Parse(cell) : default;
        bool Is(int year, int month, int dayOfMonth) => (year, month, dayOfMonth) == (Day.First, Day.Second, Day.Third);
        bool IsIn(DateOrder one) => day.ToDay(one)?.Date is { } date && Is(date.Year, date.Month, date.Day);

        // A placeholder such as 9999-12-31 lies outside the calendar, so the parts themselves are compared too.
        return day.Shape switch
        {
            DayShape.Date => Is(day.First, day.Second, day.Third),
            DayShape.Unordered when order is { } stated && day.ToDay(stated) is not null => IsIn(stated),
            DayShape.Unordered => Is(day.Third, day.Second, day.First)
                || Is(day.Third, day.First, day.Second)
                || IsIn(DateOrder.DayFirst)
                || IsIn(DateOrder.MonthFirst),
            _ => false,
        };
    }
}
