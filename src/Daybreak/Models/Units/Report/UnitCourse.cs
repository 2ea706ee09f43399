using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>The epidemic curve, seen and unseen, and where it is heading.</summary>
internal static class UnitCourse
{
    /// <summary>The variable that counts known cases: notifications or, where nothing is hidden, infections.</summary>
    public static string Seen(ResultSet results) =>
        results.Rows("epidemic").Any(row => row["variable"] is "notified") ? "notified" : "infections";

    public static PageSection Of(ResultSet results, UnitsByStatus units)
    {
        var past = results.Rows("epidemic");
        var ahead = new Forecasts(results);
        string seen = Seen(results);
        bool allSeen = seen == "infections";
        var notified = past.With("variable", seen);
        IReadOnlyList<ResultRow> toCome = ahead.Per(notified.Step(), seen),
            toHide = ahead.Of("undetected");
        var days = Axis.Days(results);
        var curve = new Chart(allSeen ? "New cases" : "New cases, and the infections behind them")
        {
            X = days,
            Y = new("Units") { FromZero = true },
            Today = ahead.Divide(toCome),
            Note =
                (
                    allSeen
                        ? ""
                        : "Infections are dated by when they happened, found or not, so they run ahead of the notifications. "
                ) + ahead.Note(notified.Step()),
        };
        var hidden = new Chart(units.Confirmed > 0 ? "Infected but not yet notified" : "Infected but not yet found")
        {
            X = days,
            Y = new("Units") { FromZero = true },
            Today = ahead.Divide(toHide),
            Note =
                "How many there were on each day, judged with all that is known today. "
                + results.Caveat(Headline.Estimates),
        };
        var undetected = past.With("variable", "undetected");
        return new(
            "Course",
            "How is the outbreak going?",
            Html.Join(
                curve
                    .Bars(Words.Capital(seen), Ink.Observed, notified, "day", "mean")
                    .Ribbon(
                        "Infections, estimated",
                        Ink.Estimated,
                        allSeen ? [] : past.With("variable", "infections"),
                        "day"
                    )
                    .Fan(allSeen ? "Forecast" : "Notifications, forecast", Ink.Forecast, toCome, "day")
                    .Draw(),
                PageSection.Row(
                    undetected.Any(row => row.Number("q97.5") > 0)
                        ? hidden
                            .Ribbon("Estimate", Ink.Estimated, undetected, "day")
                            .Fan("Forecast", Ink.Forecast, toHide, "day")
                            .Draw()
                        : default,
                    Reproduction.Chart(
                        results,
                        results.Rows("reproduction"),
                        "The mean infections, past and to come, caused by a unit infected in the week up to each day."
                    )
                )
            )
        );
    }
}
