using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>What has been learned of transmission: by distance, covariate and route, and from whom to whom.</summary>
internal static class UnitTransmission
{
    private const int ListedCases = 200,
        ListedFirstCases = 7;

    public static PageSection Of(ResultSet results)
    {
        Chart[] curves =
        [
            .. results
                .Rows("curves")
                .GroupBy(
                    row => (row.Text("curve"), row.Text("covariate")),
                    (key, rows) => Curve(key.Item1, key.Item2, [.. rows])
                ),
        ];
        var routes = new Chart("Share of infections by route")
        {
            X = new() { IsPercent = true, FromZero = true },
        };
        var introduction = new Chart("When it was introduced")
        {
            X = Axis.Days(results),
            Y = new("Probability") { IsPercent = true },
        };
        return new(
            "Spread",
            "How does it spread?",
            Html.Join(
                PageSection.Panels(
                    "The fitted model",
                    curves,
                    "Each curve varies one thing, and holds the others at typical values."
                ),
                PageSection.Row(
                    introduction
                        .Bars(
                            "Probability",
                            Ink.Estimated,
                            results.Rows("introduction") is { Count: > 1 } uncertain ? uncertain : [],
                            "day",
                            "probability"
                        )
                        .Draw(),
                    FirstCase(results),
                    results.Rows("routes").Count > 1
                        ? routes.Ranges("Share", Ink.Estimated, results.Rows("routes"), "route").Draw()
                        : default
                ),
                Cases(results)
            )
        );
    }

    private static Chart Curve(string curve, string covariate, ResultRow[] rows)
    {
        string along = covariate == "d" ? "distance" : covariate;
        string title = $"{Words.Capital(curve)} by {along}";
        return rows[0]["value"] is string
            ? new Chart(title)
            {
                IsPanel = true,
                X = new() { FromZero = true },
            }.Ranges("Estimate", Ink.Estimated, rows, "value")
            : new Chart(title)
            {
                IsPanel = true,
                X = new(along),
                Y = new() { FromZero = true },
            }.Ribbon("Estimate", Ink.Estimated, rows, "value");
    }

    private static string Infected(ResultRow row)
    {
        string On(string quantile) => Words.Unbroken(Words.ShortDay(row[$"infected_{quantile}"]));
        return Equals(row["infected_q2.5"], row["infected_q97.5"])
            ? On("q50")
            : $"{On("q50")} ({On("q2.5")} to {On("q97.5")})";
    }

    private static string Sources(IEnumerable<ResultRow> rows)
    {
        static string Name(ResultRow row) =>
            row["kind"] switch
            {
                "hidden" => "an undetected unit",
                "outside" => "outside",
                _ => row.Text("source"),
            };
        return string.Join(
            ", ",
            rows.OrderByDescending(row => row.Number("probability"))
                .Take(3)
                .Select(row => $"{Name(row)} ({Words.Percent(row.Number("probability"))})")
        );
    }

    /// <summary>Empty where the data leaves no doubt of the day or the unit.</summary>
    private static Html FirstCase(ResultSet results) =>
        results.Rows("first_case") is { Count: > 0 } rows && results.Rows("introduction").Count + rows.Count > 2
            ? PageSection.Card(
                "Likeliest first case",
                PageColumn.Table(
                    rows.OrderByDescending(row => row.Number("probability")).Take(ListedFirstCases),
                    PageColumn.Label("Unit", "id"),
                    PageColumn.Share("Chance", "probability")
                )
            )
            : default;

    private static Html Cases(ResultSet results)
    {
        var cases = results.Rows("infection_days");
        ResultRow[] latest =
        [
            .. cases
                .OrderByDescending(row => row["notified"] is { } day ? Words.Ordinal(day) : int.MaxValue)
                .Take(ListedCases),
        ];
        var sources = results.Rows("sources").ToLookup(row => row.Text("id"));
        string more =
            cases.Count > ListedCases
                ? $" These are the latest {ListedCases} of {Words.Whole(cases.Count)}, and infection_days.csv and sources.csv have them all."
                : "";
        return PageSection.Card(
            "Who infected whom",
            PageColumn.LongTable(
                latest,
                PageColumn.Label("Case", "id"),
                PageColumn.Day("Notified", "notified"),
                PageColumn.Day("Infected", "infected_q50") with
                {
                    Text = Infected,
                },
                new("Likeliest sources", row => Sources(sources[row.Text("id")]))
            ),
            $"Sources are inferred from place, time and the model, and are leads for tracing, not findings.{more}"
        );
    }
}
