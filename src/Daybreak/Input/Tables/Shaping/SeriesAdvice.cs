using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Says why two rows clash where a file holds several series or versions, and which setting mends it.
/// </summary>
internal static class SeriesAdvice
{
    private const int ValuesShown = 8;

    /// <inheritdoc cref="Table.Difference"/>
    public static string? For(Table table, int row, int other)
    {
        (row, other) = (Math.Min(row, other), Math.Max(row, other));
        Column[] differing =
        [
            .. table
                .Columns.Except([
                    .. table.Read.Select(one => one.Column),
                    .. ColumnRoles.Labels(table),
                    .. ColumnRoles.Values(table),
                ])
                .Where(column => column.Name != "" && !column[row].SequenceEqual(column[other]))
                .Where(column => !(column.IsMissing(row) && column.IsMissing(other))),
        ];
        var version = ColumnRoles.Versions(table).FirstOrDefault(differing.Contains);
        Column[] series =
        [
            .. differing
                .Where(column => column != version && !ColumnRoles.IsMeasure(column))
                .OrderBy(ColumnRoles.HoldsNumbers),
        ];
        if (version is not null)
        {
            // What changes from one version to the next, such as a status, marks no series.
            series = [.. series.Intersect(SeriesKey.Of(table, ColumnRoles.Labels(table), [version]))];
        }

        Column[] named = version is null ? series : [.. series, version];
        if (named.Length == 0)
        {
            return null;
        }

        string Cells(Column column) => $"{Quote(column.Name)} ({Quote(column[row])} and {Quote(column[other])})";
        List<string> sentences = [$"They differ in {Few(named, Cells)}."];
        if (series.Length > 0)
        {
            sentences.Add(OfSeries(series[0], row));
        }

        if (version is not null)
        {
            sentences.Add(OfVersions(version));
        }

        return string.Join(' ', sentences);
    }

    /// <summary>Offers <c>as_of</c>, with the last version that the table has.</summary>
    public static string OfVersions(Column column)
    {
        var cells = Partition.Of(column).FirstRows.Select(row => DayText.Parse(column[row]));
        var latest = cells.Max(cell => cell.ToDay(column.Table.Options.DateOrder, WeekRule.Mmwr));
        string mapping =
            ColumnRoles.Versions(column.Table)[0] == column ? "" : $", columns = {{ as_of = {TomlText(column.Name)} }}";
        return $"Column {Quote(column.Name)} holds versions of the data, which are never added. To read them as they "
            + $"stood on one day, {Adding(column.Table, $"as_of = {latest?.DateText ?? "YYYY-MM-DD"}{mapping}")}.";
    }

    /// <summary>A row filter that picks what one cell holds.</summary>
    public static string Filter(string key, Column column, int row) => Filter(key, column, Written(column, row));

    /// <summary>The same for any value in TOML, such as a list.</summary>
    public static string Filter(string key, Column column, string value) => $"{key} = {{ {Entry(column, value)} }}";

    /// <summary>
    /// A clause that says how to pick or leave out what one cell holds, given the filters that there are.
    /// </summary>
    public static string Filtering(string key, Column column, int row) => Filtering(key, column, Written(column, row));

    /// <summary>The same for any value in TOML, such as <c>{ from = 2024-01-06 }</c>.</summary>
    public static string Filtering(string key, Column column, string value) =>
        column.Table.Settings?.Has(key) == true
            ? $"put {Entry(column, value)} in the table's {key}"
            : Adding(column.Table, Filter(key, column, value));

    /// <summary>
    /// A clause that says how to give the table a setting. A whole section, if pasted, would lose the keys that it has.
    /// </summary>
    public static string Adding(Table table, string setting) =>
        table.Settings?.HasAny == true
            ? $"add {setting} to the table's section"
            : $"write {{ file = {TomlText(table.Name)}, {setting} }}";

    private static string Entry(Column column, string value) => $"{TomlKey(column.Name)} = {value}";

    private static string Written(Column column, int row) =>
        TomlValue(column.Table.Written(row, column.Index).ToString());

    private static string OfSeries(Column column, int row)
    {
        var table = column.Table;

        // One who has both sexes and all persons seldom wants the men alone.
        var totals = column.Rows(other => TotalWords.MeansAll(column[other]));
        string keep =
            $"Column {Quote(column.Name)} has {Partition.Values(column, ValuesShown)}. "
            + (
                totals is [int total, ..]
                    ? $"To read their total, {Filtering("keep", column, total)}."
                    : $"To read one of them, {Filtering("keep", column, row)}."
            );
        if (ColumnRoles.Values(table).Length == 0)
        {
            return keep;
        }

        var summed = (table.Settings?.SummedNames ?? []).Append(column.Name);
        return $"{keep} To add them up instead, set sum_over = [{string.Join(", ", summed.Select(TomlText))}] "
            + $"in the table's section.";
    }
}
