using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

public sealed class CorrectionTests : IDisposable
{
    private const string Update = "update ~ --particles 50 --days 0";

    private readonly Desk desk = Farms.Desk();

    public CorrectionTests() => desk.Run($"{Update} --from 5 --until 12");

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData("f2-2,12,13\n", "f2-2,12,13\nf1-2,9,11\n", "unit f1-2 (notified on day 9) was added", 8)]
    [InlineData("f0-3,10,12\n", "", "unit f0-3 (notified on day 10) was withdrawn", 9)]
    [InlineData("f2-1,9,10", "f2-1,9,11", "unit f2-1 (removed) moved from day 10 to day 11", 9)]
    public void A_correction_is_named_and_replayed_to_the_results_of_a_fresh_run(
        string old,
        string corrected,
        string words,
        int lastSoundDay
    )
    {
        desk.Edit("events.csv", old, corrected);
        string said = desk.Run(Update).Errors;

        Assert.Contains(words, said);
        Assert.Contains($"goes back to day {lastSoundDay} ", said);
        Assert.DoesNotContain($"Fitted day {lastSoundDay} ", said);
        Assert.Empty(Directory.GetFiles(desk["results"], "*backup*"));
        AssertAsFresh();
    }

    [Fact]
    public void Withdrawing_the_last_case_takes_today_and_the_state_back_with_it()
    {
        desk.Write("events.csv", Farms.Cases(10));
        Assert.Contains("unit f2-2 (notified on day 12) was withdrawn", desk.Run(Update).Errors);
        AssertAsFresh();
        Assert.Contains("Forecast from day 10", desk.Run("forecast ~").Output);
    }

    [Fact]
    public void A_correction_before_the_first_fit_starts_again()
    {
        desk.Edit("events.csv", "f1-0,4,5\n", "");
        Assert.Contains("refitted from day 5", desk.Run(Update).Errors);
        AssertAsFresh();
    }

    [Theory]
    [InlineData("units.csv", "f5-5,5,5,50", "f5-5,5,5,500", "The population changed")]
    [InlineData("units.csv", "f5-5,5,5,50\n", "", "The list of units and population changed")]
    [InlineData("model.toml", "exp(-gamma * d)", "exp(-gamma * d^2)", "The model changed")]
    [InlineData("model.toml", "poisson(2)", "poisson(3)", "The model changed")]
    [InlineData("model.toml", "mean = 0.2", "mean = 0.3", "The priors changed")]
    public void A_new_model_is_named_and_refitted_and_the_old_state_is_kept(
        string file,
        string old,
        string changed,
        string words
    )
    {
        byte[] before = File.ReadAllBytes(desk["results/state.db"]);
        desk.Edit(file, old, changed);
        string said = desk.Run(Update).Errors;

        Assert.Contains(words, said);
        Assert.Contains("state.backup-1.db", said);
        Assert.Equal(before, File.ReadAllBytes(desk["results/state.backup-1.db"]));
        AssertAsFresh();
    }

    [Fact]
    public void Comments_spacing_order_and_unused_columns_cost_nothing()
    {
        foreach (string file in new[] { "units.csv", "events.csv" })
        {
            string[] lines = File.ReadAllLines(desk[file]);
            desk.Write(
                file,
                string.Join(
                    '\n',
                    [$"{lines[0]},note on {file}", .. lines.Skip(1).Reverse().Select(line => line + ",checked")]
                )
            );
        }

        desk.Edit("model.toml", "beta = \"exponential(mean = 0.2)\"\n", "");
        desk.Edit(
            "model.toml",
            "rate = 4)\"\n",
            "rate=4.0)\"\n# Agreed at the meeting.\nbeta = \"exponential( mean = 0.20 )\"\n"
        );
        desk.Edit("model.toml", "exp(-gamma * d)", "exp( -gamma*d )");
        string said = desk.Run(Update).Errors;

        Assert.DoesNotContain("changed", said);
        Assert.DoesNotContain("Fitted day 12", said);
        AssertAsFresh();
    }

    [Theory]
    [InlineData(4)]
    [InlineData(9)]
    public void An_earlier_day_is_shown_as_it_was_and_later_work_is_kept(int day)
    {
        byte[] before = File.ReadAllBytes(desk["results/state.db"]);
        Assert.Contains("is left as it is", desk.Run($"{Update} --until {day}").Errors);
        Assert.Equal(before, File.ReadAllBytes(desk["results/state.db"]));
        AssertAsFresh($"--from {Math.Min(5, day)} --until {day}");
    }

    [Fact]
    public void Saved_settings_hold_until_others_are_given()
    {
        desk.Run("update ~ --days 0 --from 7");
        AssertAsFresh();
        Assert.Contains(
            "The number of particles changed from 50 to 70",
            desk.Run("update ~ --days 0 --particles 70").Errors
        );
        Assert.Equal(70, desk.Rows("results/draws.csv").Count);
    }

    [Theory]
    [InlineData("events.csv", "f2-1,9,10", "f2-1,nine,10")]
    [InlineData("model.toml", "exp(-gamma * d)", "exp(-gamma * d")]
    [InlineData("model.toml", "exp(-gamma * d)", "gamma * (d < 0.5)")]
    public void Bad_input_leaves_the_state_as_it_was(string file, string old, string broken)
    {
        byte[] before = File.ReadAllBytes(desk["results/state.db"]);
        desk.Edit(file, old, broken);
        Assert.DoesNotContain("   at ", desk.Refused(3, Update));
        Assert.Equal(before, File.ReadAllBytes(desk["results/state.db"]));
    }

    [Fact]
    public void A_forecast_from_a_state_that_no_longer_fits_the_files_is_refused()
    {
        desk.Edit("events.csv", "f0-3,10,12\n", "");
        Assert.Contains("Run update first", desk.Refused(3, "forecast ~"));
    }

    private void AssertAsFresh(string options = "--from 5")
    {
        desk.Run($"{Update} {options} --out ~/fresh");
        desk.AssertSameResults("fresh", "results");
    }
}
