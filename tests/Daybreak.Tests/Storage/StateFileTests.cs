using Daybreak.Storage;
using Daybreak.Tests.Commands;
using Microsoft.Data.Sqlite;

namespace Daybreak.Tests.Storage;

public sealed class StateFileTests : IDisposable
{
    private const string Update = "update ~ --from 5 --particles 50 --days 0";

    private readonly Desk desk = Farms.Desk();

    public StateFileTests() => desk.Run($"{Update} --until 8");

    private string State => desk["results/state.db"];

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData("PRAGMA user_version = 2", "is from a newer version")]
    [InlineData("PRAGMA application_id = 0", "is damaged")]
    [InlineData("DROP TABLE settings", "is damaged")]
    [InlineData("DELETE FROM days WHERE day = 7", "is damaged")]
    [InlineData("UPDATE days SET record = replace(record, 'beta', 'zeta')", "is damaged")]
    [InlineData("UPDATE checkpoints SET data = zeroblob(length(data)) WHERE part = 1", "is damaged")]
    [InlineData("DELETE FROM checkpoints WHERE part = 1", "is damaged")]
    [InlineData("DELETE FROM checkpoints", "is damaged")]
    public void An_altered_state_is_named_and_left_untouched(string sql, string words)
    {
        Query(sql);
        AssertRefused(words);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(9000)]
    public void A_state_cut_short_is_named_and_left_untouched(int bytes)
    {
        File.WriteAllBytes(State, File.ReadAllBytes(State)[..bytes]);
        AssertRefused("is damaged");
    }

    [Fact]
    public void A_state_cut_short_in_any_page_is_damaged()
    {
        byte[] whole = File.ReadAllBytes(State);
        for (int length = whole.Length - 1; length > 0; length -= 1021)
        {
            File.WriteAllBytes(State, whole[..length]);
            string said = Assert.Throws<DaybreakException>(() => StateFile.Open(State)).Message;
            Assert.Contains("state.db is damaged", said);
        }

        File.WriteAllBytes(State, whole[..^1]);
        AssertRefused(
            "is damaged: it has been cut short. It was left untouched. Put a backup in its place with daybreak restore"
        );
    }

    [Fact]
    public void A_state_that_another_program_has_locked_is_called_locked()
    {
        using var other = new SqliteConnection($"Data Source={State};Pooling=false");
        other.Open();
        using var command = new SqliteCommand("BEGIN EXCLUSIVE", other);
        command.ExecuteNonQuery();

        string said = Assert.Throws<DaybreakException>(() => StateFile.Open(State, patience: 1)).Message;
        Assert.Contains("Another program has locked it", said);
        Assert.DoesNotMatch("space|permission|damaged", said);
    }

    [Theory]
    [InlineData("PRAGMA max_page_count = 1", "Free some space", "permission")]
    [InlineData("PRAGMA query_only = ON", "is read-only", "space")]
    public void A_write_that_SQLite_refuses_gets_the_advice_for_its_cause(string limit, string advice, string other)
    {
        var refusal = Assert.Throws<SqliteException>(() => Query(limit, "CREATE TABLE big AS SELECT zeroblob(999999)"));
        string said = StateFaults.Of(refusal, State, writing: true).Message;
        Assert.Contains(advice, said);
        Assert.DoesNotContain(other, said);
    }

    [Fact]
    public void Commits_are_synced_in_full()
    {
        const int Extra = 3;
        using var state = StateFile.Open(State);
        Assert.Equal((Extra, 1), (state.Pragma("synchronous"), state.Pragma("fullfsync")));
    }

    [Fact]
    public void Records_are_json_that_names_no_type()
    {
        Assert.Equal("units", Query("SELECT record ->> 'kind' FROM settings"));
        Assert.Equal("beta", Query("SELECT record ->> '$.estimates[0].variable' FROM days WHERE day = 8"));
        Assert.DoesNotMatch(@"Daybreak\.|System\.|\$type", File.ReadAllText(State));
    }

    [Fact]
    public void Old_days_are_thinned_and_a_correction_among_them_still_replays()
    {
        desk.Run($"{Update} --until 45");
        Assert.Equal(
            "5,21,29,33,37,38,39,40,41,42,43,44,45",
            Query("SELECT group_concat(day) FROM (SELECT DISTINCT day FROM checkpoints ORDER BY day)")
        );

        desk.Edit("events.csv", "f2-2,12,13", "f2-2,12,25");
        Assert.Contains("goes back to day 5 ", desk.Run($"{Update} --until 45").Errors);
        desk.Run($"{Update} --until 45 --out ~/fresh");
        desk.AssertSameResults("fresh", "results");
    }

    private void AssertRefused(string words)
    {
        byte[] before = File.ReadAllBytes(State);
        Assert.Contains($"state.db {words}", desk.Refused(3, Update));
        Assert.Equal(before, File.ReadAllBytes(State));
    }

    /// <summary>Runs statements on one connection, and gives the last one's value.</summary>
    private object Query(params string[] statements)
    {
        using var connection = new SqliteConnection($"Data Source={State};Pooling=false");
        connection.Open();
        object value = null;
        foreach (string sql in statements)
        {
            using var command = new SqliteCommand(sql, connection);
            value = command.ExecuteScalar();
        }

        return value;
    }
}

public class ThinningTests
{
    [Fact]
    public void Checkpoints_grow_with_the_logarithm_of_the_days_and_a_replay_is_at_most_two_thirds_longer()
    {
        List<int> kept = [];
        for (int today = 3; today < 1000; today++)
        {
            kept = [.. kept.Where(day => Checkpoint.IsKept(day, 3, today)), today];
            Assert.InRange(kept.Count, 1, 8 + (2 * Math.Log2(today)));
            Assert.Equal(3, kept[0]);
            Assert.All(kept.Zip(kept.Skip(1)), gap =>
                Assert.True(3 * (today - gap.First) <= 5 * (today - (gap.Second - 1)), $"{gap} on day {today}")
            );
        }
    }
}
