using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>
/// The top of the page, for a reader with one minute: a few sentences, and the figures that they rest on.
/// </summary>
internal sealed class Brief(ResultSet results)
{
    private readonly List<Html> tiles = [];

    /// <summary>The details of the assumptions stated so far.</summary>
    private readonly List<string> details = [];

    /// <summary>Why headlines were withheld.</summary>
    private readonly List<string> refusals = [];

    /// <summary>Sentences on where things stand.</summary>
    public List<Html> Standing { get; } = [];

    /// <summary>Sentences on what changed since the day before.</summary>
    public List<Html> Changes { get; } = [];

    /// <summary>Adds a headline with its assumptions beside it, or the reason that it is withheld.</summary>
    /// <param name="headline">Which it is.</param>
    /// <param name="sentence">What it says.</param>
    /// <param name="tile">Its figure, if it has one.</param>
    public void Tell(Headline headline, Html sentence, Tile? tile = null)
    {
        if (results.WhyWithheld(headline) is { } reason)
        {
            Refuse(reason);
            return;
        }

        string assumed = results.Assumed(headline);
        var beside = assumed.Length == 0 ? default : Html.Of($""" <span class="assumed">{assumed}</span>""");
        Standing.Add(Html.Join(sentence, beside));
        details.AddRange(results.Details(headline));
        if (tile is not null)
        {
            Show(tile);
        }
    }

    public void Show(Tile tile) => tiles.Add(tile.Draw());

    /// <param name="verdicts">Whether the figures can be trusted.</param>
    /// <param name="notes">What the run had to say of the files.</param>
    public Html Draw(IEnumerable<Verdict> verdicts, IReadOnlyList<string> notes)
    {
        static Html Paragraph(string heading, List<Html> sentences) =>
            sentences.Count == 0
                ? default
                : Html.Of($"<h2>{heading}</h2>{sentences.Select(sentence => Html.Of($"<p>{sentence}</p>\n"))}");

        var said = Html.Join(
            Aside("About the assumptions", [.. details.Distinct().Except(refusals)]),
            Aside("Notes from this run", notes)
        );
        var lede = Html.Join(Paragraph("Where things stand", Standing), Paragraph("What changed", Changes));
        return Html.Of(
            $"""
            <section id="brief">
            <div class="lede">{lede}<p class="verdicts">{verdicts.Select(verdict => verdict.Badge)}</p></div>
            <dl class="tiles">{tiles}</dl>{said}
            </section>
            """
        );
    }

    private static Html Aside(string heading, IReadOnlyList<string> items)
    {
        var list = Html.Join(items.Select(item => Html.Of($"<li>{item}</li>")));
        return list.IsEmpty ? default : Html.Of($"""<aside class="notes"><h3>{heading}</h3><ul>{list}</ul></aside>""");
    }

    private void Refuse(string reason)
    {
        if (!refusals.Contains(reason))
        {
            refusals.Add(reason);
            Standing.Add(Html.Of($"<b>No outlook can be given.</b> {reason}"));
        }
    }
}

/// <summary>The outcome of a check, as a headline and its reasons.</summary>
internal sealed record Verdict(bool Passed, string Headline, IReadOnlyList<string> Reasons)
{
    /// <summary>Whether it passed only with a reservation that the reader must not miss.</summary>
    public bool IsQualified { get; init; }

    public Html Badge => Html.Of($"""<a class="verdict {Outcome}" href="#checks">{Headline}</a>""");

    private string Outcome =>
        (Passed, IsQualified) switch
        {
            (false, _) => "failed",
            (true, true) => "qualified",
            (true, false) => "passed",
        };

    public Html Draw()
    {
        var heading = Html.Of($"""<h3 class="verdict {Outcome}">{Headline}</h3>""");
        var reasons = Reasons.Select(reason => Html.Of($"<li>{reason}</li>"));
        return Html.Of($"""<div class="card">{heading}<ul class="reasons">{reasons}</ul></div>""");
    }
}
