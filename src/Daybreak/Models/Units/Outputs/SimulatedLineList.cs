using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// A simulated outbreak's events as a table of cases, beside the stays and units that they speak of. A row of units has
/// room for one unit's events, which will not do for a site with several stays or a row that stands for many.
/// </summary>
internal sealed class SimulatedLineList
{
    public const string Pool = "pool";

    private readonly UnitModelFile file;
    private readonly UnitModel model;
    private readonly SimulatedOutbreak outbreak;

    /// <summary>By unit, its index in the roster. Empty without one.</summary>
    private readonly Dictionary<int, int> stayOf;

    /// <summary>The units that the data would not yet have: see <see cref="NotYetRecruited"/>.</summary>
    private readonly HashSet<int> unknown;

    public SimulatedLineList(UnitModelFile file, SimulatedOutbreak outbreak)
    {
        this.file = file;
        this.outbreak = outbreak;
        model = file.Model;
        var stays = model.Roster?.Stays ?? [];
        stayOf = stays
            .Index()
            .Where(one => one.Item.Unit != Stay.NoUnit)
            .ToDictionary(one => one.Item.Unit, one => one.Index);
        unknown = NotYetRecruited();
        Tests = [.. outbreak.Observed.Tests.Where(test => !unknown.Contains(test.Unit))];
        Ids = NameAll();
    }

    /// <summary>By unit. One of a pool that is infected or culled has an id of its own.</summary>
    public IReadOnlyList<string> Ids { get; }

    public IReadOnlyList<FieldTest> Tests { get; }

    /// <summary>The columns of <see cref="Cases"/> that are read only if the model file names them.</summary>
    public IEnumerable<string> Mapped =>
        new[] { (Pool, HasCounts), (EventColumns.Onset, HasOnsets(file)), (EventColumns.Index, HasIndex(file)) }
            .Where(column => column.Item2)
            .Select(column => column.Item1);

    private bool HasCounts => model.Units.Pools is not null && file.Data["at_risk"] is null;

    /// <summary>Whether a model has anything that the table of units alone cannot hold.</summary>
    public static bool IsNeeded(UnitModelFile file) =>
        file.Model.Roster is not null || file.Model.Units.Pools is not null || HasOnsets(file) || HasIndex(file);

    /// <summary>A row for each unit with an event, and for each of a pool that is tested.</summary>
    public ResultTable Cases()
    {
        var records = outbreak.Observed.Records.Where(HasRow).ToDictionary(record => record.Unit);
        foreach (var test in Tests.Where(test => PoolOf(test.Unit) is not null))
        {
            records.TryAdd(test.Unit, new UnitRecord(test.Unit));
        }

        var columns = Columns(records.Values);
        var table = new ResultTable("cases", ["id", .. columns.Select(column => column.Name)]);
        foreach (var record in records.Values.OrderBy(one => (Math.Min(one.Notified, one.Removed), one.Unit)))
        {
            table.Add([Ids[record.Unit], .. columns.Select(column => column.Cell(record))]);
        }

        return table;
    }

    /// <summary>The units of <c>data.at_risk</c> that any table names. A table of units needs at least one.</summary>
    public ResultTable NamedUnits(string idHeader)
    {
        var named = outbreak
            .Observed.Records.Where(HasRow)
            .Select(one => one.Unit)
            .Union(Tests.Select(one => one.Unit));
        var table = new ResultTable("units", idHeader);
        foreach (string id in named.Order().Select(unit => Ids[unit]).DefaultIfEmpty("unit-1"))
        {
            table.Add(id);
        }

        return table;
    }

    /// <summary>The days of each stay as it was simulated, in the roster's order.</summary>
    public (int Entered, int Left)[] StayDays()
    {
        var roster = model.Roster!;
        (int Entered, int Left)[] days =
        [
            .. roster.Stays.Select((stay, i) => (stay.Entered, Situations.LeftOn(roster, i))),
        ];
        foreach (var record in outbreak.Observed.Records.Where(IsCulledAtChangeover))
        {
            days[stayOf[record.Unit]].Left = record.Removed;
        }

        return days;
    }

    private static bool HasIndex(UnitModelFile file) => file.HasColumn(EventColumns.Index);

    private static bool HasOnsets(UnitModelFile file) =>
        new[] { EventColumns.Onset, EventColumns.EarliestOnset, EventColumns.LatestOnset }.Any(file.HasColumn);

    private object? Label(int day) => day < Observations.Never ? file.Calendar.Label(day) : null;

    private bool HasRow(UnitRecord record) =>
        (record.IsCase || record.Culled) && !unknown.Contains(record.Unit) && !IsCulledAtChangeover(record);

    /// <summary>
    /// A cull on the day that one stay ends and the next begins is read as the first one's. So a cull of the second is
    /// written as its leaving, which has the same effect.
    /// </summary>
    private bool IsCulledAtChangeover(UnitRecord record) =>
        record is { Culled: true, IsCase: false }
        && stayOf.GetValueOrDefault(record.Unit) is > 0 and int stay
        && model.Roster!.Stays[stay - 1].Site == model.Roster.Stays[stay].Site
        && Situations.LeftOn(model.Roster, stay - 1) == record.Removed;

    /// <summary>
    /// A recruited case is in the data only once it is notified, and so is any group followed around it.
    /// </summary>
    private HashSet<int> NotYetRecruited()
    {
        var late = model
            .Observed.Records.Where(record => record.Index == IndexCase.Recruited && record.Notified > outbreak.LastDay)
            .Select(record => record.Unit)
            .ToHashSet();
        if (model.Roster is { FollowsUp: true } roster)
        {
            int[] indexCases = [.. late];
            bool IsFollowedWith(int unit, int index) => roster.AreFollowedTogether(stayOf[unit], stayOf[index]);
            late.UnionWith(stayOf.Keys.Where(unit => indexCases.Any(index => IsFollowedWith(unit, index))));
        }

        return late;
    }

    private string[] NameAll()
    {
        string[] ids = [.. model.Units.Ids];
        if (model.Units.Pools is not { } pools)
        {
            return ids;
        }

        HashSet<string> taken = [.. ids];
        Dictionary<string, int> numbers = [];
        var mentioned = outbreak
            .Infections.Select(one => one.Unit)
            .Union(outbreak.Observed.Records.Select(one => one.Unit));
        foreach (int unit in mentioned.Order().Where(unit => ids[unit] == pools[unit]))
        {
            string stem = HasCounts ? ids[unit] : "unit";
            do
            {
                numbers[stem] = numbers.GetValueOrDefault(stem) + 1;
                ids[unit] = $"{stem}-{numbers[stem]}";
            } while (!taken.Add(ids[unit]));
        }

        return ids;
    }

    /// <summary>The id of the row with a count that a unit is from. Null for one with a row of its own.</summary>
    private string? PoolOf(int unit) =>
        HasCounts && file.UnitTable.Require("id")[file.RowOf[unit]].ToString() is var row && row != Ids[unit]
            ? row
            : null;

    private List<(string Name, Func<UnitRecord, object?> Cell)> Columns(IEnumerable<UnitRecord> records)
    {
        var onsets = outbreak.Infections.ToDictionary(infection => infection.Unit, infection => infection.Onset);

        // Writing an onset that a recruited case did not have would move its group's follow-up.
        bool ShowsOnset(UnitRecord record) =>
            record.Notified < Observations.Never
            && (
                record.Index != IndexCase.Recruited
                || !stayOf.TryGetValue(record.Unit, out int stay)
                || file.Cells.Has(stay, EventColumns.Onset)
            );

        // An infection day would make a recruited case an introduced one.
        List<(string Name, Func<UnitRecord, object?> Cell)> all =
        [
            (Pool, record => PoolOf(record.Unit)),
            (EventColumns.Index, record => record.Index == IndexCase.No ? null : "yes"),
            (EventColumns.Infected, record => record.Index == IndexCase.Recruited ? null : Label(record.Latest)),
            (EventColumns.Onset, record =>
                ShowsOnset(record) ? Label(onsets[record.Unit] + file.Presymptomatic) : null
            ),
            (EventColumns.Notified, record => Label(record.Notified)),
            (EventColumns.Removed, record => record.Left ? null : Label(record.Removed)),
        ];
        bool IsWanted(string name) =>
            name switch
            {
                EventColumns.Infected => model.Start is not null,
                EventColumns.Notified => !model.FullyObserved,
                EventColumns.Removed => !model.KeepsCases
                    || records.Any(one => one.Removed < Observations.Never && !one.Left),
                _ => Mapped.Contains(name),
            };
        return all.FindAll(column => IsWanted(column.Name));
    }
}
