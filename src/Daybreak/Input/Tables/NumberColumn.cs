using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// Reads a column of numbers with a decimal point or a decimal comma. Only a cell such as <c>1,200</c> is ambiguous.
/// The other cells decide it, and where they cannot, the user is asked.
/// </summary>
internal static partial class NumberColumn
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    /// <summary>So many digits always fit an <see cref="int"/>.</summary>
    private const int MostQuickDigits = 9;

    private const int LongestText = 100;

    /// <summary>So many cells with a clear decimal comma are no slip, even in a comma-separated file.</summary>
    private const int ConvincingCommas = 3;

    /// <param name="column">The cells.</param>
    /// <param name="whole">Whether they are counts, so that <c>1,200</c> cannot be a fraction.</param>
    /// <param name="isReadElsewhere">Picks the cells that are no numbers, and that the caller reads.</param>
    public static double[] Read(Column column, bool whole, Func<int, bool>? isReadElsewhere = null)
    {
        // Each cell is read both ways. NaN means that it is no number with that mark for decimals.
        var point = new double[column.Table.Count];
        var comma = new double[column.Table.Count];
        for (int row = 0; row < point.Length; row++)
        {
            (point[row], comma[row]) = BothReadings(column, row);
        }

        var words = column.Rows(row =>
            double.IsNaN(point[row])
            && double.IsNaN(comma[row])
            && !column.IsMissingNumber(row)
            && isReadElsewhere?.Invoke(row) != true
        );
        if (words.Count > 0)
        {
            // A cell with digits is more likely a slip than a code.
            var codes = words.FindAll(row => !column[row].ToString().Any(char.IsDigit));
            string offer = codes.Count > 0 ? $" {column.OfferMissing(codes)}." : "";
            throw column.Error($"found {column.Found(words)}, but wanted a number.{offer}");
        }

        return DecimalMark(column, point, comma, whole) == '.' ? point : comma;
    }

    /// <summary>The value with <paramref name="mark"/> for decimals, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, char mark)
    {
        int digits = QuickDigits(text);
        if (digits >= 0)
        {
            return digits;
        }

        bool mayBePlain = mark == '.' || !text.Contains('.');
        double value =
            mayBePlain && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double plain)
                ? plain
                : ParseLocal(text, mark);

        // Adding 0 turns -0 into 0.
        return double.IsFinite(value) ? value + 0.0 : double.NaN;
    }

    /// <summary>Most cells are a few digits, which the general parser is slow to see. -1 for anything else.</summary>
    private static int QuickDigits(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty || text.Length > MostQuickDigits)
        {
            return -1;
        }

        int value = 0;
        foreach (char letter in text)
        {
            if (!char.IsAsciiDigit(letter))
            {
                return -1;
            }

            value = (10 * value) + (letter - '0');
        }

        return value;
    }

    /// <summary>A number with a decimal comma, marks between its thousands or a typeset minus. Otherwise NaN.</summary>
    private static double ParseLocal(ReadOnlySpan<char> text, char mark)
    {
        // A point with fewer than three digits after it cannot be for thousands, and most columns are full of those.
        bool hasDecimalPoint = mark == ',' && text[Math.Max(0, text.Length - 3)..].Contains('.');
        var pattern = mark == '.' ? WithPoint() : WithComma();
        if (text.Length > LongestText || hasDecimalPoint || !pattern.IsMatch(text))
        {
            return double.NaN;
        }

        Span<char> plain = stackalloc char[text.Length];
        int length = 0;
        foreach (char letter in text)
        {
            bool groupsThousands =
                letter != mark && !char.IsAsciiLetterOrDigit(letter) && letter is not ('-' or '+' or '−');
            if (groupsThousands)
            {
                continue;
            }

            plain[length] = letter switch
            {
                ',' => '.',
                '−' => '-',
                _ => letter,
            };
            length++;
        }

        return double.Parse(plain[..length], Plain, CultureInfo.InvariantCulture);
    }

    private static (double Point, double Comma) BothReadings(Column column, int row)
    {
        var text = column[row];
        double point = text.IsEmpty ? double.NaN : Parse(text, '.');
        bool isBeyondDoubt = !text.ContainsAny('.', ',') || column.IsTyped(row);
        return (point, isBeyondDoubt ? point : Parse(text, ','));
    }

    /// <summary>The column's mark for decimals, given each cell's value under a point and under a comma.</summary>
    private static char DecimalMark(Column column, double[] point, double[] comma, bool whole)
    {
        var onlyPoint = column.Rows(row => double.IsNaN(comma[row]) && !double.IsNaN(point[row]));
        var onlyComma = column.Rows(row => double.IsNaN(point[row]) && !double.IsNaN(comma[row]));
        if (column.Table.Options.DecimalMark is char stated)
        {
            var against = stated == '.' ? onlyComma : onlyPoint;
            if (against.Count > 0)
            {
                throw column.Error($"found {column.Found(against)}, but decimal_mark is \"{stated}\".");
            }

            return stated;
        }

        if (onlyPoint.Count > 0 && onlyComma.Count > 0)
        {
            throw column.Error(
                $"found {column.Found(onlyComma)}, but a decimal point in {column.Found(onlyPoint[..1])}. "
                    + "Write the whole column in one way."
            );
        }

        var ambiguous = column.Rows(row => Math.Abs(point[row] - comma[row]) > 0);
        if (ambiguous.Count == 0 || onlyPoint.Count > 0)
        {
            return onlyComma.Count > 0 ? ',' : '.';
        }

        if (onlyComma.Count > 0)
        {
            bool isConvincing =
                column.Table.Delimiter != ','
                || onlyComma.Count >= ConvincingCommas
                || ClearMarks(column.Table) is [','];
            return isConvincing ? ',' : throw Undecided(column, ambiguous);
        }

        bool CouldGroupThousands(int row) =>
            !double.IsInteger(point[row]) || !double.IsInteger(comma[row]) || column[row].Contains(',');
        bool groupsThousands = whole && ambiguous.Any(CouldGroupThousands);
        if (groupsThousands && CountColumn.AreWeeklyMeans(column, ambiguous))
        {
            return column[ambiguous[0]].Contains(',') ? ',' : '.';
        }

        return InferMark(column, ambiguous, groupsThousands) ?? throw Undecided(column, ambiguous);
    }

    /// <summary>The mark for decimals in a column where no cell settles it. Null if nothing else does.</summary>
    /// <param name="column">The cells.</param>
    /// <param name="ambiguous">The rows whose value depends on the mark.</param>
    /// <param name="groupsThousands">Whether these are counts, in which the mark that is seen is for thousands.</param>
    private static char? InferMark(Column column, List<int> ambiguous, bool groupsThousands)
    {
        bool hasCommas = ambiguous.Any(row => column[row].Contains(','));
        bool hasPoints = ambiguous.Any(row => column[row].Contains('.'));
        if (column.Table.Delimiter == ',')
        {
            return hasCommas && !groupsThousands && ClearMarks(column.Table) is [','] ? ',' : '.';
        }

        bool hasOneMark = hasCommas != hasPoints;
        char unseenMark = hasCommas ? '.' : ',';
        if (groupsThousands && hasOneMark)
        {
            if (
                !CountColumn.RunIntoThousands(column, ambiguous)
                && !ClearMarks(column.Table).SequenceEqual([unseenMark])
            )
            {
                WarnOfGuess(column, ambiguous, "thousands, since counts are whole numbers");
            }

            return unseenMark;
        }

        if (ClearMarks(column.Table) is [var only])
        {
            return only;
        }

        if (hasOneMark && IsGrouped(column, ambiguous))
        {
            WarnOfGuess(column, ambiguous, "thousands");
            return unseenMark;
        }

        // Semicolons suggest a country that writes decimal commas, and a workbook's text could be from anywhere.
        if (!hasCommas && column.Table.Delimiter is not (';' or null))
        {
            WarnOfGuess(column, ambiguous, "decimals");
            return '.';
        }

        return null;
    }

    /// <summary>
    /// A program writes decimals either to a fixed number of places or without their last zeros, so never both 55 and
    /// 1,200.
    /// </summary>
    private static bool IsGrouped(Column column, List<int> ambiguous)
    {
        var others = column
            .Rows(row => !column.IsMissingNumber(row) && !column.IsTyped(row))
            .Except(ambiguous)
            .ToList();
        return others.Count > 0
            && others.All(row => Math.Abs(Parse(column[row], '.')) < 1000)
            && ambiguous.Any(row => column[row][^1] == '0');
    }

    private static void WarnOfGuess(Column column, List<int> ambiguous, string meaning) =>
        column.Warn(
            $"in {column.Found(ambiguous[..1])} and the like, the mark was read as one for {meaning}. "
                + "To confirm or change that, set decimal_mark = \".\" or \",\" in [data]."
        );

    private static DaybreakException Undecided(Column column, List<int> ambiguous) =>
        column.Error(
            $"found {column.Found(ambiguous)}, where the mark could be for decimals or for thousands. "
                + "Set decimal_mark = \".\" or \",\" in [data]."
        );

    /// <summary>The decimal marks that the table's columns of numbers leave in no doubt.</summary>
    private static char[] ClearMarks(Table table)
    {
        static IEnumerable<(double Point, double Comma)> Readings(Column column) =>
            Enumerable
                .Range(0, column.Table.Count)
                .Where(row => !column.IsMissingNumber(row))
                .Select(row => BothReadings(column, row));

        var clearCells = table
            .Columns.Select(Readings)
            .Where(cells => cells.All(cell => !double.IsNaN(cell.Point) || !double.IsNaN(cell.Comma)))
            .SelectMany(cells => cells.Where(cell => double.IsNaN(cell.Point) || double.IsNaN(cell.Comma)));
        return [.. clearCells.Select(cell => double.IsNaN(cell.Point) ? ',' : '.').Distinct()];
    }

    /// <summary>A number with a decimal point, whose digits may be in threes, or grouped as in India.</summary>
    [GeneratedRegex(
        @"^[-+−]?([0-9]+|[1-9][0-9]{0,2}([,'’ \u00A0\u2009\u202F][0-9]{3})+"
            + @"|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}|(?=\.[0-9]))"
            + @"(\.[0-9]*)?([eE][-+−]?[0-9]+)?\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex WithPoint();

    /// <summary>A number with a decimal comma, whose digits may be in threes.</summary>
    [GeneratedRegex(
        @"^[-+−]?(([0-9]+|(?=,))(,[0-9]+)?([eE][-+−]?[0-9]+)?"
            + @"|[1-9][0-9]{0,2}([.'’ \u00A0\u2009\u202F][0-9]{3})+(,[0-9]+)?)(?<=[0-9])\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex WithComma();
}
