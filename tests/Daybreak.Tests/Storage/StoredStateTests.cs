using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>States written by the first release. What the sampler makes of later days is free to change.</summary>
public class StoredStateTests
{
    [Theory]
    [InlineData("units", "2026-03-09", "2026-03-10", "2026-03-11")]
    [InlineData("population", "9", "10", "11")]
    public void A_state_in_format_1_gives_back_its_estimates_and_continues(
        string kind,
        string saved,
        params string[] later
    )
    {
        using var desk = new Desk();
        Directory.CreateDirectory(desk["results"]);
        foreach (
            var file in new DirectoryInfo(Checkout.Path($"tests/Daybreak.Tests/Storage/Format1/{kind}")).GetFiles()
        )
        {
            file.CopyTo(desk[file.Name == "state.db" ? "results/state.db" : file.Name]);
        }

        var stored = desk.Rows("summary.csv");
        Assert.DoesNotContain("Fitted", desk.Run($"update ~ --until {saved} --days 1").Errors);
        Assert.All(stored[0].Keys, column =>
            Assert.Equal(stored.Select(row => row[column]), desk.Rows("results/summary.csv").Select(row => row[column]))
        );

        // The draws are decoded from the stored particles, and resampled at worst, which moves a mean of 50 by well
        // under half an sd.
        foreach (var row in stored.Where(row => row["day"] == saved))
        {
            int index = stored.IndexOf(row);
            double mean = desk.Numbers("summary.csv", "mean")[index],
                sd = desk.Numbers("summary.csv", "sd")[index];
            Assert.Equal(mean, desk.Numbers("results/draws.csv", row["variable"]).Average(), sd / 2);
        }

        string said = desk.Run("update ~ --days 1").Errors;
        Assert.DoesNotMatch("changed|refitted|drawn from", said);
        Assert.Equal(later.Length, said.Split('\n').Count(line => line.StartsWith("Fitted", StringComparison.Ordinal)));
        Assert.Equal(
            later,
            desk.Rows("results/diagnostics.csv")
                .TakeLast(later.Length)
                .Where(row => row["log_predictive"] != "")
                .Select(row => row["day"])
        );
    }
}
