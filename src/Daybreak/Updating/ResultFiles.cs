using System.Text;
using Daybreak.Parallelism;
using Daybreak.Reporting;
using Daybreak.Reporting.Page;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>The files that a set of results is written to.</summary>
internal static class ResultFiles
{
    public const string ReportName = "report.html";

    /// <summary>Has a line for each file of the last run, and one for the day of its results.</summary>
    private const string ListName = ".results";
    private const string DayMark = "# ";
    private const string PoliciesName = "policies.csv";

    /// <summary>The first release wrote none of these, so a user may keep a file of such a name beside the results.</summary>
    private static readonly string[] LaterNames =
    [
        "drift.csv",
        "nowcast.csv",
        "occupancy.csv",
        "parameters.csv",
        "places.csv",
        "priors.csv",
        "samples.csv",
    ];

    public static List<(string Name, Action<Stream> Write)> Of(ResultSet results)
    {
        var files = Of(results.Tables);
        if (results.Find("risk") is { } risk && JsonTables.HasPlaces(risk))
        {
            files.Add(("risk.geojson", stream => JsonTables.WritePlaces(stream, risk)));
        }

        files.Add((ReportName, stream => ReportPage.Write(stream, results, ModelKinds.ReportOf(results))));
        return files;
    }

    public static List<(string Name, Action<Stream> Write)> Of(IEnumerable<ResultTable> tables) =>
        [.. tables.Select(table => (table.Name + ".csv", (Action<Stream>)(stream => CsvFile.Write(stream, table))))];

    /// <summary>
    /// Also removes what the last run wrote and this one does not, so that the folder describes one day.
    /// </summary>
    /// <returns>A note for each table that was left out, since a file of the user's own has its name.</returns>
    public static string[] Write(string folder, ResultSet results, Outbreak source, Workers workers)
    {
        var files = Of(results);
        string[] taken = UsersOwn(folder, files.Select(file => file.Name));
        files.RemoveAll(file => taken.Contains(file.Name));
        Write(folder, files, results.Day, source, workers);
        return Array.ConvertAll(taken, name =>
            $"{Path.Combine(folder, name)} is not from an earlier run, so it is left alone, and that table of results "
            + "is not written. To have it, rename the file."
        );
    }

    /// <summary>Writes any files as the results of a day, unless one would replace a file of the user's own.</summary>
    public static void Write(
        string folder,
        List<(string Name, Action<Stream> Write)> files,
        object today,
        Outbreak source,
        Workers workers
    )
    {
        string[] names = [.. files.Select(file => file.Name)];
        Spare(source, folder, names);
        if (UsersOwn(folder, names) is [var taken, ..])
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {Path.Combine(folder, taken)}, which is not from an earlier run. "
                    + $"Rename it, or use another folder with {Mention.Folder.Name()}."
            );
        }

        string[] last = LastWritten(folder);
        string[] stale =
        [
            .. last.Where(name => Path.GetExtension(name) is ".csv" or ".geojson")
                .Select(name => Path.GetFileName(name))
                .Except(names)
                .Where(name => !IsInput(source, Path.Combine(folder, name))),
        ];
        string day = Wording.Day(today);
        Action<Stream> ListOf(string[] listed) =>
            stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', [.. listed, DayMark + day])));

        var swap = new FileSwap(folder)
        {
            Obsolete = stale,
            OldLabel = Array.Find(last, line => line.StartsWith(DayMark, StringComparison.Ordinal))?[DayMark.Length..],
            NewLabel = day,
        };

        // Stale files stay in the list until they are gone, so that a kill does not leave them for ever.
        swap.Write([(ListName, ListOf([.. names, .. stale])), .. files], workers);
        if (stale.Length > 0)
        {
            AtomicFiles.Replace(Path.Combine(folder, ListName), ListOf(names));
        }
    }

    /// <summary>A note, if the last run compared policies and this one will remove that comparison.</summary>
    public static string[] Losses(string? folder, ForecastOptions forecast)
    {
        if (folder is null || forecast.Policies is not null || !LastWritten(folder).Contains(PoliciesName))
        {
            return [];
        }

        string option = Mention.Policies.Name();
        return
        [
            $"This run has no {option}, so it removes the last run's {PoliciesName} and policy_curves.csv. "
                + $"Give {option} to compare them again.",
        ];
    }

    /// <summary>Refuses to write over the model file or its tables.</summary>
    public static void Spare(Outbreak source, string folder, IEnumerable<string> names)
    {
        if (names.Select(name => Path.Combine(folder, name)).FirstOrDefault(path => IsInput(source, path)) is { } input)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {input}, which the model reads. Use another folder with {Mention.Folder.Name()}."
            );
        }
    }

    private static string[] UsersOwn(string folder, IEnumerable<string> names) =>
        [
            .. names
                .Intersect(LaterNames)
                .Except(LastWritten(folder))
                .Where(name => File.Exists(Path.Combine(folder, name))),
        ];

    private static string[] LastWritten(string folder)
    {
        string list = Path.Combine(folder, ListName);
        return AtomicFiles.Guard(list, () => File.Exists(list) ? File.ReadAllLines(list) : []);
    }

    /// <summary>Letter case is ignored, as the usual disks of Windows and macOS ignore it.</summary>
    private static bool IsInput(Outbreak source, string path) =>
        source.Paths.Any(input =>
            Path.GetFullPath(input).Equals(Path.GetFullPath(path), StringComparison.OrdinalIgnoreCase)
        );
}
