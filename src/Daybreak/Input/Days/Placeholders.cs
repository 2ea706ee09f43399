using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Names the codes that stand for no day, such as 1900-01-01 and -99. Most are also real days, so a code is suspect
/// only where it lies apart from the other days or fills the place of blanks.
/// </summary>
internal static partial class Placeholders
{
    private const int Year = 366;
    private const int Month = 30;
    private const int Week = 7;

    /// <summary>A column with more words than these holds something other than days.</summary>
    private const int MostWords = 3;

    /// <summary>Fails if any of these cells, which are no days, looks like a placeholder.</summary>
    public static void RefuseAmong(DayColumn column, List<WrittenDay> bad, string wanted)
    {
        bool IsPlaceholder(WrittenDay cell) =>
            cell.Text.Shape == DayShape.Number
                ? IsCode(cell.Text.Number) || cell.Text.Number == 9999_12_31
                : NoDate().IsMatch(column.Source[cell.Row]);

        var rows = bad.Where(IsPlaceholder).Select(cell => cell.Row).ToList();
        if (rows.Count > 0 && Spellings(column.Source, rows).Count <= MostWords)
        {
            throw column.Source.Error($"found {column.Found(rows)}, but wanted {wanted}. {Advice([(column, rows)])}");
        }
    }

    /// <summary>
    /// Refuses the codes among the outbreak's events that cannot be days, and warns of those that might.
    /// </summary>
    public static void CheckEvents(Dictionary<DayColumn, List<DayCell>> columns, bool areDates, int allowedGap)
    {
        var days = columns.Values.SelectMany(cells => cells).Select(cell => cell.Day);
        var suspects = Suspects(columns, days, areDates);
        if (suspects.Count == 0)
        {
            suspects = Heaps(columns, areDates, allowedGap);
        }

        bool isSure = suspects.Exists(one => one.IsSure || one.Gap > allowedGap);
        if (isSure)
        {
            throw suspects[0].Column.Source.Error(Message(suspects));
        }

        if (suspects.Count > 0)
        {
            suspects[0].Column.Source.Warn(Message(suspects));
        }
    }

    /// <summary>
    /// Warns of codes in a column that holds no events. A far day is a fair way to write "always" in a bound, or in the
    /// one row that ends a curve.
    /// </summary>
    public static void CheckBesideEvents(
        DayColumn column,
        List<DayCell> cells,
        IEnumerable<CalendarDay> events,
        bool areDates
    )
    {
        var days = events.Concat(cells.Select(cell => cell.Day));
        var suspects = IsBound(column) ? [] : Suspects(new() { [column] = cells }, days, areDates);
        suspects.RemoveAll(one => !areDates && one.Rows.Count == 1);
        if (suspects.Count > 0)
        {
            column.Source.Warn(Message(suspects));
        }
    }

    /// <summary>Whether a date is one from which programs count, or at which their calendars end.</summary>
    public static bool IsCode(CalendarDay day) =>
        day.Date
            is { Month: 1, Day: 1 }
                or { Month: 12, Day: 30 or 31 }
                or { Year: 1999 or 2099, Month: 9, Day: 9 }
                or { Year: 1582 or 1111 };

    /// <summary>Whether a number is one that codebooks give to "not known" or "not applicable".</summary>
    public static bool IsCode(double number) =>
        number is -1 or -9 or -66 or -77 or -88 or -97 or -98
        || Math.Abs(number)
            is 99
                or 888
                or 998
                or 999
                or 8888
                or 9998
                or 9999
                or 99_999
                or 999_999
                or 9_999_999
                or 99_999_999;

    private static List<Suspect> Suspects(
        Dictionary<DayColumn, List<DayCell>> columns,
        IEnumerable<CalendarDay> days,
        bool areDates
    )
    {
        bool IsCandidate(CalendarDay day) => areDates ? IsCode(day) : IsCode(day.Number);

        var candidates = columns
            .SelectMany(
                column => column.Value.Where(cell => IsCandidate(cell.Day)).GroupBy(cell => cell.Day, cell => cell.Row),
                (column, rows) => (Column: column.Key, Day: rows.Key, Rows: rows.ToList())
            )
            .ToList();
        if (candidates.Count == 0)
        {
            return [];
        }

        CalendarDay[] others = [.. days.Distinct().Where(day => !IsCandidate(day)).Order()];
        return
        [
            .. candidates
                .Select(one =>
                    areDates
                        ? JudgeDate(one.Column, one.Day, one.Rows, others)
                        : JudgeNumber(one.Column, columns[one.Column], one.Day, one.Rows, others)
                )
                .OfType<Suspect>(),
        ];
    }

    /// <summary>Null for a date that seems real.</summary>
    private static Suspect? JudgeDate(DayColumn column, CalendarDay day, List<int> rows, CalendarDay[] others)
    {
        if (others.Length == 0)
        {
            return day.Date.Year is <= 1904 or >= 2099 ? new Suspect(column, rows, Gap: 0, IsSure: true) : null;
        }

        // Any New Year's Day may be real, or a slip of the year. The zeros of R and Stata are suspect sooner.
        int gap = others.Min(other => Math.Abs(other - day));
        bool isDecadesAway = gap > 10 * Year;
        bool isZero = day.Date is { Year: 1960 or 1970, Month: 1 } or { Year: 1969, Day: 31 };
        return isDecadesAway || (isZero && gap > Year) ? new Suspect(column, rows, gap, isDecadesAway) : null;
    }

    /// <summary>Null for a number that seems a real day.</summary>
    private static Suspect? JudgeNumber(
        DayColumn column,
        List<DayCell> cells,
        CalendarDay day,
        List<int> rows,
        CalendarDay[] others
    )
    {
        if (others.Length == 0)
        {
            return day.Number is <= -99 or >= 999 ? new Suspect(column, rows, Gap: 0, IsSure: false) : null;
        }

        int gap = others.Min(other => Math.Abs(other - day));
        int widestGap = others.Zip(others.Skip(1), (one, next) => next - one).DefaultIfEmpty(0).Max();
        bool isOutside = day < others[0] || day > others[^1];

        // One other day says nothing of how far apart the days usually are.
        bool isBelowZero = day.Number < 0 && others[0].Number >= 0;
        int leastGap = rows.Count >= (isBelowZero ? 2 : 3) && others.Length > 2 ? Week : Month;
        bool liesApart = isOutside && (gap > Year || gap > Math.Max(leastGap, 2 * widestGap));

        // Most units have no event, so where none is blank, the commonest value by far stands for none.
        var counts = cells
            .CountBy(cell => cell.Day)
            .Where(count => count.Key != day)
            .Select(count => count.Value)
            .ToList();
        bool fillsBlanks =
            cells.Count == column.Source.Table.Count
            && rows.Count >= 5
            && rows.Count >= 3 * counts.DefaultIfEmpty(0).Max()
            && (isBelowZero || (2 * rows.Count > cells.Count && counts.Count >= 3));
        if (!liesApart && !fillsBlanks)
        {
            return null;
        }

        bool isMost = fillsBlanks && 2 * rows.Count > cells.Count;
        bool isSure = isBelowZero && !IsBound(column) && (isMost || (day.Number <= -99 && rows.Count > 1));
        return new Suspect(column, rows, gap, isSure);
    }

    private static bool IsBound(DayColumn column) => BoundName().IsMatch(DayColumn.ModelName(column.Source));

    private static string Message(List<Suspect> suspects)
    {
        var columns = suspects
            .GroupBy(
                one => one.Column,
                (column, all) => (Column: column, Rows: all.SelectMany(one => one.Rows).Order().ToList())
            )
            .ToList();
        var (first, rows) = columns[0];
        string apart = suspects[0].Gap > Week ? $", {Count(suspects[0].Gap, "day")} from any other day" : "";
        string elsewhere =
            columns.Count > 1 ? $", and the like in {Few(columns[1..], one => Quote(one.Column.Source.Name))}" : "";
        return $"found {first.Found(rows)}{apart}{elsewhere}. {Advice(columns)}";
    }

    /// <summary>A number such as 99 may be a true value of another column, so it is declared by column.</summary>
    private static string Advice(List<(DayColumn Column, List<int> Rows)> columns)
    {
        string Entry((DayColumn Column, List<int> Rows) one) =>
            $"{TomlKey(one.Column.Source.Name)} = [{string.Join(", ", Spellings(one.Column.Source, one.Rows))}]";

        var all = columns.SelectMany(one => Spellings(one.Column.Source, one.Rows)).Distinct().ToList();
        string byColumn = $"{{ {string.Join(", ", columns.Select(Entry).Distinct())} }}";
        string missing = all.TrueForAll(code => code[0] == '"') ? $"[{string.Join(", ", all)}]" : byColumn;

        // Such a row is of no use without its day.
        bool needsDay = DayOfRowName().IsMatch(DayColumn.ModelName(columns[0].Column.Source));
        return "That looks like a placeholder for a day that is not known or never came. "
            + $"If so, set missing = {missing} in [data] to read it as blank"
            + (needsDay ? $", or leave out those rows with drop = {byColumn} beside the table's file." : ".");
    }

    /// <summary>The different cells of these rows, as TOML values.</summary>
    private static List<string> Spellings(Column column, List<int> rows) =>
        [
            .. rows.Select(row => column[row].ToString())
                .Distinct()
                .Select(cell => WholeNumber().IsMatch(cell) ? cell : TomlText(cell)),
        ];

    /// <summary>A few words with no digit, a date of zeros or nines, or one in a year that only programs use.</summary>
    [GeneratedRegex(
        @"^[^0-9]{1,40}\z|^[-/.:0 TZ]{1,30}\z|^[-/.9]{1,10}\z|^(?=.{8,35}\z).*\b(0001|1899|1900|9999)\b",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex NoDate();

    [GeneratedRegex(@"^-?[1-9][0-9]*(\.0+)?\z")]
    private static partial Regex WholeNumber();

    [GeneratedRegex("^(first|last)_|_(earliest|latest)$")]
    private static partial Regex BoundName();

    [GeneratedRegex("^(day|date|week.*)$")]
    private static partial Regex DayOfRowName();

    /// <summary>One code in one column.</summary>
    /// <param name="Column">Where it is.</param>
    /// <param name="Rows">The rows that hold it.</param>
    /// <param name="Gap">The days from it to the nearest day that is no code.</param>
    /// <param name="IsSure">Whether it cannot be a real day.</param>
    private sealed record Suspect(DayColumn Column, List<int> Rows, int Gap, bool IsSure);
}
