using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>The table of units, put in ordinal order of id so that the order of its rows changes nothing.</summary>
internal sealed class UnitRows
{
    /// <summary>A sort key is a 64-bit number that holds this many 16-bit letters.</summary>
    private const int LettersInKey = 4;

    /// <summary>Ids that agree in this many letters are compared as text, which bounds the recursion.</summary>
    private const int LongestKeyedPrefix = 32;

    public UnitRows(Table table)
    {
        Table = table;
        if (table.Count > Limits.Units)
        {
            throw table.Error($"it has {Count(table.Count, "unit")}, and the limit is {Whole(Limits.Units)}.");
        }

        (Ids, RowOf) = Index(table.Require("id"));
        if (Ids.Length == 0)
        {
            throw table.Error("it has a header but no units. It needs a row for each unit at risk, infected or not.");
        }
    }

    public Table Table { get; }

    /// <summary>By unit.</summary>
    public string[] Ids { get; }

    /// <summary>Each unit's row in <see cref="Table"/>.</summary>
    public int[] RowOf { get; }

    /// <summary>The ids in order, each with its row. Rows that share an id must agree.</summary>
    public static (string[] Ids, int[] Rows) Index(Column column)
    {
        string[] ids = column.Ids();
        int[] rows = [.. Enumerable.Range(0, ids.Length)];
        Sort(ids, rows, new ulong[ids.Length], 0);
        ids = Array.ConvertAll(rows, row => ids[row]);

        // From here, i is a position in the sorted order.
        int[] repeats = [.. Enumerable.Range(0, ids.Length).Where(i => i > 0 && ids[i] == ids[i - 1])];
        if (repeats.Length == 0)
        {
            return (ids, rows);
        }

        var table = column.Table;
        Column? Differing(int i) => DifferingColumn(table, rows[i - 1], rows[i]);
        string Pair(int i)
        {
            int upper = table.RowNumber(Math.Min(rows[i - 1], rows[i]));
            int lower = table.RowNumber(Math.Max(rows[i - 1], rows[i]));
            return $"{Quote(ids[i])} is in rows {upper} and {lower}";
        }

        int[] clashes = Array.FindAll(repeats, i => Differing(i) is not null);
        if (clashes.Length > 0)
        {
            string listed = Few(clashes, i => $"{Pair(i)} with different {Quote(Differing(i)!.Name)}");
            throw column.Error($"{listed}. Keep one row for each unit.");
        }

        column.Warn($"{Few(repeats, Pair)}, with the same values. Each was counted once.");
        int[] kept = [.. Enumerable.Range(0, ids.Length).Except(repeats)];
        return (Array.ConvertAll(kept, i => ids[i]), Array.ConvertAll(kept, i => rows[i]));
    }

    /// <summary>The unit that each row of another table names.</summary>
    public int[] UnitsIn(Column column)
    {
        string[] ids = column.Ids();
        int[] found = Array.ConvertAll(ids, id => Array.BinarySearch(Ids, id, StringComparer.Ordinal));
        var unknownRows = column.Rows(row => found[row] < 0);
        if (unknownRows.Count > 0)
        {
            string unknown = ids[unknownRows[0]].TrimStart('0');
            string? alike = Array.Find(Ids, id =>
                id.AsSpan().TrimStart('0').Equals(unknown, StringComparison.OrdinalIgnoreCase)
            );
            string advice = alike is null
                ? "Add the unit there, or correct the id."
                : $"It has {Quote(alike)}, but ids are text, so leading zeros and letter case count.";
            throw column.Error($"found {column.Found(unknownRows)}, but {Table.Name} has no such unit. {advice}");
        }

        return found;
    }

    /// <summary>The unit in each row of <see cref="Table"/>. -1 for a row that repeats another.</summary>
    public int[] UnitsByRow()
    {
        int[] units = [.. Enumerable.Repeat(-1, Table.Count)];
        for (int unit = 0; unit < RowOf.Length; unit++)
        {
            units[RowOf[unit]] = unit;
        }

        return units;
    }

    /// <summary>Puts values by row into the order of the units.</summary>
    public T[] ByUnit<T>(T[] byRow)
    {
        var byUnit = new T[RowOf.Length];
        for (int unit = 0; unit < byUnit.Length; unit++)
        {
            byUnit[unit] = byRow[RowOf[unit]];
        }

        return byUnit;
    }

    /// <summary>
    /// Fails if any row is <paramref name="bad"/>, naming the first few units with what their cells hold.
    /// </summary>
    public void Refuse(Column column, Func<int, bool> bad, string wanted)
    {
        var rows = column.Rows(bad);
        if (rows.Count > 0)
        {
            string found = Few(rows, row => $"{column.Found([row])} (unit {Quote(Table.Require("id")[row])})");
            throw column.Error($"found {found}, but wanted {wanted}.");
        }
    }

    /// <summary>
    /// The first named column in which two rows differ. All ways of writing a missing value are alike.
    /// </summary>
    private static Column? DifferingColumn(Table table, int row, int otherRow) =>
        table.Columns.FirstOrDefault(column =>
            column.Name != ""
            && !column[row].SequenceEqual(column[otherRow])
            && !(column.IsMissing(row) && column.IsMissing(otherRow))
        );

    /// <summary>
    /// Sorts rows whose ids agree before the letter at <paramref name="start"/>, by their next few letters packed into
    /// a number. Comparing a million ids as text would fetch each from memory some forty times.
    /// </summary>
    private static void Sort(string[] ids, Span<int> rows, Span<ulong> keys, int start)
    {
        if (start >= LongestKeyedPrefix)
        {
            rows.Sort((a, b) => string.CompareOrdinal(ids[a], ids[b]));
            return;
        }

        for (int i = 0; i < rows.Length; i++)
        {
            string id = ids[rows[i]];
            for (int letter = start; letter < start + LettersInKey; letter++)
            {
                keys[i] = (keys[i] << 16) | (letter < id.Length ? id[letter] : 0u);
            }
        }

        // Each run of equal keys is then sorted by the letters that follow.
        keys.Sort(rows);
        int first = 0;
        while (first < rows.Length)
        {
            int runLength = keys[first..].IndexOfAnyExcept(keys[first]);
            int end = runLength >= 0 ? first + runLength : rows.Length;
            if (end - first > 1)
            {
                Sort(ids, rows[first..end], keys[first..end], start + LettersInKey);
            }

            first = end;
        }
    }
}
