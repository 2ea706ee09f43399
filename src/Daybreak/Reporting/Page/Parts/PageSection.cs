namespace Daybreak.Reporting.Page.Parts;

/// <summary>A part of the page that answers one question. One with an empty body is left out.</summary>
/// <param name="Name">One word, for the menu and the anchor.</param>
/// <param name="Heading">The question.</param>
/// <param name="Body">The answer.</param>
internal sealed record PageSection(string Name, string Heading, Html Body)
{
    public Html Link => Html.Of($"""<a href="#{Name.ToLowerInvariant()}">{Name}</a>""");

    /// <summary>Cards side by side, where there is room.</summary>
    public static Html Row(params IEnumerable<Html> cards)
    {
        var all = Html.Join(cards);
        return all.IsEmpty ? default : Html.Of($"""<div class="row">{all}</div>""");
    }

    public static Html Card(string title, Html content, string note = "") =>
        content.IsEmpty ? default : Html.Of($"""<div class="card"><h3>{title}</h3>{content}{Note(note)}</div>""");

    /// <summary>Small print under a table or chart. Nothing for an empty text.</summary>
    public static Html Note(string text) => text.Length == 0 ? default : Html.Of($"""<p class="note">{text}</p>""");

    /// <summary>Small charts of one design, under one legend.</summary>
    public static Html Panels(string title, IReadOnlyList<Chart> panels, string note = "") =>
        panels.Count == 0
            ? default
            : Card(
                title,
                Html.Of($"""{panels[0].Legend}<div class="panels">{panels.Select(panel => panel.Draw())}</div>"""),
                note
            );

    public Html Draw() =>
        Html.Of($"""<section id="{Name.ToLowerInvariant()}"><h2>{Heading}</h2>{Body}</section>{"\n"}""");
}
