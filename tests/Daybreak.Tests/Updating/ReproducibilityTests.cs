using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

/// <summary>
/// The sizes reach each of the unit model's engines: double precision, single precision, and reach tables.
/// </summary>
public class ReproducibilityTests
{
    private const string Update = "update ~ --particles 50 --days 3";

    [Theory]
    [InlineData(6, true)]
    [InlineData(12, true)]
    [InlineData(25, true)]
    [InlineData(6, false)]
    [InlineData(25, false)]
    public void Threads_resuming_and_later_events_change_nothing(int side, bool hidden)
    {
        Func<int, string> events = hidden ? Farms.Cases : Farms.Infections;
        using var desk = Farms
            .Desk(side)
            .Write("model.toml", hidden ? Farms.Model : Farms.ObservedModel)
            .Write("events.csv", events(14));
        desk.Run($"{Update} --from 7 --until 10 --threads 1 --out ~/one");

        desk.Run($"{Update} --from 7 --until 10 --threads 2 --out ~/two");
        desk.AssertSameResults("one", "two");

        foreach (int day in new[] { 7, 8, 10 })
        {
            desk.Write("events.csv", events(day)).Run($"{Update} --from 7 --until {day} --out ~/daily");
        }

        desk.AssertSameResults("one", "daily");
    }

    [Fact]
    public void An_analysis_begun_before_the_default_first_fit_ends_as_one_begun_after_it()
    {
        using var desk = Farms.Desk();
        desk.Run($"{Update} --until 4 --out ~/early");
        Assert.Contains("too few cases to build on", desk.Run($"{Update} --until 18 --out ~/early").Errors);
        desk.Run($"{Update} --until 18 --out ~/late");
        desk.AssertSameResults("late", "early");
    }

    [Fact]
    public void Chains_are_the_same_on_one_thread_and_on_two_and_without_later_events()
    {
        using var desk = Farms.Desk();
        desk.Run("mcmc ~ --until 9 --particles 200 --threads 1 --out ~/one");
        desk.Write("events.csv", Farms.Cases(9)).Run("mcmc ~ --until 9 --particles 200 --threads 2 --out ~/two");
        desk.AssertSameResults("one", "two");
    }

    [Fact]
    public void Another_seed_gives_other_draws()
    {
        using var desk = Farms.Desk();
        desk.Run($"{Update} --until 6 --out ~/one");
        desk.Run($"{Update} --until 6 --seed 2 --out ~/two");
        Assert.Empty(desk.Numbers("one/draws.csv", "beta").Intersect(desk.Numbers("two/draws.csv", "beta")));
    }

    [Fact]
    public void Repeating_an_update_fits_nothing_and_rewrites_the_same_results()
    {
        using var desk = Farms.Desk();
        desk.Run($"{Update} --from 12 --out ~/one");
        Directory.CreateDirectory(desk["two"]);
        File.Copy(desk["one/state.db"], desk["two/state.db"]);

        Assert.DoesNotContain("Fitted", desk.Run("update ~ --days 3 --out ~/two").Errors);
        desk.AssertSameResults("one", "two");
        Assert.Equal(File.ReadAllBytes(desk["one/state.db"]), File.ReadAllBytes(desk["two/state.db"]));
    }
}
