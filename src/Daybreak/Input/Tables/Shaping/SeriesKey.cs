namespace Daybreak.Input;

/// <summary>
/// Finds the columns that tell a table's rows apart. Beside those that the model reads, they are the ones that the rows
/// turn out to need: a pathogen where there are two, but not an incidence, nor a region's code beside its name.
/// </summary>
internal static class SeriesKey
{
    /// <param name="table">The rows.</param>
    /// <param name="known">Columns that are part of the key in any case.</param>
    /// <param name="across">Columns that also tell rows apart, and that the caller is about to do away with.</param>
    public static List<Column> Of(Table table, IEnumerable<Column> known, IReadOnlyList<Column> across)
    {
        List<Column> key = [.. known.Except(across)];
        var parts = Partition.Of(table, key.Concat(across));
        if (parts.Count == table.Count)
        {
            return key;
        }

        // A label has fewer values than a number that happens to differ, so it is tried first.
        var candidates = table
            .Columns.Except([.. key, .. across, .. ColumnRoles.Values(table)])
            .Where(column => column.Name != "" && !ColumnRoles.IsMeasure(column))
            .Select(column => (Column: column, Levels: Partition.Of(column)))
            .Where(one => one.Levels.Count < table.Count)
            .OrderBy(one => ColumnRoles.HoldsNumbers(one.Column) && !ColumnRoles.IsIdentifier(one.Column))
            .ThenBy(one => one.Levels.Count);
        List<(Column Column, Partition Levels)> added = [];
        var start = parts;
        foreach (var candidate in candidates.Where(one => !parts.Determines(one.Levels)))
        {
            added.Add(candidate);
            parts = parts.Split(candidate.Levels);
        }

        // One that was tried early, such as a status, may prove needless once the others are in.
        foreach (var candidate in added.ToList())
        {
            var without = added.Where(one => one != candidate).Aggregate(start, (all, one) => all.Split(one.Levels));
            if (without.Count == parts.Count)
            {
                added.Remove(candidate);
            }
        }

        return [.. key, .. added.Select(one => one.Column)];
    }
}
