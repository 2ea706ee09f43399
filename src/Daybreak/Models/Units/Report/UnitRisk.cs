using Daybreak.Models.Units.Outputs;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The units to visit first, on a map and in a table.</summary>
internal static class UnitRisk
{
    private const int MostListed = 200;

    public static PageSection Of(ResultSet results, UnitsByStatus units)
    {
        var columns = Columns(units);
        var map = RiskMap.Draw(results, units);
        if (columns.Length == 0)
        {
            return new("Risk", "No listed unit is left at risk", map);
        }

        PageColumn[] size = units.HasPools ? [PageColumn.Number("How many", RiskTable.Count, Words.Whole)] : [];
        var listed = units.AtRisk.Take(MostListed);
        var table = PageColumn.LongTable(listed, [PageColumn.Label("Unit", "id"), .. size, .. columns]);
        var content = map.IsEmpty ? table : Html.Of($"""<div class="mapped">{table}</div>""");
        var card = PageSection.Card("Units most at risk", content, Note(results, units));
        return new("Risk", "Which units should be visited first?", PageSection.Row(map, card));
    }

    /// <summary>The measures that are above 0 for some unit at risk. The one that ranks the units has bars.</summary>
    private static PageColumn[] Columns(UnitsByStatus units)
    {
        (string Name, PageColumn Column) Chance(string heading, string name)
        {
            bool ranks = name == units.Measure;
            return (name, ranks ? PageColumn.Share(heading, name) : PageColumn.Number(heading, name, Words.Percent));
        }

        const string onward = "onward_infections";
        (string Name, PageColumn Column)[] measures =
        [
            Chance("Infected now", units.InfectedNow),
            Chance("Infected so far", "p_infected"),
            Chance("Newly infected in 7 days", "p_infected_7d"),
            Chance("Notified in 7 days", "p_notified_7d"),
            (onward, PageColumn.Number("Onward infections", onward, value => Words.Decimals(value))),
        ];
        var shown = measures
            .DistinctBy(measure => measure.Name)
            .Where(measure => units.AtRisk.Exists(row => row.Number(measure.Name) > 0));
        return [.. shown.Select(measure => measure.Column)];
    }

    private static string Note(ResultSet results, UnitsByStatus units)
    {
        string note = "";
        if (units.RanksByInfectedNow)
        {
            note +=
                "Onward infections are those that the unit will cause if left alone, "
                + "times its chance of being infected now.";
        }

        if (units.AtRisk.Count > MostListed)
        {
            string all = Words.Whole(units.AtRisk.Count);
            note += $" These are the first {MostListed} of {all}, and risk.csv has them all.";
        }

        if (units.Empty.Count > 0)
        {
            note += " Sites at which no unit is present are left out, here and on the map.";
        }

        if (units.HasPools)
        {
            note += " Where a row stands for many unnamed units, its figures are for one of them.";
        }

        if (units.AreAlike)
        {
            note += " The risks are much the same, so their order says little.";
        }

        return $"{note} {results.Caveat(Headline.Risk)}";
    }
}
