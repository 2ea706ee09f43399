using System.Text.Json;
using Daybreak.Storage;
using Daybreak.Tests.Commands;
using Microsoft.Data.Sqlite;

namespace Daybreak.Tests.Storage;

public sealed class RestoreTests : IDisposable
{
    private const string Update = "update ~ --from 5 --particles 50 --days 0";
    private const string Restore = "restore ~/monday/state.db --out ~/results";

    private readonly Desk desk = Farms.Desk();
    private readonly byte[] backup;

    public RestoreTests()
    {
        desk.Run($"{Update} --until 6 --seed 2 --out ~/monday");
        desk.Run($"{Update} --until 8");
        backup = Bytes("monday/state.db");
    }

    public void Dispose() => desk.Dispose();

    [SkippableFact]
    public void After_a_kill_it_restores_the_backup_and_keeps_the_old_state_with_its_journal()
    {
        var commit = KilledCommit.Of(desk, $"{Update} --until 9");
        byte[] torn = commit.Torn(page => page < 3);
        commit.Leave(desk["results"], torn);

        Assert.Contains("kept as state.backup-1.db", desk.Run(Restore).Output);

        Assert.Equal(backup, Bytes("results/state.db"));
        Assert.Equal(backup, Bytes("monday/state.db"));
        Assert.Equal(torn, Bytes("results/state.backup-1.db"));
        Assert.Equal(commit.Journal, Bytes("results/state.backup-1.db-journal"));
        Assert.False(File.Exists(desk["results/state.db-journal"]));
        Assert.DoesNotContain("Fitted", desk.Run($"{Update} --until 6").Errors);
        desk.AssertSameResults("monday", "results");

        // What was set aside can be restored in its turn.
        using var answer = JsonDocument.Parse(desk.Run("restore ~/results/state.backup-1.db --json").Output);
        Assert.Equal(8, answer.RootElement.GetProperty("day").GetInt32());
        Assert.Equal(backup, File.ReadAllBytes(answer.RootElement.GetProperty("set_aside").GetString()));
    }

    [SkippableTheory]
    [InlineData("rename")]
    [InlineData("unlink")]
    public void Killed_at_any_change_to_the_folder_it_leaves_the_old_state_or_the_backup(string call)
    {
        var commit = KilledCommit.Of(desk, $"{Update} --until 9");
        HashSet<string> found = [];

        // The runtime deletes files of its own, so only calls that name one of these count.
        string[] watched = ["state.db-journal", ".state.db.draft", ".state.db.restored.draft"];
        for (int turn = 1; !found.Contains("finished"); turn++)
        {
            string folder = desk[$"killed-{turn}"];
            commit.Leave(folder, commit.Torn(page => page < 3));
            var outcome = desk.Trace(
                $"restore ~/monday --out {folder}",
                [
                    .. watched.SelectMany(name => new[] { "-P", Path.Combine(folder, name) }),
                    $"--inject=/^{call}:signal=KILL:when={turn}",
                ]
            );

            using var store = new Store(folder);
            store.State.CheckEveryRow();
            string last = store.State.Days[^1].Label;
            Assert.True(last == "day 8" || File.Exists(Path.Combine(folder, "state.backup-1.db")));
            Assert.True(last == "day 6" || (last == "day 8" && outcome.ExitCode != 0), last);
            found.Add(outcome.Errors.Contains("Error") || outcome.ExitCode == 0 ? "finished" : last);
        }

        Assert.Contains("day 8", found);
    }

    [Fact]
    public void A_damaged_state_is_replaced_and_kept()
    {
        desk.Write("results/state.db", "This was a state.");
        desk.Run("restore ~/monday --out ~/results");
        Assert.Equal(backup, Bytes("results/state.db"));
        Assert.Equal("This was a state.", File.ReadAllText(desk["results/state.backup-1.db"]));
    }

    [Fact]
    public void A_backup_with_damage_in_an_early_day_is_refused_and_nothing_changes()
    {
        using (var connection = new SqliteConnection($"Data Source={desk["monday/state.db"]};Pooling=false"))
        {
            connection.Open();
            using var command = new SqliteCommand("UPDATE checkpoints SET data = x'00' WHERE day = 5", connection);
            command.ExecuteNonQuery();
        }

        byte[] state = Bytes("results/state.db");
        string[] files = Directory.GetFiles(desk["results"]);

        Assert.Contains($"{desk["monday/state.db"]} is damaged", desk.Refused(3, Restore));
        Assert.Equal(state, Bytes("results/state.db"));
        Assert.Equal(files.Order(), Directory.GetFiles(desk["results"]).Order());
    }

    [Fact]
    public void It_is_refused_without_a_backup_a_folder_or_the_lock()
    {
        File.WriteAllBytes(desk["loose.db"], backup);
        Assert.Contains("There is no file", desk.Refused(3, "restore ~/results/state.backup-7.db"));
        Assert.Contains("is the folder's own state", desk.Refused(2, "restore ~/results"));
        Assert.Contains("Name the folder to restore it to with --out", desk.Refused(2, "restore ~/loose.db"));

        using var running = Analysis.Open(desk["results"]);
        Assert.Contains("Another run of Daybreak is using", desk.Refused(2, Restore));
    }

    private byte[] Bytes(string name) => File.ReadAllBytes(desk[name]);
}
