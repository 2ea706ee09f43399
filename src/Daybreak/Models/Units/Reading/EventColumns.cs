using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>A column of events, in the table of units or in the line list.</summary>
/// <param name="Name">The model's name for it.</param>
/// <param name="Column">The cells.</param>
/// <param name="UnitOf">By row. -1 for a row that repeats another.</param>
/// <param name="Days">Null for a column of yes and no.</param>
internal sealed record EventColumn(string Name, Column Column, int[] UnitOf, DayColumn? Days)
{
    /// <summary>For a column of removals in a table that tells, by row, whether it is only planned.</summary>
    public bool[]? Planned { get; init; }
}

/// <summary>Finds the columns that say what happened to each unit.</summary>
internal sealed class EventColumns
{
    public const string Notified = "notified";
    public const string Removed = "removed";
    public const string Infected = "infected";
    public const string Earliest = "infected_earliest";
    public const string Latest = "infected_latest";
    public const string Clean = "culled_clean";
    public const string Onset = "onset";
    public const string EarliestOnset = "onset_earliest";
    public const string LatestOnset = "onset_latest";
    public const string Index = "index";
    public const string Decided = "decided";

    /// <summary>Tables have such headers for other purposes, so these are read only if <c>columns</c> names them.</summary>
    private static readonly string[] OnlyIfMapped = [Onset, EarliestOnset, LatestOnset, Index];

    /// <summary>Null if the model file does not say.</summary>
    private readonly bool? zeroMeansNever;

    public EventColumns(ModelFile file, UnitRows units, StayTable? stays = null)
    {
        zeroMeansNever = file.Data["zero_means_never"]?.Flag();
        AddList(units.Table, units.UnitsByRow(), isLineList: false, mayPlan: stays?.IsUnitTable != true);
        if (file.Data["cases"] is { } setting)
        {
            var cases = file.Table(setting, ["id", .. Names]);

            int[] listed = units.UnitsIn(cases.Require("id"));
            if (stays is null)
            {
                UnitRows.RefuseClashes(cases.Require("id"));
            }

            if (cases.Find(Names) is null)
            {
                // This fails, with the usual advice for a missing column.
                cases.Require(Notified);
            }

            AddList(cases, listed, isLineList: true, mayPlan: true);
        }

        if (stays is not null && NamesIn(stays.Table).Any())
        {
            Add(stays.Table, units.UnitsIn(stays.Table.Require("id")), isLineList: false, planned: null);
        }

        HasRemovalColumn = Has(Removed);
        if (file.Data["culls"] is { } culls)
        {
            AddCulls(file.Table(culls, "id", Removed, "day"), units);
        }
    }

    public static string[] Names => [Notified, Removed, Infected, Earliest, Latest, Clean];

    public List<EventColumn> All { get; } = [];

    /// <summary>The table of units, and then the line list if there is one.</summary>
    public List<Table> Tables { get; } = [];

    /// <summary>
    /// For each of the <see cref="Tables"/>, the unit in each row. -1 for a row that repeats another.
    /// </summary>
    public List<int[]> UnitsByRow { get; } = [];

    public IEnumerable<DayColumn> DayColumns => All.Select(one => one.Days).OfType<DayColumn>();

    /// <summary>Whether removals are given beside the cases, and not only in <c>data.culls</c>.</summary>
    public bool HasRemovalColumn { get; }

    /// <summary>Whether any table tells planned culls from the others.</summary>
    public bool HasPlans => All.Any(one => one.Planned is not null);

    public static bool IsFlag(string name) => name is Clean or Index;

    public bool Has(string name) => All.Any(one => one.Name == name);

    private static IEnumerable<string> NamesIn(Table table) =>
        Names.Where(name => table.Find(name) is not null).Concat(OnlyIfMapped.Where(table.IsRenamed));

    private void AddList(Table table, int[] unitOf, bool isLineList, bool mayPlan)
    {
        Tables.Add(table);
        UnitsByRow.Add(unitOf);
        bool hasPlans = mayPlan && table.IsRenamed(PlannedColumn.Name) && table.Find(Removed) is not null;
        Add(table, unitOf, isLineList, hasPlans ? PlannedColumn.Read(table.Require(PlannedColumn.Name)) : null);
    }

    private void Add(Table table, int[] unitOf, bool isLineList, bool[]? planned)
    {
        foreach (string name in NamesIn(table))
        {
            var column = table.Require(name);
            var days = IsFlag(name) ? null : DaysIn(column, isLineList);
            All.Add(new EventColumn(name, column, unitOf, days) { Planned = name == Removed ? planned : null });
        }
    }

    /// <summary>Every row is a cull, so one with no day is planned.</summary>
    private void AddCulls(Table table, UnitRows units)
    {
        int[] unitOf = units.UnitsIn(table.Require("id"));
        var removed = table.Require(Removed, "day", "date");
        var days = DaysIn(removed, isLineList: true);
        bool[] marked = table.Find(PlannedColumn.Name) is { } status
            ? PlannedColumn.Read(status)
            : new bool[table.Count];
        bool IsUndated(int row) => removed.IsMissing(row) || (zeroMeansNever == true && removed[row] is "0");
        bool[] planned = [.. marked.Select((isMarked, row) => isMarked || IsUndated(row))];
        All.Add(new EventColumn(Removed, removed, unitOf, days) { Planned = planned });
        if (table.Find(Clean) is { } clean)
        {
            All.Add(new EventColumn(Clean, clean, unitOf, null));
        }

        if (table.Find(Decided) is { } decided)
        {
            All.Add(new EventColumn(Decided, decided, unitOf, DaysIn(decided, isLineList: true)));
        }
    }

    private DayColumn DaysIn(Column column, bool isLineList)
    {
        var days = column.Days(zeroIsMissing: zeroMeansNever == true);
        if (!days.HasDates && zeroMeansNever is null)
        {
            RefuseZeroForNever(column, isLineList);
        }

        return days;
    }

    /// <summary>
    /// Most units have no event, so a column with no blank and many zeros is suspect. A line list has no blanks by
    /// nature, so it takes more zeros to be suspect.
    /// </summary>
    private static void RefuseZeroForNever(Column column, bool isLineList)
    {
        int rows = column.Table.Count;
        if (Enumerable.Range(0, rows).Any(column.IsMissing))
        {
            return;
        }

        double[] days = [.. Enumerable.Range(0, rows).Select(row => DayText.Parse(column[row]).Number)];
        int zeros = days.Count(day => day == 0);
        int suspectZeros = isLineList ? Math.Max(5, rows / 2) : Math.Max(3, rows / 50);
        if (zeros >= suspectZeros && days.All(day => day >= 0))
        {
            throw column.Error(
                $"{Whole(zeros)} of its {Count(rows, "row")} hold 0 and none is blank, "
                    + "so 0 seems to mean never, as EpiILM writes it. "
                    + "If so, set zero_means_never = true in [data]. If 0 is a real day, set it to false."
            );
        }
    }
}
