namespace Daybreak.Reporting.Page.Parts;

/// <summary>One large figure beside the opening sentences.</summary>
internal sealed record Tile(Ink Ink, string Label, string Value, string Detail)
{
    public Html Draw()
    {
        string colour = $"--ink:var(--{Ink.ToString().ToLowerInvariant()})";
        return Html.Of($"""<div class="tile" style="{colour}"><dt>{Label}</dt><dd><b>{Value}</b>{Detail}</dd></div>""");
    }
}
