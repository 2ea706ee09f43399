using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>
/// What a colour means. It means the same in every chart; the style sheet holds the colours themselves.
/// </summary>
internal enum Ink
{
    Observed,
    Estimated,
    Forecast,
    Muted,
    Alarm,
}

/// <summary>A figure: what to draw, which <c>charts.js</c> hands to plotly.js, with its caption and legend.</summary>
internal sealed class Chart(string title)
{
    private readonly List<Fields> layers = [];
    private readonly List<Html> legend = [];

    /// <summary>How to read it, in a sentence or two.</summary>
    public string Note { get; init; } = "";

    public Axis X { get; init; } = new();

    public Axis Y { get; init; } = new();

    /// <summary>A day to mark as today.</summary>
    public object? Today { get; init; }

    /// <summary>A height at which to rule a line.</summary>
    public double? Level { get; init; }

    /// <summary>Whether it is one of many panels, which share a legend and a note.</summary>
    public bool IsPanel { get; init; }

    /// <summary>The key to the layers so far. One layer needs none.</summary>
    public Html Legend => legend.Count < 2 ? default : Html.Of($"""<ul class="legend">{legend}</ul>""");

    public static Html Key(string shape, Ink ink, string name) =>
        Html.Of($"""<li><i class="key {shape}" style="--ink:var(--{Name(ink)})"></i>{name}</li>""");

    /// <summary>Bars stack on those before them.</summary>
    public Chart Bars(string name, Ink ink, IEnumerable<ResultRow> rows, string x, string y) =>
        Add("bars", name, ink, rows, ("x", x), ("y", y));

    public Chart Points(string name, Ink ink, IEnumerable<ResultRow> rows, string x, string y) =>
        Add("points", name, ink, rows, ("x", x), ("y", y));

    public Chart Line(string name, Ink ink, IEnumerable<ResultRow> rows, string x, string y) =>
        Add("line", name, ink, rows, ("x", x), ("y", y));

    /// <summary>The median and 95% band of rows with <see cref="Estimate.Columns"/>.</summary>
    public Chart Ribbon(string name, Ink ink, IEnumerable<ResultRow> rows, string x) =>
        Add("ribbon", name, ink, rows, ("x", x), ("y", "q50"), ("low", "q2.5"), ("high", "q97.5"));

    /// <summary>A ribbon with an inner band, from <c>q25</c> to <c>q75</c>.</summary>
    public Chart Fan(string name, Ink ink, IEnumerable<ResultRow> rows, string x) =>
        Add(
            "ribbon",
            name,
            ink,
            rows,
            ("x", x),
            ("y", "q50"),
            ("low", "q2.5"),
            ("high", "q97.5"),
            ("innerLow", "q25"),
            ("innerHigh", "q75")
        );

    /// <summary>A median and 95% interval for each category, one under another.</summary>
    public Chart Ranges(string name, Ink ink, IEnumerable<ResultRow> rows, string category) =>
        Add("ranges", name, ink, rows, ("label", category), ("y", "q50"), ("low", "q2.5"), ("high", "q97.5"));

    /// <summary>A band of the same height all the way across, behind the rest.</summary>
    public Chart Span(string name, Ink ink, double low, double high) =>
        Add("span", name, ink, new Fields { ["from"] = low, ["to"] = high });

    public Html Draw()
    {
        if (layers.Count == 0)
        {
            return default;
        }

        var data = new Fields
        {
            ["x"] = X.Fields,
            ["y"] = Y.Fields,
            ["today"] = Today,
            ["level"] = Level,
            ["layers"] = layers,
        };
        var key = IsPanel ? default : Legend;
        var size =
            !IsPanel && layers[0].GetValueOrDefault("label") is object?[] labels
                ? Html.Of($"class=\"plot rows\" style=\"--rows:{ResultRow.Format(labels.Length)}\"")
                : Html.Of($"class=\"plot\"");
        return Html.Of(
            $"""<figure class="{(IsPanel ? "panel" : "card")}" data-draw="chart">"""
                + $"""<figcaption>{title}</figcaption>{key}<div {size} role="img" aria-label="{title}"></div>"""
                + $"{PageSection.Note(Note)}{Html.Data(data)}</figure>"
        );
    }

    private static string Name(Ink ink) => ink.ToString().ToLowerInvariant();

    private Chart Add(
        string shape,
        string name,
        Ink ink,
        IEnumerable<ResultRow> rows,
        params (string Field, string Column)[] columns
    )
    {
        ResultRow[] all = [.. rows];
        var layer = new Fields();
        foreach (var (field, column) in columns)
        {
            layer[field] = Array.ConvertAll(all, row => row[column]);
        }

        return all.Length == 0 ? this : Add(shape, name, ink, layer);
    }

    private Chart Add(string shape, string name, Ink ink, Fields layer)
    {
        layer["shape"] = shape;
        layer["name"] = name;
        layer["ink"] = Name(ink);
        layers.Add(layer);
        legend.Add(Key(shape, ink, name));
        return this;
    }
}

/// <summary>An axis of a <see cref="Chart"/>. Dates are recognised without being declared.</summary>
internal sealed record Axis(string Title = "")
{
    public bool IsLog { get; init; }

    public bool IsPercent { get; init; }

    public bool FromZero { get; init; }

    /// <summary>The part to show at first, where the whole would hide what matters.</summary>
    public (double Low, double High)? Range { get; init; }

    public Fields Fields =>
        new()
        {
            ["title"] = Title,
            ["log"] = IsLog,
            ["percent"] = IsPercent,
            ["zero"] = FromZero,
            ["range"] = Range is var (low, high) ? new[] { low, high } : null,
        };

    /// <summary>Time, titled only where the labels are bare numbers.</summary>
    public static Axis Days(ResultSet results) => new(results.Day is DateOnly ? "" : "Day");
}
