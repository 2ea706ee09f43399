using Daybreak.Models.Forecasting;
using Daybreak.Numerics;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>The average of some forecasts that were made on one day.</summary>
internal sealed class AveragedRound
{
    private readonly string[] names;
    private readonly SavedForecast[] forecasts;
    private readonly AverageOptions options;
    private readonly RoundNotes notes;
    private readonly LogScores[]? scores;
    private readonly bool hasSamples;

    /// <param name="analyses">What is averaged.</param>
    /// <param name="round">The index of the forecast among the rounds of each.</param>
    /// <param name="options">How to weigh and pool them.</param>
    /// <param name="notes">Takes what the user should know.</param>
    public AveragedRound(ForecastFolder[] analyses, int round, AverageOptions options, RoundNotes notes)
    {
        names = Array.ConvertAll(analyses, analysis => analysis.Name);
        forecasts = Array.ConvertAll(analyses, analysis => new SavedForecast(analysis.Rounds[round]));
        this.options = options;
        this.notes = notes;
        RequireSameDayAndLevels();
        if (options.ByScore)
        {
            scores = Array.ConvertAll(analyses, analysis => new LogScores(analysis, round, Today));
            LogScores.RequireSameData(scores);
        }

        hasSamples = forecasts.All(forecast => forecast.HasSamples);
        NoteSamples();
        var targets = SharedTargets();
        var tasks = forecasts.SelectMany(forecast => forecast.Quantiles.Keys).Distinct();
        foreach (var location in tasks.Where(task => targets.Contains(task.Target)).GroupBy(task => task.Location))
        {
            Average(location.Key, [.. location]);
        }
    }

    public object Today => forecasts[0].Today;

    /// <summary>The forecast, and its samples if every analysis has some.</summary>
    public IReadOnlyList<ResultTable> Tables => hasSamples ? [Forecast, Samples] : [Forecast];

    public ResultTable Weights { get; } = BlankWeights();

    private ResultTable Forecast { get; } = ForecastTable.Blank();

    private ResultTable Samples { get; } = ForecastTable.Blank(SampleTable.Name);

    public static ResultTable BlankWeights() =>
        new("weights", "reference_date", "location", "analysis", "days", "log_predictive", "weight");

    private void RequireSameDayAndLevels()
    {
        var first = forecasts[0];
        foreach (var other in forecasts)
        {
            if (!other.Today.Equals(Today))
            {
                throw new DaybreakException(
                    Fault.Input,
                    $"{first.Folder} forecasts from {Wording.Day(Today)}, but {other.Folder} from "
                        + $"{Wording.Day(other.Today)}. Run both with the same {Mention.Until.Name()}."
                );
            }

            if (!other.Levels.SequenceEqual(first.Levels))
            {
                throw Bad(other.Folder, $"the forecast has other quantile levels than that of {first.Folder}.");
            }
        }
    }

    private void NoteSamples()
    {
        if (hasSamples && !options.Mixture)
        {
            notes.Add(
                "Each sample is a whole future of one analysis, chosen by the weights. So the samples follow the "
                    + "mixture, which is wider than the mean of the quantiles where the analyses disagree"
            );
        }
        else if (!hasSamples && forecasts.Any(forecast => forecast.HasSamples))
        {
            string[] without = [.. names.Where((_, i) => !forecasts[i].HasSamples)];
            notes.Add($"The average has no samples, since there are none in {Wording.List(without)}", Today);
        }
    }

    /// <summary>Models may differ in their streams, and only what all of them forecast is averaged.</summary>
    private HashSet<string> SharedTargets()
    {
        var own = Array.ConvertAll(forecasts, one => one.Quantiles.Keys.Select(task => task.Target).ToHashSet());
        HashSet<string> shared = [.. own[0].Where(target => own.All(targets => targets.Contains(target)))];
        if (shared.Count == 0)
        {
            throw new DaybreakException(Fault.Input, $"No target is forecast by all of {Wording.List(names)}.");
        }

        foreach (var (name, targets) in names.Zip(own).Where(pair => pair.Second.Count > shared.Count))
        {
            string extra = Few([.. targets.Except(shared)], Printable);
            if (options.ByScore)
            {
                throw new DaybreakException(
                    Fault.Input,
                    $"{name} has {extra}, which another analysis lacks, so their log scores are of different data. "
                        + "Use equal weights."
                );
            }

            notes.Add($"The average leaves out {extra}, which {name} forecasts but another analysis does not", Today);
        }

        return shared;
    }

    private void Average(string location, ForecastTask[] tasks)
    {
        int[] members = MembersWith(location, tasks);
        double[] weights = Weigh(location, members);
        double[] levels = forecasts[0].Levels;
        int futures = hasSamples ? forecasts.Min(forecast => forecast.Samples!.GetAt(0).Value.Length) : 0;
        int[] sources = Pooling.Sources(futures, weights);
        foreach (var task in tasks)
        {
            void Add(ResultTable table, string type, object id, double value) =>
                table.Add(Today, task.Target, task.Horizon, task.End, location, type, id, value);

            double[][] quantiles = Array.ConvertAll(members, member => forecasts[member].Quantiles[task]);
            double[] pooled = options.Mixture
                ? Pooling.Mixture(levels, quantiles, weights)
                : Pooling.MeanOfQuantiles(quantiles, weights);
            foreach (var (level, value) in levels.Zip(pooled))
            {
                Add(Forecast, "quantile", level, value);
            }

            foreach (var (future, source) in sources.Index())
            {
                double[] drawn = forecasts[members[source]].Samples![task];
                Add(Samples, SampleTable.OutputType, future + 1, drawn[future * drawn.Length / futures]);
            }
        }
    }

    /// <summary>The analyses that forecast a location. Each must have all of its rows.</summary>
    private int[] MembersWith(string location, ForecastTask[] tasks)
    {
        List<int> members = [];
        foreach (var (index, forecast) in forecasts.Index())
        {
            ForecastTask[] lacked = [.. tasks.Where(task => !forecast.Quantiles.ContainsKey(task))];
            if (lacked.Length == tasks.Length)
            {
                notes.Add(
                    $"{names[index]} has no forecast for {Quote(location)}, so the others share its weight",
                    Today
                );
                continue;
            }

            if (lacked is [var task, ..])
            {
                string other = forecasts.First(other => other.Quantiles.ContainsKey(task)).Folder;
                throw new DaybreakException(
                    Fault.Input,
                    $"{other} forecasts {task.InWords}, but {forecast.Folder} does not. Make both forecasts from the "
                        + $"same data, with the same {Mention.ForecastDays.Name()}, and both by week or neither."
                );
            }

            members.Add(index);
        }

        return [.. members];
    }

    /// <summary>By score, weights are proportional to the probability that each gave to the data.</summary>
    private double[] Weigh(string location, int[] members)
    {
        var (days, sums) = scores is null
            ? (0, new double[members.Length])
            : LogScores.Shared(Array.ConvertAll(members, member => scores[member]), location);
        if (scores is not null && days == 0)
        {
            notes.Add("Weights are equal where the analyses share no day with a log score", Today);
        }

        double[] weights = LogSpace.Normalise(sums);
        foreach (var (index, name) in names.Index())
        {
            int member = Array.IndexOf(members, index);
            bool isScored = scores is not null && member >= 0;
            Weights.Add(
                Today,
                location,
                name,
                isScored ? days : null,
                isScored ? sums[member] : null,
                member >= 0 ? weights[member] : 0.0
            );
        }

        return weights;
    }
}
