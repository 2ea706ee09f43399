using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>
/// Markup that is safe to put in the page. It is made from interpolated literals, in which every string is escaped, so
/// text from a user's file cannot become markup by oversight. The default value is empty.
/// </summary>
internal readonly struct Html
{
    private readonly string? markup;

    private Html(string markup) => this.markup = markup;

    public bool IsEmpty => string.IsNullOrEmpty(markup);

    public static Html Of(Builder markup) => new(markup.ToString());

    public static Html Join(params IEnumerable<Html> parts) => new(string.Concat(parts.Select(part => part.markup)));

    /// <summary>Data for the page's scripts, in an element that browsers neither show nor run.</summary>
    public static Html Data(Fields fields) => new($"""<script type="application/json">{fields.ToJson()}</script>""");

    public override string ToString() => markup ?? "";

    [InterpolatedStringHandler]
    public readonly struct Builder(int literalLength, int formattedCount)
    {
        private readonly StringBuilder text = new(literalLength + (16 * formattedCount));

        public void AppendLiteral(string literal) => text.Append(literal);

        public void AppendFormatted(string? value) => text.Append(WebUtility.HtmlEncode(value));

        public void AppendFormatted(Html value) => text.Append(value.markup);

        public void AppendFormatted(IEnumerable<Html> values) => AppendFormatted(Join(values));

        public override string ToString() => text.ToString();
    }
}
