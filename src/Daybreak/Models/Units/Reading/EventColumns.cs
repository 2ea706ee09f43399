using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>A column of events, in the table of units or in the line list.</summary>
/// <param name="Name">The model's name for it.</param>
/// <param name="Column">The cells.</param>
/// <param name="UnitOf">By row. -1 for a row that repeats another.</param>
/// <param name="Days">Null for a column of yes and no.</param>
internal sealed record EventColumn(string Name, Column Column, int[] UnitOf, DayColumn? Days);

/// <summary>Finds the columns that say what happened to each unit.</summary>
internal sealed class EventColumns
{
    public const string Notified = "notified";
    public const string Removed = "removed";
    public const string Infected = "infected";
    public const string Earliest = "infected_earliest";
    public const string Latest = "infected_latest";
    public const string Clean = "culled_clean";

    /// <summary>Null if the model file does not say.</summary>
    private readonly bool? zeroMeansNever;

    public EventColumns(ModelFile file, UnitRows units)
    {
        zeroMeansNever = file.Data["zero_means_never"]?.Flag();
        Add(units.Table, units.UnitsByRow(), isLineList: false);
        if (file.Data["cases"] is { } setting)
        {
            var cases = file.Table(setting, ["id", .. Names]);

            int[] listed = units.UnitsIn(cases.Require("id"));
            UnitRows.RefuseClashes(cases.Require("id"));
            if (cases.Find(Names) is null)
            {
                // This fails, with the usual advice for a missing column.
                cases.Require(Notified);
            }

            Add(cases, listed, isLineList: true);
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

    public bool Has(string name) => All.Any(one => one.Name == name);

    private void Add(Table table, int[] unitOf, bool isLineList)
    {
        Tables.Add(table);
        UnitsByRow.Add(unitOf);
        foreach (string name in Names)
        {
            if (table.Find(name) is { } column)
            {
                var days = name == Clean ? null : column.Days(zeroIsMissing: zeroMeansNever == true);
                if (days is { HasDates: false } && zeroMeansNever is null)
                {
                    RefuseZeroForNever(column, isLineList);
                }

                All.Add(new EventColumn(name, column, unitOf, days));
            }
        }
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
