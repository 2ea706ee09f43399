using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>The <c>sum_over</c> setting: adds up the rows that differ only in some columns.</summary>
/// <param name="table">The rows. It must have a column of values.</param>
/// <param name="summed">Those columns.</param>
internal sealed class RowSums(Table table, Column[] summed)
{
    private readonly Column[] values = [.. ColumnRoles.Values(table).Except(summed)];

    /// <param name="areRunningTotals">Whether the counts are cumulative, so that an absent row cannot be a 0.</param>
    /// <param name="hasOneVersion">Whether <c>as_of</c> has already chosen among each row's versions.</param>
    public void Apply(bool areRunningTotals, bool hasOneVersion)
    {
        var key = SeriesKey.Of(table, ColumnRoles.Labels(table), summed);
        var sums = Partition.Of(table, key);
        var levels = Partition.Of(table, summed);
        RefuseVersions(column =>
            summed.Contains(column)
            || (!hasOneVersion && (key.Contains(column) || !sums.Determines(Partition.Of(column))))
        );
        RefuseTwins(sums.Split(levels));

        Amount[][] amounts = Array.ConvertAll(values, Read);
        var totals = new TotalLevels(table, amounts[0]);
        totals.Find(sums, summed);
        List<int>[] members = [.. sums.Members().Select(rows => rows.FindAll(row => !totals.IsSetAside(row)))];
        Column[] others = [.. table.Columns.Except([.. summed, .. values])];
        foreach (var column in others.Except(key))
        {
            WarnOfSeries(column, levels, members);
        }

        int most = members.Max(rows => rows.Count);
        int[] incomplete = [.. members.Where(rows => rows.Count < most).Select(rows => rows[0])];
        string lack =
            incomplete.Length > 0
                ? $", of which {Whole(incomplete.Length)} had fewer than {Count(most, "row")} to add"
                : "";
        table.Record(
            $"sum_over {Few(summed, column => Quote(column.Name))} added "
                + $"{Count(members.Sum(rows => rows.Count), "row")} into {Whole(members.Length)}{lack}."
        );
        if (areRunningTotals && incomplete.Length > 0)
        {
            table.Warn(
                $"the sums from {table.Listed(incomplete)} have fewer than {Count(most, "row")} to add. A "
                    + $"running total that is absent was taken as 0."
            );
        }

        Replace(members, others, amounts);
    }

    /// <summary>Adds up the rows of places. A sum that lacks a place is left out.</summary>
    /// <param name="fewest">How many rows make a sum whole.</param>
    /// <param name="hasOneVersion">Whether <c>as_of</c> has already chosen among each row's versions.</param>
    public void AddPlaces(int fewest, bool hasOneVersion)
    {
        RefuseVersions(column =>
            !hasOneVersion && ColumnRoles.IsSnapshotName(column) && Partition.Of(column).Count > 1
        );
        var sums = Partition.Of(table, SeriesKey.Of(table, ColumnRoles.Labels(table), summed));
        RefuseTwins(sums.Split(Partition.Of(table, summed)));
        List<int>[] whole = [.. sums.Members().Where(rows => rows.Count >= fewest)];
        if (whole.Length == 0 || (whole.Length < sums.Count && table.Kind == TableKind.Population))
        {
            throw table.Error(
                "what the places share is fitted to their total, but their rows are not for the same days and groups, "
                    + "so they cannot be added up. Give the total rows of its own."
            );
        }

        table.Record(
            $"The places were added up in the {Whole(whole.Length)} of {Count(sums.Count, "row")} that all have."
        );
        Replace(whole, [.. table.Columns.Except([.. summed, .. values])], Array.ConvertAll(values, Read));
    }

    private static bool Agree(Column column, List<int> rows) =>
        rows.TrueForAll(row => column[row].SequenceEqual(column[rows[0]]));

    private Amount[] Read(Column column)
    {
        double[] least;
        double[] most;
        bool isCount =
            table.Kind == TableKind.Stream
            && !ColumnRoles.Named(table, ["monitored", "monitored_population"]).Contains(column);
        if (isCount)
        {
            (least, most) = column.CountRanges(allowNegative: true);
        }
        else
        {
            least = most = column.Numbers();
        }

        // In a sum, nobody could tell a code from a correction.
        var negative = column.Rows(row => least[row] < 0);
        if (negative.Count > 0 && table.Kind != TableKind.Curve)
        {
            if (!isCount)
            {
                throw column.Error(
                    $"found {column.Found(negative)}, but wanted 0 or more. {column.OfferMissing(negative)}."
                );
            }

            column.Warn(
                $"sum_over took {column.Found(negative)} off the sum, as a correction. {column.OfferMissing(negative)}."
            );
        }

        return [.. least.Zip(most, (from, to) => new Amount(from, to))];
    }

    private void RefuseVersions(Func<Column, bool> wouldBeAdded)
    {
        if (ColumnRoles.Versions(table).FirstOrDefault(wouldBeAdded) is { } versions)
        {
            throw table.Error($"sum_over could count some rows more than once. {SeriesAdvice.OfVersions(versions)}");
        }
    }

    private void RefuseTwins(Partition cells)
    {
        for (int row = 0; row < table.Count; row++)
        {
            int first = cells.FirstRows[cells[row]];
            if (first != row)
            {
                string[] differing =
                [
                    .. table.Columns.Where(column => !Agree(column, [first, row])).Select(column => Quote(column.Name)),
                ];
                string advice = table.Difference(first, row)
                    ?? $"They differ only in {Few(differing, name => name)}. Delete one, or name the column "
                        + $"that tells them apart in sum_over.";
                throw table.Error(
                    row,
                    $"this row and row {table.RowNumber(first)} have the same "
                        + $"{Few(summed, column => Quote(column.Name))}, so sum_over cannot add them. {advice}"
                );
            }
        }
    }

    /// <summary>In a sparse table, a second series need never meet the first in one place on one day.</summary>
    private void WarnOfSeries(Column column, Partition levels, List<int>[] members)
    {
        bool isLabel =
            column.Name != "" && !ColumnRoles.HoldsNumbers(column) && !ColumnRoles.Versions(table).Contains(column);
        if (!isLabel || Partition.Of(column) is var own && (levels.Determines(own) || own.Count == table.Count))
        {
            return;
        }

        var mixed = members
            .Select(rows => rows.FindAll(row => !column.IsMissing(row)))
            .FirstOrDefault(rows => !Agree(column, rows));
        if (mixed is not null)
        {
            int other = mixed.Find(row => !Agree(column, [mixed[0], row]));
            column.Warn(
                $"sum_over added rows that also differ here, as with {column.Found([mixed[0], other])}. If "
                    + $"that is right, "
                    + $"add {TomlText(column.Name)} to sum_over. If not, "
                    + $"{SeriesAdvice.Filtering("keep", column, mixed[0])}."
            );
        }
    }

    /// <summary>Another column keeps its cells if the rows of every sum agree in it, and is otherwise blank.</summary>
    private void Replace(List<int>[] members, Column[] others, Amount[][] amounts)
    {
        var constant = others.Where(column => members.All(rows => Agree(column, rows))).ToHashSet();
        var grid = new Grid(table.Name) { Delimiter = table.Delimiter };
        List<string> origins = [];
        foreach (var rows in members)
        {
            foreach (var column in others)
            {
                grid.Add(constant.Contains(column) ? column[rows[0]] : [], column.IsTyped(rows[0]));
            }

            foreach (var column in amounts)
            {
                // The order of the rows must not change a sum's last figure.
                var sum = Amount.Sum(rows.Select(row => column[row]).OrderBy(amount => amount.Least));
                grid.Add(sum.IsKnown ? sum.ToString() : "NA", isTyped: true);
            }

            grid.EndRow(table.RowNumber(rows[0]));
            origins.Add(table.Origin(rows[0]) + (rows.Count > 1 ? " and those added to it" : ""));
        }

        var columns = others
            .Concat(values)
            .Select(
                (column, index) =>
                    new Column(table, index, column.Name)
                    {
                        Header = column.Header,
                        IsGathered = column.IsGathered,
                        IsSum = index >= others.Length,
                    }
            );
        table.Replace(grid, columns, origins);
    }
}
