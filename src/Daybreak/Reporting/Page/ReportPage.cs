using System.Text;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;

namespace Daybreak.Reporting.Page;

/// <summary>
/// The morning report: one page that holds its own style, scripts and data. It is a view of the result tables and
/// nothing else, so the same results give the same bytes. Whatever has no table is left out.
/// </summary>
internal static class ReportPage
{
    private const string NeedsScripts = "The charts need JavaScript. Open this file in a browser to see them.";

    /// <summary>It forbids every request, so opening the page tells nobody anything.</summary>
    private static Html SecurityPolicy =>
        Html.Of($"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:");

    /// <summary>A rising sun.</summary>
    private static Html Logo =>
        Html.Of(
            $"""<svg width="26" height="15" viewBox="0 0 26 15" aria-hidden="true">"""
                + $"""<path d="M7 14a6 6 0 0 1 12 0z" fill="#e69f00"/>"""
                + $"""<path d="M1 14h24M13 1v4M4 5l2.500 2.500M22 5l-2.500 2.500" stroke="#e69f00" """
                + $"""stroke-width="1.600" stroke-linecap="round"/></svg>"""
        );

    public static void Write(Stream stream, ResultSet results, KindReport kind) =>
        Write(stream, $"{Title(results)}, {Words.Day(results.Day)}", Body(results, kind));

    /// <summary>Writes any page with the report's style and scripts.</summary>
    public static void Write(Stream stream, string title, Html body)
    {
        void Put(Html html) => stream.Write(Encoding.UTF8.GetBytes(html.ToString()));
        void Copy(params string[] assets)
        {
            foreach (string asset in assets)
            {
                using var source = typeof(ReportPage).Assembly.GetManifestResourceStream($"Page/{asset}")!;
                source.CopyTo(stream);
            }
        }

        Put(Head(title));
        Copy("page.css");
        Put(Html.Of($"</style>\n</head>\n<body>\n{body}\n<script>\n"));
        Copy("plotly.js");
        Put(Html.Of($"\n</script>\n<script>\n\"use strict\";\n"));
        Copy("tables.js", "charts.js", "map.js", "start.js");
        Put(Html.Of($"</script>\n</body>\n</html>\n"));
    }

    private static string Title(ResultSet results) => results.Title.Length > 0 ? results.Title : "Outbreak";

    private static Html Head(string title) =>
        Html.Of(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{title}</title>
            <link rel="icon" href="data:,">
            <style>

            """
        );

    private static Html Body(ResultSet results, KindReport kind)
    {
        var (brief, own) = kind.Sections(results);
        brief.Changes.InsertRange(0, Sentences.NewCounts(results, kind));
        Policies.Tell(brief, results);
        Verdict[] verdicts = [.. Verdicts.Of(results, kind)];
        PageSection[] sections =
        [
            .. own.Concat([
                    DriftSection.Of(results),
                    Policies.Of(results, kind),
                    ParameterSection.Of(results),
                    Checks.Of(results, verdicts),
                ])
                .Where(section => !section.Body.IsEmpty),
        ];
        return Html.Of(
            $"""
            <header><div class="page">
            <div><p class="brand">{Logo}Daybreak morning report</p>
            <h1>{Title(results)}</h1></div>
            <p class="today">{Words.LongDay(results.Day)}</p>
            </div></header>
            <nav><div class="page"><a href="#brief">Summary</a>{sections.Select(section => section.Link)}</div></nav>
            <main class="page">
            {brief.Draw(verdicts, results.Notes)}
            <noscript>{PageSection.Note(NeedsScripts)}</noscript>
            {sections.Select(section => section.Draw())}
            </main>
            {Footer(results)}
            """
        );
    }

    private static Html Footer(ResultSet results)
    {
        string? version = typeof(ReportPage).Assembly.GetName().Version?.ToString(3);
        return Html.Of(
            $"""<footer class="page">Estimates are medians, and ranges and bands are 95% intervals, """
                + $"unless marked otherwise. They allow for what the data leaves\n"
                + $"uncertain, but not for a wrong model. The figures are in the CSV files beside this page.\n"
                + $"Made by Daybreak {version} from {Wording.Count(results.Particles, "particle")}.</footer>"
        );
    }
}
