using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// A table's rows, sorted into parts that agree in some columns. A large file has few distinct labels, so work that is
/// done once for each part stays quick.
/// </summary>
internal sealed class Partition
{
    private readonly int[] parts;
    private readonly List<int> firstRows = [];

    private Partition(int rows) => parts = new int[rows];

    public int Count => firstRows.Count;

    /// <summary>By part. Parts are numbered in the order of these rows.</summary>
    public IReadOnlyList<int> FirstRows => firstRows;

    /// <summary>The part that a row is in.</summary>
    public int this[int row] => parts[row];

    /// <summary>By the text of the cells, as the file has it.</summary>
    public static Partition Of(Column column)
    {
        var partition = new Partition(column.Table.Count);
        var known = new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        for (int row = 0; row < column.Table.Count; row++)
        {
            var cell = column.Table.Written(row, column.Index);
            if (!known.TryGetValue(cell, out partition.parts[row]))
            {
                known[cell] = partition.Open(row);
            }
        }

        return partition;
    }

    public static Partition Of(Table table, IEnumerable<Column> columns) =>
        columns.Aggregate(By(table.Count, _ => 0), (partition, column) => partition.Split(Of(column)));

    /// <summary>The distinct cells of a column, for a message.</summary>
    public static string Values(Column column, int shown) =>
        Few(Of(column).FirstRows, row => Quote(column.Table.Written(row, column.Index)), shown);

    /// <summary>The parts whose rows agree under both.</summary>
    public Partition Split(Partition other) => By(parts.Length, row => ((long)parts[row] * other.Count) + other[row]);

    /// <summary>Whether rows that agree here always agree in the other, as a region's name fixes its code.</summary>
    public bool Determines(Partition other) =>
        Enumerable.Range(0, parts.Length).All(row => other[row] == other[firstRows[parts[row]]]);

    /// <summary>By part, its rows in order.</summary>
    public List<int>[] Members()
    {
        List<int>[] members = [.. firstRows.Select(_ => new List<int>(1))];
        for (int row = 0; row < parts.Length; row++)
        {
            members[parts[row]].Add(row);
        }

        return members;
    }

    private static Partition By(int rows, Func<int, long> key)
    {
        var partition = new Partition(rows);
        Dictionary<long, int> known = [];
        for (int row = 0; row < rows; row++)
        {
            if (!known.TryGetValue(key(row), out partition.parts[row]))
            {
                known[key(row)] = partition.Open(row);
            }
        }

        return partition;
    }

    private int Open(int row)
    {
        parts[row] = firstRows.Count;
        firstRows.Add(row);
        return parts[row];
    }
}
