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

    public static PageSection Of(ResultSet results)
    {
        var priors = results.Parameters.FreeNames.Zip(results.Parameters.Priors).ToDictionary();
        Chart[] panels =
        [
            .. priors
                .Select(pair => (pair.Key, pair.Value, History: results.History(pair.Key)))
                .Where(each => each.History.Length > 0)
                .Select(each => OverTime(results, each.Key, each.Value, each.History)),
        ];
        return new(
            "Parameters",
            "What has the data taught the model?",
            Html.Join(
                PageSection.Card("Today's estimates", Table(results, priors), Fixed(results.Parameters)),
                PageSection.Panels(
                    "Estimates as the data came in",
                    panels,
                    "Each day's estimate uses the data up to that day. A band that still fills the grey has learned little, and reflects the prior. A prior much wider than the estimates runs off the chart."
                ),
                Pairs(results)
            )
        );
    }

    private static Html Table(ResultSet results, Dictionary<string, Prior> priors)
    {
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
                        priors.TryGetValue(row.Text("variable"), out var prior) ? Rounded(prior.Text) : "derived"
                    ),
                ]
            );
    }

    /// <summary>A prior stated by its mean has a shape and rate with endless digits.</summary>
    private static string Rounded(string prior) =>
        LongNumber()
            .Replace(prior, number =>
                double.Parse(number.Value, CultureInfo.InvariantCulture).ToString("G4", CultureInfo.InvariantCulture)
            );

    [GeneratedRegex(@"\d+\.\d{10,}")]
    private static partial Regex LongNumber();

    private static string Fixed(ParameterSpace space) =>
        space
            .All.Where(parameter => parameter.Prior is null)
            .Select(parameter => $"{parameter.Name} = {ResultRow.Format(parameter.Value)}")
            .ToArray()
            is { Length: > 0 } stated
            ? $"Fixed: {string.Join(", ", stated)}."
            : "";

    private static Chart OverTime(ResultSet results, string name, Prior prior, ResultRow[] history)
    {
        double low = history.Min(row => row.Number("q2.5")),
            high = history.Max(row => row.Number("q97.5"));
        bool log = prior.Lower == 0 && double.IsInfinity(prior.Upper) && low > 0 && high > 30 * low;
        double Up(double value) => log ? Math.Log(value) : value;
        double Down(double height) => log ? Math.Exp(height) : height;

        // A vague prior can reach 1e-160, which would flatten all that came after.
        double bottom = Up(log ? Math.Max(low, history[^1].Number("q50") * 1e-4) : low),
            top = Up(high),
            reach = (log ? 0.25 : 0.75) * (top - bottom);

        // Enough of a wider prior is shown that the estimate plainly does not fill it.
        (bottom, top) = (
            Math.Clamp(Up(prior.Quantile(0.025)), bottom - reach, bottom),
            Math.Clamp(Up(prior.Quantile(0.975)), top, top + reach)
        );
        var range = (Down(bottom - (0.04 * (top - bottom))), Down(top + (0.04 * (top - bottom))));
        return new Chart(name)
        {
            IsPanel = true,
            X = Axis.Days(results),
            Y = new() { IsLog = log, Range = high > low ? range : null },
        }
            .Ribbon("Estimate", Ink.Estimated, history, "day")
            .Span(
                "Prior's 95% interval",
                Ink.Muted,
                Math.Max(prior.Quantile(0.025), range.Item1),
                Math.Min(prior.Quantile(0.975), range.Item2)
            );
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
        Html Choice(string label, int chosen) =>
            Html.Of(
                $"""<select aria-label="{label}">{names.Select((name, i) => Html.Of($"<option{(i == chosen ? " selected" : "")}>{name}</option>"))}</select>"""
            );
        var panels = strongest.Select(pair =>
            Html.Of(
                $"""
                <figure class="panel"><figcaption>{Choice("Up the side", pair.Up)} <span>against</span> {Choice(
                    "Along the bottom",
                    pair.Along
                )}</figcaption><div class="plot" role="img" aria-label="Draws of two parameters"></div></figure>
                """
            )
        );
        var data = new Fields
        {
            ["names"] = names,
            ["draws"] = draws,
            ["logs"] = draws.Select(values => values.Min() > 0 && values.Max() > 30 * values.Min()),
        };
        return Html.Of(
            $"""
            <div class="card" data-draw="pairs"><h3>Parameters in pairs</h3><div class="panels">{panels}</div>
            <p class="note">Each dot is one plausible set of values. The most strongly linked pairs come first: a narrow streak means that the data pins down their combination better than either alone.</p>{Html.Data(
                data
            )}</div>
            """
        );
    }
}
