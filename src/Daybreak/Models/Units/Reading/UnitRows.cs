using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>The table of units, put in ordinal order of id so that the order of its rows changes nothing.</summary>
internal sealed class UnitRows
{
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

    public string[] Ids { get; }

    /// <summary>By unit.</summary>
    public int[] RowOf { get; }

    /// <summary>The ids in order, each with its row. Rows that share an id must agree.</summary>
    public static (string[] Ids, int[] Rows) Index(Column column)
    {
        string[] ids = column.Ids();
        int[] rows = [.. Enumerable.Range(0, ids.Length)];
        Sort(ids, rows, new ulong[ids.Length], 0);
        ids = Array.ConvertAll(rows, row => ids[row]);
        int[] repeats = [.. Enumerable.Range(0, ids.Length).Where(i => i > 0 && ids[i] == ids[i - 1])];
        if (repeats.Length == 0)
        {
            return (ids, rows);
        }

        var table = column.Table;
        Column? Differing(int i) =>
            table.Columns.FirstOrDefault(other =>
                other.Name != ""
                && !other[rows[i]].SequenceEqual(other[rows[i - 1]])
                && !(other.IsMissing(rows[i]) && other.IsMissing(rows[i - 1]))
            );
        string Pair(int i) =>
            $"{Quote(ids[i])} is in rows {table.RowNumber(Math.Min(rows[i - 1], rows[i]))} and {table.RowNumber(Math.Max(rows[i - 1], rows[i]))}";
        if (Array.FindAll(repeats, i => Differing(i) is not null) is [_, ..] clashes)
        {
            throw column.Error(
                $"{Few(clashes, i => $"{Pair(i)} with different {Quote(Differing(i)!.Name)}")}. Keep one row for each unit."
            );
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
        if (column.Rows(row => found[row] < 0) is [var first, ..] strangers)
        {
            string? alike = Array.Find(Ids, id =>
                id.AsSpan()
                    .TrimStart('0')
                    .Equals(ids[first].AsSpan().TrimStart('0'), StringComparison.OrdinalIgnoreCase)
            );
            string advice = alike is null
                ? "Add the unit there, or correct the id."
                : $"It has {Quote(alike)}, but ids are text, so leading zeros and letter case count.";
            throw column.Error($"found {column.Found(strangers)}, but {Table.Name} has no such unit. {advice}");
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

    public T[] ByUnit<T>(T[] byRow)
    {
        var byUnit = new T[RowOf.Length];
        for (int unit = 0; unit < byUnit.Length; unit++)
        {
            byUnit[unit] = byRow[RowOf[unit]];
        }

        return byUnit;
    }

    /// <summary>Fails if any row is <paramref name="bad"/>, naming the first few units with what their cells hold.</summary>
    public void Refuse(Column column, Func<int, bool> bad, string wanted)
    {
        if (column.Rows(bad) is [_, ..] rows)
        {
            throw column.Error(
                $"found {Few(rows, row => $"{column.Found([row])} (unit {Quote(Table.Require("id")[row])})")}, but wanted {wanted}."
            );
        }
    }

    /// <summary>
    /// Sorts rows by id, four letters at a time packed into a number. Comparing a million ids as text would fetch each
    /// from memory some forty times.
    /// </summary>
    private static void Sort(string[] ids, Span<int> rows, Span<ulong> keys, int start)
    {
        const int Letters = 4,
            Deepest = 32;
        if (start >= Deepest)
        {
            rows.Sort((a, b) => string.CompareOrdinal(ids[a], ids[b]));
            return;
        }

        for (int i = 0; i < rows.Length; i++)
        {
            string id = ids[rows[i]];
            for (int letter = start; letter < start + Letters; letter++)
            {
                keys[i] = (keys[i] << 16) | (letter < id.Length ? id[letter] : 0u);
            }
        }

        keys.Sort(rows);
        for (int first = 0, end; first < rows.Length; first = end)
        {
            end = keys[first..].IndexOfAnyExcept(keys[first]) is >= 0 and var alike ? first + alike : rows.Length;
            if (end - first > 1)
            {
                Sort(ids, rows[first..end], keys[first..end], start + Letters);
            }
        }
    }
}
