using Daybreak.Reporting.Page;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>The page of a backtest: its forecasts over what happened, and their scores beside the baseline's.</summary>
internal sealed class BacktestPage(Scorebook book)
{
    /// <summary>Of each target. The table of locations has the rest.</summary>
    private const int MostPanels = 12;
    private const int MostFans = 12;

    private readonly IReadOnlyList<ScoredForecast> pooled = book.Pooled;
    private readonly ILookup<string, ResultRow> summary = book.Summary().Rows.ToLookup(row => row.Text("by"));

    /// <summary>Time, titled only where the labels are bare numbers.</summary>
    private Axis Days => new(pooled[0].Origin is DateOnly ? "" : "Day");

    /// <param name="stream">Takes the page.</param>
    /// <param name="title">What to call the analysis.</param>
    /// <param name="origins">The labels of the rounds' days, in order.</param>
    /// <param name="notes">What the reader should know.</param>
    public void Write(Stream stream, string title, IReadOnlyList<object> origins, IReadOnlyList<string> notes)
    {
        PageSection[] all = pooled.Count == 0 ? [] : [Forecasts(), Skill(), Coverage(), Breakdown()];
        PageSection[] sections = [.. all.Where(section => !section.Body.IsEmpty)];
        string span = string.Join(" to ", new[] { origins[0], origins[^1] }.Distinct().Select(Words.Day));
        var body = Html.Of(
            $"""
            <header><div class="page">
            <div><p class="brand">Daybreak backtest</p>
            <h1>{title}</h1></div>
            <p class="today">{Wording.Count(origins.Count, "round")}, {span}</p>
            </div></header>
            <nav><div class="page"><a href="#brief">Summary</a>{sections.Select(section => section.Link)}</div></nav>
            <main class="page">
            <section id="brief">{Brief()}{Notes(notes)}</section>
            {sections.Select(section => section.Draw())}
            </main>
            <footer class="page">The figures are in scores.csv and score_summary.csv beside this page.</footer>
            """
        );
        ReportPage.Write(stream, $"{title}, backtest", body);
    }

    private static Html Notes(IReadOnlyList<string> notes)
    {
        var items = notes.Select(note => Html.Of($"<li>{note}</li>"));
        return notes.Count == 0 ? default : Html.Of($"""<div class="notes"><h3>Notes</h3><ul>{items}</ul></div>""");
    }

    private static string Ratio(double value) => Words.Decimals(value);

    /// <summary>The rounds to draw: as many as fit side by side without overlapping.</summary>
    private static List<ScoredForecast[]> Apart(IEnumerable<ScoredForecast> series)
    {
        List<ScoredForecast[]> rounds = [];
        foreach (var round in series.GroupBy(one => one.Origin))
        {
            if (rounds.Count == 0 || round.First().Step.Day > rounds[^1][^1].Step.Day)
            {
                rounds.Add([.. round]);
            }
        }

        int stride = (rounds.Count + MostFans - 1) / MostFans;
        return [.. rounds.Where((_, index) => index % stride == 0)];
    }

    private static Html MeansTable(string heading, IEnumerable<ResultRow> rows) =>
        PageColumn.Table(
            rows,
            PageColumn.Label(heading, "value"),
            PageColumn.Number("Forecasts", "forecasts", Words.Whole),
            PageColumn.Number("WIS", "wis", Words.Number),
            PageColumn.Number("Relative WIS", "relative_wis", Ratio),
            PageColumn.Number("Relative log WIS", "relative_log_wis", Ratio),
            PageColumn.Number("In 50%", "coverage_50", Words.Percent),
            PageColumn.Number("In 95%", "coverage_95", Words.Percent)
        );

    private Html Brief()
    {
        if (summary["overall"].FirstOrDefault() is not { } overall)
        {
            return Html.Of(
                $"""<div class="lede"><p>No forecast has an outcome in the data, so none is scored.</p></div>"""
            );
        }

        Tile Relative(string label, string column) =>
            new(Ink.Forecast, label, Ratio(overall.Number(column)), "times the baseline's");
        Tile Held(string label, string column) =>
            new(
                Ink.Observed,
                label,
                Words.Percent(overall.Number(column)),
                $"The baseline: {Words.Percent(overall.Number($"baseline_{column}"))}"
            );
        Tile[] tiles =
        [
            Relative("WIS", "relative_wis"),
            Relative("Log WIS", "relative_log_wis"),
            Held("Outcomes in the 50% interval", "coverage_50"),
            Held("Outcomes in the 95% interval", "coverage_95"),
        ];
        string totals = pooled.Count < book.Scored.Count ? " Totals are left out, since their parts are scored." : "";
        return Html.Of(
            $"""
            <div class="lede"><h2>What was scored</h2>
            <p><b>{Wording.Count((int)overall.Number("forecasts"), "forecast")}</b>, each made from the data as it
            stood on its day, against the final data.{totals}</p>
            <h2>How to read it</h2>
            <p>The weighted interval score (WIS) is an absolute error that also judges the intervals. Less is better.
            Large counts rule it, so log WIS scores log(1 + count) as well.</p>
            <p>The baseline repeats the last value known, with intervals from past changes. A relative score below 1
            beats it.</p></div>
            <dl class="tiles">{tiles.Select(tile => tile.Draw())}</dl>
            """
        );
    }

    private PageSection Forecasts() =>
        new(
            "Forecasts",
            "What was forecast, and what happened?",
            Html.Join(book.Scored.GroupBy(one => one.Series.Target).Select(Panels))
        );

    private Html Panels(IGrouping<string, ScoredForecast> target)
    {
        var locations = target.GroupBy(one => one.Series.Location).ToList();
        var largest = locations.OrderByDescending(series => series.Average(one => one.Outcome)).Take(MostPanels);
        var keys = Html.Join(
            Chart.Key("points", Ink.Observed, "Final data"),
            Chart.Key("ribbon", Ink.Forecast, "Forecast")
        );
        var panels = largest.Select(series => Panel([.. series]).Draw());
        string chosen =
            locations.Count > MostPanels ? $" These are the largest {MostPanels} of {locations.Count} locations." : "";
        return PageSection.Card(
            Words.Capital(target.Key),
            Html.Of($"""<ul class="legend">{keys}</ul><div class="panels">{panels}</div>"""),
            $"Medians with 50% and 95% intervals. Rounds that would overlap are not drawn, but all are scored.{chosen}"
        );
    }

    private Chart Panel(ScoredForecast[] scores)
    {
        var (origin, series, period, _, _, _, _) = scores[0];
        var chart = new Chart(series.Location)
        {
            IsPanel = true,
            X = Days,
            Y = new() { FromZero = true },
        };
        foreach (var round in Apart(scores))
        {
            var fan = new ResultTable("fan", "day", "q2.5", "q25", "q50", "q75", "q97.5");
            foreach (var (_, end, drawn) in round.Select(one => one.Step))
            {
                fan.Add(end, drawn.At(0.025), drawn.At(0.25), drawn.At(0.5), drawn.At(0.75), drawn.At(0.975));
            }

            chart.Fan($"From {Words.Day(round[0].Origin)}", Ink.Forecast, fan.Rows, "day");
        }

        // The data is drawn by the forecasts' periods, from as long before the first round as that looks ahead.
        var seen = new ResultTable("seen", "day", "value");
        int lead = period * scores.Count(one => one.Origin.Equals(origin));
        var last = scores.Max(one => one.Step.Day);
        for (var day = scores[0].Step.Day - lead; day <= last; day += period)
        {
            seen.Add(origin is DateOnly ? day.Date : day.Number, series.Over(day, period));
        }

        return chart.Points("Final data", Ink.Observed, seen.Rows, "day", "value");
    }

    private PageSection Skill()
    {
        Html Relative(string title, Axis x, IEnumerable<ResultRow> rows) =>
            new Chart(title)
            {
                X = x,
                Y = new("Relative to the baseline") { FromZero = true },
                Level = 1,
                Note = "Below the dotted line, the forecasts beat the baseline.",
            }
                .Line("WIS", Ink.Forecast, rows, "value", "relative_wis")
                .Line("Log WIS", Ink.Estimated, rows, "value", "relative_log_wis")
                .Draw();

        return new(
            "Skill",
            "Did the forecasts beat the baseline?",
            PageSection.Row(
                Relative("By horizon", new("Horizon"), summary["horizon"]),
                Relative("By round", Days, Scorebook.Means("origin", pooled, one => one.Origin).Rows)
            )
        );
    }

    private PageSection Coverage()
    {
        Html Held(string title, double level, string column) =>
            new Chart(title)
            {
                X = new("Horizon"),
                Y = new("Outcomes held") { IsPercent = true, Range = (0, 1.02) },
                Level = level,
                Note = "Below the dotted line, the intervals were too narrow or in the wrong place.",
            }
                .Line("Forecast", Ink.Forecast, summary["horizon"], "value", column)
                .Line("Baseline", Ink.Muted, summary["horizon"], "value", $"baseline_{column}")
                .Draw();

        return new(
            "Coverage",
            "Did the intervals hold the outcomes?",
            PageSection.Row(Held("50% intervals", 0.5, "coverage_50"), Held("95% intervals", 0.95, "coverage_95"))
        );
    }

    private PageSection Breakdown()
    {
        Html Card(string by) =>
            summary[by].Count() < 2
                ? default
                : PageSection.Card($"By {by}", MeansTable(Words.Capital(by), summary[by]));

        return new("Scores", "Where were they better and worse?", Html.Join(Card("target"), Card("location")));
    }
}
