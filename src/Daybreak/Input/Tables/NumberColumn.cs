using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>
/// Reads a column of numbers with a decimal point or a decimal comma. Only a cell such as <c>1,200</c> can be read both
/// ways. The other cells decide it, and where they cannot, the user is asked.
/// </summary>
internal static partial class NumberColumn
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    /// <param name="column">The cells.</param>
    /// <param name="whole">Whether they are counts, so that <c>1,200</c> cannot be a fraction.</param>
    public static double[] Read(Column column, bool whole)
    {
        var (point, comma) = (new double[column.Table.Count], new double[column.Table.Count]);
        for (int row = 0; row < point.Length; row++)
        {
            (point[row], comma[row]) = Both(column, row);
        }

        column.Refuse(
            row => double.IsNaN(point[row]) && double.IsNaN(comma[row]) && !column.IsMissing(row),
            "a number"
        );
        var onlyPoint = column.Rows(row => double.IsNaN(comma[row]) && !double.IsNaN(point[row]));
        var onlyComma = column.Rows(row => double.IsNaN(point[row]) && !double.IsNaN(comma[row]));
        if (column.Table.Options.DecimalMark is char stated)
        {
            var against = stated == '.' ? onlyComma : onlyPoint;
            return against.Count > 0
                    ? throw column.Error($"found {column.Found(against)}, but decimal_mark is \"{stated}\".")
                : stated == '.' ? point
                : comma;
        }

        if (onlyPoint.Count > 0 && onlyComma.Count > 0)
        {
            throw column.Error(
                $"found {column.Found(onlyComma)}, but a decimal point in {column.Found(onlyPoint[..1])}. Write the whole column in one way."
            );
        }

        var open = column.Rows(row => Math.Abs(point[row] - comma[row]) > 0);
        if (open.Count == 0 || onlyPoint.Count > 0 || (onlyComma.Count > 0 && column.Table.Delimiter != ','))
        {
            return onlyComma.Count > 0 ? comma : point;
        }

        char? mark =
            onlyComma.Count > 0
                ? null
                : Decide(
                    column,
                    open,
                    whole
                        && open.Any(row =>
                            !double.IsInteger(point[row]) || !double.IsInteger(comma[row]) || column[row].Contains(',')
                        )
                );
        mark ??= onlyComma.Count > 0 && (onlyComma.Count > 2 || Marks(column.Table) is [',']) ? ',' : null;
        return mark == '.' ? point
            : mark == ',' ? comma
            : throw column.Error(
                $"found {column.Found(open)}, where the mark could be for decimals or for thousands. Set decimal_mark = \".\" or \",\" in [data]."
            );
    }

    /// <summary>The value with <paramref name="mark"/> for decimals, or NaN.</summary>
    public static double Parse(ReadOnlySpan<char> text, char mark)
    {
        if (text.Length < 10 && Digits(text) is >= 0 and var digits)
        {
            return digits;
        }

        if (
            !(mark == '.' || !text.Contains('.'))
            || !double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value)
        )
        {
            // A point with fewer than three digits after it cannot be for thousands, and most columns are full of those.
            if (
                text.Length > 100
                || (mark == ',' && text[Math.Max(0, text.Length - 3)..].Contains('.'))
                || !(mark == '.' ? WithPoint() : WithComma()).IsMatch(text)
            )
            {
                return double.NaN;
            }

            Span<char> plain = stackalloc char[text.Length];
            int length = 0;
            foreach (char letter in text)
            {
                if (letter == mark || char.IsAsciiLetterOrDigit(letter) || letter is '-' or '+' or '−')
                {
                    plain[length++] =
                        letter == mark ? '.'
                        : letter == '−' ? '-'
                        : letter;
                }
            }

            value = double.Parse(plain[..length], Plain, CultureInfo.InvariantCulture);
        }

        // Adding 0 turns -0 into 0.
        return double.IsFinite(value) ? value + 0.0 : double.NaN;
    }

    /// <summary>Most cells are a few digits, which the general parser is slow to see. -1 for anything else.</summary>
    private static int Digits(ReadOnlySpan<char> text)
    {
        int value = text.IsEmpty ? -1 : 0;
        for (int i = 0; i < text.Length && value >= 0; i++)
        {
            value = char.IsAsciiDigit(text[i]) ? (10 * value) + (text[i] - '0') : -1;
        }

        return value;
    }

    private static (double Point, double Comma) Both(Column column, int row)
    {
        var text = column[row];
        double point = text.IsEmpty ? double.NaN : Parse(text, '.');
        return (point, !text.ContainsAny('.', ',') || column.IsTyped(row) ? point : Parse(text, ','));
    }

    private static char? Decide(Column column, List<int> open, bool thousands)
    {
        bool commas = open.Any(row => column[row].Contains(',')),
            points = open.Any(row => column[row].Contains('.'));
        if (column.Table.Delimiter == ',')
        {
            return commas && !thousands && Marks(column.Table) is [','] ? ',' : '.';
        }

        return thousands && commas != points ? (commas ? '.' : ',')
            : Marks(column.Table) is [var only] ? only
            : commas != points && IsGrouped(column, open) ? Told(column, open, "thousands", commas ? '.' : ',')
            : !commas && column.Table.Delimiter is not (';' or null) ? Told(column, open, "decimals", '.')
            : null;
    }

    /// <summary>A program writes decimals either to a fixed number of places or without their last zeros, so never both 55 and 1,200.</summary>
    private static bool IsGrouped(Column column, List<int> open)
    {
        var others = column.Rows(row => !column.IsMissing(row) && !column.IsTyped(row)).Except(open).ToList();
        return others.Count > 0
            && others.All(row => Math.Abs(Parse(column[row], '.')) < 1000)
            && open.Any(row => column[row][^1] == '0');
    }

    private static char Told(Column column, List<int> open, string meaning, char mark)
    {
        column.Warn(
            $"in {column.Found(open[..1])} and the like, the mark was read as one for {meaning}. To confirm or change that, set decimal_mark = \".\" or \",\" in [data]."
        );
        return mark;
    }

    /// <summary>The decimal marks that the table's columns of numbers leave in no doubt.</summary>
    private static char[] Marks(Table table) =>
        [
            .. table
                .Columns.Select(column =>
                    Enumerable
                        .Range(0, table.Count)
                        .Where(row => !column.IsMissing(row))
                        .Select(row => Both(column, row))
                )
                .Where(cells => cells.All(cell => !double.IsNaN(cell.Point) || !double.IsNaN(cell.Comma)))
                .SelectMany(cells =>
                    cells
                        .Where(cell => double.IsNaN(cell.Point) || double.IsNaN(cell.Comma))
                        .Select(cell => double.IsNaN(cell.Point) ? ',' : '.')
                )
                .Distinct(),
        ];

    [GeneratedRegex(
        @"^[-+−]?([0-9]+|[1-9][0-9]{0,2}([,'’ \u00A0\u2009\u202F][0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}|(?=\.[0-9]))(\.[0-9]*)?([eE][-+−]?[0-9]+)?\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex WithPoint();

    [GeneratedRegex(
        @"^[-+−]?(([0-9]+|(?=,))(,[0-9]+)?([eE][-+−]?[0-9]+)?|[1-9][0-9]{0,2}([.'’ \u00A0\u2009\u202F][0-9]{3})+(,[0-9]+)?)(?<=[0-9])\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex WithComma();
}
