using Daybreak.Reporting.Page;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Places;

/// <summary>The page of a set of places: a row for each, with a small plot and a link to its own report.</summary>
internal sealed class OverviewPage(PlaceResults results)
{
    private string Title => Outbreak.FolderName(results.Round.Set.File) is { Length: > 0 } name ? name : "Places";

    private IEnumerable<ResultRow> Places => results.Places.Rows.SkipLast(1);

    private ResultRow Total => results.Places.Rows[^1];

    public void Write(Stream stream) => ReportPage.Write(stream, $"{Title}, {Words.Day(results.Day)}", Body());

    private static Html Notes(string heading, IReadOnlyList<string> notes)
    {
        var items = notes.Select(note => Html.Of($"<li>{note}</li>"));
        return notes.Count == 0 ? default : Html.Of($"""<div class="notes"><h3>{heading}</h3><ul>{items}</ul></div>""");
    }

    /// <summary>A median and its interval, from the columns that begin with a name.</summary>
    private static Html Estimate(ResultRow row, string name, Func<double, string> say)
    {
        double median = row.Number(name);
        string text = double.IsNaN(median)
            ? ""
            : $"{say(median)} ({say(row.Number($"{name}_q2.5"))} to {say(row.Number($"{name}_q97.5"))})";
        return Html.Of($"""<td class="number" data-order="{ResultRow.Format(median)}">{text}</td>""");
    }

    private static Html Verdict(ResultRow row) =>
        row.Text("status") switch
        {
            PlaceResults.Failed => Html.Of($"""<b class="verdict failed">Failed</b>"""),
            PlaceResults.Incomplete => Html.Of($"""<b class="verdict failed">No total.</b> {row.Text("message")}"""),
            _ when row["passed"] is bool passed => Html.Of(
                $"""<span class="verdict {(passed ? "passed" : "qualified")}">{row.Text("verdict")}</span>"""
            ),
            _ => default,
        };

    private Html Body()
    {
        const string Prompt = "Find a place";
        var search = Html.Of($"""<input type="search" placeholder="{Prompt}" aria-label="{Prompt}">""");
        string ofTotal =
            "Its forecast is the sum of the places' futures."
            + (results.Round.Total is null ? "" : " Its R and its report are those of the fit of what they share.");
        const string OfPlots =
            "Each plot has its own scale, from zero. Dots are counts, the line is the forecast's median, and the bands "
            + "hold 50% and 95% of its futures.";
        string? version = typeof(OverviewPage).Assembly.GetName().Version?.ToString(3);
        return Html.Of(
            $"""
            <header><div class="page">
            <div><p class="brand">Daybreak overview of places</p><h1>{Title}</h1></div>
            <p class="today">{Words.LongDay(results.Day)}</p>
            </div></header>
            <main class="page"><section>
            <div class="lede">{Summary()}</div>
            {Notes("Places that failed", results.Round.Failures)}
            {PageSection.Card("Total", Table([Total]), ofTotal)}
            {PageSection.Card("Places", Html.Of($"{search}{Table(Places)}"), results.Target is null ? "" : OfPlots)}
            {Notes("Notes", results.Notes)}
            </section></main>
            <footer class="page">Estimates are medians, with 95% intervals. They allow for what the data leaves
            uncertain, but not for a wrong model. The figures are in the CSV files beside this page.
            Made by Daybreak {version}.</footer>
            """
        );
    }

    private Html Summary()
    {
        string Many(Func<ResultRow, bool> test) => Words.Whole(Places.Count(test));
        string unclear = Many(row => row.Number("R_q2.5") <= 1 && row.Number("R_q97.5") >= 1);
        int failed = results.Round.Failed.Count;
        var failures =
            failed == 0
                ? default
                : Html.Of($"<p><b>{Wording.Count(failed, "place")} failed</b>, so there is no total.</p>");
        return Html.Of(
            $"{failures}<p>Of {Wording.Count(Places.Count(), "place")}, the epidemic is <b>growing in "
                + $"{Many(row => row.Number("R_q2.5") > 1)}</b> and <b>shrinking in "
                + $"{Many(row => row.Number("R_q97.5") < 1)}</b>. In {unclear} "
                + $"it is not clear. The model's checks were passed in {Many(row => row["passed"] is true)}.</p>"
        );
    }

    private Html Table(IEnumerable<ResultRow> rows)
    {
        static Html Heading(string text, string alignment) =>
            Html.Of($"""<th scope="col" class="{alignment}"><button type="button">{text}</button></th>""");

        object[] ends = [.. results.Places.Rows.Select(row => row["target_end_date"]).OfType<object>().Distinct()];
        string when = ends is [var only] ? $"ending {Words.Day(only)}" : "at the end of the forecast";
        var ofForecast = results.Target is { } target
            ? Html.Join(Heading($"{Words.Capital(target)}, {when}", "number"), Heading("Forecast", "text"))
            : default;
        var head = Html.Join(
            Heading("Place", "text"),
            Heading("Reproduction number", "number"),
            ofForecast,
            Heading("Checks", "text")
        );
        return Html.Of(
            $"""<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead>"""
                + $"<tbody>{rows.Select(Row)}</tbody></table></div>"
        );
    }

    private Html Row(ResultRow row)
    {
        string id = row.Text("place");
        var name = row["folder"] is string folder
            ? Html.Of($"""<a href="{folder}/{ResultFiles.ReportName}">{id}</a>""")
            : Html.Of($"{id}");
        var forecast = results.Target is null
            ? default
            : Html.Of($"{Estimate(row, "forecast", Words.Expected)}<td>{Plot(id)}</td>");
        return Html.Of(
            $"<tr><td>{name}</td>{Estimate(row, "R", value => Words.Decimals(value))}"
                + $"{forecast}<td>{Verdict(row)}</td></tr>\n"
        );
    }

    private Html Plot(string id) =>
        SmallPlot.Of(Counts(id), results.Quantiles[id], results.Round.Set.File.StreamIs(results.Target!, "prevalence"));

    /// <summary>The latest counts of the target. The total's are the sums on the days that every place has.</summary>
    private IEnumerable<(int LastDay, int Days, double Count)> Counts(string id)
    {
        bool isTotal = id == results.Round.Set.Total.Id;
        var outcomes = results.Round.Outcomes.Where(outcome => isTotal || outcome.Place.Id == id).ToList();
        return from outcome in outcomes
            from row in outcome.Result?.Find(PlaceDigest.Recent)!.Rows ?? []
            where row.Text("target") == results.Target
            group row.Number("count") by (Last: Words.Ordinal(row["last_day"]), Days: (int)row["days"]!) into alike
            where alike.Count() == outcomes.Count
            select (alike.Key.Last, alike.Key.Days, alike.Sum());
    }
}
