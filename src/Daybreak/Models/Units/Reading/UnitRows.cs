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

    /// <summary>By row.</summary>
    private readonly string[] rowIds;

    /// <summary>By id, the units that follow the table's own.</summary>
    private readonly Dictionary<string, int> newcomers = [];

    public UnitRows(Table table)
    {
        Table = table;
        if (table.Count > Limits.Units)
        {
            throw table.Error($"it has {Count(table.Count, "unit")}, and the limit is {Whole(Limits.Units)}.");
        }

        if (table.Count == 0)
        {
            throw table.Error("it has a header but no units. It needs a row for each unit at risk, infected or not.");
        }

        var column = table.Find("id");
        IsNumbered = column is null;
        rowIds = column is null ? RowNumbering.Ids(table) : IdsIn(column);
        (Ids, RowOf) = column is null ? Sorted(rowIds) : Index(column, rowIds);
        if (column is not null)
        {
            WarnOfFloatTwins(column);
        }
    }

    private UnitRows(UnitRows listed, IReadOnlyDictionary<string, int> added)
    {
        (Table, rowIds, IsNumbered) = (listed.Table, listed.rowIds, listed.IsNumbered);
        Ids = [.. listed.Ids, .. added.Keys];
        RowOf = [.. listed.RowOf, .. added.Values.Select(unit => listed.RowOf[unit])];
        newcomers = added.Keys.Index().ToDictionary(one => one.Item, one => listed.Ids.Length + one.Index);
    }

    public Table Table { get; }

    /// <summary>Whether the table has no column of ids, so that they come from its rows.</summary>
    public bool IsNumbered { get; }

    /// <summary>How many of the units are the table's own. They come first.</summary>
    public int ListedCount => Ids.Length - newcomers.Count;

    /// <summary>By unit.</summary>
    public string[] Ids { get; }

    /// <summary>Each unit's row in <see cref="Table"/>.</summary>
    public int[] RowOf { get; }

    private NumericIds Numeric => field ??= new(Ids[..ListedCount]);

    /// <summary>Fails if two rows share an id and do not agree.</summary>
    public static void RefuseClashes(Column column) => Index(column, Cells(column));

    /// <summary>The ids in order, each with its row. Rows that share an id must agree.</summary>
    private static (string[] Ids, int[] Rows) Index(Column column, string[] rowIds)
    {
        var (ids, rows) = Sorted(rowIds);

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
            string? series = table.Difference(rows[clashes[0] - 1], rows[clashes[0]]);
            throw column.Error($"{listed}. Keep one row for each unit. {series}".TrimEnd());
        }

        column.Warn($"{Few(repeats, Pair)}, with the same values. Each was counted once.");
        int[] kept = [.. Enumerable.Range(0, ids.Length).Except(repeats)];
        return (Array.ConvertAll(kept, i => ids[i]), Array.ConvertAll(kept, i => rows[i]));
    }

    /// <summary>Two lists that are joined may hold one unit as both 17 and 17.0.</summary>
    private void WarnOfFloatTwins(Column column)
    {
        int Twin(int unit) => Array.BinarySearch(Ids, Ids[unit][..^2], StringComparer.Ordinal);
        int[] floats =
        [
            .. Enumerable.Range(0, Ids.Length).Where(unit => Ids[unit] is [.., '.', '0'] && Twin(unit) >= 0),
        ];

        // In a scheme such as 17, 17.0, 17.1 the ending is meant.
        if (floats.Length > 0 && !Ids.Any(id => id is [.., '.', >= '1' and <= '9']))
        {
            column.Warn(
                $"{Few(floats, unit => $"{Named(Twin(unit))} and {Named(unit)}")} have the same number, "
                    + "but were read as different units. Keep one row for each unit."
            );
        }
    }

    /// <summary>These units and then more, each given by its id and the unit whose row it shares.</summary>
    public UnitRows WithNewcomers(IReadOnlyDictionary<string, int> added) => new(this, added);

    /// <summary>The unit with each id, or with the same number. It is negative where there is none.</summary>
    public int[] Find(string?[] ids)
    {
        int longestInFull = NumericIds.LongestInFull(ids.OfType<string>());
        int UnitWith(string id) => Exactly(id) is >= 0 and var unit ? unit : Numeric.Find(id, longestInFull);
        return Array.ConvertAll(ids, id => id is null ? -1 : UnitWith(id));
    }

    /// <summary>The unit that each row of another table names.</summary>
    public int[] UnitsIn(Column column)
    {
        if (IsNumbered)
        {
            RowNumbering.CheckReferences(Table, rowIds, column);
        }

        string[] ids = Cells(column);
        int[] found = Array.ConvertAll(ids, Exactly);
        var respelt = column.Rows(row => found[row] < 0);
        if (respelt.Count == 0)
        {
            return found;
        }

        int longestInFull = NumericIds.LongestInFull(ids);
        respelt.ForEach(row => found[row] = Numeric.Find(ids[row], longestInFull));
        var unknown = respelt.FindAll(row => found[row] < 0);
        if (unknown.Count > 0)
        {
            string advice = AdviceOnUnknown(ids[unknown[0]]);
            throw column.Error($"found {column.Found(unknown)}, but {Table.Name} has no such unit. {advice}");
        }

        string others = respelt.Count > 1 ? $", and likewise in {Count(respelt.Count - 1, "more row")}" : "";
        column.Warn(
            $"{column.Found([respelt[0]])} was read as the unit {Quote(Ids[found[respelt[0]]])}, "
                + $"which is the same number{others}."
        );
        return found;
    }

    /// <summary>The column that a setting names.</summary>
    public Column ColumnNamedBy(Setting setting)
    {
        string name = setting.Text();
        return Table.Find(name)
            ?? throw setting.Error(
                $"{Table.Name} has no column {Quote(name)}. {Suggest(name, Table.Headers, "Its columns are")}"
            );
    }

    /// <summary>A unit's id and row, for a message.</summary>
    public string Named(int unit) => $"unit {Quote(Ids[unit])} (row {Table.RowNumber(RowOf[unit])})";

    /// <summary>What the first few of these rows hold in a column, each with its unit.</summary>
    public string Found(Column column, IReadOnlyCollection<int> rows) =>
        Few(rows, row => $"{column.Found([row])} (unit {Quote(rowIds[row])})");

    /// <summary>The unit in each row of <see cref="Table"/>. -1 for a row that repeats another.</summary>
    public int[] UnitsByRow()
    {
        int[] units = [.. Enumerable.Repeat(-1, Table.Count)];
        for (int unit = 0; unit < ListedCount; unit++)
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
            throw column.Error($"found {Found(column, rows)}, but wanted {wanted}.");
        }
    }

    /// <summary>By row, the id as it is written.</summary>
    private static string[] Cells(Column column)
    {
        column.Refuse(row => column[row].IsEmpty, "an id in every row");
        return [.. Enumerable.Range(0, column.Table.Count).Select(row => column[row].ToString())];
    }

    /// <summary>
    /// As <see cref="Column.Ids"/>, but <c>1.00E+05</c> beside <c>100001</c> is not taken for rounded.
    /// </summary>
    private static string[] IdsIn(Column column)
    {
        string[] ids = Cells(column);
        string[] scientific = Array.FindAll(ids, NumericIds.IsScientific);
        int longestInFull = scientific.Length == 0 ? 0 : NumericIds.LongestInFull(ids);
        return scientific.All(id => NumericIds.IsShownExact(id, longestInFull)) ? ids : column.Ids();
    }

    private static (string[] Ids, int[] Rows) Sorted(string[] rowIds)
    {
        int[] rows = [.. Enumerable.Range(0, rowIds.Length)];
        Sort(rowIds, rows, new ulong[rowIds.Length], 0);
        return (Array.ConvertAll(rows, row => rowIds[row]), rows);
    }

    private int Exactly(string id) =>
        newcomers.TryGetValue(id, out int unit)
            ? unit
            : Array.BinarySearch(Ids, 0, ListedCount, id, StringComparer.Ordinal);

    private string AdviceOnUnknown(string unknown)
    {
        if (NumericIds.IsScientific(unknown))
        {
            return "A spreadsheet or script has probably rounded a long one: "
                + "format the column as text and enter the ids again.";
        }

        if (IsNumbered)
        {
            return $"It has no column 'id', so its rows were given the ids {Quote(rowIds[0])} to {Quote(rowIds[^1])}. "
                + "Add that column, or name yours with id = \"Your name\" in [data.columns].";
        }

        string bare = CellText.Label(unknown).TrimStart('0');
        string? alike = Array.Find(Ids, id =>
            id.AsSpan().TrimStart('0').Equals(bare, StringComparison.OrdinalIgnoreCase)
        );
        return alike is null
            ? "Add the unit there, or correct the id."
            : $"It has {Quote(alike)}, but ids are text, so leading zeros and letter case count.";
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
