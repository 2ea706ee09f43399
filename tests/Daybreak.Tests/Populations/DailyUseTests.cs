using Daybreak.Results;

namespace Daybreak.Tests.Populations;

public sealed class DailyUseTests : IDisposable
{
    private readonly Town town = new();

    [Fact]
    public void A_resumed_run_on_one_thread_equals_a_fresh_one_on_two()
    {
        town.Update(12);
        AssertFresh(town.Update(20), 20);
        Assert.Equal(Enumerable.Range(13, 8), town.Fitted);
    }

    [Fact]
    public void A_change_point_after_the_last_fitted_day_continues_from_the_saved_state()
    {
        town.Report((day, count) => day > 20 ? count / 2 : count);
        town.Update(20);
        town.Edit("\"0.5\"", "\"switch(0.5, 21, after)\"");
        town.Edit(
            "[parameters]",
            "[contacts.closure]\nfrom = 40\nmultiplier = \"m\"\n[parameters]\n"
                + "after = \"uniform(min = 0, max = 1)\"\nm = \"beta(a = 2, b = 6)\""
        );
        var results = town.Update(Town.Days);
        Assert.Equal(Enumerable.Range(21, 10), town.Fitted);

        // A fresh run draws the new parameters by other random numbers, so it agrees only within the error of two
        // clouds worth 200 each.
        var fresh = town.Fresh(Town.Days);
        Assert.All(["psi", "nu", "eta", "after", "m"], name =>
            Assert.Equal(
                fresh.Estimate(name).Mean,
                results.Estimate(name).Mean,
                4 * fresh.Estimate(name).Sd * Math.Sqrt(2.0 / 200)
            )
        );
        Assert.Equal(0.25, results.Estimate("after").Mean, 0.03);
        Assert.Equal(0.25, results.Estimate("m").Mean, 0.04);
    }

    [Fact]
    public void A_change_point_before_the_last_fitted_day_replays_from_before_it()
    {
        town.Update(20);
        town.Edit("\"0.5\"", "\"switch(0.5, 18, 0.45)\"");
        var results = town.Update(20);
        Assert.InRange(town.Fitted[0], 10, 18);
        Assert.Contains(results.Notes, note => note.StartsWith("The model changed.", StringComparison.Ordinal));
        AssertFresh(results, 20);
    }

    [Fact]
    public void A_revised_count_is_named_and_ends_as_a_fresh_run_does()
    {
        town.Update(20);
        town.Report((day, count) => day == 17 ? count + 9 : count);
        var results = town.Update(21);
        int old = town.Counts.First(row => row.Day == 17).Count;
        Assert.Contains(results.Notes, note =>
            note.Contains($"confirmed, 0-14 on day 17 was {old} and is now {old + 9}", StringComparison.Ordinal)
        );
        Assert.InRange(town.Fitted[0], 10, 17);
        AssertFresh(results, 21);
    }

    [Theory]
    [InlineData("[streams.confirmed]", "reporting_delay = [0.2, 0.3, 0.3, 0.2]")]
    [InlineData("[streams.confirmed]", "incomplete_days = 3")]
    [InlineData("[data]", "incomplete_days = 3")]
    public void Late_reports_do_not_read_as_a_decline(string section, string remedy)
    {
        void ReadOn(int today) =>
            town.Report(
                (day, count) =>
                    (int)
                        Math.Round(
                            count
                                * (today - day) switch
                                {
                                    <= 0 => 0.2,
                                    1 => 0.5,
                                    2 => 0.8,
                                    _ => 1,
                                }
                        )
            );
        var whole = town.Fresh(Town.Days).Estimate("psi");
        ReadOn(Town.Days);
        Assert.True(town.Fresh(Town.Days).Estimate("psi").Mean < whole.Mean - (6 * whole.Sd));

        town.Edit(section, $"{section}\n{remedy}");
        ReadOn(Town.Days - 1);
        town.Update(Town.Days - 1);
        ReadOn(Town.Days);
        var results = town.Update(Town.Days);
        Assert.Equal(whole.Mean, results.Estimate("psi").Mean, 2 * results.Estimate("psi").Sd);
        Assert.InRange(town.Fitted.Count, 1, remedy.StartsWith("incomplete", StringComparison.Ordinal) ? 1 : 4);
        AssertFresh(results, Town.Days);
    }

    [Fact]
    public void Simulated_files_are_fitted_as_they_are()
    {
        town.Edit("[parameters]", "[streams.serology]\n[parameters]");
        town.Desk.Run("simulate ~/model.toml --set psi=0.2 --set nu=4 --set eta=1 --until 35 --out ~/made");
        town.Desk.Run("update ~/made/model.toml --particles 300 --threads 1 --days 0");
        var found = town
            .Desk.Rows("made/results/summary.csv")
            .FindIndex(row => row["day"] == "35" && row["variable"] == "psi");
        Assert.Equal(
            0.2,
            town.Desk.Numbers("made/results/summary.csv", "mean")[found],
            4 * town.Desk.Numbers("made/results/summary.csv", "sd")[found]
        );
        Assert.Equal(10, town.Desk.Rows("made/results/fit.csv").Count(row => row["stream"] == "serology"));
    }

    [Fact]
    public void A_count_that_the_model_cannot_produce_is_named()
    {
        town.Edit("\"0.5\"", "\"switch(0.5, 8, 0)\"");
        Assert.Contains("'0-14' on day 8", town.Desk.Refused(4, "update ~/model.toml --particles 100 --threads 1"));
    }

    public void Dispose() => town.Dispose();

    private void AssertFresh(ResultSet results, int day)
    {
        var fresh = town.Fresh(day);
        Assert.All(["summary", "draws", "checks", "fit"], table =>
            Assert.Equal(
                fresh[table].Rows.SelectMany(row => row.Cells),
                results[table].Rows.SelectMany(row => row.Cells)
            )
        );
    }
}
