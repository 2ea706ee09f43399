namespace Daybreak.Input;

/// <summary>One <c>missing</c> setting: the cells that count as blank, in every column or by column.</summary>
internal sealed class MissingCodes
{
    private readonly CellValue[] everywhere = [];
    private readonly List<(Setting Entry, CellValue[] Codes)> byColumn = [];
    private readonly HashSet<Setting> fitted = [];

    public MissingCodes(Setting? setting)
    {
        static CellValue[] Codes(Setting list) => [.. list.List().Select(item => new CellValue(item))];

        if (setting is { IsSection: true })
        {
            byColumn.AddRange(setting.Section().Entries.Select(entry => (entry, Codes(entry))));
        }
        else if (setting is not null)
        {
            everywhere = Codes(setting);
        }
    }

    /// <summary>The entries whose column no table has had so far.</summary>
    public IEnumerable<Setting> Unfitted => byColumn.Select(one => one.Entry).Except(fitted);

    public void Apply(Table table)
    {
        var named = byColumn.ToLookup(one => table.Peek(one.Entry.Name));
        int blanked = 0;
        foreach (var column in table.Columns)
        {
            fitted.UnionWith(named[column].Select(one => one.Entry));
            blanked += Blank(column, [.. everywhere, .. named[column].SelectMany(one => one.Codes)]);
        }

        if (blanked > 0)
        {
            table.Record($"missing blanked {Phrases.Count(blanked, "cell")}.");
        }
    }

    private static int Blank(Column column, CellValue[] codes)
    {
        int blanked = 0;
        foreach (var code in codes)
        {
            var rows = column.Rows(row =>
                !column[row].IsEmpty && code.Matches(column, row, column.Table.Options.DateOrder)
            );
            rows.ForEach(row => column.Table.Blank(row, column.Index));
            blanked += rows.Count;
        }

        return blanked;
    }
}
