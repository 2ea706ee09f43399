using System.Diagnostics;

namespace Daybreak.Benchmarks.Harness;

/// <summary>What benchmarks share in one run: scratch folders, the reference data, and the tally of targets.</summary>
internal sealed class Bench : IDisposable
{
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("daybreak-benchmarks");
    private readonly Dictionary<string, object> kept = [];

    /// <summary>The top of the checkout.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public int Met { get; private set; }

    public int Missed { get; private set; }

    /// <summary>A file or folder of the cases with known answers.</summary>
    public static string Case(string path) => Path.Combine(Root, "tests", "cases", path);

    /// <summary>A file of other people's data, which lies beside the checkout.</summary>
    public static string OutsideData(string path)
    {
        string full = Path.GetFullPath(Path.Combine(Root, "..", "shared", path));
        return Path.Exists(full)
            ? full
            : throw new MissingDataException($"{full} is missing. docs/validation.md says where to get it");
    }

    /// <summary>A folder under <c>artifacts</c> that is filled once, and kept for later runs.</summary>
    public static string Cached(string name, Action<string> fill)
    {
        string folder = Path.Combine(Root, "artifacts", "benchmarks", name);
        if (Directory.Exists(folder))
        {
            return folder;
        }

        // It gets its name only when whole, so that an interrupted run leaves nothing to be mistaken for it.
        string partial = folder + ".partial";
        if (Directory.Exists(partial))
        {
            Directory.Delete(partial, recursive: true);
        }

        Console.WriteLine($"  making {folder}");
        fill(Directory.CreateDirectory(partial).FullName);
        Directory.Move(partial, folder);
        return folder;
    }

    /// <summary>The median time of one call, in seconds, over several spells of calling after one to warm up.</summary>
    public static double SecondsEach(Action action)
    {
        double Spell()
        {
            int calls = 0;
            var clock = Stopwatch.StartNew();
            for (; calls == 0 || clock.Elapsed.TotalSeconds < 0.25; calls++)
            {
                action();
            }

            return clock.Elapsed.TotalSeconds / calls;
        }

        return Enumerable.Range(0, 6).Select(_ => Spell()).ToArray().Skip(1).Order().ElementAt(2);
    }

    /// <summary>A new folder, empty or with the files of another.</summary>
    public string Folder(string? copyOf = null)
    {
        string folder = scratch.CreateSubdirectory(Path.GetRandomFileName()).FullName;
        Array.ForEach(copyOf is null ? [] : Directory.GetFiles(copyOf), file =>
            File.Copy(file, Path.Combine(folder, Path.GetFileName(file)))
        );
        return folder;
    }

    /// <summary>Something costly that several benchmarks need, made by the first to ask.</summary>
    public T Once<T>(string name, Func<T> make)
        where T : notnull => (T)(kept.TryGetValue(name, out object? known) ? known : kept[name] = make());

    /// <summary>Prints a figure, and judges it if it has a target.</summary>
    public void Report(string what, double value, string unit, double? atMost = null, double? atLeast = null)
    {
        bool met = (atMost is null || value <= atMost) && (atLeast is null || value >= atLeast),
            judged = (atMost ?? atLeast) is not null;
        string verdict = judged
            ? $"{(met ? "within" : "MISSES")} the target of "
                + $"{(atMost is null ? "at least" : "at most")} {atMost ?? atLeast}"
            : "";
        string figure = (Math.Abs(value) >= 1000 ? $"{value:N0}" : $"{value:G3}");
        Console.WriteLine($"  {what, -66}{figure, 10} {unit, -9}{verdict}".TrimEnd());
        (Met, Missed) = (Met + (judged && met ? 1 : 0), Missed + (met ? 0 : 1));
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Daybreak.slnx"))
            ? folder
            : FindRoot(
                Path.GetDirectoryName(folder)
                    ?? throw new InvalidOperationException("The benchmarks must be run from a checkout.")
            );
}
