using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

/// <summary>
/// Under a flat prior on the wait, the default first day, 16, is slow. Day 18 reveals the wait, and is quick.
/// </summary>
public class FirstDayTests
{
    private const string Update = "update ~ --particles 200 --days 0";
    private const string Stored = "tests/Daybreak.Tests/Storage/Format1/first-fit";

    [Fact]
    public void A_slow_default_day_is_passed_over_by_daily_and_fresh_runs_alike()
    {
        using var desk = FlatPrior();
        string fresh = desk.Run($"{Update} --until 18 --threads 2 --out ~/fresh").Errors;
        Assert.Matches("too slow on day 16.*'wait'.*moves to day 18.*--from", fresh);
        Assert.Equal([18], desk.Numbers("fresh/diagnostics.csv", "day"));

        // Today has no later day to move to, so it is fitted, once.
        string today = desk.Run($"{Update} --until 16 --out ~/daily").Errors;
        Assert.Matches("fit of day 16 is slow.*give 'wait' a narrower prior", today);
        Assert.DoesNotContain("Fitted", desk.Run($"{Update} --until 16 --out ~/daily").Errors);

        // The state remembers that the day was slow, so it is neither built on nor tried again.
        Assert.DoesNotContain("day 16", desk.Run($"{Update} --until 18 --threads 1 --out ~/daily").Errors);
        desk.AssertSameResults("fresh", "daily");
    }

    [Fact]
    public void A_given_day_is_obeyed_with_advice_and_ends_at_its_limit()
    {
        using var desk = FlatPrior();
        string said = desk.Run($"{Update} --from 16 --until 17").Errors;
        Assert.Matches("fit of day 16 is slow.*'wait'.*later day with --from", said);
        Assert.Equal([16, 17], desk.Numbers("results/diagnostics.csv", "day"));

        // That is 8,000 sweeps to warm up and 32,000 to sample, and the last stretch of each may double it.
        Assert.InRange(desk.Numbers("results/diagnostics.csv", "sweeps")[0], 0, 80_000);
    }

    [Fact]
    public void An_ordinary_prior_keeps_the_default_day_and_the_draws_of_that_day_given()
    {
        using var desk = FlatPrior();
        desk.Edit("model.toml", "uniform(min = 0, max = 60)", "gamma(mean = 3, sd = 1)");
        Assert.DoesNotContain("slow", desk.Run($"{Update} --until 17 --out ~/default").Errors);
        desk.Run($"{Update} --from 16 --until 17 --out ~/given");
        desk.AssertSameResults("given", "default");
    }

    [Fact]
    public void The_releases_lone_first_fit_is_continued_though_its_day_is_slow()
    {
        using var desk = FlatPrior();
        Directory.CreateDirectory(desk["results"]);
        File.Copy(Checkout.Path($"{Stored}/state.db"), desk["results/state.db"]);
        string said = desk.Run($"{Update} --until 17").Errors;
        Assert.DoesNotMatch("changed|refitted|First fit|Fitted day 16", said);
        Assert.Equal([16, 17], desk.Numbers("results/diagnostics.csv", "day"));
        Assert.Single(desk.Numbers("results/diagnostics.csv", "log_predictive"));
    }

    private static Desk FlatPrior() =>
        new Desk()
            .Write("model.toml", File.ReadAllText(Checkout.Path($"{Stored}/model.toml")))
            .Write("units.csv", File.ReadAllText(Checkout.Path($"{Stored}/units.csv")));
}
