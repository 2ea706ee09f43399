using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <param name="ByScore">Whether weights follow the log scores. Otherwise they are equal.</param>
/// <param name="Mixture">Whether to average the distributions. Otherwise their quantiles are averaged.</param>
internal sealed record AverageOptions(bool ByScore, bool Mixture);

/// <summary>Averages folders of results, or backtests round by round, into a folder like them.</summary>
internal static class Averaging
{
    /// <summary>Also marks a folder as an average, whose files a later one may replace.</summary>
    private const string WeightsName = "weights.csv";

    private static readonly string[] RoundFiles = [SavedForecast.FileName, SavedForecast.SamplesName];

    /// <summary>Nothing is written unless every round can be averaged.</summary>
    public static (ResultTable Weights, IReadOnlyList<string> Notes) Write(
        IReadOnlyList<string> paths,
        AverageOptions options,
        string folder,
        Workers workers
    )
    {
        if (paths.Count < 2)
        {
            throw new DaybreakException(Fault.Usage, "An average needs the folders of two or more analyses.");
        }

        ForecastFolder.RefuseRepeats(paths);
        ForecastFolder[] inputs = [.. paths.Select(path => new ForecastFolder(path))];
        RequireSameRounds(inputs);
        Spare(folder, paths);

        var notes = new RoundNotes();
        var weights = AveragedRound.BlankWeights();
        List<(string Folder, List<(string Name, Action<Stream> Write)> Files)> outputs = [];
        foreach (var (index, source) in inputs[0].Rounds.Index())
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            var round = new AveragedRound(inputs, index, options, notes);
            string own = inputs[0].IsBacktest
                ? Path.Combine(folder, ForecastFolder.RoundsName, Path.GetFileName(source))
                : folder;
            outputs.Add((own, [.. ResultFiles.Of(round.Tables).Select(Rendered)]));
            foreach (var row in round.Weights.Rows)
            {
                weights.Add([.. row.Cells]);
            }
        }

        // The weights go first, so that a run which is cut short leaves a folder that the next may write to.
        AtomicFiles.Write(folder, ResultFiles.Of([weights]), workers);
        string[] stale = [.. ForecastFolder.RoundsIn(folder).Append(folder).Except(outputs.Select(one => one.Folder))];
        foreach (var (own, files) in outputs.Concat(stale.Select(own => (own, ResultFiles.Of([])))))
        {
            var unwritten = RoundFiles.Except(files.Select(file => file.Name));
            string[] obsolete = [.. unwritten.Where(name => File.Exists(Path.Combine(own, name)))];
            new FileSwap(own) { Obsolete = obsolete }.Write(files, workers);
        }

        return (weights, notes.Sentences);
    }

    /// <summary>A season's rounds wait as text, which takes far less memory than their tables.</summary>
    public static (string Name, Action<Stream> Write) Rendered((string Name, Action<Stream> Write) file)
    {
        using var content = new MemoryStream();
        file.Write(content);
        return (file.Name, Writer(content.ToArray()));
    }

    private static Action<Stream> Writer(byte[] bytes) => stream => stream.Write(bytes);

    private static void RequireSameRounds(ForecastFolder[] inputs)
    {
        static IEnumerable<string> Days(ForecastFolder input) => input.Rounds.Select(round => Path.GetFileName(round));

        foreach (var (one, other) in inputs.SelectMany(one => inputs.Select(other => (one, other))))
        {
            if (one.IsBacktest && !other.IsBacktest)
            {
                throw new DaybreakException(
                    Fault.Input,
                    $"{one.Name} is a backtest, but {other.Name} is not. Average backtests, or folders of results."
                );
            }

            if (one.IsBacktest && Days(one).Except(Days(other)).ToArray() is [_, ..] lacked)
            {
                throw new DaybreakException(
                    Fault.Input,
                    $"{one.Name} has rounds that {other.Name} lacks: {Few(lacked, Printable)}. "
                        + "Run both backtests over the same days."
                );
            }
        }
    }

    /// <summary>Refuses to write over an input, or over any forecast but an earlier average.</summary>
    private static void Spare(string folder, IReadOnlyList<string> inputs)
    {
        string weights = Path.Combine(folder, WeightsName);
        bool isAverage = File.Exists(weights) && AveragedRound.BlankWeights().Columns.All(new ResultCsv(weights).Has);
        bool isTaken =
            RoundFiles.Append(WeightsName).Any(name => File.Exists(Path.Combine(folder, name)))
            || ForecastFolder.RoundsIn(folder).Length > 0;
        if ((isTaken && !isAverage) || inputs.Any(input => ForecastFolder.AreSame(input, folder)))
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite files in {folder}. Use another folder with {Mention.Folder.Name()}."
            );
        }
    }
}
