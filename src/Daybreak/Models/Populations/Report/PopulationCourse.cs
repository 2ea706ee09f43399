using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Report;

/// <summary>The page's section "Course": infections in all and by age, past and to come.</summary>
internal static class PopulationCourse
{
    public static PageSection Of(ResultSet results)
    {
        var series = results
            .Rows("trajectory")
            .ToLookup(row => (Variable: row.Text("variable"), Group: row.Text("group")));
        var ahead = new Forecasts(results);
        object? today = ahead.Divide(ahead.Of("infections"));
        Chart Infections(Chart chart, string group) =>
            chart
                .Ribbon("Estimate", Ink.Estimated, series[("infections", group)], "day")
                .Fan("Forecast", Ink.Forecast, ahead.Per(1, "infections", group), "day");

        Chart GroupPanel(string group)
        {
            var panel = new Chart(Words.Group(group))
            {
                IsPanel = true,
                X = Axis.Days(results),
                Y = new() { FromZero = true },
                Today = today,
            };
            return Infections(panel, group);
        }

        var total = new Chart("New infections each day")
        {
            X = Axis.Days(results),
            Y = new("People") { FromZero = true },
            Today = today,
            Note = $"All infections, with or without symptoms. {ahead.Note(1)}",
        };
        string[] groups =
        [
            .. series
                .Select(rows => rows.Key)
                .Where(key => key.Variable == "infections" && key.Group != Lookups.Total)
                .Select(key => key.Group),
        ];
        Chart[] panels = groups.Length < 2 ? [] : Array.ConvertAll(groups, GroupPanel);
        var reproduction = Reproduction.Chart(
            results,
            series[("R_effective", Lookups.Total)],
            "The infections that one person would cause, with that day's contacts and immunity."
        );
        var attackRates = series.Where(rows => rows.Key.Variable == "attack_rate").Select(rows => rows.Last());
        return new(
            "Course",
            "How is the epidemic going?",
            Html.Join(
                Infections(total, Lookups.Total).Draw(),
                PageSection.Row(reproduction, AttackRateChart(attackRates).Draw()),
                PageSection.Panels("New infections by age", panels, "Each group has its own scale.")
            )
        );
    }

    private static Chart AttackRateChart(IEnumerable<ResultRow> latestByGroup)
    {
        var chart = new Chart("Share infected so far, by age")
        {
            X = new() { IsPercent = true, FromZero = true },
        };
        return chart.Ranges("Infected", Ink.Estimated, latestByGroup, "group");
    }
}
