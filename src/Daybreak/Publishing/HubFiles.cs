using System.Text.RegularExpressions;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>Writes a forecast, or each round of a backtest, as a file that a hubverse hub accepts.</summary>
internal static partial class HubFiles
{
    /// <summary>Nothing is written unless every file passes the hub's rules.</summary>
    /// <returns>A row for each file, and what the user should know.</returns>
    public static (ResultTable Files, IReadOnlyList<string> Notes) Write(
        ForecastFolder source,
        HubTasks hub,
        HubRequest request,
        string folder,
        Workers workers
    )
    {
        Validate(source, request);
        var notes = new RoundNotes();
        var written = new ResultTable("files", "file", "rows", "left_out");
        List<(string Name, Action<Stream> Write)> files = [];
        foreach (string path in source.Rounds)
        {
            workers.Cancellation.ThrowIfCancellationRequested();
            var forecast = new SavedForecast(path);
            var reference = ReferenceDate(forecast, request);
            if (RoundOf(hub, reference, request) is not { } round)
            {
                if (!source.IsBacktest || !request.SkipsUnlisted)
                {
                    throw Unlisted(hub, reference, source);
                }

                notes.Add("Rounds that the hub does not list are left out", reference);
                continue;
            }

            var submission = new HubSubmission(round, reference, forecast, request, notes);
            var file = Averaging.Rendered(ResultFiles.Of([submission.Table])[0]);
            if (!FileName().IsMatch(file.Name) || files.Any(other => other.Name == file.Name))
            {
                throw Bad(hub.Path, $"the round {Quote(round.Id)} does not give {path} a file name of its own.");
            }

            Spare(Path.Combine(folder, file.Name));
            files.Add(file);
            written.Add(file.Name, submission.Table.Rows.Count, submission.LeftOut);
        }

        if (files.Count == 0)
        {
            throw Bad(hub.Path, $"the hub lists none of the rounds of {source.Name}.");
        }

        AtomicFiles.Write(folder, files, workers);
        return (written, notes.Sentences);
    }

    [GeneratedRegex(@"\A[A-Za-z0-9_+]+-[A-Za-z0-9_+]+\z")]
    private static partial Regex ModelId();

    [GeneratedRegex(@"\A\w[\w+.-]*\z")]
    private static partial Regex FileName();

    private static void Validate(ForecastFolder source, HubRequest request)
    {
        if (!ModelId().IsMatch(request.ModelId))
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The model's id is {Quote(request.ModelId)}, but hubs want team-model: two names of letters, digits "
                    + "and _, with one hyphen between them."
            );
        }

        if (source.IsBacktest && request.ReferenceDate is not null)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"Each round of a backtest has its own day, so leave out {Mention.HubReferenceDate.Name()}."
            );
        }
    }

    private static DateOnly ReferenceDate(SavedForecast forecast, HubRequest request)
    {
        if (forecast.Today is not DateOnly today)
        {
            throw Bad(forecast.Folder, "the forecast's days are numbers, but a hub wants dates. Give the data dates.");
        }

        if (request.ReferenceDate is not { } text)
        {
            return today;
        }

        return ResultCsv.DayOf(text) as DateOnly?
            ?? throw new DaybreakException(
                Fault.Usage,
                $"{Mention.HubReferenceDate.Name()}: found {Quote(text)}, but wanted a date such as 2025-01-31."
            );
    }

    /// <summary>Of the rounds on a date, the first that has the targets, or else the first.</summary>
    private static HubRound? RoundOf(HubTasks hub, DateOnly reference, HubRequest request)
    {
        bool HasTargets(HubRound round) =>
            request.Targets.All(wanted =>
                round.Tasks.SelectMany(task => task.Targets).Any(target => target.Name == wanted.Target)
            );
        var listed = hub.Rounds.Where(round => round.Dates.Contains(ResultRow.Format(reference)));
        return listed.OrderByDescending(HasTargets).FirstOrDefault();
    }

    private static DaybreakException Unlisted(HubTasks hub, DateOnly reference, ForecastFolder source)
    {
        var dates = hub
            .Rounds.SelectMany(round => round.Dates)
            .Select(text => ResultCsv.DayOf(text))
            .OfType<DateOnly>();
        DateOnly[] nearest =
        [
            .. dates.Distinct().OrderBy(date => Math.Abs(date.DayNumber - reference.DayNumber)).Take(2).Order(),
        ];
        string known = nearest.Length == 0 ? "" : $" The nearest: {Few(nearest, date => Wording.Day(date))}.";
        string remedy = source.IsBacktest
            ? $"Run the backtest on the hub's dates, or leave such rounds out with {Mention.HubSkip.Name()}."
            : $"Give the round's date with {Mention.HubReferenceDate.Name()}.";
        return Bad(hub.Path, $"the hub has no round on {Wording.Day(reference)}.{known} {remedy}");
    }

    /// <summary>An earlier submission to the same round is replaced, but nothing else is.</summary>
    private static void Spare(string path)
    {
        string? Header() => File.ReadLines(path).FirstOrDefault();
        if (
            File.Exists(path)
            && AtomicFiles.Guard(path, Header)?.Contains("output_type_id", StringComparison.Ordinal) != true
        )
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {path}, which is not a hub's file. Give another {Mention.Folder.Name()}."
            );
        }
    }
}
