using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Inference;
using Daybreak.Parameters;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;
using MathNet.Numerics.Statistics;

namespace Daybreak.Reporting.Page.Sections;

/// <summary>The parameters today, over time beside their priors, and in pairs.</summary>
internal static partial class ParameterSection
{
    private const int MostDraws = 500;
    private const int MostPairs = 6;

    /// <summary>Positive values that span more than this ratio are drawn on a log scale.</summary>
    private const double LogScaleRatio = 30;

    /// <summary>The room left at each end of an axis, as a share of its length.</summary>
    private const double Margin = 0.04;

    private const string PairsNote =
        "Each dot is one plausible set of values. The most strongly linked pairs come first: a narrow streak means "
        + "that the data pins down their combination better than either alone.";

    public static PageSection Of(ResultSet results)
    {
        var priors = results.Parameters.FreeNames.Zip(results.Parameters.Priors).ToDictionary();
        var marginal = new MarginalPriors(results.Parameters);
        Chart[] panels =
        [
            .. results
                .Parameters.FreeNames.Select((name, coordinate) => (coordinate, History: results.History(name)))
                .Where(each => each.History.Length > 0)
                .Select(each => OverTime(results, each.coordinate, marginal, each.History)),
        ];
        return new(
            "Parameters",
            "What has the data taught the model?",
            Html.Join(
                PageSection.Card("Today's estimates", Table(results, priors), Fixed(results.Parameters)),
                AgainstPriors(results),
                PageSection.Panels(
                    "Estimates as the data came in",
                    panels,
                    "Each day's estimate uses the data up to that day. "
                        + "A band that still fills the grey has learned little, and reflects the prior. "
                        + "A prior much wider than the estimates runs off the chart."
                ),
                Pairs(results)
            )
        );
    }

    private static Html Table(ResultSet results, Dictionary<string, Prior> priors)
    {
        var drifts = results.Rows("drift").Select(row => row.Text("drift")).ToHashSet();
        string Origin(string variable) => drifts.Contains(variable) ? "drift" : "derived";

        // What is derived for each age group has its own charts.
        ResultRow[] today =
        [
            .. results
                .Rows("summary")
                .Where(row =>
                    results.Day.Equals(row["day"])
                    && (priors.ContainsKey(row.Text("variable")) || !row.Text("variable").EndsWith(']'))
                ),
        ];
        PageColumn[] mixing =
            results.Has("summary", "rhat") && results.Has("summary", "ess")
                ?
                [
                    PageColumn.Number("R-hat", "rhat", value => Words.Decimals(value, 3)),
                    PageColumn.Number("Effective draws", "ess", Words.Whole),
                ]
                : [];
        return today.Length == 0
            ? default
            : PageColumn.Table(
                today,
                [
                    PageColumn.Label("Quantity", "variable"),
                    PageColumn.Number("Estimate", "q50", Words.Number),
                    PageColumn.Interval("95% interval", Words.Number),
                    .. mixing,
                    new("Prior", row =>
                        priors.TryGetValue(row.Text("variable"), out var prior)
                            ? Rounded(prior.Text)
                            : Origin(row.Text("variable"))
                    ),
                ]
            );
    }

    /// <summary>Empty unless the model has parameters that data often cannot tell from the rate of spread.</summary>
    private static Html AgainstPriors(ResultSet results)
    {
        static string Before(ResultRow row) =>
            $"{Words.Number(row.Number("prior_q2.5"))} to {Words.Number(row.Number("prior_q97.5"))}";
        static string Link(ResultRow row) =>
            row.IsSet("rate") ? $"{Words.Decimals(row.Number("correlation"))} with {row.Text("rate")}" : "";

        if (results.Find(PriorTable.Name) is not { } table)
        {
            return default;
        }

        PageColumn[] columns =
        [
            PageColumn.Label("Parameter", "parameter"),
            new("Sets", PriorTable.Subject),
            new("Decided by", row => row.IsSet("rests_on_prior") ? "the prior" : "the data"),
            new("Prior's 95% interval", Before, row => row.Number("prior_q97.5") - row.Number("prior_q2.5")),
            PageColumn.Interval("95% interval now", Words.Number),
            PageColumn.Number("Width kept", "width", Words.Percent),
            new("Strongest correlation with spread", Link),
        ];
        const string Note =
            "A posterior that keeps most of its prior's width has learned little. "
            + "A strong correlation means that the data cannot tell the two parameters apart.";
        return PageSection.Card("Data or prior?", PageColumn.Table(table.Rows, columns), Note);
    }

    /// <summary>A prior stated by its mean has a shape and rate with endless digits.</summary>
    private static string Rounded(string prior) =>
        LongNumber()
            .Replace(prior, number =>
                double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("G4", CultureInfo.InvariantCulture)
            );

    [GeneratedRegex(@"\d+\.\d{10,}")]
    private static partial Regex LongNumber();

    private static string Fixed(ParameterSpace space)
    {
        var known = space.All.Where(parameter => parameter.Prior is null);
        string[] stated = [.. known.Select(parameter => $"{parameter.Name} = {ResultRow.Format(parameter.Value)}")];
        return stated.Length > 0 ? $"Fixed: {string.Join(", ", stated)}." : "";
    }

    private static Chart OverTime(ResultSet results, int coordinate, MarginalPriors marginal, ResultRow[] history)
    {
        string name = results.Parameters.FreeNames[coordinate];
        var prior = results.Parameters.Priors[coordinate];
        double low = history.Min(row => row.Number("q2.5"));
        double high = history.Max(row => row.Number("q97.5"));
        double priorLow = marginal.Quantile(coordinate, 0.025);
        double priorHigh = marginal.Quantile(coordinate, 0.975);
        bool isLog = prior.Lower == 0 && double.IsInfinity(prior.Upper) && low > 0 && high > LogScaleRatio * low;
        double ToHeight(double value) => isLog ? Math.Log(value) : value;
        double ToValue(double height) => isLog ? Math.Exp(height) : height;

        // A vague prior can reach 1e-160, which would flatten all that came after.
        double bottom = ToHeight(isLog ? Math.Max(low, history[^1].Number("q50") * 1e-4) : low);
        double top = ToHeight(high);

        // Enough of a wider prior is shown that the estimate plainly does not fill it.
        double mostExtra = (isLog ? 0.25 : 0.75) * (top - bottom);
        bottom = Math.Clamp(ToHeight(priorLow), bottom - mostExtra, bottom);
        top = Math.Clamp(ToHeight(priorHigh), top, top + mostExtra);

        double margin = Margin * (top - bottom);
        var shown = (Low: ToValue(bottom - margin), High: ToValue(top + margin));
        var chart = new Chart(name)
        {
            IsPanel = true,
            X = Axis.Days(results),
            Y = new() { IsLog = isLog, Range = high > low ? shown : null },
        };
        return chart
            .Ribbon("Estimate", Ink.Estimated, history, "day")
            .Span("Prior's 95% interval", Ink.Muted, Math.Max(priorLow, shown.Low), Math.Min(priorHigh, shown.High));
    }

    private static Html Pairs(ResultSet results)
    {
        var rows = Resampling.Thin(results.Rows("draws"), MostDraws);
        string[] names = [.. results.Parameters.FreeNames.Where(name => results.Has("draws", name))];
        if (names.Length < 2 || rows.Length < 3)
        {
            return default;
        }

        double[][] draws = [.. names.Select(name => Array.ConvertAll(rows, row => row.Number(name)))];
        double[][] ranks = Array.ConvertAll(draws, values => values.Ranks());
        var strongest = Enumerable
            .Range(0, names.Length)
            .SelectMany(up => Enumerable.Range(0, up).Select(along => (Up: up, Along: along)))
            .OrderByDescending(pair => Math.Abs(Correlation.Pearson(ranks[pair.Up], ranks[pair.Along])))
            .Take(MostPairs);
        var panels = strongest.Select(pair => PairPanel(names, pair.Up, pair.Along));
        var data = new Fields
        {
            ["names"] = names,
            ["draws"] = draws,
            ["logs"] = draws.Select(values => values.Min() > 0 && values.Max() > LogScaleRatio * values.Min()),
        };
        return Html.Of(
            $"""
            <div class="card" data-draw="pairs"><h3>Parameters in pairs</h3><div class="panels">{panels}</div>
            {PageSection.Note(PairsNote)}{Html.Data(data)}</div>
            """
        );
    }

    /// <summary>An empty plot with a menu for each axis. The page's script draws the dots.</summary>
    private static Html PairPanel(string[] names, int up, int along)
    {
        Html Menu(string label, int chosen)
        {
            var options = names.Select(
                (name, i) => Html.Of($"<option{(i == chosen ? " selected" : "")}>{name}</option>")
            );
            return Html.Of($"""<select aria-label="{label}">{options}</select>""");
        }

        var caption = Html.Of($"{Menu("Up the side", up)} <span>against</span> {Menu("Along the bottom", along)}");
        var plot = Html.Of($"""<div class="plot" role="img" aria-label="Draws of two parameters"></div>""");
        return Html.Of($"""<figure class="panel"><figcaption>{caption}</figcaption>{plot}</figure>""");
    }
}
