namespace Daybreak.Reporting.Page.Parts;

/// <summary>The top of the page, for a reader with one minute: a few sentences, and the figures that they rest on.</summary>
internal sealed class Brief
{
    private readonly List<Html> tiles = [];

    /// <summary>Sentences on where things stand.</summary>
    public List<Html> Standing { get; } = [];

    /// <summary>Sentences on what changed since the day before.</summary>
    public List<Html> Changes { get; } = [];

    public void Tile(Ink ink, string label, string value, string detail) => tiles.Add(Html.Of($"""
        <div class="tile" style="--ink:var(--{ink.ToString().ToLowerInvariant()})"><dt>{label}</dt><dd><b>{value}</b>{detail}</dd></div>
        """));

    /// <param name="verdicts">Whether the figures can be trusted.</param>
    /// <param name="notes">What the run had to say of the files.</param>
    public Html Draw(IEnumerable<Verdict> verdicts, IReadOnlyList<string> notes)
    {
        static Html Paragraph(string heading, List<Html> sentences) =>
            sentences.Count == 0 ? default : Html.Of($"<h2>{heading}</h2>{sentences.Select(sentence => Html.Of($"<p>{sentence}</p>\n"))}");

        var said = notes.Count == 0 ? default : Html.Of($"""<aside class="notes"><h3>Notes from this run</h3><ul>{notes.Select(note => Html.Of($"<li>{note}</li>"))}</ul></aside>""");
        return Html.Of($"""
            <section id="brief">
            <div class="lede">{Paragraph("Where things stand", Standing)}{Paragraph("What changed", Changes)}<p class="verdicts">{verdicts.Select(verdict => verdict.Badge)}</p></div>
            <dl class="tiles">{tiles}</dl>{said}
            </section>
            """);
    }
}

/// <summary>The outcome of a check, as a headline and its reasons.</summary>
internal sealed record Verdict(bool Passed, string Headline, IReadOnlyList<string> Reasons)
{
    public Html Badge => Html.Of($"""<a class="verdict {(Passed ? "passed" : "failed")}" href="#checks">{Headline}</a>""");

    public Html Draw() => Html.Of($"""<div class="card"><h3 class="verdict {(Passed ? "passed" : "failed")}">{Headline}</h3><ul class="reasons">{Reasons.Select(reason => Html.Of($"<li>{reason}</li>"))}</ul></div>""");
}
