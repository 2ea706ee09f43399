namespace Daybreak.Input;

/// <summary>
/// A way in which a program keeps a date as a number, which is what it exports once the format is lost.
/// </summary>
/// <param name="One">What messages call one such number.</param>
/// <param name="Many">What they call several.</param>
/// <param name="Origin">The date that is 0.</param>
/// <param name="PerDay">By how much the number grows in a day.</param>
/// <param name="IsUtc">Whether the numbers are instants, rather than what a local clock shows.</param>
internal sealed record Epoch(string One, string Many, DateOnly Origin, double PerDay = 1, bool IsUtc = false)
{
    private const int Seconds = 86_400;

    /// <summary>A smaller number is a day of the outbreak or a slip, whatever date it could stand for.</summary>
    private const int LeastNumber = 1000;

    private static readonly DateOnly Unix = new(1970, 1, 1);
    private static readonly DateOnly Stata = new(1960, 1, 1);

    /// <summary>No number is read as a date outside these, which are Excel's 10,000 and 80,000.</summary>
    private static readonly CalendarDay Earliest = CalendarDay.Of(new DateOnly(1927, 5, 18));
    private static readonly CalendarDay Latest = CalendarDay.Of(new DateOnly(2119, 1, 11));

    public static Epoch Excel { get; } = new("an Excel serial number", "Excel serial numbers", new(1899, 12, 30));

    private static readonly Epoch Excel1904 = new(
        "an Excel serial number counted from 1904",
        "Excel serial numbers counted from 1904",
        new(1904, 1, 1)
    );

    private static readonly Epoch[] Others =
    [
        new("one of R's day numbers (from 1970)", "R's day numbers (from 1970)", Unix),
        new("a day number of Stata or SAS (from 1960)", "day numbers of Stata or SAS (from 1960)", Stata),
        new("Unix seconds", "Unix seconds", Unix, Seconds, IsUtc: true),
        new("Unix milliseconds", "Unix milliseconds", Unix, Seconds * 1e3, IsUtc: true),
        new("Unix microseconds", "Unix microseconds", Unix, Seconds * 1e6, IsUtc: true),
        new("Unix nanoseconds", "Unix nanoseconds", Unix, Seconds * 1e9, IsUtc: true),
        new("SAS's seconds (from 1960)", "SAS's seconds (from 1960)", Stata, Seconds),
        new("Stata's milliseconds (from 1960)", "Stata's milliseconds (from 1960)", Stata, Seconds * 1e3),
        new("SPSS's seconds (from 1582)", "SPSS's seconds (from 1582)", new(1582, 10, 14), Seconds),
    ];

    /// <summary>
    /// The epoch of a column's numbers: the one that puts them among the known dates. The spreadsheet's own is the
    /// commonest, so it is taken where it fits, and where no other comes nearer.
    /// </summary>
    public static Epoch Of(Column column, List<WrittenDay> numbers, KnownDates known)
    {
        var middle = Middle(numbers);
        double number = middle.Text.Number;
        int Distance(Epoch epoch) => epoch.Day(number) is { } day ? known.Distance(day) : int.MaxValue;

        // A workbook's numbers may have been pasted from one that counts in the other way.
        var (own, pasted) = column.Table.CountsFrom1904 ? (Excel1904, Excel) : (Excel, Excel1904);
        Epoch[] rivals = column.IsTyped(middle.Row) || column.Table.CountsFrom1904 ? [pasted, .. Others] : Others;
        var fitting = Array.FindAll(rivals, epoch => epoch.Fits(number, known));
        var nearest = rivals.Prepend(own).MinBy(Distance)!;
        if (nearest == own || own.Fits(number, known))
        {
            return own;
        }

        if (fitting is [var only])
        {
            return only;
        }

        string readings = string.Join(
            " or ",
            (fitting is [] ? [nearest] : fitting).Select(epoch => epoch.Reading(number))
        );
        throw column.Error(
            $"found {column.Found([middle.Row])}, but wanted a date, since other days are dates. "
                + $"It may be {readings}, but the other dates do not settle that. Write it as a date."
        );
    }

    /// <summary>Whether some program's numbers for the known dates are like these.</summary>
    public static bool AnyFits(List<WrittenDay> numbers, KnownDates known) =>
        Others.Any(epoch => epoch.Fits(Middle(numbers).Text.Number, known));

    /// <summary>A sentence that says what a number too large for a day is likely to be, or nothing.</summary>
    public static string Hint(double number) =>
        Others.FirstOrDefault(epoch => epoch.PerDay > 1 && epoch.Day(number)?.Date.Year >= 1990) is { } likely
            ? $". This looks like {likely.Reading(number)}. Write the days as dates, or set start to a date in [data]"
            : "";

    /// <summary>Null if the number is no likely date.</summary>
    public CalendarDay? Day(double number)
    {
        double day = CalendarDay.Of(Origin).Number + Math.Floor(number / PerDay);
        bool isLikely = number >= LeastNumber * PerDay && day >= Earliest.Number && day <= Latest.Number;
        return isLikely ? new CalendarDay((int)day) : null;
    }

    /// <summary>The time of day of an instant. Null for a number that is no instant.</summary>
    public ClockTime? Clock(double number) =>
        IsUtc ? new ClockTime((int)(Math.Floor(number / (PerDay / Seconds)) % Seconds), Offset: 0) : null;

    public void WarnOfReading(Column column, List<WrittenDay> numbers)
    {
        string found = column.Found(numbers.ConvertAll(cell => cell.Row));
        string reading = numbers.Count > 1 ? $"were read as {Many}, the first" : $"was read as {One},";
        column.Warn($"{found} {reading} for {Day(numbers[0].Text.Number)!.Value.DateText}.");
    }

    /// <summary>The median, which a stray number does not move.</summary>
    private static WrittenDay Middle(List<WrittenDay> numbers) =>
        numbers.OrderBy(cell => cell.Text.Number).ElementAt(numbers.Count / 2);

    private bool Fits(double number, KnownDates known) => Day(number) is { } day && known.AreNear(day);

    private string Reading(double number) => $"{One}, for {Day(number)!.Value.DateText}";
}
