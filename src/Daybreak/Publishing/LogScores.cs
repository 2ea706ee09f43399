using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Publishing;

/// <summary>The log scores that one analysis had earned when it made a forecast, by place and day.</summary>
internal sealed class LogScores
{
    /// <summary>Beside each forecast of a backtest.</summary>
    private const string RoundFile = "log_scores.csv";
    private const string ResultsFile = "diagnostics.csv";

    private readonly Dictionary<(string Place, int Day), double> scores = [];

    /// <summary>The folders that hold a saved state, by place.</summary>
    private readonly Dictionary<string, string> states = [];

    /// <param name="source">The analysis.</param>
    /// <param name="round">The index of the forecast among its rounds.</param>
    /// <param name="today">The day of the forecast. No later score is read.</param>
    public LogScores(ForecastFolder source, int round, object today)
    {
        string folder = source.Rounds[round];
        string name = source.IsBacktest ? RoundFile : ResultsFile;
        var parts = ForecastFolder.PlacesIn(folder, name);
        if (parts.Length == 0 && !File.Exists(Path.Combine(folder, name)))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{folder} has no log scores, which would be in {name}. Use equal weights."
            );
        }

        // What places share is fitted to all of their data, so their scores have seen the days that they predict.
        if (parts.Any(part => part.IsTotal))
        {
            return;
        }

        foreach (var (place, own, _) in parts.Length > 0 ? parts : [(ResultTable.Everyone, folder, false)])
        {
            Read(new ResultCsv(Path.Combine(own, name)), place, today);
            if (File.Exists(Path.Combine(own, Store.StateName)))
            {
                states[place] = own;
            }
        }
    }

    /// <summary>
    /// Each analysis's sum over the days that all of them scored. A place has its own. A group, or a total that was not
    /// itself fitted, has the sum over every place.
    /// </summary>
    public static (int Days, double[] Sums) Shared(LogScores[] analyses, string location)
    {
        bool isOwn = analyses.All(analysis => analysis.scores.Keys.Any(key => key.Place == location));
        (string Place, int Day)[] shared =
        [
            .. analyses[0]
                .scores.Keys.Where(key =>
                    (!isOwn || key.Place == location) && analyses.All(analysis => analysis.scores.ContainsKey(key))
                ),
        ];
        int days = shared.DistinctBy(key => key.Day).Count();
        return (days, Array.ConvertAll(analyses, analysis => shared.Sum(key => analysis.scores[key])));
    }

    /// <summary>Scores of different data cannot be compared. Saved states tell what data each one scored.</summary>
    public static void RequireSameData(LogScores[] analyses)
    {
        foreach (string place in analyses.SelectMany(analysis => analysis.states.Keys).Distinct())
        {
            LogScores[] saved = [.. analyses.Where(analysis => analysis.states.ContainsKey(place))];
            if (saved.Length > 1 && Shared(saved, place).Days > 0)
            {
                Analysis.Compare([.. saved.Select(analysis => analysis.states[place])]);
            }
        }
    }

    private void Read(ResultCsv file, string place, object today)
    {
        int day = file.Column("day");
        int score = file.Column("log_predictive");
        foreach (int row in file.Rows.Where(row => !file.IsBlank(row, score)))
        {
            int scored = ResultCsv.Ordinal(file.Day(row, day));
            if (scored <= ResultCsv.Ordinal(today))
            {
                string own = file.Has("place") ? file.Text(row, file.Column("place")) : place;
                scores[(own, scored)] = file.Number(row, score);
            }
        }
    }
}
