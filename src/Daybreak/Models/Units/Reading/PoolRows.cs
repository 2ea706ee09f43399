using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads which units stand for many: the rows with a <c>count</c>, or the one pool of <c>data.at_risk</c>. A unit that
/// another table names, and the table of units does not, is a <i>newcomer</i>: one of a pool that now has a name.
/// </summary>
/// <remarks>
/// The other readers see each row and each newcomer as one site. <see cref="PoolExpansion"/> then makes the units.
/// </remarks>
internal sealed class PoolRows
{
    public const string AtRiskKey = "at_risk";

    /// <summary>The id of the pool of <c>data.at_risk</c>.</summary>
    public const string Unnamed = "(unnamed)";

    /// <summary>Each unnamed unit is computed as a unit of its own, on every day.</summary>
    public const int MostUnits = 2_000_000;

    private const string CountName = "count";
    private const string PoolName = "pool";

    /// <summary>The tables that may name newcomers, each with the columns that its reader expects.</summary>
    private static readonly (string Key, string[] Expected)[] NamingTables =
    [
        ("cases", ["id", .. EventColumns.Names]),
        ("tests", ["id", "day", "date", "result"]),
        ("culls", ["id", EventColumns.Removed, "day"]),
    ];

    private readonly UnitRows rows;

    /// <summary>By newcomer, the site of its pool's row.</summary>
    private readonly SortedDictionary<string, int> newcomers = new(StringComparer.Ordinal);

    private PoolRows(ModelFile file, UnitRows rows)
    {
        this.rows = rows;
        AtRisk = file.Data[AtRiskKey];
        Counts = rows.Table.IsRenamed(CountName) ? rows.Table.Require(CountName) : null;
        RefuseMixtures(file.Data);
        int[] sizes = AtRisk is null ? ReadCounts(Counts!) : [];
        foreach (var (key, expected) in NamingTables)
        {
            if (file.Data[key] is { } setting)
            {
                Admit(file.OpenEarly(setting, expected));
            }
        }

        Sites = rows.WithNewcomers(newcomers);
        ListedSiteOf = [.. Enumerable.Range(0, rows.Ids.Length), .. newcomers.Values];
        Pools = AtRisk is null ? PoolsOfRows(sizes) : [WholePopulation(AtRisk)];
    }

    /// <summary>The setting <c>data.at_risk</c>. Null where rows have <see cref="Counts"/>.</summary>
    public Setting? AtRisk { get; }

    public Column? Counts { get; }

    /// <summary>The table's units, and then the newcomers.</summary>
    public UnitRows Sites { get; }

    /// <summary>By site, the one in the table of units whose place and columns it has.</summary>
    public int[] ListedSiteOf { get; }

    public IReadOnlyList<Pool> Pools { get; }

    /// <summary>Null if every unit has a row of its own.</summary>
    public static PoolRows? Read(ModelFile file, UnitRows rows) =>
        file.Data[AtRiskKey] is not null || rows.Table.IsRenamed(CountName) ? new(file, rows) : null;

    public DaybreakException Error(string message) => AtRisk?.Error(message) ?? Counts!.Error(message);

    private static string TooMany(double count) =>
        $"that makes {Whole((long)Math.Min(count, 1e18))} units, and the limit is {Whole(MostUnits)}. "
        + "While few of them are infected, fewer give the same fit: divide the number at risk by some factor, and "
        + "multiply each infectivity and spark by it. For an outbreak that infects many, use model = \"population\".";

    private void RefuseMixtures(Section data)
    {
        if (AtRisk is not null && Counts is not null)
        {
            throw AtRisk.Error(
                $"the column {Quote(Counts.Name)} of {rows.Table.Name} already says how many are at risk. "
                    + "Keep one of them."
            );
        }

        if ((data["stays"] ?? data["follow_up"]) is { } stays)
        {
            throw Error(
                $"unnamed units are present throughout, but {stays.Path} needs to know when each unit comes and goes. "
                    + "Give every unit a row of its own, or leave that key out."
            );
        }
    }

    /// <summary>By site. A blank is 1.</summary>
    private int[] ReadCounts(Column column)
    {
        rows.Table.Require("id");
        double[] counts = Array.ConvertAll(rows.ByUnit(column.Counts()), count => double.IsNaN(count) ? 1 : count);
        return counts.Sum() switch
        {
            0 => throw column.Error("every count is 0, so no unit is at risk."),
            > MostUnits => throw column.Error(TooMany(counts.Sum())),
            _ => Array.ConvertAll(counts, count => (int)count),
        };
    }

    /// <summary>
    /// Notes a table's newcomers. An id that is neither listed nor one of those is its reader's to refuse.
    /// </summary>
    private void Admit(Table table)
    {
        var idColumn = table.Require("id");
        string?[] ids = idColumn.Texts();
        int[] listed = rows.Find(ids);
        if (AtRisk is not null)
        {
            // Units that are numbered by row have no ids to tell a newcomer from.
            var unlisted = idColumn.Rows(row => ids[row] is not null && listed[row] < 0 && !rows.IsNumbered);
            unlisted.ForEach(row => newcomers.TryAdd(ids[row]!, 0));
            return;
        }

        if (!table.IsRenamed(PoolName))
        {
            return;
        }

        var column = table.Require(PoolName);
        int[] pools = rows.Find(column.Texts());
        var joining = column.Rows(row => !column.IsMissing(row) && ids[row] is not null);
        column.Refuse(
            row => !column.IsMissing(row) && pools[row] < 0,
            $"the id of a row of {rows.Table.Name}, or a blank"
        );
        idColumn.Refuse(
            row => !column.IsMissing(row) && listed[row] >= 0,
            $"an id that {rows.Table.Name} does not have, since the unit is one of a pool. "
                + $"For a unit with a row of its own, leave {Quote(column.Name)} blank"
        );
        joining.ForEach(row => newcomers.TryAdd(ids[row]!, pools[row]));
        if (joining.FindAll(row => newcomers[ids[row]!] != pools[row]) is [var first, ..])
        {
            throw column.Error(
                $"found {column.Found([first])} for unit {Quote(ids[first])}, but another row puts it in "
                    + $"{Quote(rows.Ids[newcomers[ids[first]!]])}. Correct one of them."
            );
        }
    }

    /// <summary>A row that stands for one unit is that unit, unless a newcomer claims its place.</summary>
    private Pool[] PoolsOfRows(int[] sizes)
    {
        var members = Enumerable.Range(sizes.Length, newcomers.Count).ToLookup(site => ListedSiteOf[site]);
        return
        [
            .. from site in Enumerable.Range(0, sizes.Length)
            where sizes[site] != 1 || members.Contains(site)
            select new Pool(rows.Ids[site], sizes[site], [.. members[site]]) { Site = site },
        ];
    }

    private Pool WholePopulation(Setting atRisk)
    {
        int size = atRisk.Number(1) > MostUnits ? throw atRisk.Error(TooMany(atRisk.Number())) : atRisk.Whole(1);
        return Sites.Ids.Contains(Unnamed)
            ? throw atRisk.Error($"the id {Quote(Unnamed)} is kept for the unnamed units. Give that unit another.")
            : new Pool(Unnamed, size, [.. Enumerable.Range(0, Sites.Ids.Length)]);
    }
}

/// <summary>Alike units, of which some have names.</summary>
/// <param name="Id">What its unnamed units are called.</param>
/// <param name="Size">How many are at risk, named or not.</param>
/// <param name="Members">The sites that are named in it.</param>
internal sealed record Pool(string Id, int Size, int[] Members)
{
    /// <summary>The site of its own row, if it has one.</summary>
    public int? Site { get; init; }
}
