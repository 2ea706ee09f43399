using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Reporting.Page.Units;

/// <summary>The units to visit first, on a map and in a table.</summary>
internal static class UnitRisk
{
    private const int Listed = 200;

    public static Section Of(ResultSet results, Roster roster)
    {
        (string Name, Column Column)[] measures =
        [
            ("p_infected", Column.Share("Infected now", "p_infected")),
            ("p_infected_7d", Column.Number("Infected within 7 days", "p_infected_7d", Words.Percent)),
            ("p_notified_7d", Column.Number("Notified within 7 days", "p_notified_7d", Words.Percent)),
            ("onward_infections", Column.Number("Onward infections", "onward_infections", value => Words.Decimals(value))),
        ];
        var table = Column.LongTable(
            roster.AtRisk.Take(Listed),
            [Column.Label("Unit", "id"), .. measures.Where(measure => results.Has("risk", measure.Name)).Select(measure => measure.Column)]);
        var map = RiskMap.Draw(results, roster);
        string more = roster.AtRisk.Count > Listed ? $" These are the first {Listed} of {Words.Whole(roster.AtRisk.Count)}, and risk.csv has them all." : "";
        return new("Risk", "Which units should be visited first?", Section.Row(
            map,
            Section.Card(
                "Units most at risk",
                map.IsEmpty || table.IsEmpty ? table : Html.Of($"""<div class="mapped">{table}</div>"""),
                $"Onward infections are those that the unit is expected to cause if left alone.{more}")));
    }
}
