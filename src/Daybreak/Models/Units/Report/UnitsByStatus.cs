using Daybreak.Models.Units.Outputs;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The rows of the table <c>risk</c>, by status, which the page's sections on units share.</summary>
internal sealed class UnitsByStatus
{
    public UnitsByStatus(ResultSet results)
    {
        var table = results.Find("risk");
        var cases = results.Rows("infection_days").Select(row => row.Text("id")).ToHashSet();
        foreach (var row in table?.Rows ?? [])
        {
            // A culled unit can be a known case too, by a test.
            var group = row["status"] switch
            {
                UnitStatus.Notified or UnitStatus.Confirmed => Active,
                UnitStatus.Removed => Removed,
                UnitStatus.Culled => cases.Contains(row.Text("id")) ? Removed : Culled,
                _ => AtRisk,
            };
            group.Add(row);
            Confirmed += row["status"] is UnitStatus.Confirmed ? 1 : 0;
            Count++;
        }

        bool hasWeekAhead = table?.Has("p_infected_7d") == true;
        bool noneInfectedNow = AtRisk.TrueForAll(row => row.Number("p_infected") == 0);
        Measure = hasWeekAhead && noneInfectedNow ? "p_infected_7d" : "p_infected";
        AtRisk = [.. AtRisk.OrderByDescending(row => row.Number(Measure))];
    }

    public int Count { get; }

    /// <summary>How many of the <see cref="Active"/> are not notified, and so count as undetected.</summary>
    public int Confirmed { get; }

    /// <summary>Whether the order of <see cref="AtRisk"/> is little but noise.</summary>
    public bool AreAlike => Leaders.AreAlike(AtRisk.ConvertAll(row => row.Number(Measure)));

    /// <summary>
    /// The column that ranks units: the chance of being infected now or, where nothing is hidden, within a week.
    /// </summary>
    public string Measure { get; }

    public bool RanksByInfectedNow => Measure == "p_infected";

    /// <summary>What <see cref="Measure"/> is the chance of being, in words.</summary>
    public string Meaning => RanksByInfectedNow ? "infected now" : "infected within 7 days";

    /// <summary>Neither known cases nor removed, the highest risk first.</summary>
    public List<ResultRow> AtRisk { get; } = [];

    /// <summary>Known cases that are still there.</summary>
    public List<ResultRow> Active { get; } = [];

    /// <summary>Known cases that have been removed.</summary>
    public List<ResultRow> Removed { get; } = [];

    /// <summary>Removed without being known to be infected.</summary>
    public List<ResultRow> Culled { get; } = [];
}
