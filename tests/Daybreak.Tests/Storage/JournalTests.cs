using Daybreak.Storage;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>A journal that a kill left is played back into its own state, and into no other.</summary>
public sealed class JournalTests : IDisposable
{
    private const string Update = "update ~ --from 5 --days 0";

    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    /// <summary>With 50 particles a checkpoint fits in a page. The second commit goes back over later days.</summary>
    [SkippableTheory]
    [InlineData(50, false)]
    [InlineData(300, true)]
    public void A_state_is_rolled_back_by_its_own_journal_whichever_pages_were_written(int particles, bool goesBack)
    {
        desk.Run($"{Update} --particles {particles} --until 9");
        if (goesBack)
        {
            desk.Write("events.csv", Farms.Cases(until: 7));
        }

        var commit = KilledCommit.Of(desk, goesBack ? Update : $"{Update} --until 10");
        for (int cut = 0; cut <= commit.Pages; cut++)
        {
            // A kill stops the writes in their order. A power failure may keep any of them.
            Func<int, bool>[] ways = [page => page < cut, page => page >= cut, page => page != cut];
            foreach (var isWritten in ways)
            {
                commit.Leave(desk["torn"], commit.Torn(isWritten));
                using var store = new Store(desk["torn"]);
                Assert.Equal("day 9", store.State.Days[^1].Label);
                store.State.CheckEveryRow();
                Assert.Empty(store.Notes);
            }
        }
    }

    /// <summary>Some of these have made as many commits as the journal's own state, or one more.</summary>
    [SkippableTheory]
    [InlineData("--until 6")]
    [InlineData("--until 12")]
    [InlineData("--until 8 --seed 2")]
    [InlineData("--until 9 --seed 2")]
    [InlineData("--until 8 --set gamma=1")]
    [InlineData("--until 8 --set gamma=gamma(shape=4,rate=5)")]
    [InlineData("--until 9 --set gamma=gamma(shape=4,rate=5)")]
    public void A_backup_copied_over_the_state_is_spared_by_the_old_journal(string backup)
    {
        desk.Run($"{Update} --particles 50 {backup} --out ~/backup");
        byte[] whole = File.ReadAllBytes(desk["backup/state.db"]);
        desk.Run($"{Update} --particles 50 --until 8");
        var commit = KilledCommit.Of(desk, $"{Update} --until 9");
        commit.Leave(desk["results"], whole);

        string said = desk.Run($"{Update} {backup}").Errors;

        Assert.Contains("It is set aside as state.stray-1.journal", said);
        Assert.Equal(whole, File.ReadAllBytes(desk["results/state.db"]));
        Assert.Equal(commit.Journal, File.ReadAllBytes(desk["results/state.stray-1.journal"]));
        desk.AssertSameResults("backup", "results");
    }

    [SkippableFact]
    public void A_comparison_spares_such_a_backup_too()
    {
        desk.Run($"{Update} --particles 50 --until 8 --seed 2 --out ~/backup");
        byte[] whole = File.ReadAllBytes(desk["backup/state.db"]);
        desk.Run($"{Update} --particles 50 --until 8");
        KilledCommit.Of(desk, $"{Update} --until 9").Leave(desk["results"], whole);

        Assert.Contains("state.stray-1.journal", desk.Run("compare ~/results ~/backup").Output);
        Assert.Equal(whole, File.ReadAllBytes(desk["results/state.db"]));
    }
}
