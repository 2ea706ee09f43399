using Daybreak.Models.Forecasting;
using Daybreak.Publishing;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Backtesting;

/// <summary>Reads forecasts that are laid out as a backtest writes them, whoever made them.</summary>
internal static class SavedRounds
{
    /// <summary>The rounds within a folder, in order, each with its own folder.</summary>
    /// <param name="folder">It holds forecasts/DAY/forecast.csv.</param>
    /// <param name="days">The model's.</param>
    public static IReadOnlyList<(object Origin, string Folder)> In(string folder, IDays days)
    {
        string[] rounds = ForecastFolder.RoundsIn(folder);
        if (rounds.Length == 0)
        {
            string layout = $"{ForecastFolder.RoundsName}/DAY/{SavedForecast.FileName}";
            throw Bad(folder, $"found no forecasts, but wanted each as {layout}.");
        }

        object OriginOf(string round) => OfKind(ResultCsv.DayOf(Path.GetFileName(round))!, days.Label(0), round);
        return [.. rounds.Select(round => (OriginOf(round), round))];
    }

    /// <summary>The quantiles of one round.</summary>
    public static IEnumerable<ForecastSeries> Read(string folder, object origin)
    {
        var saved = new SavedForecast(folder);
        string path = Path.Combine(folder, SavedForecast.FileName);
        var today = ObservedSeries.DayOf(OfKind(saved.Today, origin, path));
        if (today > ObservedSeries.DayOf(origin))
        {
            throw Bad(
                path,
                $"its reference_date is {Wording.Day(saved.Today)}, but wanted a day no later than its folder's, "
                    + $"{Wording.Day(origin)}, since the baseline sees the data of that day."
            );
        }

        if (saved.Levels is not [> 0 and < 1, ..] || saved.Levels[^1] >= 1)
        {
            throw Bad(path, "every output_type_id must be the level of a quantile, between 0 and 1.");
        }

        return from pair in saved.Quantiles
            let task = pair.Key
            let step = new ForecastStep(task.Horizon, OfKind(task.End, origin, path), new(saved.Levels, pair.Value))
            group step by (task.Target, task.Location) into steps
            select ForecastSeries.Of(steps.Key.Target, steps.Key.Location, today, steps);
    }

    /// <summary>Refuses a date among whole numbers, or the reverse.</summary>
    private static object OfKind(object day, object like, string path)
    {
        string wanted = like is DateOnly ? "a date" : "a whole number";
        return day.GetType() == like.GetType()
            ? day
            : throw Bad(path, $"found {Wording.Day(day)}, but wanted {wanted}, as the model's data has.");
    }
}
