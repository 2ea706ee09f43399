using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>One entry of <c>keep</c> or <c>drop</c>: a column, with a value, a list of them or a range.</summary>
internal sealed class RowFilter(Setting entry, bool keeps)
{
    private string Key => keeps ? "keep" : "drop";

    private Setting Entry => entry;

    /// <summary>The filters of a table's section. A row must pass them all.</summary>
    public static List<RowFilter> Read(Section? section)
    {
        IEnumerable<RowFilter> Under(string key) =>
            section?[key] switch
            {
                null => [],
                { IsSection: true } setting => setting
                    .Section()
                    .Entries.Select(entry => new RowFilter(entry, key == "keep")),
                var other => throw other.Unwanted(
                    $"columns with their values, as in {key} = {{ location = \"North\" }}"
                ),
            };

        return [.. Under("keep"), .. Under("drop")];
    }

    /// <summary>Applies the filters whose columns the table has, and takes them off the list.</summary>
    public static void Apply(Table table, List<RowFilter> filters)
    {
        var fitting = filters.FindAll(filter => filter.ColumnOf(table) is not null);
        filters.RemoveAll(fitting.Contains);
        if (fitting.Count == 0)
        {
            return;
        }

        // Values are sought in the whole file, so that one filter cannot make another seem misspelt. A range comes
        // after them, since it must be able to read every cell that is left.
        int before = table.Count;
        var byValue = fitting.Where(filter => !filter.Entry.IsSection).Select(filter => filter.Test(table)).ToList();
        table.Restrict(row => byValue.TrueForAll(passes => passes(row)));
        foreach (var range in fitting.Where(filter => filter.Entry.IsSection && table.Count > 0))
        {
            table.Restrict(range.Test(table));
        }

        string named = string.Join(
            " and ",
            fitting.Select(filter => $"{filter.Key} by {Quote(filter.ColumnOf(table)!.Name)}")
        );
        if (table.Count == 0)
        {
            throw fitting[^1].Entry.Error($"no row of {table.Name} is left after {named}.");
        }

        table.Record($"{named} left {Whole(table.Count)} of {Count(before, "row")}.");
    }

    /// <summary>Takes off the list the filters that <see cref="Apply"/> has applied to a table's source.</summary>
    public static void Skip(Table table, List<RowFilter> filters) =>
        filters.RemoveAll(filter => filter.ColumnOf(table) is not null);

    /// <summary>The error for a setting that names a column which the table lacks.</summary>
    public static DaybreakException NoColumn(Setting setting, string name, Table table) =>
        setting.Error(
            $"there is no column {Quote(name)} in {table.Name}. {Suggest(name, table.Headers, "The columns are")}"
        );

    public bool Names(string column) => Table.Key(entry.Name) == Table.Key(column);

    public DaybreakException NoColumn(Table table) => NoColumn(entry, entry.Name, table);

    private Column? ColumnOf(Table table) => table.Peek(entry.Name);

    /// <summary>Whether each of the table's present rows passes.</summary>
    private Func<int, bool> Test(Table table)
    {
        var column = ColumnOf(table)!;
        table.MarkUsed(column);
        bool[] matches = entry.IsSection ? new CellRange(entry).Matches(column) : Matches(column);
        return row => matches[row] == keeps;
    }

    private bool[] Matches(Column column)
    {
        CellValue[] values = [.. entry.List().Select(item => new CellValue(item))];
        if (values.Length == 0)
        {
            throw entry.Error("the list is empty. Name at least one value.");
        }

        var levels = Partition.Of(column);
        var order = column.Table.Options.DateOrder ?? EvidentOrder(column, levels, values);
        var matched = new bool[levels.Count];
        List<CellValue> absent = [];
        foreach (var value in values)
        {
            int[] hits =
            [
                .. Enumerable
                    .Range(0, levels.Count)
                    .Where(level => value.Matches(column, levels.FirstRows[level], order)),
            ];
            Array.ForEach(hits, level => matched[level] = true);
            if (hits.Length == 0)
            {
                absent.Add(value);
            }
        }

        if (absent.Count > 0)
        {
            string message =
                $"no row of {column.Table.Name} has {Few(absent, value => Quote(value.Text))} in column "
                + $"{Quote(column.Name)}. It has {Partition.Values(column, ChoicesShown)}.";
            if (absent.Count == values.Length)
            {
                throw entry.Error(message);
            }

            column.Table.Options.Warnings.Add($"{entry.Place}: {message}");
        }

        return [.. Enumerable.Range(0, column.Table.Count).Select(row => matched[levels[row]])];
    }

    /// <summary>The order of day and month, where a date is sought and a day above 12 settles it.</summary>
    private static DateOrder? EvidentOrder(Column column, Partition levels, CellValue[] values)
    {
        const int Months = 12;
        if (!values.Any(value => value.Day.Shape == DayShape.Date))
        {
            return null;
        }

        var cells = levels
            .FirstRows.Select(row => DayText.Parse(column[row]))
            .Where(cell => cell.Shape == DayShape.Unordered)
            .ToList();
        if (cells.Exists(cell => cell.First > Months))
        {
            return DateOrder.DayFirst;
        }

        if (cells.Exists(cell => cell.Second > Months) || cells.TrueForAll(cell => cell.First == cell.Second))
        {
            return DateOrder.MonthFirst;
        }

        throw column.Error(
            "every date can be read day-first or month-first. Set date_format = \"day-first\" or "
                + "\"month-first\" in [data]."
        );
    }
}
