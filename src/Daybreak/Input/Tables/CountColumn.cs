using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>Reads a column of counts, which an agency may have censored to protect the few people in a cell.</summary>
internal static partial class CountColumn
{
    private const string Bound = "([0-9]{1,3}([,.' ][0-9]{3}){1,3}|[0-9]{1,12})";

    /// <summary>One number in 143 ends like a seventh by chance, so this many that all do are no accident.</summary>
    private const int ConvincingSevenths = 2;

    /// <summary>Counts that pass 1,000 seldom grow more than this many times at a step.</summary>
    private const int LargestLeap = 5;

    /// <inheritdoc cref="Column.Counts"/>
    public static double[] Exact(Column column)
    {
        double[] counts = NumberColumn.Read(column, whole: true);
        RefuseOthers(column, counts, allowNegative: false);
        return counts;
    }

    /// <inheritdoc cref="Column.CountRanges"/>
    public static (double[] Least, double[] Most) Ranges(Column column, bool allowNegative)
    {
        double[] least = NumberColumn.Read(column, whole: true, row => Range(column[row]) is not null);
        RefuseOthers(column, least, allowNegative);
        double[] most = [.. least];
        foreach (int row in column.Rows(row => double.IsNaN(least[row])))
        {
            (least[row], most[row]) = Range(column[row]) ?? (double.NaN, double.NaN);
        }

        return (least, most);
    }

    /// <summary>The counts that a censored cell allows. Null for any other cell, a plain number included.</summary>
    public static (double Least, double Most)? Range(ReadOnlySpan<char> cell)
    {
        if (!Censored().IsMatch(cell))
        {
            return null;
        }

        var match = Censored().Match(cell.ToString());
        double? Part(string name) =>
            match.Groups[name] is { Success: true } group
                ? double.Parse(string.Concat(group.Value.Where(char.IsAsciiDigit)), CultureInfo.InvariantCulture)
                : null;
        double least = Part("least") ?? (Part("above") + 1) ?? 0;
        double most = Part("most") ?? (Part("below") - 1) ?? double.PositiveInfinity;
        return least <= most ? (least, most) : null;
    }

    /// <summary>A cell that <see cref="Ranges"/> reads back.</summary>
    public static string Text(double least, double most)
    {
        if (double.IsNaN(least))
        {
            return "";
        }

        if (least == most)
        {
            return Phrases.Exact(least);
        }

        string from = Phrases.Exact(Math.Max(least, 0));
        return double.IsFinite(most) ? $"{from}-{Phrases.Exact(Math.Max(most, 0))}" : $"{from}+";
    }

    /// <summary>Whether the three digits after each mark are those of a whole number divided by 7.</summary>
    public static bool AreWeeklyMeans(Column column, List<int> marked)
    {
        string[] endings =
        [
            .. marked.Select(row => column[row][^3..].ToString()).Where(ending => ending != "000").Distinct(),
        ];
        return endings.Length >= ConvincingSevenths
            && endings.All(ending => ending is "143" or "286" or "429" or "571" or "714" or "857");
    }

    /// <summary>
    /// Whether the cells without a mark lead up to those with one, read as thousands, as 850 does to 1.200. Whole
    /// numbers among decimals do not: they are of the same size, as 19 is beside 15.714.
    /// </summary>
    public static bool RunIntoThousands(Column column, List<int> marked)
    {
        double largestPlain = column
            .Rows(row => !column[row].ContainsAny('.', ','))
            .Select(row => NumberColumn.Parse(column[row], '.'))
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Max();
        double leastMarked = marked.Min(row => NumberColumn.Parse(column[row], column[row].Contains(',') ? '.' : ','));
        return largestPlain < 1000 && leastMarked <= LargestLeap * largestPlain;
    }

    private static void RefuseOthers(Column column, double[] counts, bool allowNegative)
    {
        const string Wanted = "a count: a whole number, 0 or more";
        column.Refuse(
            row => double.IsFinite(counts[row]) && !double.IsInteger(counts[row]),
            $"{Wanted}. These have decimals, as a mean or a rate does: use the counts that they were made from. "
                + "If the mark is for thousands, set decimal_mark to the other mark in [data]"
        );
        var negative = column.Rows(row => counts[row] < 0);
        if (negative.Count > 0 && !allowNegative)
        {
            throw column.Error(
                $"found {column.Found(negative)}, but wanted {Wanted}. {column.OfferMissing(negative)}."
            );
        }
    }

    [GeneratedRegex(
        @"^((<|less than|fewer than|under|below)\s*(?<below>"
            + Bound
            + ")"
            + @"|(<=|=<|≤|≦|up to|at most)\s*(?<most>"
            + Bound
            + ")"
            + @"|(>|more than|over|above)\s*(?<above>"
            + Bound
            + ")"
            + @"|(>=|=>|≥|≧|at least)\s*(?<least>"
            + Bound
            + ")"
            + "|(?<least>"
            + Bound
            + @")\s*(\+|or more)"
            + "|(?<most>"
            + Bound
            + @")\s*or (fewer|less)"
            + "|(?<least>"
            + Bound
            + @")\s*([-–—−~]|\.\.|to|bis|à)\s*(?<most>"
            + Bound
            + ")"
            + @")\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Censored();
}
