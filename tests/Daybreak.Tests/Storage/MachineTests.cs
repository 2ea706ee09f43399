using Daybreak.Storage;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>What the command asks of the file system and the memory, and what it says when they fall short.</summary>
public sealed class MachineTests : IDisposable
{
    private const string Update = "update ~ --from 5 --until 6 --particles 50 --threads 1 --days 0";

    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_lock_that_works_gives_no_warning() => Assert.DoesNotContain("locked", desk.Run(Update).Errors);

    [SkippableFact]
    public void A_file_system_without_flock_gives_a_warning()
    {
        var outcome = desk.Trace(Update, "--trace=flock", "--inject=flock:error=ENOSYS");
        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("cannot be locked, since its file system does not support flock", outcome.Errors);
    }

    [SkippableFact]
    public void A_runtime_that_is_told_to_take_no_locks_gives_a_warning()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows always takes them.");
        var outcome = desk.Finish(Update, "env", "DOTNET_SYSTEM_IO_DISABLEFILELOCKING=1");
        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("cannot be locked, since DOTNET_SYSTEM_IO_DISABLEFILELOCKING is set", outcome.Errors);
    }

    [SkippableFact]
    public void The_folder_is_synced_after_a_new_state_a_commit_and_the_result_files()
    {
        desk.Trace(Update, "--trace=/^(rename|unlink|fsync|fdatasync)", "--status=successful");
        string[] calls = [.. File.ReadLines(desk["calls"]).Where(call => call.Contains(desk["results"]))];
        foreach (string changed in new[] { "/state.db\"", "/state.db-journal\"", "/report.html\"" })
        {
            int last = Array.FindLastIndex(calls, call => call.Contains(changed));
            Assert.InRange(last, 0, calls.Length - 2);
            Assert.Matches(@"sync\(\d+<.*/results>\)", calls[last + 1]);
        }
    }

    [Theory]
    [InlineData(28, "Free some space", "permission")]
    [InlineData(30, "is read-only", "space")]
    [InlineData(unchecked((int)0x80070020), "such as Excel", "space")]
    public void A_write_that_the_system_refuses_gets_the_advice_for_its_cause(int code, string advice, string other)
    {
        var refusal = Assert.Throws<DaybreakException>(() =>
            AtomicFiles.Guard("risk.csv", () => throw new IOException("Refused.", code))
        );
        Assert.Contains(advice, refusal.Message);
        Assert.DoesNotContain(other, refusal.Message);
    }

    [SkippableFact]
    public void A_table_too_large_for_the_memory_is_named_and_particles_are_not()
    {
        Skip.If(OperatingSystem.IsWindows(), "This test sets a variable with env.");
        desk.Write("units.csv", Farms.Units(side: 800));

        var outcome = desk.Finish(Update, "env", "DOTNET_GCHeapHardLimit=0x4000000");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("memory while it read the model's tables. The largest so far is units.csv", outcome.Errors);
        Assert.DoesNotContain("particles", outcome.Errors);
    }
}
