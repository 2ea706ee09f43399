using Daybreak.Input;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;

namespace Daybreak.Places;

/// <summary>
/// An <see cref="Analysis"/> for each of a set of places, each in a folder of its own, and the results of them all in
/// the folder above. Every process of a cluster makes the same call, and rank 0 writes that folder.
/// </summary>
/// <param name="set">The places.</param>
/// <param name="folder">The top folder.</param>
/// <param name="progress">Told as each place is finished.</param>
/// <param name="cancellation">Stops the run.</param>
internal sealed class PlaceAnalysis(
    PlaceSet set,
    string folder,
    IProgress<AnalysisProgress>? progress = null,
    CancellationToken cancellation = default
)
{
    private readonly Lock reporting = new();
    private int finished;

    /// <summary>One analysis's work.</summary>
    private delegate ResultSet Work(Analysis analysis, Outbreak outbreak, Choices own);

    public ICluster Cluster { get; init; } = SingleProcess.Instance;

    /// <inheritdoc cref="Analysis.Update"/>
    public PlaceResults Update(UpdateOptions options) => Run(options, Latest(options), (analysis, outbreak, own) =>
        {
            // Without a seed, a place that has a state keeps the one that it began with.
            bool keepsSeed = options.Seed is null && File.Exists(StatePath(own.Place));
            var update = new UpdateOptions
            {
                Until = own.Until,
                From = options.From,
                Particles = options.Particles,
                Seed = keepsSeed ? null : own.Seed,
                Threads = own.Threads,
                Sampler = options.Sampler,
                Forecast = own.Forecast,
            };
            return analysis.Update(outbreak, update, null, cancellation);
        });

    /// <inheritdoc cref="Analysis.Mcmc"/>
    public PlaceResults Mcmc(McmcOptions options) => Run(options, Latest(options), (analysis, outbreak, own) =>
        {
            var chains = new McmcOptions
            {
                Until = own.Until,
                Particles = options.Particles,
                Chains = options.Chains,
                EffectiveSize = options.EffectiveSize,
                Seed = own.Seed,
                Threads = own.Threads,
                Sampler = options.Sampler,
                Forecast = own.Forecast,
            };
            return analysis.Mcmc(outbreak, chains, null, cancellation);
        });

    /// <inheritdoc cref="Analysis.Project"/>
    public PlaceResults Project(UpdateOptions options, long? seed) =>
        Run(options, options.Until is null ? LastSaved(options) : Latest(options), (analysis, outbreak, own) =>
        {
            var forecast = new UpdateOptions
            {
                Until = own.Until,
                Threads = own.Threads,
                Forecast = own.Forecast,
            };
            return analysis.Project(
                outbreak,
                forecast,
                seed is long given ? own.Place.Seed(given) : null,
                null,
                cancellation
            );
        });

    private PlaceResults Run(FitOptions options, Day day, Work work)
    {
        var workers = WorkersFor(options);
        using var held = Cluster.Rank == 0 ? FolderLock.Take(folder) : null;

        // No rank begins before the folder is locked.
        Cluster.AllGather([]);
        var view = new FileView { Today = day.Published };
        (Analysis Analysis, PlaceResult Result) Analyse(Place place, Outbreak outbreak, Workers own)
        {
            bool isTotal = place == set.Total;
            long seed = place.Seed(options.Seed ?? FitOptions.DefaultSeed);
            var forecast = isTotal ? new ForecastOptions { Days = 0 } : options.Forecast;
            using var analysis = Analysis.Open(FolderOf(place));
            analysis.FollowsTotal = set.Shares && !isTotal;
            var results = work(analysis, outbreak, new(place, day.Today, seed, own.Count, forecast));
            Report(place);
            return (analysis, PlaceDigest.Of(results, outbreak));
        }

        TotalFit FitTotal(Place total, Outbreak outbreak, Workers own)
        {
            progress?.Report(new(ProgressKind.Started, "Fitting what the places share", 0));
            var (analysis, result) = Analyse(total, outbreak, own);
            var fitted = analysis.LastFit!;
            var draws = fitted.Chains.SelectMany(chain => chain).Select(index => fitted.Particles[index]);
            return new(fitted.History[^1].Day, [.. draws], fitted.ForecastSeed) { Result = result };
        }

        var round = new PlaceRun(set, view, workers, Cluster).Run(FitTotal, (place, outbreak, own) =>
            Analyse(place, outbreak, own).Result
        );
        var done = round.Outcomes.FirstOrDefault(outcome => outcome.Result is not null) ?? throw round.Error()!;
        string?[] notes = [held?.Warning, day.Note];
        var results = new PlaceResults(round, options.Forecast.Samples, [.. notes.OfType<string>()]);
        if (Cluster.Rank == 0)
        {
            ResultFiles.Write(folder, results.Files(), results.Day, set.Read(done.Place, view), workers);
        }

        return results;
    }

    private Workers WorkersFor(FitOptions options)
    {
        options.Validate();
        return new Workers(options.Threads ?? Environment.ProcessorCount, cancellation);
    }

    private string FolderOf(Place place) => Path.Combine(folder, Place.Folders, place.Folder);

    private string StatePath(Place place) => Path.GetFullPath(Path.Combine(FolderOf(place), Store.StateName));

    private void Report(Place place)
    {
        lock (reporting)
        {
            finished += place == set.Total ? 0 : Cluster.Size;
            double share = Math.Min(1, (double)finished / set.Places.Count);
            progress?.Report(new(ProgressKind.Finished, $"Finished {Phrases.Printable(place.Id)}", share));
        }
    }

    /// <summary>All places have the one today: as given, or else the last day on which any has a count.</summary>
    private Day Latest(FitOptions options)
    {
        if (options.Until is { } until)
        {
            return new(until, until);
        }

        object last = LatestOf(options, (_, outbreak) => outbreak.Model.LastDay)
            ?? throw new DaybreakException(Fault.Input, "The data has no events yet, so there is nothing to fit.");
        return new(ResultRow.Format(last), Published: null)
        {
            Note =
                $"Today is taken to be {Wording.Day(last)}, the last day of any place's data. "
                + $"If days have passed since, give {Mention.Until.Name()}.",
        };
    }

    /// <summary>
    /// The last day that any place has saved. If the data goes on past it, the tables are read as they were then.
    /// </summary>
    private Day LastSaved(FitOptions options)
    {
        int? Saved(Place place, Outbreak outbreak)
        {
            using var state = File.Exists(StatePath(place)) ? Store.Read(StatePath(place), []) : null;
            return state?.Days[^1].Day + outbreak.Model.IncompleteDays;
        }

        object saved = LatestOf(options, Saved) ?? throw Analysis.NothingSaved(folder);
        bool isLatest = saved.Equals(LatestOf(options, (_, outbreak) => outbreak.Model.LastDay));
        return new(ResultRow.Format(saved), isLatest ? null : ResultRow.Format(saved));
    }

    /// <summary>The label of the latest of a model day of each place that can be read. Null if none has one.</summary>
    private object? LatestOf(FitOptions options, Func<Place, Outbreak, int?> dayOf)
    {
        const string Name = "day";
        var round = new PlaceRun(set, FileView.Whole, WorkersFor(options), Cluster).Run(null, (place, outbreak, _) =>
        {
            var table = new ResultTable(Name, Name);
            table.Add([dayOf(place, outbreak) is int day ? outbreak.Model.Days.Label(day) : null]);
            return new([table], []);
        });
        return (round.Stacked(Name) ?? throw round.Error()!).Rows.Max(row => row[Name]);
    }

    /// <param name="Today">As the user would write it.</param>
    /// <param name="Published">The day of the tables' versions. Null for the latest.</param>
    private sealed record Day(string Today, string? Published)
    {
        /// <summary>How it was chosen, unless the user gave it.</summary>
        public string? Note { get; init; }
    }

    /// <summary>What differs between the options of the set and those of one analysis.</summary>
    private sealed record Choices(Place Place, string Until, long Seed, int Threads, ForecastOptions Forecast);
}
