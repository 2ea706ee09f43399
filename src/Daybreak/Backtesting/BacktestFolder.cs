using System.Text;
using Daybreak.Publishing;
using Daybreak.Reporting;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Backtesting;

/// <summary>
/// The folder that a backtest writes to, which is locked until it is disposed. It keeps a list of its own files, so
/// that it can remove an earlier run's and never replaces anyone else's.
/// </summary>
internal sealed class BacktestFolder : IDisposable
{
    public const string PageName = "backtest.html";

    private const string ListName = ".backtest";

    private readonly string folder;
    private readonly FolderLock held;
    private readonly List<string> own;

    /// <param name="folder">Made if it does not exist.</param>
    /// <param name="names">Every file that the run may write, relative to the folder.</param>
    /// <param name="keepsOthers">Whether an earlier run's other files stay, as its forecasts do when scored.</param>
    public BacktestFolder(string folder, IReadOnlyList<string> names, bool keepsOthers)
    {
        this.folder = folder;
        held = FolderLock.Take(folder);
        try
        {
            string list = PathOf(ListName);
            string[] earlier = AtomicFiles.Guard(list, () => File.Exists(list) ? File.ReadAllLines(list) : []);
            RefuseForeign(names.Concat(keepsOthers ? [] : RoundFiles()).Except(earlier));
            string[] stale = [.. keepsOthers ? names : names.Concat(RoundFiles()).Distinct()];
            Array.ForEach(stale, Remove);
            own = [.. earlier.Except(stale)];
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    /// <summary>The file of a round's table, relative to the folder.</summary>
    public static string NameOf(object origin, string table) =>
        $"{ForecastFolder.RoundsName}/{ResultRow.Format(origin)}/{table}.csv";

    public void Write(ResultTable table) => Write($"{table.Name}.csv", stream => CsvFile.Write(stream, table));

    public void Write(object origin, ResultTable table) =>
        Write(NameOf(origin, table.Name), stream => CsvFile.Write(stream, table));

    public void Write(string name, Action<Stream> content)
    {
        // The name is listed first, so that a kill leaves no file that the next run would take for another's.
        if (!own.Contains(name))
        {
            own.Add(name);
            AtomicFiles.Replace(PathOf(ListName), stream =>
                stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', own)))
            );
        }

        string path = PathOf(name);
        AtomicFiles.Guard(path, () => Directory.CreateDirectory(Path.GetDirectoryName(path)!));
        AtomicFiles.Replace(path, content);
    }

    public void Dispose() => held.Dispose();

    private string PathOf(string name) => Path.Combine(folder, name);

    /// <summary>The tables of any rounds that are there. Left in place, they would pass for this run's.</summary>
    private string[] RoundFiles()
    {
        string rounds = PathOf(ForecastFolder.RoundsName);
        string[] days = AtomicFiles.Guard(rounds, () =>
            Directory.Exists(rounds) ? Directory.GetDirectories(rounds) : []
        );
        return [.. days.Select(day => Path.GetFileName(day)).SelectMany(FilesOf)];
    }

    private static string[] FilesOf(string day) =>
        [NameOf(day, "forecast"), NameOf(day, SampleTable.Name), NameOf(day, RoundLog.ScoresName)];

    private void RefuseForeign(IEnumerable<string> names)
    {
        if (names.Select(PathOf).FirstOrDefault(File.Exists) is { } path)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would replace {path}, which no backtest wrote. Use another folder with {Mention.Folder.Name()}."
            );
        }
    }

    /// <summary>Removes a file, and a round's folder with its last file.</summary>
    private void Remove(string name)
    {
        string path = PathOf(name);
        if (!File.Exists(path))
        {
            return;
        }

        AtomicFiles.Guard(path, () =>
        {
            File.Delete(path);
            string parent = Path.GetDirectoryName(path)!;
            if (!Directory.EnumerateFileSystemEntries(parent).Any())
            {
                Directory.Delete(parent);
            }
        });
    }
}
