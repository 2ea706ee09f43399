using Daybreak.Input;
using Daybreak.Parallelism;
using Daybreak.Places;
using Daybreak.Publishing;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>Replays past days on the data as it stood, and scores the forecasts. It touches no saved state.</summary>
internal sealed class Backtest : IDisposable
{
    private const string EstimatesName = "estimates";

    private static readonly string[] ScoreFiles =
    [
        $"{Scorebook.ScoresName}.csv",
        $"{Scorebook.SummaryName}.csv",
        BacktestFolder.PageName,
    ];

    private readonly IRounds rounds;
    private readonly BacktestOptions options;
    private readonly Workers workers;
    private readonly IProgress<AnalysisProgress>? progress;
    private readonly List<string> notes = [];

    /// <param name="file">The model file, with nothing read yet.</param>
    /// <param name="overrides">Numbers or priors in place of the file's, for a place.</param>
    /// <param name="options">The origins, and the choices of each fit and forecast.</param>
    /// <param name="progress">Told of each round.</param>
    /// <param name="cancellation">Stops the run. The rounds that are finished stay written.</param>
    public Backtest(
        ModelFile file,
        Func<string?, IReadOnlyDictionary<string, string>> overrides,
        BacktestOptions options,
        IProgress<AnalysisProgress>? progress,
        CancellationToken cancellation
    )
    {
        options.Fit.Validate();
        if (options.Fit.Forecast.Days == 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"A backtest needs forecasts, but {Mention.ForecastDays.Name()} is 0."
            );
        }

        this.options = options;
        this.progress = progress;
        workers = new Workers(options.Fit.Threads ?? Environment.ProcessorCount, cancellation);
        rounds = PlaceSet.Read(file, overrides) is { } places
            ? new PlaceRounds(places, options.Fit, workers)
            : new SingleRounds(file, options.Fit, workers);
        Tell(rounds.Warnings);
    }

    /// <summary>Fits, forecasts and scores every round. Each round's forecast is written as it is finished.</summary>
    public BacktestResult Run(string folder)
    {
        // A mistake in the sampler's options would otherwise fail every round in turn.
        Methods.Choose(rounds.Final.Model, options.Fit.Sampler);
        MemoryLimit.Check(rounds.Final.Model, options.Fit.Particles ?? FitOptions.DefaultParticles);
        var origins = options.Origins(rounds.Final.Model);
        var book = new Scorebook(rounds.Outcomes(origins[^1]));
        var log = new RoundLog();
        string[] names = [$"{RoundLog.Name}.csv", $"{EstimatesName}.csv", $"{ParameterTable.Name}.csv", .. ScoreFiles];
        using var files = new BacktestFolder(folder, names, keepsOthers: false);
        foreach (var (index, origin) in origins.Index())
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            string day = Wording.Day(origin);
            progress?.Report(new(ProgressKind.Started, $"Forecasting from {day}", index / (double)origins.Count));
            var round = rounds.Play(origin);
            Keep(origin, round, files, book, log);
            if (index == origins.Count - 1)
            {
                WriteEstimates(origin, round, files);
            }

            int failed = round.Analyses.Count(analysis => analysis.Fit is null);
            string done = $"Round {index + 1} of {origins.Count}, {day}{(failed > 0 ? $": {failed} failed" : "")}";
            progress?.Report(new(ProgressKind.Finished, done, (index + 1.0) / origins.Count));
        }

        Tell(log.Notes);
        return Finish(files, origins, book, log.Failure);
    }

    /// <summary>Scores forecasts that were made elsewhere, and laid out as <see cref="Run"/> writes them.</summary>
    public BacktestResult Score(string forecasts, string folder)
    {
        if (!ForecastFolder.AreSame(forecasts, folder) && ForecastFolder.RoundsIn(folder).Length > 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{folder} has forecasts of its own, and these scores would pass for theirs. "
                    + $"Use another folder with {Mention.Folder.Name()}."
            );
        }

        var saved = SavedRounds.In(forecasts, rounds.Final.Model.Days);
        object[] origins = [.. saved.Select(round => round.Origin)];
        var book = new Scorebook(rounds.Outcomes(origins[^1]));
        foreach (var (index, (origin, path)) in saved.Index())
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            progress?.Report(new(ProgressKind.Started, $"Scoring {Wording.Day(origin)}", index / (double)saved.Count));
            book.Add(origin, SavedRounds.Read(path, origin), rounds.Known(origin));
        }

        using var files = new BacktestFolder(folder, ScoreFiles, keepsOthers: true);
        return Finish(files, origins, book, null);
    }

    public void Dispose() => rounds.Dispose();

    /// <summary>The parameters of each analysis that has a fit at the last origin.</summary>
    private static void WriteEstimates(object origin, Round round, BacktestFolder files)
    {
        var estimates = new ResultTable(EstimatesName, ["origin", "location", "variable", .. Estimate.Columns]);
        ResultTable? parameters = null;
        foreach (var analysis in round.Analyses.Where(analysis => analysis.Fit is not null))
        {
            var (location, fit, _) = analysis;
            foreach (var (variable, estimate) in fit!.Estimates())
            {
                estimates.Add([origin, location, variable, .. estimate.Cells]);
            }

            var own = fit.Parameters();
            parameters ??= new ResultTable(own.Name, ["place", "role", .. own.Columns]);
            foreach (var row in own.Rows)
            {
                parameters.Add([location, analysis.IsTotal ? "total" : "place", .. row.Cells]);
            }
        }

        files.Write(estimates);
        if (parameters is not null)
        {
            files.Write(parameters);
        }
    }

    private void Keep(object origin, Round round, BacktestFolder files, Scorebook book, RoundLog log)
    {
        foreach (var analysis in round.Analyses)
        {
            log.Add(origin, analysis);
        }

        if (round.Forecast is { } forecast)
        {
            files.Write(origin, forecast);
            files.Write(origin, log.LogScores());
            if (options.Fit.Forecast.Samples is int count)
            {
                files.Write(origin, SampleTable.Of(forecast, count));
            }

            book.Add(origin, ForecastSeries.In(forecast), round.Known);
        }

        files.Write(log.Table);
        Tell(round.Notes);
    }

    private BacktestResult Finish(
        BacktestFolder files,
        IReadOnlyList<object> origins,
        Scorebook book,
        DaybreakException? failure
    )
    {
        Tell(book.Notes);
        var summary = book.Summary();
        string title = Outbreak.FolderName(rounds.Final.Source!) is { Length: > 0 } name ? name : "Outbreak";
        string[] shown = failure is null ? [.. notes] : [failure.Message, .. notes];
        files.Write(book.Scores());
        files.Write(summary);
        files.Write(BacktestFolder.PageName, stream => new BacktestPage(book).Write(stream, title, origins, shown));
        return new(origins, summary, book.Scored.Count, book.Unscored, notes, failure);
    }

    /// <summary>Tells each note once.</summary>
    private void Tell(IEnumerable<string> news)
    {
        foreach (string note in news.Except(notes).ToList())
        {
            notes.Add(note);
            progress?.Report(new(ProgressKind.Note, note, 0));
        }
    }
}

/// <summary>A backtest in brief.</summary>
/// <param name="Origins">The labels of its rounds' days.</param>
/// <param name="Summary">Mean scores.</param>
/// <param name="Scored">How many forecasts had an outcome.</param>
/// <param name="Unscored">How many had none, though the data records their target.</param>
/// <param name="Notes">What the user should know.</param>
/// <param name="Failure">Null unless some fit failed. The rest are written and scored all the same.</param>
internal sealed record BacktestResult(
    IReadOnlyList<object> Origins,
    ResultTable Summary,
    int Scored,
    int Unscored,
    IReadOnlyList<string> Notes,
    DaybreakException? Failure
);
