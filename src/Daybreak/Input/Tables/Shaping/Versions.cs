using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// The <c>as_of</c> setting: of each row's versions, the latest that was published by a day. A file may hold whole
/// snapshots, or only the rows that changed.
/// </summary>
internal static class Versions
{
    /// <summary>A version that restates this share of the earlier rows seems meant to be whole.</summary>
    private const double WholeShare = 0.8;

    public static bool MeansToday(Setting? setting) => Table.Key(setting?.Value as string ?? "") == "TODAY";

    /// <summary>Today, as if a model file gave it. Null for the latest version.</summary>
    public static Setting? DayIn(string? today)
    {
        if (today is null)
        {
            return null;
        }

        var day = DayText.Parse(today.AsSpan().Trim());
        return new Setting(Mention.Until.Name(), 0, "", day.IsDayNumber ? (double)day.Number : today.Trim());
    }

    /// <summary>Whether a table has several versions, in a column that can mean nothing else.</summary>
    public static bool AreIn(Table table)
    {
        var column = table.Peek("as_of") ?? ColumnRoles.Versions(table).FirstOrDefault(ColumnRoles.IsSnapshotName);
        return column is not null && Partition.Of(column).Count > 1;
    }

    /// <param name="table">The rows.</param>
    /// <param name="setting">The key, for errors.</param>
    /// <param name="asOf">The day. Null for the latest version.</param>
    /// <param name="summed">Columns that tell rows apart, since they are to be added over.</param>
    /// <param name="isLineList">Whether each row is one case.</param>
    public static void Choose(Table table, Setting setting, Setting? asOf, IEnumerable<Column> summed, bool isLineList)
    {
        var column = (table.IsRenamed("as_of") ? table.Peek("as_of") : ColumnRoles.Versions(table).FirstOrDefault())
            ?? throw setting.Error(
                $"{table.Name} has no column 'as_of' that says when each row was published. Its columns are "
                    + $"{Few([.. table.Headers], Printable, ChoicesShown)}. Name yours with columns = {{ "
                    + $"as_of = \"Your name\" }}."
            );
        table.MarkUsed(column);
        column.Refuse(column.IsMissing, "the day on which the row was published, since as_of is set");

        int before = table.Count;
        int day = asOf is null ? int.MaxValue : DayOf(asOf, table.Options);
        bool dates = asOf is null ? !ColumnRoles.HoldsNumbers(column) : asOf.Value is not double;
        int[] published = Published(column, dates);
        if (!published.Any(version => version <= day))
        {
            string first =
                before > 0 ? $" The first version is {column.Found([Array.IndexOf(published, published.Min())])}." : "";
            throw setting.Error($"nothing in {table.Name} was published by then.{first}");
        }

        int latest = published.Where(version => version <= day).Max();
        string latestText = column[Array.IndexOf(published, latest)].ToString();
        var id = ColumnRoles.Named(table, ["id", "case_id"]);
        if (isLineList && id.Length == 0)
        {
            // Cases without ids cannot be followed from one version to the next.
            bool areSnapshots = ColumnRoles.IsSnapshotName(column);
            table.Restrict(row => areSnapshots ? published[row] == latest : published[row] <= day);
        }
        else
        {
            var known = isLineList ? id : ColumnRoles.Labels(table).Concat(summed);
            var series = Partition.Of(table, SeriesKey.Of(table, known, [column]));
            var chosen = new int[series.Count];
            Array.Fill(chosen, int.MinValue);
            foreach (int row in column.Rows(row => published[row] <= day))
            {
                chosen[series[row]] = Math.Max(chosen[series[row]], published[row]);
            }

            WarnOfWithdrawn(column, series, published, latest);
            table.AllVersions = VersionedRows.By(column, series, published, day);
            table.Restrict(row => published[row] == chosen[series[row]]);
        }

        table.Record(
            $"as_of left {Whole(table.Count)} of {Count(before, "row")}, with {Quote(column.Name)} up to "
                + $"{Printable(latestText)}."
        );
    }

    private static int DayOf(Setting setting, TableOptions options) =>
        setting.Value is double
            ? setting.Whole(-Limits.DayNumber, int.MaxValue)
            : new CellValue(setting).Day.ToDay(options.DateOrder, options.Weeks)?.Number
                ?? throw setting.Unwanted("a date such as 2024-01-06");

    /// <summary>By row, the number of its version's day.</summary>
    private static int[] Published(Column column, bool dates)
    {
        var levels = Partition.Of(column);
        var distinct = column.Table.Excerpt(column, levels.FirstRows);
        int[] days = dates
            ? [.. distinct.Days().Resolve(dates: true).Select(cell => cell.Day.Number)]
            : [.. distinct.Numbers().Select(number => (int)number)];
        return [.. Enumerable.Range(0, column.Table.Count).Select(row => days[levels[row]])];
    }

    /// <summary>
    /// A row that a whole snapshot lacks may have been withdrawn, or may only have grown too old for it.
    /// </summary>
    private static void WarnOfWithdrawn(Column column, Partition series, int[] published, int latest)
    {
        var table = column.Table;
        var values = table.Columns.Where(other => other != column && other.Name != "").ToList();
        if (ColumnRoles.Values(table) is [_, ..] known)
        {
            values = [.. known];
        }

        List<int> lacking = [];
        int restated = 0;
        int unchanged = 0;
        int previous = published.Where(version => version < latest).DefaultIfEmpty(int.MinValue).Max();
        foreach (var rows in series.Members().Where(rows => rows.Exists(row => published[row] == previous)))
        {
            int old = rows.Find(row => published[row] == previous);
            int renewed = rows.FindIndex(row => published[row] == latest);
            if (renewed < 0)
            {
                lacking.Add(old);
                continue;
            }

            restated++;
            unchanged += values.TrueForAll(value => value[old].SequenceEqual(value[rows[renewed]])) ? 1 : 0;
        }

        if (lacking.Count > 0 && restated >= WholeShare * (restated + lacking.Count) && 2 * unchanged > restated)
        {
            table.Warn(
                $"each version seems to be a whole snapshot, but the latest lacks what {table.Listed(lacking)} gave. "
                    + "The earlier values were used. If they were withdrawn, read that snapshot alone with "
                    + $"{SeriesAdvice.Filter("keep", column, Array.IndexOf(published, latest))}."
            );
        }
    }
}
