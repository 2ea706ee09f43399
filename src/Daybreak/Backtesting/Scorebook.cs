using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>Scores forecasts, round by round, against the final data and beside <see cref="Persistence"/>.</summary>
/// <param name="outcomes">The final data.</param>
internal sealed class Scorebook(IEnumerable<ObservedSeries> outcomes)
{
    public const string ScoresName = "scores";
    public const string SummaryName = "score_summary";

    private static readonly string[] Measures = ["wis", "log_wis", "absolute_error", "coverage_50", "coverage_95"];
    private static readonly string[] BothMeasures = [.. Measures, .. Measures.Select(name => $"baseline_{name}")];

    private readonly Dictionary<(string, string), ObservedSeries> final = ByName(outcomes);
    private readonly List<ScoredForecast> scored = [];

    /// <summary>Locations that the data lacks, in forecasts of a target that it has.</summary>
    private readonly SortedSet<string> strangers = new(StringComparer.Ordinal);

    public IReadOnlyList<ScoredForecast> Scored => scored;

    /// <summary>How many forecasts of something that the data records had no outcome.</summary>
    public int Unscored { get; private set; }

    /// <summary>Says which forecasts were passed over for a reason that the user might not expect.</summary>
    public IEnumerable<string> Notes
    {
        get
        {
            if (strangers.Count > 0)
            {
                yield return $"The final data has no rows for {Named(strangers)}, so those forecasts are not scored.";
            }

            if (scored.Count == 0 && Unscored == 0 && final.Count > 0)
            {
                var targets = final.Values.Select(series => series.Target).Distinct().ToList();
                yield return $"No forecast is of what the data records: {Named(targets)}.";
            }

            if (scored.Count(one => one.Baseline is null) is > 0 and int lacking)
            {
                yield return $"The baseline had no earlier value to repeat for {Wording.Count(lacking, "forecast")}. "
                    + "Means that are set beside the baseline's leave those out.";
            }
        }
    }

    /// <summary>
    /// What the summaries pool: all but the totals whose parts are scored too, which would count the same events twice.
    /// </summary>
    public IReadOnlyList<ScoredForecast> Pooled
    {
        get
        {
            var parts = scored.Where(one => !one.Series.IsTotal).Select(one => one.Series.Target).ToHashSet();
            return [.. scored.Where(one => !one.Series.IsTotal || !parts.Contains(one.Series.Target))];
        }
    }

    /// <summary>
    /// Mean scores, with a row for each value of a key. Means and ratios are over the same forecasts: those with a
    /// baseline, unless none has one.
    /// </summary>
    public static ResultTable Means<TKey>(string by, IEnumerable<ScoredForecast> scores, Func<ScoredForecast, TKey> key)
    {
        var table = NewSummary();
        AddMeans(table, by, scores, key);
        return table;
    }

    /// <param name="origin">The label of the round's day.</param>
    /// <param name="forecasts">Made on that day.</param>
    /// <param name="known">The data as it stood then. The baseline sees nothing else.</param>
    public void Add(object origin, IEnumerable<ForecastSeries> forecasts, IEnumerable<ObservedSeries> known)
    {
        var then = ByName(known);
        foreach (var (target, location, period, steps) in forecasts)
        {
            if (final.GetValueOrDefault((target, location)) is not { } series)
            {
                if (final.Values.Any(other => other.Target == target))
                {
                    strangers.Add(location);
                    Unscored += steps.Count;
                }

                continue;
            }

            var past = then.GetValueOrDefault((target, location));
            bool isAlike = past is null || past.Covers == series.Covers;
            var baseline = past is null ? null : Persistence.Of(past, period, steps[^1].Day);
            foreach (var step in steps)
            {
                if (!isAlike || series.Over(step.Day, period) is not double outcome)
                {
                    Unscored++;
                    continue;
                }

                var persisted = baseline?.Forecast(step.Day, step.Quantiles.Levels);
                var ofBaseline = persisted is null ? null : QuantileScore.Of(persisted, outcome, series.Limit);
                var score = QuantileScore.Of(step.Quantiles, outcome, series.Limit);
                scored.Add(new(origin, series, period, step, outcome, score, ofBaseline));
            }
        }
    }

    /// <summary>A row for each forecast that has an outcome.</summary>
    public ResultTable Scores()
    {
        static object?[] Cells(QuantileScore? score) =>
            [score?.Wis, score?.LogWis, score?.AbsoluteError, score?.In50, score?.In95];

        var table = new ResultTable(
            ScoresName,
            ["origin", "location", "target", "horizon", "target_end_date", "observed", "median", .. BothMeasures]
        );
        foreach (var (origin, series, _, step, outcome, score, baseline) in scored)
        {
            table.Add([
                origin,
                series.Location,
                series.Target,
                step.Horizon,
                step.End,
                outcome,
                step.Quantiles.At(0.5),
                .. Cells(score),
                .. Cells(baseline),
            ]);
        }

        return table;
    }

    /// <summary>Mean scores overall, and by horizon, target and location.</summary>
    public ResultTable Summary()
    {
        var table = NewSummary();
        var pooled = Pooled;
        AddMeans<object?>(table, "overall", pooled, _ => null);
        AddMeans(table, "horizon", pooled.OrderBy(one => one.Step.Horizon), one => one.Step.Horizon);
        AddMeans(table, "target", pooled, one => one.Series.Target);
        AddMeans(table, "location", scored, one => one.Series.Location);
        return table;
    }

    private static Dictionary<(string, string), ObservedSeries> ByName(IEnumerable<ObservedSeries> series) =>
        series.ToDictionary(one => (one.Target, one.Location));

    private static string Named(IReadOnlyCollection<string> names) => Phrases.Few(names, name => Phrases.Quote(name));

    private static ResultTable NewSummary() =>
        new(SummaryName, ["by", "value", "forecasts", "relative_wis", "relative_log_wis", .. BothMeasures]);

    private static void AddMeans<TKey>(
        ResultTable table,
        string by,
        IEnumerable<ScoredForecast> scores,
        Func<ScoredForecast, TKey> key
    )
    {
        foreach (var group in scores.GroupBy(key))
        {
            bool hasBaseline = group.Any(one => one.Baseline is not null);
            ScoredForecast[] paired = [.. group.Where(one => one.Baseline is not null || !hasBaseline)];
            double?[] own = MeansOf([.. paired.Select(one => one.Score)]);
            double?[] baseline = MeansOf([.. paired.Select(one => one.Baseline).OfType<QuantileScore>()]);
            double? Ratio(int measure) => baseline[measure] > 0 ? own[measure] / baseline[measure] : null;
            table.Add([by, group.Key, paired.Length, Ratio(0), Ratio(1), .. own, .. baseline]);
        }
    }

    /// <summary>In the order of <see cref="Measures"/>.</summary>
    private static double?[] MeansOf(QuantileScore[] scores)
    {
        static double? Share(bool? held) => held is null ? null : Convert.ToDouble(held.Value);

        return
        [
            scores.Average(score => (double?)score.Wis),
            scores.Average(score => (double?)score.LogWis),
            scores.Average(score => (double?)score.AbsoluteError),
            scores.Average(score => Share(score.In50)),
            scores.Average(score => Share(score.In95)),
        ];
    }
}

/// <summary>One forecast beside its outcome.</summary>
/// <param name="Origin">The label of the day on which it was made.</param>
/// <param name="Series">The final data of its target and location.</param>
/// <param name="Period">The calendar days that it covers.</param>
/// <param name="Step">What it said.</param>
/// <param name="Outcome">What happened.</param>
/// <param name="Score">How it did.</param>
/// <param name="Baseline">How persistence did. Null if nothing had been seen that could persist.</param>
internal sealed record ScoredForecast(
    object Origin,
    ObservedSeries Series,
    int Period,
    ForecastStep Step,
    double Outcome,
    QuantileScore Score,
    QuantileScore? Baseline
);
