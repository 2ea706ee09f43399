using Daybreak.Models.Units.Outputs;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The epidemic curve, seen and unseen, and where it is heading.</summary>
internal static class UnitCourse
{
    /// <summary>
    /// The variable that counts what is seen: notifications, positive tests where nothing is notified, or infections
    /// where nothing is hidden.
    /// </summary>
    public static string Seen(ResultSet results)
    {
        bool Has(string variable) => results.Rows("epidemic").Any(row => variable.Equals(row["variable"]));
        if (Has("notified"))
        {
            return "notified";
        }

        return Has(EpidemicTable.PositiveTests) ? EpidemicTable.PositiveTests : "infections";
    }

    /// <summary>Whether nothing is ever notified, so that only tests reveal infections.</summary>
    public static bool HasOnlyTests(ResultSet results) => Seen(results) == EpidemicTable.PositiveTests;

    public static PageSection Of(ResultSet results, UnitsByStatus units)
    {
        var forecasts = new Forecasts(results);
        var days = Axis.Days(results);
        var newCases = NewCasesChart(results, forecasts, days);
        var undetected = UndetectedChart(results, forecasts, days, units);
        var reproduction = Reproduction.Chart(
            results,
            results.Rows("reproduction"),
            "The mean infections, past and to come, caused by a unit infected in the week up to each day."
        );
        var charts = Html.Join(newCases, PageSection.Row(undetected, reproduction));
        return new("Course", "How is the outbreak going?", charts);
    }

    private static Html NewCasesChart(ResultSet results, Forecasts forecasts, Axis days)
    {
        var past = results.Rows("epidemic");
        string seen = Seen(results);
        bool nothingHidden = seen == "infections";
        var cases = past.With("variable", seen);
        var infections = nothingHidden ? [] : past.With("variable", "infections");
        bool onlyTests = HasOnlyTests(results);
        var toCome = forecasts.Per(cases.Step(), onlyTests ? "infections" : seen);
        var (title, found, forecast) = onlyTests
            ? ("Positive tests", "positive tests", "Infections, forecast")
            : ("New cases", "notifications", "Notifications, forecast");
        string dating = nothingHidden
            ? ""
            : $"Infections are dated by when they happened, found or not, so they run ahead of the {found}. ";
        var chart = new Chart(nothingHidden ? title : $"{title}, and the infections behind them")
        {
            X = days,
            Y = new("Units") { FromZero = true },
            Today = forecasts.Divide(toCome),
            Note = dating + forecasts.Note(cases.Step()),
        };
        return chart
            .Bars(onlyTests ? title : Words.Capital(seen), Ink.Observed, cases, "day", "mean")
            .Ribbon("Infections, estimated", Ink.Estimated, infections, "day")
            .Fan(nothingHidden ? "Forecast" : forecast, Ink.Forecast, toCome, "day")
            .Draw();
    }

    /// <summary>Empty where no day is likely to have had an undetected unit.</summary>
    private static Html UndetectedChart(ResultSet results, Forecasts forecasts, Axis days, UnitsByStatus units)
    {
        var past = results.Rows("epidemic").With("variable", "undetected");
        if (!past.Any(row => row.Number("q97.5") > 0))
        {
            return default;
        }

        var toCome = forecasts.Of("undetected");
        string title = units.Confirmed > 0 ? "Infected but not yet notified" : "Infected but not yet found";
        var chart = new Chart(HasOnlyTests(results) ? "Infected and present, found or not" : title)
        {
            X = days,
            Y = new("Units") { FromZero = true },
            Today = forecasts.Divide(toCome),
            Note =
                "How many there were on each day, judged with all that is known today. "
                + results.Caveat(Headline.Estimates),
        };
        return chart.Ribbon("Estimate", Ink.Estimated, past, "day").Fan("Forecast", Ink.Forecast, toCome, "day").Draw();
    }
}
