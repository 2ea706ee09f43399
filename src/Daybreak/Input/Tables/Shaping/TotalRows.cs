using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Finds rows of totals, by a word where a day or an id should be. A total over ages has its word in a column of
/// labels, and is left to the table's reader.
/// </summary>
internal static class TotalRows
{
    /// <summary>A row that is no sum costs passes over the whole table, so the search ends after so many.</summary>
    private const int MostNamed = 5;

    public static void SetAside(Table table)
    {
        Column[] anchors = Anchors(table);
        if (table.Count < 2 || anchors.Length == 0)
        {
            return;
        }

        var totals = anchors[0].Rows(row => WordColumn(anchors, row) is not null);
        var isTotal = totals.ToHashSet();
        List<int> sums = [];
        List<int> others = [];
        int blockStart = 0;
        foreach (int row in totals.Count < table.Count ? totals : [])
        {
            (IsSum(table, anchors, row, blockStart, isTotal) ? sums : others).Add(row);
            blockStart = row + 1;
            if (others.Count > MostNamed)
            {
                break;
            }
        }

        if (others.Count > 0)
        {
            Name(WordColumn(anchors, others[0])!, others);
        }

        if (sums.Count > 0)
        {
            table.Warn(
                $"{table.Listed(sums)} {(sums.Count > 1 ? "hold" : "holds")} the total of other rows, and "
                    + $"{(sums.Count > 1 ? "were" : "was")} set aside."
            );
            var setAside = sums.ToHashSet();
            table.Restrict(row => !setAside.Contains(row));
        }
    }

    /// <summary>The columns that every row of data fills.</summary>
    private static Column[] Anchors(Table table)
    {
        Column[] named = table.Kind switch
        {
            TableKind.Stream => ColumnRoles.Named(table, ColumnRoles.TimeNames),
            TableKind.Units or TableKind.Tests => ColumnRoles.Named(table, ["id"]),
            _ => ColumnRoles.Labels(table),
        };
        bool firstWillDo = named.Length == 0 && table.Kind is not (TableKind.Stream or TableKind.Population);
        return firstWillDo ? [.. table.Columns.Take(1)] : named;
    }

    /// <summary>The column that calls a row a total, if any does.</summary>
    private static Column? WordColumn(Column[] anchors, int row)
    {
        var table = anchors[0].Table;
        if (
            table.Kind == TableKind.Other
            && anchors is [var from, var to, ..]
            && !to[row].IsEmpty
            && !from[row].IsEmpty
        )
        {
            // A contact between two units is no total, whatever they are called.
            return null;
        }

        bool areBlank = true;
        foreach (var anchor in anchors)
        {
            if (table.Kind != TableKind.Population && TotalWords.IsTotal(anchor[row]))
            {
                return anchor;
            }

            areBlank &= anchor[row].IsEmpty;
        }

        return areBlank ? FirstWithWord(table, row) : null;
    }

    private static Column? FirstWithWord(Table table, int row) =>
        table.Columns.FirstOrDefault(column => TotalWords.IsTotal(column[row]));

    /// <summary>
    /// Whether a row sums all the others, those that share its labels, or those since the last total.
    /// </summary>
    private static bool IsSum(Table table, Column[] anchors, int total, int blockStart, HashSet<int> isTotal)
    {
        Column[] filled = [.. table.Columns.Except(anchors).Where(column => !column.IsMissing(total))];
        Column[] labels =
        [
            .. filled.Where(column => ColumnRoles.Labels(table).Contains(column) || !Amount.In(column, total).IsKnown),
        ];
        Column[] numbers = [.. filled.Except(labels)];
        Column[] values = [.. numbers.Intersect(ColumnRoles.Values(table))];
        bool SharesLabels(int row) =>
            labels.All(column => TotalWords.MeansAll(column[total]) || column[row].SequenceEqual(column[total]));

        // Without a known column of values, one small number may be the sum by chance.
        Column[] positive = [.. numbers.Where(column => Amount.In(column, total).Least > 0)];
        bool MostAgree(Func<Column, bool> agrees) =>
            positive.Length > 0 && 2 * positive.Count(agrees) >= positive.Length;

        bool Sums(IEnumerable<int> candidates)
        {
            int[] rows = [.. candidates.Where(row => !isTotal.Contains(row))];
            bool Adds(Column column) =>
                Amount
                    .In(column, total)
                    .Meets(Amount.Sum(rows.Select(row => Amount.In(column, row)).Where(part => part.IsKnown)));

            // Under a column of dates, a total is the number of them. Coordinates and rates have none.
            bool Tallies(Column column) =>
                !ColumnRoles.HoldsNumbers(column)
                && Amount.In(column, total).Least == rows.Count(row => !column.IsMissing(row));
            return rows.Length > 1
                && (values.Length > 0 ? values.All(Adds) : MostAgree(column => Adds(column) || Tallies(column)));
        }

        var all = Enumerable.Range(0, table.Count);
        return Sums(Enumerable.Range(blockStart, total - blockStart)) || Sums(all.Where(SharesLabels)) || Sums(all);
    }

    /// <summary>A farm may be called Soma, but no day is, and a last row called Total is seldom a unit.</summary>
    private static void Name(Column column, List<int> rows)
    {
        var table = column.Table;
        string remedy =
            column.Name == "" ? "Delete it" : $"Delete it, or {SeriesAdvice.Filtering("drop", column, rows[0])}";
        bool isLastAlone =
            rows is [var only]
            && only == table.Count - 1
            && Table.Key(column[only].ToString()) is "TOTAL" or "TOTALS" or "GRANDTOTAL" or "SUM";
        if (isLastAlone || table.Kind is TableKind.Stream or TableKind.Population or TableKind.Curve)
        {
            throw table.Error(
                rows[0],
                $"this looks like a row of totals, but it is not the sum of the other rows. Check that none "
                    + $"is lost. {remedy}."
            );
        }

        if (table.Kind == TableKind.Units)
        {
            column.Warn(
                $"{column.Found(rows)} looks like a row of totals, but it is not the sum of the other rows, "
                    + $"and was read as a unit. If it is no unit: {remedy}."
            );
        }
    }
}
