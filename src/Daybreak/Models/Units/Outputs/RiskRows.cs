using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What one row of the table <c>risk</c> is about: a site, or the unnamed units of a pool.</summary>
/// <param name="Id">The site's or the pool's.</param>
/// <param name="Status">A <see cref="UnitStatus"/>.</param>
/// <param name="Units">
/// The site's present or latest stay, or those of the pool. None if the model has no such stay.
/// </param>
internal sealed record RiskRow(string Id, string Status, int[] Units)
{
    /// <summary>The alike sites that it stands for. Without stays, each unit is a site.</summary>
    public required int[] Sites { get; init; }

    /// <summary>The stay, as an index in <see cref="Roster.Stays"/>. Null without one.</summary>
    public int? Stay { get; init; }
}

/// <summary>Gathers a model's units into the rows of the table <c>risk</c>.</summary>
internal static class RiskRows
{
    /// <summary>In order of unit, and then the sites that have none.</summary>
    public static List<RiskRow> Of(KnownSituation situation)
    {
        var model = situation.Model;
        var ids = model.Units.Ids;
        var sites = Sites(situation);
        List<RiskRow> rows = [];
        foreach (
            var (site, (unit, stay)) in sites.Index().Where(one => one.Item.Unit >= 0).OrderBy(one => one.Item.Unit)
        )
        {
            rows.Add(new(ids[unit], Status(situation, unit), [unit]) { Sites = [site], Stay = stay });
        }

        if (model.Roster is { } roster)
        {
            rows.AddRange(Unmodelled(roster, sites));
        }

        return model.Units.Pools is null ? rows : [.. rows.GroupBy(row => row.Id).Select(Pooled)];
    }

    /// <summary>By unit, whether it is the present or latest stay of its site, and so has a part in some row.</summary>
    public static bool[] AreShown(KnownSituation situation)
    {
        var shown = new bool[situation.Model.Units.Count];
        foreach (var (unit, _) in Sites(situation).Where(site => site.Unit >= 0))
        {
            shown[unit] = true;
        }

        return shown;
    }

    /// <summary>
    /// By site, its present or latest stay, as a unit and as an index in the roster. A stay that ended before the start
    /// is no unit.
    /// </summary>
    private static (int Unit, int? Stay)[] Sites(KnownSituation situation)
    {
        var units = situation.Model.Units;
        if (situation.Model.Roster is not { } roster)
        {
            // An index case enters when it is infected, which may be after today.
            int UnitIfEntered(int unit) => units.Entered?[unit] > situation.Today ? Stay.NoUnit : unit;
            return [.. Enumerable.Range(0, units.Count).Select(unit => (UnitIfEntered(unit), (int?)null))];
        }

        var sites = new (int Unit, int? Stay)[roster.SiteIds.Count];
        Array.Fill(sites, (Stay.NoUnit, null));
        foreach (var (index, stay) in roster.Stays.Index().Where(one => one.Item.Entered <= situation.Today))
        {
            sites[stay.Site] = (stay.Unit, index);
        }

        return sites;
    }

    /// <summary>The sites whose stays all ended before the start, or are yet to begin.</summary>
    private static IEnumerable<RiskRow> Unmodelled(Roster roster, (int Unit, int? Stay)[] sites) =>
        from site in Enumerable.Range(0, sites.Length)
        where sites[site].Unit < 0
        let status = sites[site].Stay is null ? UnitStatus.Absent : UnitStatus.Left
        select new RiskRow(roster.SiteIds[site], status, []) { Sites = [site], Stay = sites[site].Stay };

    /// <summary>Only the unnamed sites of a pool share an id, and they are alike.</summary>
    private static RiskRow Pooled(IEnumerable<RiskRow> alike) =>
        alike.First() with
        {
            Units = [.. alike.SelectMany(row => row.Units)],
            Sites = [.. alike.SelectMany(row => row.Sites)],
        };

    private static string Status(KnownSituation situation, int unit)
    {
        if (situation.Left[unit])
        {
            return UnitStatus.Left;
        }

        int today = situation.Today;
        bool notified = situation.Model.FullyObserved ? situation.IsCase[unit] : situation.Notified[unit] <= today;
        if (situation.Removed[unit] <= today)
        {
            return notified ? UnitStatus.Removed : UnitStatus.Culled;
        }

        if (notified)
        {
            return UnitStatus.Notified;
        }

        return situation.IsConfirmed(unit) ? UnitStatus.Confirmed : UnitStatus.AtRisk;
    }
}
