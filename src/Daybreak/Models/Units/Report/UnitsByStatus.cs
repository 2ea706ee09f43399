using Daybreak.Models.Units.Outputs;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The rows of the table <c>risk</c>, by status, which the page's sections on units share.</summary>
internal sealed class UnitsByStatus
{
    public UnitsByStatus(ResultSet results)
    {
        var table = results.Find("risk");
        var cases = results.Rows("infection_days").Select(row => StayOf(results, row)).ToHashSet();
        HasPools = table?.Has(RiskTable.Count) == true;
        foreach (var row in table?.Rows ?? [])
        {
            // A unit that was culled or has left can be a known case too.
            var group = row["status"] switch
            {
                UnitStatus.Notified or UnitStatus.Confirmed => Active,
                UnitStatus.Removed => Removed,
                UnitStatus.Culled => cases.Contains(StayOf(results, row)) ? Removed : Culled,
                UnitStatus.Left => cases.Contains(StayOf(results, row)) ? Removed : Empty,
                UnitStatus.Absent => Empty,
                _ => AtRisk,
            };
            group.Add(row);
            Confirmed += row["status"] is UnitStatus.Confirmed ? 1 : 0;
            Count += SizeOf(row);
        }

        // An earlier stay may have been a case, though its site's row is about a later one.
        HasStays = table?.Has(UnitNames.Entered) == true;
        Cases = HasStays ? results.Rows("infection_days").Count : Active.Count + Removed.Count;
        InfectedNow = table?.Has(RiskTable.Undetected) == true ? RiskTable.Undetected : "p_infected";

        bool hasWeekAhead = table?.Has("p_infected_7d") == true;
        bool noneInfectedNow = AtRisk.TrueForAll(row => row.Number(InfectedNow) == 0);
        Measure = hasWeekAhead && noneInfectedNow ? "p_infected_7d" : InfectedNow;
        AtRisk = [.. AtRisk.OrderByDescending(row => row.Number(Measure))];
    }

    /// <summary>How many units or sites the rows stand for.</summary>
    public int Count { get; }

    /// <summary>The known cases so far.</summary>
    public int Cases { get; }

    public bool HasStays { get; }

    public bool HasPools { get; }

    /// <summary>The column of the chance of being infected now, which leaves out any infection that is over.</summary>
    public string InfectedNow { get; }

    /// <summary>How many of the <see cref="Active"/> are not notified, and so count as undetected.</summary>
    public int Confirmed { get; }

    /// <summary>Whether the order of <see cref="AtRisk"/> is little but noise.</summary>
    public bool AreAlike => Leaders.AreAlike(AtRisk.ConvertAll(row => row.Number(Measure)));

    /// <summary>
    /// The column that ranks units: the chance of being infected now or, where nothing is hidden, within a week.
    /// </summary>
    public string Measure { get; }

    public bool RanksByInfectedNow => Measure == InfectedNow;

    /// <summary>What <see cref="Measure"/> is the chance of being, in words.</summary>
    public string Meaning => RanksByInfectedNow ? "infected now" : "infected within 7 days";

    /// <summary>Neither known cases nor removed, the highest risk first.</summary>
    public List<ResultRow> AtRisk { get; } = [];

    /// <summary>Known cases that are still there.</summary>
    public List<ResultRow> Active { get; } = [];

    /// <summary>Known cases that have been removed, or have left.</summary>
    public List<ResultRow> Removed { get; } = [];

    /// <summary>Removed without being known to be infected.</summary>
    public List<ResultRow> Culled { get; } = [];

    /// <summary>The other sites at which no unit is present.</summary>
    public List<ResultRow> Empty { get; } = [];

    /// <summary>What tells a row's stay from all others: its id, and where there are stays its day of entry.</summary>
    public static (string Id, object? Entered) StayOf(ResultSet results, ResultRow row) =>
        (row.Text("id"), results.Has("infection_days", UnitNames.Entered) ? row[UnitNames.Entered] : null);

    /// <summary>How many alike units a row stands for.</summary>
    public int SizeOf(ResultRow row) => HasPools ? (int)row.Number(RiskTable.Count) : 1;

    /// <summary>A row's unit, as a sentence names it.</summary>
    public string NameOf(ResultRow row) =>
        SizeOf(row) > 1 ? $"each of the {Words.Whole(SizeOf(row))} in {row.Text("id")}" : row.Text("id");
}
