using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;

namespace Daybreak;

/// <summary>
/// The running analysis of one outbreak: its saved state, and what can be done with it. Use it from one thread at a
/// time. Whatever the analyst can mend is reported by a <see cref="DaybreakException"/>.
/// </summary>
public sealed class Analysis : IDisposable
{
    private readonly Store store;

    private Analysis(string? folder) => store = new Store(folder);

    /// <summary>The posterior behind the latest results. Null before there are any.</summary>
    internal Fitted? LastFit { get; private set; }

    /// <summary>
    /// Whether this is a place that is given what a total has found. That changes with each new day, so to be fitted
    /// again is then usual, and leaves no backup.
    /// </summary>
    internal bool FollowsTotal { get; set; }

    /// <summary>
    /// An analysis that keeps its state and result files in a folder, which is locked until it is disposed.
    /// </summary>
    /// <param name="folder">It is made if it does not exist.</param>
    public static Analysis Open(string folder) => new(folder ?? throw new ArgumentNullException(nameof(folder)));

    /// <summary>An analysis that writes no files.</summary>
    public static Analysis InMemory() => new(null);

    /// <summary>
    /// Ranks analyses of the same data by how well each predicted the days they share, in the table <c>comparison</c>.
    /// </summary>
    /// <param name="folders">Two or more folders of results. They are only read.</param>
    public static ResultSet Compare(IReadOnlyList<string> folders)
    {
        if (folders.Count < 2)
        {
            throw new DaybreakException(Fault.Usage, "A comparison needs the result folders of two or more analyses.");
        }

        List<string> notes = [];
        var ranked = Comparison.Of([.. folders.Select(folder => ReadSaved(folder, notes))]);
        return new(ranked.Kind, ranked.Day, ranked.Tables) { Notes = [.. notes, .. ranked.Notes] };
    }

    /// <summary>
    /// Brings the analysis up to today: starts it, or continues from the saved state, going back first if earlier data
    /// or the model has changed. Each day is saved as it is finished, so a run that is cancelled or fails can be
    /// continued.
    /// </summary>
    /// <param name="outbreak">The model and all of the data so far.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="progress">Told of each day.</param>
    /// <param name="cancellation">Stops the run.</param>
    public ResultSet Update(
        Outbreak outbreak,
        UpdateOptions? options = null,
        IProgress<AnalysisProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Lead(SingleProcess.Instance, outbreak, options ?? new(), progress, cancellation);

    /// <summary>Projects from the last saved day, without changing the state.</summary>
    /// <param name="outbreak">The model and data that the state was fitted to. Later events are ignored.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="progress">Told of each stage.</param>
    /// <param name="cancellation">Stops the run.</param>
    public ResultSet Forecast(
        Outbreak outbreak,
        ForecastOptions? options = null,
        IProgress<AnalysisProgress>? progress = null,
        CancellationToken cancellation = default
    ) => Project(outbreak, new UpdateOptions { Forecast = options ?? new() }, null, progress, cancellation);

    /// <summary>
    /// Fits one day from scratch with several chains. It writes the same result files, and neither reads nor changes
    /// the state.
    /// </summary>
    /// <param name="outbreak">The model and data.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="progress">Told how far the chains have come.</param>
    /// <param name="cancellation">Stops the run.</param>
    public ResultSet Mcmc(
        Outbreak outbreak,
        McmcOptions? options = null,
        IProgress<AnalysisProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        store.RequireOpen();
        options ??= new();
        var workers = WorkersFor(options, cancellation);
        var today = Today.Of(outbreak.PublishedBy(options.Until).Model, options.Until, Mention.FitUntil);
        string[] notes = [.. store.Notes, .. today.Notes];
        Announce(notes, progress);
        var fitted = Fitted.ByChains(today.Outbreak, today.Fitted, options, workers, progress);
        return Publish(fitted, outbreak, today.Outbreak, options, notes, workers, progress);
    }

    /// <summary>Closes the state and unlocks the folder.</summary>
    public void Dispose() => store.Dispose();

    /// <summary>
    /// The part in an update of every rank of a cluster but 0. It touches no state and no result file.
    /// </summary>
    internal static void Follow(
        ICluster cluster,
        Outbreak outbreak,
        UpdateOptions options,
        CancellationToken cancellation
    )
    {
        var today = Today.Of(outbreak.PublishedBy(options.Until).Model, options.Until);
        var workers = WorkersFor(options, cancellation);
        var fitted = DailyRun.Run(today.Outbreak, today.Fitted, plan: null, store: null, workers, cluster, null);

        // Rank 0 keeps the tables, but every rank does a share of their work.
        fitted.Outlook(today.Outbreak, today.Fitted, options.Forecast, workers);
    }

    /// <summary>An update, as rank 0 of a cluster.</summary>
    internal ResultSet Lead(
        ICluster cluster,
        Outbreak outbreak,
        UpdateOptions options,
        IProgress<AnalysisProgress>? progress,
        CancellationToken cancellation
    )
    {
        var workers = WorkersFor(options, cancellation);
        var today = Today.Of(outbreak.PublishedBy(options.Until).Model, options.Until);
        var plan = UpdatePlan.Make(today.Outbreak, today.Fitted, options, store, workers);
        if (FollowsTotal && plan is { Saves: true, Changes.Count: > 0 })
        {
            const string Usual =
                "The places were fitted again, since what they share, the model or the data has changed.";
            plan = plan with { BacksUp = false, Notes = [Usual] };
        }

        MemoryLimit.Check(today.Outbreak, plan.Settings.Particles);
        string[] notes = [.. store.Notes, .. today.Notes, .. plan.Notes];
        Announce(notes, progress);
        var fitted = DailyRun.Run(today.Outbreak, today.Fitted, plan, store, workers, cluster, progress);
        return Publish(fitted, outbreak, today.Outbreak, options, notes, workers, progress);
    }

    /// <summary>
    /// A forecast, which may also be from an earlier day than the last saved, or with a seed of its own.
    /// </summary>
    internal ResultSet Project(
        Outbreak outbreak,
        UpdateOptions options,
        long? seed,
        IProgress<AnalysisProgress>? progress,
        CancellationToken cancellation
    )
    {
        var workers = WorkersFor(options, cancellation);
        var last = store.State?.Days[^1] ?? throw NothingSaved(store.Folder);
        var today = options.Until is null
            ? Today.At(outbreak.Model, last.Day + outbreak.Model.IncompleteDays)
            : Today.Of(outbreak.PublishedBy(options.Until).Model, options.Until);
        if (today.Fitted > last.Day)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The saved state goes only to {last.InWords}. "
                    + $"Run {Mention.Update.Name()} with that {Mention.Until.Name()} first."
            );
        }

        var plan = UpdatePlan.Make(today.Outbreak, today.Fitted, options, store, workers);
        if (plan.Changes.Count > 0 && options.Until is null && outbreak.Source is { DependsOnToday: true })
        {
            // The state may have been fitted to the versions of its own day, and not to the latest.
            int savedToday = last.Day + outbreak.Model.IncompleteDays;
            today = Today.At(
                outbreak.PublishedBy(ResultRow.Format(outbreak.Model.Days.Label(savedToday))).Model,
                savedToday
            );
            plan = UpdatePlan.Make(today.Outbreak, today.Fitted, options, store, workers);
        }

        if (plan.Changes.Count > 0)
        {
            throw new DaybreakException(
                Fault.Input,
                $"The saved state of {last.InWords} no longer fits the files. "
                    + $"{string.Join(' ', plan.Changes)} Run {Mention.Update.Name()} first."
            );
        }

        string[] notes = [.. store.Notes, .. today.Notes, .. plan.Notes];
        Announce(notes, progress);
        var readOnly = plan with { Saves = false };
        var alone = SingleProcess.Instance;
        var fitted = DailyRun.Run(today.Outbreak, today.Fitted, readOnly, store, workers, alone, progress);
        if (seed is not null)
        {
            fitted = fitted with { ForecastSeed = RandomKey.FromSeed(seed.Value) };
        }

        return Publish(fitted, outbreak, today.Outbreak, options, notes, workers, progress);
    }

    internal static DaybreakException NothingSaved(string? folder) =>
        new(
            Fault.Usage,
            $"There is no saved state{(folder is null ? "" : $" in {folder}")} to forecast from. "
                + $"Run {Mention.Update.Name()} first."
        );

    private static (string Name, RunSettings Settings, IReadOnlyList<SavedDay> Days) ReadSaved(
        string folder,
        List<string> notes
    )
    {
        string path = Path.GetFullPath(Path.Combine(folder, Store.StateName));
        if (!File.Exists(path))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{folder} holds no {Store.StateName}. "
                    + $"Give the folder that {Mention.Update.Name()} wrote its results to."
            );
        }

        using var state = Store.Read(path, notes);
        return (folder, state.Settings, state.Days);
    }

    /// <summary>Checks the options, and gives the threads that they ask for.</summary>
    private static Workers WorkersFor(FitOptions options, CancellationToken cancellation)
    {
        options.Validate();
        return new Workers(options.Threads ?? Environment.ProcessorCount, cancellation);
    }

    private static void Announce(IEnumerable<string> notes, IProgress<AnalysisProgress>? progress)
    {
        foreach (string note in notes)
        {
            progress?.Report(new(ProgressKind.Note, note, 0));
        }
    }

    private ResultSet Publish(
        Fitted fitted,
        Outbreak source,
        IOutbreak outbreak,
        FitOptions options,
        IEnumerable<string> notes,
        Workers workers,
        IProgress<AnalysisProgress>? progress
    )
    {
        progress?.Report(new(ProgressKind.Started, "Preparing the results", 1));
        LastFit = fitted;
        string[] told = [.. notes, .. fitted.Told];
        var results = fitted.Publish(
            source,
            outbreak,
            options.Forecast,
            [.. told, .. ResultFiles.Losses(store.Folder, options.Forecast)],
            workers
        );
        Announce(results.Notes.Except(told), progress);
        workers.Cancellation.ThrowIfCancellationRequested();
        if (store.Folder is { } folder)
        {
            Announce(ResultFiles.Write(folder, results, source, workers), progress);
        }

        return results;
    }
}
