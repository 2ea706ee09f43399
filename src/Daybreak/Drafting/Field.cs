using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Drafting;

/// <summary>
/// A column whose use is not yet known, and what its cells look like. It refuses nothing: a few odd cells do not change
/// its kind, so that the model's reader gets to name them.
/// </summary>
internal sealed partial class Field
{
    private const int Sampled = 2000;
    private const double Most = 0.9;

    /// <summary>Distinct cells, enough to tell the kind.</summary>
    private readonly string[] sample;

    private HashSet<string>? labels;
    private double[]? numbers;

    public Field(Column column)
    {
        Name = column.Name;
        Header = new Header(Name);
        Cells = column.Texts();
        Codes = [.. Cells.OfType<string>().Where(cell => CodeForMissing().IsMatch(cell)).Distinct()];
        for (int row = 0; row < Cells.Length; row++)
        {
            Cells[row] = Codes.Contains(Cells[row]) ? null : Cells[row];
        }

        Filled = Cells.Count(cell => cell is not null);
        sample = [.. Cells.OfType<string>().Distinct().Take(Sampled)];
        IsDated = Mostly(cell => DayOf(cell).IsDated);
        IsNumeric = !IsDated && Mostly(cell => !double.IsNaN(NumberOf(cell)));
        IsWhole = IsNumeric && Mostly(cell => double.IsInteger(NumberOf(cell)) || Thousands().IsMatch(cell));
        IsFlag = sample.Length is > 0 and <= 6 && column.Rows(row => column.Flag(row) is not null).Count == Filled;
    }

    public string Name { get; }

    /// <summary>The header, as a sentence gives it.</summary>
    public string Quoted => Phrases.Quote(Name);

    public Header Header { get; }

    /// <summary>By row. Null where blank, or one of the <see cref="Codes"/>.</summary>
    public string?[] Cells { get; }

    /// <summary>The usual codes for "not known" that the column holds.</summary>
    public string[] Codes { get; }

    public int Filled { get; }

    public bool IsComplete => Filled == Cells.Length;

    /// <summary>Whether it holds dates, or weeks of a year.</summary>
    public bool IsDated { get; }

    public bool IsNumeric { get; }

    public bool IsWhole { get; }

    /// <summary>Whether it holds yes and no.</summary>
    public bool IsFlag { get; }

    public bool IsText => Filled > 0 && !IsDated && !IsNumeric;

    /// <summary>Whether it could hold days, as dates or as numbers.</summary>
    public bool MayBeDays => IsDated || (IsWhole && !IsFlag);

    /// <summary>Whether it holds counts, some of which may be withheld, as in &lt;5.</summary>
    public bool MayBeCounts =>
        !IsDated && Mostly(cell => double.IsInteger(NumberOf(cell.TrimStart('<', '='))) || Thousands().IsMatch(cell));

    public HashSet<string> Labels => labels ??= [.. Cells.OfType<string>()];

    public bool IsUnique => IsComplete && Labels.Count == Cells.Length;

    /// <summary>Whether it counts the rows, as R and pandas do when they save a table.</summary>
    public bool IsRowNumber =>
        IsWhole && Numbers[0] is 0 or 1 && Numbers.Index().All(cell => cell.Item == Numbers[0] + cell.Index);

    /// <summary>Whether it holds bands of ages, such as 5-14, beside any total.</summary>
    public bool HoldsAges =>
        sample.Any(IsAgeBand) && sample.Count(cell => AgeBand.Parse(cell) is not null) * 2 > sample.Length;

    /// <summary>By row. NaN where there is none.</summary>
    public double[] Numbers => numbers ??= Array.ConvertAll(Cells, cell => cell is null ? double.NaN : NumberOf(cell));

    /// <summary>Whether a label is a band of ages, and not just a number.</summary>
    public static bool IsAgeBand(string label) => AgeBand.Parse(label) is not null && !label.All(char.IsAsciiDigit);

    public bool Says(Meaning meaning) => Header.Says(meaning);

    /// <summary>Whether nearly every cell is one of these ids, perhaps written as 100.0 or 1e+02.</summary>
    public bool IsAmong(HashSet<string> ids) =>
        Mostly(cell => ids.Contains(cell) || ids.Contains(CellText.Label(cell)));

    /// <summary>
    /// As <see cref="DayText.Parse"/>, but under a header such as "week", 2020-51 and 202051 are weeks.
    /// </summary>
    public DayText DayOf(string cell)
    {
        if (YearAndWeek().Match(cell) is { Success: true } week && Says(Meaning.Week))
        {
            int Part(int group) => int.Parse(week.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
            return new DayText(DayShape.Week, Part(1), Part(2));
        }

        return DayText.Parse(cell);
    }

    private static double NumberOf(string cell) =>
        NumberColumn.Parse(cell, '.') is var number && double.IsNaN(number) ? NumberColumn.Parse(cell, ',') : number;

    private bool Mostly(Func<string, bool> test) => sample.Length > 0 && sample.Count(test) >= Most * sample.Length;

    [GeneratedRegex(
        @"^(-9{2,4}([.,]0+)?|1900-01-01|1899-12-3[01]|9999-12-31|0?1[/.]0?1[/.]1900|\?|unknown|unk|not known|missing"
            + @"|none|unbekannt|inconnue?|desconocid[oa]|desconhecid[oa]|sconosciuto|onbekend)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex CodeForMissing();

    [GeneratedRegex(@"^((?:19|20)[0-9]{2})[-_/ ]?([0-5][0-9])\z")]
    private static partial Regex YearAndWeek();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}([.,][0-9]{3})+\z")]
    private static partial Regex Thousands();
}
