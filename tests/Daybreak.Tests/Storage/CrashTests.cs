using System.Diagnostics;
using Daybreak.Storage;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>The real process is stopped, and the next run must end as if it never had been.</summary>
public sealed class CrashTests : IDisposable
{
    private const string Update = "update ~ --from 5 --particles 50 --threads 1 --days 2";

    private readonly Desk desk = Farms.Desk();

    public CrashTests() => desk.Run($"{Update} --out ~/whole");

    public void Dispose() => desk.Dispose();

    [Fact]
    public void Killed_at_twenty_seeded_moments_it_continues_to_the_same_results()
    {
        var rng = new Random(1);
        HashSet<int> daysSaved = [];
        for (int moment = 0; moment < 20; moment++)
        {
            // A moment is a line of progress and then a number of the folder's changes, which puts most inside a write:
            // of a new state, of a day, or after the last day of the result files.
            var (line, changes) =
                moment < 3 ? ("First fit", 30)
                : moment < 15 ? ($"Fitted day {rng.Next(5, 14)} ", 30)
                : ("Fitted day 14 ", 50);
            string results = Directory.CreateDirectory(desk[$"killed-{moment}"]).FullName;
            using (var process = desk.Start($"{Update} --out {results}"))
            {
                AwaitLine(process, line);
                AwaitChanges(process, results, rng.Next(changes));
                process.Kill();
                process.WaitForExit();
            }

            foreach (string file in Directory.GetFiles(results, "*.csv"))
            {
                Assert.Equal(
                    File.ReadAllLines(desk[$"whole/{Path.GetFileName(file)}"]).Length,
                    File.ReadAllLines(file).Length
                );
            }

            daysSaved.Add(
                10
                    - desk.Run($"{Update} --out {results}")
                        .Errors.Split('\n')
                        .Count(line => line.StartsWith("Fitted", StringComparison.Ordinal))
            );
            desk.AssertSameResults("whole", results);
            Assert.Empty(Directory.GetFiles(results, "*.draft*"));
        }

        Assert.True(daysSaved.Count >= 4, "The kills should fall on many different days.");
    }

    [SkippableFact]
    public void Interrupted_it_exits_with_130_and_continues_to_the_same_results()
    {
        Skip.If(OperatingSystem.IsWindows(), "This test sends a POSIX signal.");
        using var process = desk.Start($"{Update} --until 900");
        AwaitLine(process, "Fitted day 7");

        // A test run in the background inherits an ignored SIGINT. The command treats SIGTERM in the same way.
        Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]).WaitForExit();
        Assert.Contains("Interrupted", process.StandardError.ReadToEnd());
        process.WaitForExit();

        Assert.Equal(130, process.ExitCode);
        Assert.DoesNotContain("Fitted day 7", desk.Run($"{Update} --until 14").Errors);
        desk.AssertSameResults("whole", "results");
    }

    /// <summary>
    /// A limit on the size of files makes writes fail as a full disk does: in the state, or in the report.
    /// </summary>
    [SkippableTheory]
    [InlineData(60, Store.StateName)]
    [InlineData(600, "report.html")]
    public void Out_of_space_it_says_so_and_continues_to_the_same_results(int kilobytes, string file)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test limits the size of files as Linux does.");

        // The runtime's double mapping of code would itself be a file past the limit.
        using var process = desk.Start(
            Update,
            "bash",
            "-c",
            $"trap '' XFSZ; ulimit -f {kilobytes}; DOTNET_EnableWriteXorExecute=0 exec \"$@\"",
            "bash"
        );
        string said = process.StandardError.ReadToEnd();
        process.WaitForExit();

        Assert.Equal(3, process.ExitCode);
        Assert.Contains($"{file} could not be written", said);
        Assert.Empty(Directory.GetFiles(desk["results"], "*.csv"));
        Assert.DoesNotContain("Fitted day 5", desk.Run(Update).Errors);
        desk.AssertSameResults("whole", "results");
    }

    [Fact]
    public void A_second_update_of_the_same_folder_is_refused()
    {
        using (Analysis.Open(desk["results"]))
        {
            using var second = desk.Start(Update);
            Assert.Contains("Another run of Daybreak is using", second.StandardError.ReadToEnd());
            second.WaitForExit();
            Assert.Equal(2, second.ExitCode);
        }

        desk.Run(Update);
    }

    private static void AwaitLine(Process process, string start)
    {
        while (
            process.StandardError.ReadLine() is var line && line?.StartsWith(start, StringComparison.Ordinal) != true
        )
        {
            Assert.True(line is not null, $"The command ended before it said '{start}'.");
        }
    }

    private static void AwaitChanges(Process process, string folder, int changes)
    {
        var seen = new SemaphoreSlim(0);
        using var watcher = new FileSystemWatcher(folder);
        void Count(object sender, FileSystemEventArgs change) => seen.Release();
        watcher.Created += Count;
        watcher.Changed += Count;
        watcher.Deleted += Count;
        watcher.Renamed += Count;
        watcher.EnableRaisingEvents = true;
        while (changes > 0 && !process.HasExited)
        {
            changes -= seen.Wait(millisecondsTimeout: 100) ? 1 : 0;
        }
    }
}
