using Daybreak.Results;

namespace Daybreak.Reporting.Page.Units;

/// <summary>The rows of the table <c>risk</c>, by status.</summary>
internal sealed class Roster
{
    public Roster(ResultSet results)
    {
        var table = results.Find("risk");
        foreach (var row in table?.Rows ?? [])
        {
            var group = row["status"] switch { "notified" => Active, "removed" => Removed, "culled" => Culled, _ => AtRisk };
            group.Add(row);
            Count++;
        }

        Measure = table?.Has("p_infected_7d") == true && AtRisk.TrueForAll(row => row.Number("p_infected") == 0) ? "p_infected_7d" : "p_infected";
        AtRisk = [.. AtRisk.OrderByDescending(row => row.Number(Measure))];
    }

    public int Count { get; }

    /// <summary>The column that ranks units: the chance of being infected now or, where nothing is hidden, within a week.</summary>
    public string Measure { get; }

    public string Meaning => Measure == "p_infected" ? "infected now" : "infected within 7 days";

    /// <summary>Neither known cases nor removed, the highest risk first.</summary>
    public List<ResultRow> AtRisk { get; } = [];

    /// <summary>Known cases that are still there.</summary>
    public List<ResultRow> Active { get; } = [];

    /// <summary>Known cases that have been removed.</summary>
    public List<ResultRow> Removed { get; } = [];

    /// <summary>Removed without having been notified.</summary>
    public List<ResultRow> Culled { get; } = [];
}
