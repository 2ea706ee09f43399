using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>States with a steep kernel, saved by a release that made no audit.</summary>
public class SavedAuditTests
{
    [Fact]
    public void A_wrong_state_is_noticed_once_and_refitted_with_a_backup()
    {
        using var desk = Stored("steep-wrong");
        byte[] old = File.ReadAllBytes(desk["results/state.db"]);
        Assert.Contains("fails its audit", desk.Refused(3, "forecast ~"));

        string said = desk.Run("update ~ --until 17 --days 0").Errors;
        Assert.Contains("The saved analysis fails its audit", said);
        Assert.Contains("refitted from day 15. The old state is kept as state.backup-1.db", said);
        Assert.Equal(3, desk.Numbers("results/diagnostics.csv", "audit_error").Count(error => error < 0.1));

        // The exact median on day 17 is 0.0115, with an sd of 0.0018. The old state has 0.0171.
        var rate = desk.Rows("results/summary.csv").FindLastIndex(row => row["variable"] == "beta");
        Assert.Equal(0.0115, desk.Numbers("results/summary.csv", "q50")[rate], 0.001);
        Assert.DoesNotContain("audit", desk.Run("update ~ --until 18 --days 0").Errors);

        // The backup is the old analysis, which fails again.
        Assert.Equal(old.Length, new FileInfo(desk["results/state.backup-1.db"]).Length);
        File.Copy(desk["results/state.backup-1.db"], desk["results/state.db"], overwrite: true);
        Assert.Contains("fails its audit", desk.Refused(3, "forecast ~"));
    }

    [Fact]
    public void A_right_state_continues()
    {
        using var desk = Stored("steep-right");
        string said = desk.Run("update ~ --until 18 --days 0").Errors;
        Assert.DoesNotMatch("audit|refitted", said);
        Assert.Single(said.Split('\n'), line => line.StartsWith("Fitted", StringComparison.Ordinal));
        Assert.False(File.Exists(desk["results/state.backup-1.db"]));
    }

    private static Desk Stored(string name)
    {
        var desk = new Desk();
        Directory.CreateDirectory(desk["results"]);
        foreach (
            var file in new DirectoryInfo(Checkout.Path($"tests/Daybreak.Tests/Storage/Format1/{name}")).GetFiles()
        )
        {
            file.CopyTo(desk[file.Name == "state.db" ? "results/state.db" : file.Name]);
        }

        return desk;
    }
}
