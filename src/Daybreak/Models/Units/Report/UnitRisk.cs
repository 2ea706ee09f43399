using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The units to visit first, on a map and in a table.</summary>
internal static class UnitRisk
{
    private const int Listed = 200;

    public static PageSection Of(ResultSet results, UnitsByStatus units)
    {
        (string, PageColumn) Chance(string heading, string name) =>
            (
                name,
                name == units.Measure
                    ? PageColumn.Share(heading, name)
                    : PageColumn.Number(heading, name, Words.Percent)
            );
        (string Name, PageColumn Column)[] measures =
        [
            Chance("Infected now", "p_infected"),
            Chance("Newly infected in 7 days", "p_infected_7d"),
            Chance("Notified in 7 days", "p_notified_7d"),
            (
                "onward_infections",
                PageColumn.Number("Onward infections", "onward_infections", value => Words.Decimals(value))
            ),
        ];
        PageColumn[] columns =
        [
            .. measures
                .Where(measure => units.AtRisk.Exists(row => row.Number(measure.Name) > 0))
                .Select(measure => measure.Column),
        ];
        var map = RiskMap.Draw(results, units);
        if (columns.Length == 0)
        {
            return new("Risk", "No listed unit is left at risk", map);
        }

        var table = PageColumn.LongTable(units.AtRisk.Take(Listed), [PageColumn.Label("Unit", "id"), .. columns]);
        string onward =
            units.Measure == "p_infected"
                ? "Onward infections are those that the unit will cause if left alone, times its chance of being infected now."
                : "";
        string more =
            units.AtRisk.Count > Listed
                ? $" These are the first {Listed} of {Words.Whole(units.AtRisk.Count)}, and risk.csv has them all."
                : "";
        string alike = units.AreAlike ? " The risks are much the same, so their order says little." : "";
        return new(
            "Risk",
            "Which units should be visited first?",
            PageSection.Row(
                map,
                PageSection.Card(
                    "Units most at risk",
                    map.IsEmpty ? table : Html.Of($"""<div class="mapped">{table}</div>"""),
                    $"{onward}{more}{alike} {results.Caveat(Headline.Risk)}"
                )
            )
        );
    }
}
