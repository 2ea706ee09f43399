using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// One <c>columns</c> section. It may serve several tables, so an entry is at fault only if it fits none.
/// </summary>
internal sealed class ColumnNames(Section section)
{
    /// <summary>By the model's name for a column, the tables in which it was sought.</summary>
    private readonly Dictionary<string, List<Table>> asked = [];

    /// <summary>The model's names whose entries have fitted a table.</summary>
    private readonly HashSet<string> found = [];

    /// <summary>The user's headers, each with the model's name for it.</summary>
    public IEnumerable<(string Name, string Header)> Entries =>
        section.Entries.Select(entry => (entry.Name, entry.Scalar()));

    /// <summary>
    /// The column of <paramref name="table"/> that this section gives for the model's <paramref name="name"/>.
    /// </summary>
    public Column? Find(Table table, string name)
    {
        asked[name] = [.. asked.GetValueOrDefault(name, []).Union([table])];
        var column = section[name] is { } own ? table.Headed(own.Scalar()) : null;
        if (column is not null)
        {
            found.Add(name);
        }

        return column;
    }

    /// <summary>Refuses the entry for <paramref name="name"/>, if there is one and it has fitted no table.</summary>
    public void RefuseUnfound(string name)
    {
        if (section[name] is { } entry && !found.Contains(name) && asked.TryGetValue(name, out var tables))
        {
            var headers = tables.SelectMany(table => table.Headers);
            string names = string.Join(" or ", tables.Select(table => table.Name));
            throw entry.Error(
                $"there is no column {Quote(entry.Scalar())} in {names}. "
                    + $"{Suggest(entry.Scalar(), headers, "The columns are")}"
            );
        }
    }

    /// <summary>Refuses any entry that has fitted no table. Call it when all tables have been read.</summary>
    public void RefuseUnused()
    {
        foreach (var entry in section.Entries)
        {
            RefuseUnfound(entry.Name);
            if (!asked.ContainsKey(entry.Name))
            {
                throw entry.Error(
                    $"the model reads no column {Quote(entry.Name)}. "
                        + $"{Suggest(entry.Name, asked.Keys, "It reads")} The model's name goes on the left, "
                        + "and yours on the right."
                );
            }
        }
    }
}
