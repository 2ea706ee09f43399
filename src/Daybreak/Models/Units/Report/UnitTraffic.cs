using Daybreak.Models.Units.Outputs;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The units that come and go, and the infection that comes with them.</summary>
internal static class UnitTraffic
{
    /// <summary>Empty without stays or imports.</summary>
    public static PageSection Of(ResultSet results)
    {
        var charts = Html.Join(PageSection.Row(Present(results), Turnover(results)), Imports(results));
        return results.Find(OccupancyTable.Name) is null
            ? new("Imports", "How much infection was brought in?", charts)
            : new("Stays", "Who is present, and who has left?", charts);
    }

    /// <summary>A sentence on the stays so far. Null without stays.</summary>
    public static string? InWords(ResultSet results)
    {
        if (results.Rows(OccupancyTable.Name) is not [.., var today] all)
        {
            return null;
        }

        double Total(string column) => all.Sum(row => row.Number(column));
        static string Have(double count) => $"{Words.Whole(count)} {(count == 1 ? "has" : "have")}";

        double present = today.Number("present");
        List<string> parts = [$"{Words.Whole(present)} {(present == 1 ? "is" : "are")} present"];
        parts.Add($"{Have(Total("left"))} left");
        if (Total("removed") > 0)
        {
            parts.Add($"{Have(Total("removed"))} been removed");
        }

        return $"Of {Wording.Count((long)Total("entered"), "stay")} since the start, {Wording.List(parts)}.";
    }

    private static Html Present(ResultSet results)
    {
        var chart = new Chart("Units present")
        {
            X = Axis.Days(results),
            Y = new("Units") { FromZero = true },
            Note = $"{InWords(results)} Only those present can be infected or infect others.",
        };
        return chart.Bars("Present", Ink.Observed, results.Rows(OccupancyTable.Name), "day", "present").Draw();
    }

    private static Html Turnover(ResultSet results)
    {
        // Everyone present at the start enters on the first day, which would flatten the rest.
        ResultRow[] rows = [.. results.Rows(OccupancyTable.Name).Skip(1)];
        var chart = new Chart("Arrivals and departures")
        {
            X = Axis.Days(results),
            Y = new("Units") { FromZero = true },
            Note = "Culls and removals are not counted as departures.",
        };
        return chart
            .Bars("Arrived", Ink.Observed, rows, "day", "entered")
            .Points("Left", Ink.Muted, rows, "day", "left")
            .Draw();
    }

    private static Html Imports(ResultSet results)
    {
        var past = results.Rows("epidemic");
        var chart = new Chart("Importation beside spread")
        {
            X = Axis.Days(results),
            Y = new("Infections, mean") { FromZero = true },
            Note =
                "Each day's infections, found or not. Those already infected at the start count as imported then, "
                + "unless the data gives them.",
        };
        return chart
            .Bars("Spread", Ink.Estimated, past.With("variable", EpidemicTable.Spread), "day", "mean")
            .Bars("Arrived infected", Ink.Muted, past.With("variable", EpidemicTable.Imported), "day", "mean")
            .Draw();
    }
}
