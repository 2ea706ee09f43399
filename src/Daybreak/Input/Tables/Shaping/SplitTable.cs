using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// A table that is parsed, filtered and split by place once, for many readings. It never changes, so threads share it.
/// </summary>
internal sealed class SplitTable
{
    /// <summary>The model's name for the column of places.</summary>
    public const string PlaceColumn = "place";

    private readonly Table table;

    /// <summary>By id, in the order of the file. Null for a table that is the same for every place.</summary>
    private readonly OrderedDictionary<string, List<int>>? rowsOfPlace;

    /// <param name="table">After <c>missing</c>, <c>keep</c> and <c>drop</c>, with a list of warnings of its own.</param>
    /// <param name="path">Null for a table in memory.</param>
    /// <param name="hasPlaces">Whether the model has places.</param>
    public SplitTable(Table table, string? path, bool hasPlaces)
    {
        this.table = table;
        Path = path;
        HasVersions = Versions.AreIn(table);
        if (!hasPlaces || table.Peek(PlaceColumn) is not { } column)
        {
            return;
        }

        column.Refuse(row => table.Written(row, column.Index).IsEmpty, "the id of a place in every row");
        rowsOfPlace = new(StringComparer.Ordinal);
        foreach (var rows in Partition.Of(column).Members())
        {
            rowsOfPlace[table.Written(rows[0], column.Index).ToString()] = rows;
        }
    }

    public string Name => table.Name;

    /// <summary>Null for a table in memory.</summary>
    public string? Path { get; }

    /// <summary>Whether it holds several versions of its rows.</summary>
    public bool HasVersions { get; }

    public bool IsCounts => table.Kind == TableKind.Stream;

    public bool IsSplit => rowsOfPlace is not null;

    /// <summary>The places that have rows, as the file writes them.</summary>
    public IEnumerable<string> Ids => rowsOfPlace?.Keys ?? Enumerable.Empty<string>();

    public bool Has(string id) => rowsOfPlace?.ContainsKey(id) == true;

    /// <summary>Every row, in a table of the caller's own.</summary>
    public Table Whole(TableOptions options) => Copy(Enumerable.Range(0, table.Count), options);

    /// <summary>The rows of some places, each of which must have some, in a table of the caller's own.</summary>
    public Table Of(IReadOnlyList<string> ids, TableOptions options)
    {
        if (ids.FirstOrDefault(id => !Has(id)) is { } absent)
        {
            string? alike = Ids.FirstOrDefault(id => Loosely(id) == Loosely(absent));
            string advice = alike is null
                ? "To leave the place out, use drop in places.table."
                : $"It has {Quote(alike)}, but an id must be written alike in every table.";
            throw table.Error($"no row has {Quote(absent)} in column {Quote(table.Peek(PlaceColumn)!.Name)}. {advice}");
        }

        var copy = Copy(ids.SelectMany(id => rowsOfPlace![id]).Order(), options);
        copy.Find(PlaceColumn);
        return copy;
    }

    /// <summary>A spreadsheet drops leading zeros, and people vary letter case.</summary>
    private static string Loosely(string id) => Table.Key(CellText.Label(id)).TrimStart('0');

    private Table Copy(IEnumerable<int> rows, TableOptions options)
    {
        foreach (string warning in table.Options.Warnings)
        {
            options.Warnings.Add(warning);
        }

        return table.Copy(rows, options);
    }
}
