using System.Text.RegularExpressions;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>One column of a <see cref="Input.Table"/>, read as whatever the model needs it to be.</summary>
internal sealed partial class Column(Table table, int index, string name)
{
    public Table Table => table;

    /// <summary>The header, as the user wrote it or as it was before R made a name of it.</summary>
    public string Name { get; } = name;

    /// <summary>The header, as the file has it.</summary>
    public string Header { get; init; } = name;

    /// <summary>Its place in the table's <see cref="Grid"/>.</summary>
    public int Index => index;

    /// <summary>Whether its cells were gathered from several of the file's columns, or from their headers.</summary>
    public bool IsGathered { get; init; }

    /// <summary>Whether its cells are sums of the file's.</summary>
    public bool IsSum { get; init; }

    public string Place => IsGathered ? table.Name : $"{table.Name}, column {Quote(Name)}";

    public ReadOnlySpan<char> this[int row] => table.Cell(row, index);

    /// <inheritdoc cref="Grid.IsTyped"/>
    public bool IsTyped(int row) => table.IsTyped(row, index);

    /// <summary>Whether the cell is blank, or a word such as NA.</summary>
    public bool IsMissing(int row)
    {
        // The cheap tests spare most cells the regular expression.
        const int LongestWord = 4;
        var cell = this[row];
        return cell.IsEmpty || (cell.Length <= LongestWord && !char.IsAsciiDigit(cell[0]) && Missing().IsMatch(cell));
    }

    /// <summary>Whether the cell is missing, or what Stata, SAS or Python write for a missing number.</summary>
    public bool IsMissingNumber(int row) => IsMissing(row) || IsProgramsCode(row);

    public bool IsCalled(string header) =>
        Name != "" && (Table.Key(Name) == Table.Key(header) || Table.Key(Header) == Table.Key(header));

    /// <summary>Null where missing.</summary>
    public string?[] Texts() =>
        [.. Enumerable.Range(0, table.Count).Select(row => IsMissing(row) ? null : this[row].ToString())];

    /// <summary>Text that every row must have.</summary>
    public string[] Ids()
    {
        Refuse(row => this[row].IsEmpty, "an id in every row");
        Refuse(
            row => this[row].Contains('+') && Rounded().IsMatch(this[row]),
            "an id. A spreadsheet has probably rounded a long one: format the column as text and enter the ids again"
        );
        return [.. Enumerable.Range(0, table.Count).Select(row => this[row].ToString())];
    }

    /// <summary>NaN where missing.</summary>
    public double[] Numbers() => NumberColumn.Read(this, whole: false);

    /// <summary>Whole numbers from 0. NaN where missing, which is not the same as 0.</summary>
    public double[] Counts() => CountColumn.Exact(this);

    /// <summary>
    /// Counts that may be censored, as in <c>&lt;5</c>, <c>1-4</c> or <c>100+</c>: by row, the least and the most that
    /// the cell allows. They are equal for a plain count and NaN where missing, and the most may be infinite.
    /// </summary>
    /// <param name="allowNegative">Whether negative whole numbers are left for the caller to deal with.</param>
    public (double[] Least, double[] Most) CountRanges(bool allowNegative = false) =>
        CountColumn.Ranges(this, allowNegative);

    /// <summary>A sentence, without its full stop, that offers to read what these rows hold as blank.</summary>
    public string OfferMissing(IEnumerable<int> rows)
    {
        const int MostCodes = 3;
        string[] codes = [.. rows.Select(row => this[row].ToString()).Distinct().Take(MostCodes)];
        return $"If {(codes.Length > 1 ? "these stand" : "that stands")} for a value that is not known, "
            + $"set missing = [{string.Join(", ", codes.Select(TomlValue))}] in [data], or beside the table's file";
    }

    /// <summary>Yes or no, in the usual words. Null where missing.</summary>
    public bool?[] Flags(string wanted = "yes or no")
    {
        Refuse(row => !IsMissing(row) && Flag(row) is null, wanted);
        return [.. Enumerable.Range(0, table.Count).Select(Flag)];
    }

    /// <summary>Null unless the cell is a word for yes or no.</summary>
    public bool? Flag(int row)
    {
        if (Yes().IsMatch(this[row]))
        {
            return true;
        }

        return No().IsMatch(this[row]) ? false : null;
    }

    /// <param name="zeroIsMissing">Whether 0 stands for a day that never came.</param>
    public DayColumn Days(bool zeroIsMissing = false)
    {
        Rows(IsProgramsCode).ForEach(row => table.Blank(row, index));
        return DayColumn.Read(this, zeroIsMissing);
    }

    /// <summary>Whether the first cell that is filled is a date, and cannot be read as a number.</summary>
    public bool HoldsWrittenDates() =>
        Enumerable
            .Range(0, table.Count)
            .Where(row => !IsMissingNumber(row))
            .Take(1)
            .Any(row => DayText.Parse(this[row]).IsDated && double.IsNaN(NumberColumn.Parse(this[row], '.')));

    /// <summary>The label of an age group in every row.</summary>
    public string[] AgeGroups()
    {
        Refuse(row => this[row].IsEmpty, "an age group in every row");
        Refuse(
            row => LooksLikeDate(this[row]),
            "an age group. A spreadsheet has probably turned groups such as 5-9 and 10-14 into dates. "
                + "Format the column as text and type them again"
        );
        return [.. Enumerable.Range(0, table.Count).Select(row => CellText.Label(this[row]))];
    }

    /// <summary>Whether a label is what a spreadsheet makes of <c>5-9</c> or <c>10-14</c>.</summary>
    public static bool LooksLikeDate(ReadOnlySpan<char> label) =>
        DayAndMonth().IsMatch(label) || DayText.Parse(label).IsDated;

    /// <summary>The rows that pass a test, in order.</summary>
    public List<int> Rows(Func<int, bool> test)
    {
        List<int> rows = [];
        for (int row = 0; row < table.Count; row++)
        {
            if (test(row))
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    /// <summary>Fails if any row is <paramref name="bad"/>, with a count and the first few.</summary>
    /// <param name="bad">Tests a row.</param>
    /// <param name="wanted">Follows "but wanted", and may go on to say what to do.</param>
    public void Refuse(Func<int, bool> bad, string wanted)
    {
        var rows = Rows(bad);
        if (rows.Count > 0)
        {
            throw Error($"found {Found(rows)}, but wanted {wanted}.");
        }
    }

    /// <summary>What the first few of these rows hold.</summary>
    public string Found(IReadOnlyCollection<int> rows) =>
        Few(rows, row =>
            $"{(this[row].IsEmpty ? "a blank" : Quote(this[row]))} in row {table.RowNumber(row)}"
            + (IsGathered || IsSum ? table.Origin(row) : "")
        );

    public DaybreakException Error(string message) => Bad(Place, message);

    public void Warn(string message) => table.Options.Warnings.Add($"{Place}: {message}");

    /// <summary>Among labels, None is a label like any other.</summary>
    private bool IsProgramsCode(int row) => this[row] is "None" or ['.', >= 'a' and <= 'z' or >= 'A' and <= 'Z' or '_'];

    [GeneratedRegex(
        @"^(NA|N/A|#N/A|<NA>|NaN|NaT|NULL|\\N|[-.–—])$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Missing();

    [GeneratedRegex(
        @"^(1([.,]0+)?|y|yes|t|true|pos|positive|\+)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Yes();

    [GeneratedRegex(
        "^(0([.,]0+)?|n|no|f|false|neg|negative|clean)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex No();

    /// <summary>As in 1.23457E+11.</summary>
    [GeneratedRegex(@"^[0-9][.,][0-9]+E\+[0-9]{2}$")]
    private static partial Regex Rounded();

    [GeneratedRegex(
        @"^([0-9]{1,2}[-. /]+)?"
            + "(jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sept?|oct|okt|nov|dec|dez)"
            + @"\.?([-. /]+[0-9]{1,4})?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex DayAndMonth();
}
