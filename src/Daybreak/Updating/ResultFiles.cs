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

    private const string ListName = ".results";
    private const string PoliciesName = "policies.csv";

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
    public static void Write(string folder, ResultSet results, Outbreak source, Workers workers)
    {
        var files = Of(results);
        string[] names = [.. files.Select(file => file.Name)];
        Spare(source, folder, names);
        string[] stale =
        [
            .. LastWritten(folder).Except(names).Where(name => Path.GetExtension(name) is ".csv" or ".geojson"),
        ];
        AtomicFiles.Write(
            folder,
            [(ListName, stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', names)))), .. files],
            workers
        );
        var stalePaths = stale.Select(name => Path.Combine(folder, Path.GetFileName(name)));
        foreach (string path in stalePaths.Where(path => !IsInput(source, path)))
        {
            AtomicFiles.Guard(path, () => File.Delete(path));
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
