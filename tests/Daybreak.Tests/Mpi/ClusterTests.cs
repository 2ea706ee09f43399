using System.Diagnostics;
using System.Globalization;
using Daybreak.Storage;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Mpi;

/// <summary>The real command under the real launchers.</summary>
public class ClusterTests
{
    /// <summary>No number of ranks divides these particles evenly.</summary>
    private const string Update = "update ~ --particles 101 --days 3 --threads 1";

    /// <summary>Far longer than any of these jobs takes: one that is still running has hung.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    /// <summary>Each job continues the state of the one before, and the plain command continues the last.</summary>
    [SkippableTheory]
    [InlineData("mpich", "units")]
    [InlineData("openmpi", "units")]
    [InlineData("mpich", "population")]
    [InlineData("openmpi", "population")]
    public async Task Any_number_of_ranks_gives_the_results_of_the_plain_run(string library, string kind)
    {
        using var desk = Samples.Of(kind);
        string update = $"{Update} --from 4 --policies ~/policies.toml";
        foreach (var (ranks, first, day) in new[] { (3, 5, 8), (1, 9, 9), (2, 10, 13) })
        {
            var outcome = await Finish(
                desk.Start($"{update} --until {day} --mpi --out ~/ranks", Launcher(library, ranks))
            );
            Assert.True(outcome.ExitCode == 0, outcome.Errors);
            Assert.Contains($"MPI: {ranks} rank", outcome.Errors);
            Assert.Single(outcome.Output.Split('\n'), line => line.StartsWith("Report:", StringComparison.Ordinal));
            desk.Run($"{update} --until {day} --out ~/plain");
            desk.AssertSameResults("plain", "ranks");
            Assert.True(
                ranks == 1 || desk.Numbers("ranks/diagnostics.csv", "resamplings")[^(day - first + 1)..].Sum() > 0,
                "Without a resampling, no particle changes rank."
            );
        }

        desk.Run($"{update} --until 14 --out ~/ranks");
        desk.Run($"{update} --until 14 --out ~/plain");
        desk.AssertSameResults("plain", "ranks");
    }

    [SkippableTheory]
    [InlineData("mpich", 1)]
    [InlineData("openmpi", 1)]
    [InlineData("openmpi", 0)]
    public async Task A_killed_rank_ends_the_job_and_leaves_the_finished_days(string library, int victim)
    {
        using var desk = Farms.Desk();
        string signIn = $"echo $$ > '{desk["rank"]}'$PMI_RANK$OMPI_COMM_WORLD_RANK; exec \"$@\"";
        var job = desk.Start(
            $"{Update} --from 8 --until 1000 --mpi",
            [.. Launcher(library, 2), "sh", "-c", signIn, "sh"]
        );
        var outcome = await Finish(job, async () =>
        {
            while (
                (await job.StandardError.ReadLineAsync())?.StartsWith("Fitted day 8", StringComparison.Ordinal) == false
            ) { }

            Process
                .GetProcessById(int.Parse(File.ReadAllText(desk[$"rank{victim}"]), CultureInfo.InvariantCulture))
                .Kill();
        });
        Assert.NotEqual(0, outcome.ExitCode);

        int saved;
        using (var state = StateFile.Open(desk["results/state.db"]))
        {
            saved = state.Days[^1].Day;
        }

        Assert.InRange(saved, 8, 999);
        Assert.Single(desk.Run($"{Update} --from 8 --until {saved + 1}").Errors.Split('\n'), line =>
            line.StartsWith("Fitted", StringComparison.Ordinal)
        );
        desk.Run($"{Update} --from 8 --until {saved + 1} --out ~/plain");
        desk.AssertSameResults("plain", "results");
    }

    /// <summary>
    /// A bad table stops every rank. A locked folder stops rank 0 alone, while the other waits for it.
    /// </summary>
    [SkippableTheory]
    [InlineData("mpich", true)]
    [InlineData("openmpi", false)]
    public async Task An_error_is_reported_once_with_its_exit_code(string library, bool badTable)
    {
        using var desk = badTable ? Farms.Desk().Write("events.csv", "id,notified\nnowhere,3\n") : Farms.Desk();
        using var other = Analysis.Open(desk[badTable ? "elsewhere" : "results"]);
        var plain = desk.Try(Update);
        var outcome = await Finish(desk.Start($"{Update} --mpi", Launcher(library, 2)));
        Assert.Equal(badTable ? 3 : 2, outcome.ExitCode);
        Assert.Equal(2, outcome.Errors.Split(plain.Errors).Length);
    }

    private static string[] Launcher(string library, int ranks) =>
        Mpirun.Words(library, ranks)
        ?? throw new SkipException($"This test needs mpirun.{library}: apt install mpich openmpi-bin.");

    private static async Task<Outcome> Finish(Process job, Func<Task>? first = null)
    {
        try
        {
            var output = job.StandardOutput.ReadToEndAsync();
            await (first?.Invoke() ?? Task.CompletedTask).WaitAsync(Patience);
            string errors = await job.StandardError.ReadToEndAsync().WaitAsync(Patience);
            await job.WaitForExitAsync().WaitAsync(Patience);
            return new(job.ExitCode, await output, errors);
        }
        finally
        {
            job.Kill(entireProcessTree: true);
            job.Dispose();
        }
    }
}
