using System.Text.RegularExpressions;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Models.Units.Report;

/// <summary>What has been learned of transmission: by distance, covariate and route, and from whom to whom.</summary>
internal static partial class UnitTransmission
{
    private const int ListedCases = 200;
    private const int ListedFirstCases = 7;
    private const int ListedSources = 3;

    /// <summary>For a curve on successive days, ending with the latest.</summary>
    private static readonly Ink[] DayInks = [Ink.Muted, Ink.Forecast, Ink.Estimated];

    public static PageSection Of(ResultSet results)
    {
        var byDating = results.Rows("curves").ToLookup(row => Dated().IsMatch(row.Text("curve")));
        var curves = byDating[false]
            .GroupBy(row => (Curve: row.Text("curve"), Covariate: row.Text("covariate")))
            .Select(rows => Curve(rows.Key.Curve, rows.Key.Covariate, [.. rows]));
        var changing = byDating[true]
            .GroupBy(row => (Curve: PartOfName(row, "curve"), Covariate: row.Text("covariate")))
            .Select(rows => ChangingCurve(rows.Key.Curve, rows.Key.Covariate, [.. rows]));
        var panels = PageSection.Panels(
            "The fitted model",
            [.. curves],
            "Each curve varies one thing, and holds the others at typical values."
        );
        var origins = PageSection.Row(Introduction(results), FirstCase(results), Routes(results));
        return new(
            "Spread",
            "How does it spread?",
            Html.Join(panels, PageSection.Row([.. changing]), origins, Cases(results))
        );
    }

    /// <summary>The name of a curve that changes over time, on one day.</summary>
    [GeneratedRegex(@"^(?<curve>.*(?:kernel|infectivity|susceptibility)) on (?<day>-?[0-9][-0-9]*)$")]
    private static partial Regex Dated();

    private static string PartOfName(ResultRow row, string part) => Dated().Match(row.Text("curve")).Groups[part].Value;

    private static string Along(string covariate) => covariate == "d" ? "distance" : covariate;

    /// <summary>One curve on a few days, drawn together.</summary>
    private static Html ChangingCurve(string curve, string covariate, ResultRow[] rows)
    {
        string title = $"{Words.Capital(curve)} by {Along(covariate)}, as it changes";
        var byDay = rows.GroupBy(row => PartOfName(row, "day")).ToArray();
        static string Named(string day) => int.TryParse(day, out _) ? $"Day {day}" : day;
        if (rows[0]["value"] is string)
        {
            var panels = byDay.Select(day => Curve($"{Named(day.Key)}: {curve}", covariate, [.. day]));
            return PageSection.Panels(title, [.. panels]);
        }

        var chart = new Chart(title)
        {
            X = new(Along(covariate)),
            Y = new() { FromZero = true },
        };
        foreach (var (day, ink) in byDay.Zip(DayInks.TakeLast(byDay.Length)))
        {
            chart.Ribbon(Named(day.Key), ink, day, "value");
        }

        return chart.Draw();
    }

    private static Chart Curve(string curve, string covariate, ResultRow[] rows)
    {
        string along = Along(covariate);
        string title = $"{Words.Capital(curve)} by {along}";
        bool isCategory = rows[0]["value"] is string;
        if (isCategory)
        {
            var ranges = new Chart(title)
            {
                IsPanel = true,
                X = new() { FromZero = true },
            };
            return ranges.Ranges("Estimate", Ink.Estimated, rows, "value");
        }

        var ribbon = new Chart(title)
        {
            IsPanel = true,
            X = new(along),
            Y = new() { FromZero = true },
        };
        return ribbon.Ribbon("Estimate", Ink.Estimated, rows, "value");
    }

    /// <summary>Empty where the day is certain.</summary>
    private static Html Introduction(ResultSet results)
    {
        var rows = results.Rows("introduction");
        var chart = new Chart("When it was introduced")
        {
            X = Axis.Days(results),
            Y = new("Probability") { IsPercent = true },
        };
        return chart.Bars("Probability", Ink.Estimated, rows.Count > 1 ? rows : [], "day", "probability").Draw();
    }

    /// <summary>Empty where there is only one.</summary>
    private static Html Routes(ResultSet results)
    {
        var rows = results.Rows("routes");
        var chart = new Chart("Share of infections by route")
        {
            X = new() { IsPercent = true, FromZero = true },
        };
        return rows.Count > 1 ? chart.Ranges("Share", Ink.Estimated, rows, "route").Draw() : default;
    }

    /// <summary>A case's median day of infection, with its 95% interval unless the day is certain.</summary>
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
                "imported" => "arrived infected",
                "index" => "an index case",
                _ => row.Text("source"),
            };
        return string.Join(
            ", ",
            rows.OrderByDescending(row => row.Number("probability"))
                .Take(ListedSources)
                .Select(row => $"{Name(row)} ({Words.Percent(row.Number("probability"))})")
        );
    }

    /// <summary>Empty where the data leaves no doubt of the day or the unit.</summary>
    private static Html FirstCase(ResultSet results)
    {
        var rows = results.Rows("first_case");
        bool isCertain = results.Rows("introduction").Count + rows.Count <= 2;
        if (rows.Count == 0 || isCertain)
        {
            return default;
        }

        var likeliest = rows.OrderByDescending(row => row.Number("probability")).Take(ListedFirstCases);
        var table = PageColumn.Table(
            likeliest,
            PageColumn.Label("Unit", "id"),
            PageColumn.Share("Chance", "probability")
        );
        return PageSection.Card("Likeliest first case", table);
    }

    private static Html Cases(ResultSet results)
    {
        var cases = results.Rows("infection_days");
        string dated = UnitCourse.HasOnlyTests(results) ? "infected_q50" : "notified";
        PageColumn[] stay = results.Has("infection_days", "entered") ? [PageColumn.Day("Entered", "entered")] : [];
        PageColumn[] notified = dated == "notified" ? [PageColumn.Day("Notified", "notified")] : [];
        ResultRow[] latest =
        [
            .. cases
                .OrderByDescending(row => row[dated] is { } day ? Words.Ordinal(day) : int.MaxValue)
                .Take(ListedCases),
        ];
        var sources = results.Rows("sources").ToLookup(row => UnitsByStatus.StayOf(results, row));
        string more =
            cases.Count > ListedCases
                ? $" These are the latest {ListedCases} of {Words.Whole(cases.Count)}, "
                    + "and infection_days.csv and sources.csv have them all."
                : "";
        return PageSection.Card(
            "Who infected whom",
            PageColumn.LongTable(
                latest,
                [
                    PageColumn.Label("Case", "id"),
                    .. stay,
                    .. notified,
                    PageColumn.Day("Infected", "infected_q50") with
                    {
                        Text = Infected,
                    },
                    new("Likeliest sources", row => Sources(sources[UnitsByStatus.StayOf(results, row)])),
                ]
            ),
            $"Sources are inferred from place, time and the model, and are leads for tracing, not findings.{more}"
        );
    }
}
