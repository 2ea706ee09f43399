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

    private object Query(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={State};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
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
