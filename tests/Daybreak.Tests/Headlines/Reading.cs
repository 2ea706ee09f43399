using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>What a user reads after a run whose results went to the usual folder.</summary>
internal static class Reading
{
    /// <summary>The paragraphs with which the report opens, as text.</summary>
    public static string[] Opening(this Desk desk)
    {
        string page = File.ReadAllText(desk["results/report.html"]);
        string brief = Regex.Match(page, "<section.*?</section>", RegexOptions.Singleline).Value;
        var paragraphs = Regex.Matches(brief, "<p>.*?</p>").Select(found => Regex.Replace(found.Value, "<[^>]*>", ""));
        return [.. paragraphs.Select(WebUtility.HtmlDecode)];
    }

    /// <summary>The one paragraph of the report's opening that has some words.</summary>
    public static string Sentence(this Desk desk, string words) =>
        Assert.Single(desk.Opening(), paragraph => paragraph.Contains(words, StringComparison.Ordinal));

    /// <summary>The one paragraph of a command's answer that starts with some words.</summary>
    public static string Paragraph(this Outcome outcome, string title) =>
        Assert.Single(outcome.Output.ReplaceLineEndings("\n").Split("\n\n"), paragraph =>
            paragraph.StartsWith(title, StringComparison.Ordinal)
        );

    /// <summary>The rows of the forecast that hold a target's median for everyone.</summary>
    public static List<Dictionary<string, string>> Medians(this Desk desk, string target) =>
        desk.Rows("results/forecast.csv")
            .FindAll(row => row["target"] == target && row["location"] == "all" && row["output_type_id"] == "0.5");

    public static double Number(this Dictionary<string, string> row, string column) =>
        double.Parse(row[column], CultureInfo.InvariantCulture);

    public static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => line + "\n"));
}
