using System.Globalization;
using System.Text.Json;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Backtesting;

/// <summary>The command, on small outbreaks of each kind.</summary>
public class BacktestTests
{
    private const string FarmRounds = "--on 7,10 --days 3 --particles 50 --samples 5 --threads 1";

    [Theory]
    [InlineData("one")]
    [InlineData("delay")]
    [InlineData("places")]
    [InlineData("shared")]
    public void Later_versions_and_threads_change_no_forecast(string kind)
    {
        using var desk = kind is "one" or "delay" ? Wards.One() : Wards.Both(shared: kind == "shared");
        if (kind == "delay")
        {
            desk.Edit("model.toml", "share = 0.1", "share = 0.1\nreporting_delay = { from = \"versions\" }");
        }

        desk.Run($"backtest ~ {Wards.Rounds} --out ~/whole");
        desk.Write("counts.csv", Wards.Counts(until: 42)).Run($"backtest ~ {Wards.Rounds} --out ~/cut");
        desk.Write("counts.csv", Wards.Counts(later: 500))
            .Run($"backtest ~ {Wards.Rounds.Replace("--threads 1", "--threads 5")} --out ~/changed");
        AssertSameForecasts(desk, "whole", "cut", rounds: 3);
        AssertSameForecasts(desk, "whole", "changed", rounds: 3);
        Assert.NotEqual(desk.Numbers("whole/scores.csv", "wis"), desk.Numbers("changed/scores.csv", "wis"));
    }

    [Theory]
    [InlineData("as_of = 100")]
    [InlineData("absent = \"unobserved\"")]
    public void A_table_with_versions_is_read_as_it_stood_whatever_the_model_says(string setting)
    {
        using var desk = Wards.One();
        desk.Run($"backtest ~ {Wards.Rounds} --out ~/today");
        desk.Edit("model.toml", "as_of = \"today\"", setting);
        desk.Run($"backtest ~ {Wards.Rounds} --out ~/other");
        AssertSameForecasts(desk, "today", "other", rounds: 3);
    }

    [Theory]
    [InlineData("counts = \"cumulative\"", "7,12\n14,31\n21,56\n28,96\n", "35,80\n42,150\n")]
    [InlineData("absent = \"zero\"", "7,12\n14,19\n21,25\n", "35,52\n42,77\n")]
    public void Later_rows_do_not_mend_or_fill_earlier_ones(string setting, string early, string late)
    {
        const string Round = "--on 28 --days 7 --particles 50 --samples 5 --threads 1";
        using var desk = Wards.One();
        desk.Edit("model.toml", "keep = { place = \"north\" }, as_of = \"today\"", setting);
        desk.Write("counts.csv", $"week_ending,count\n{early}").Run($"backtest ~ {Round} --out ~/cut");
        desk.Write("counts.csv", $"week_ending,count\n{early}{late}").Run($"backtest ~ {Round} --out ~/whole");
        AssertSameForecasts(desk, "whole", "cut", rounds: 1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_unit_model_forecasts_as_an_update_of_that_day_would_have(bool drifts)
    {
        using var desk = Farms.Desk();
        if (drifts)
        {
            string model = Farms.Model.Replace("\"beta\"", "\"beta * exp(wobble)\"");
            desk.Write("model.toml", $"{model}[drift.wobble]\nevery = 3\nsd = 0.2\n");
        }

        desk.Run($"backtest ~ {FarmRounds} --out ~/whole");
        desk.Write("events.csv", Farms.Cases(until: 10));
        desk.Run($"backtest ~ {FarmRounds.Replace("--threads 1", "--threads 3")} --out ~/cut");
        AssertSameForecasts(desk, "whole", "cut", rounds: 2);

        desk.Run("update ~ --until 10 --days 3 --particles 50 --threads 1");
        string[] Notified(string path) => [.. File.ReadLines(desk[path]).Where(line => line.Contains(",notified,"))];
        Assert.Equal(Notified("results/forecast.csv"), Notified("whole/forecasts/10/forecast.csv"));

        // Farms were notified on days 9, 10 and 12.
        Assert.Equal([0, 1, 1, 0, 1, 0], desk.Numbers("whole/scores.csv", "observed"));
        Assert.All(desk.Rows("whole/scores.csv"), row => Assert.Equal("notified", row["target"]));
    }

    [Theory]
    [InlineData("kind = \"prevalence\"\nshare = 0.1\nduration = { mean = 5, sd = 2 }", "count", "", 26.0)]
    [InlineData(
        "kind = \"concentration\"\nshedding = { mean = 3, sd = 2 }\nscale = 1e5\nsd = 0.3",
        "value",
        ".5",
        26.5
    )]
    public void A_level_is_scored_by_its_mean(string keys, string column, string fraction, double mean)
    {
        using var desk = Wards.One();
        desk.Edit("model.toml", "kind = \"confirmed\"\nshare = 0.1", keys);
        desk.Edit("model.toml", "keep = { place = \"north\" }, as_of = \"today\"", "missing = \"none\"");
        var rows = Enumerable.Range(8, 21).Select(day => $"{day},{day + (day == 24 ? 7 : 0)}{fraction}\n");
        desk.Write("counts.csv", $"day,{column}\n{string.Concat(rows)}");
        desk.Run("backtest ~ --on 21 --days 7 --weekly --particles 50 --threads 1");
        Assert.Equal(mean, Assert.Single(desk.Numbers("backtest/scores.csv", "observed")), 1e-9);

        // The week before has a mean that is lower by 8.
        Assert.Equal(8, desk.Numbers("backtest/scores.csv", "baseline_absolute_error")[0], 1e-9);
    }

    [Fact]
    public void A_delay_is_doubted_only_where_the_counts_are_final()
    {
        const string Round = "backtest ~ --on 28 --days 7 --particles 50 --threads 1";
        using var desk = Wards.One();
        desk.Edit("model.toml", "share = 0.1", "share = 0.1\nreporting_delay = { weeks = [0.5, 0.4, 0.1] }");
        Assert.DoesNotContain("no versions", desk.Run(Round).Errors);

        desk.Edit("model.toml", "keep = { place = \"north\" }, as_of = \"today\"", "absent = \"unobserved\"");
        desk.Write("counts.csv", "week_ending,count\n7,12\n14,19\n21,25\n28,40\n35,52\n");
        Assert.Contains("counts.csv has no versions", desk.Run(Round).Errors);
    }

    [Fact]
    public void Infections_are_scored_where_nothing_is_hidden()
    {
        using var desk = Farms.Desk().Write("model.toml", Farms.ObservedModel).Write("events.csv", Farms.Infections());
        desk.Run("backtest ~ --from 7 --every 5 --days 7 --weekly --particles 50 --threads 1");

        // The week from day 12 runs past the data, so its forecast is written and not scored.
        var score = Assert.Single(desk.Rows("backtest/scores.csv"));
        Assert.Equal(("7", "infections", "4"), (score["origin"], score["target"], score["observed"]));
        Assert.True(File.Exists(desk["backtest/forecasts/12/forecast.csv"]));
        Assert.Empty(Directory.GetFiles(desk[""], "state.db", SearchOption.AllDirectories));
    }

    [Fact]
    public void The_baseline_repeats_what_was_known_and_outcomes_are_final()
    {
        using var desk = Wards.Both(shared: false);
        desk.Run($"backtest ~ {Wards.Rounds}");

        // On day 28 the last week known was the third, short by 3 in each place: 22 and 16.
        var rows = desk.Rows("backtest/scores.csv").Where(row => row["origin"] == "28" && row["horizon"] == "1");
        Assert.Equal(
            [("north", "52", "30"), ("south", "35", "19"), ("all", "87", "49")],
            rows.Select(row => (row["location"], row["observed"], row["baseline_absolute_error"]))
        );

        // Each place has three weeks from each origin, and the last of all has no outcome.
        Assert.Equal(16, desk.Numbers("backtest/score_summary.csv", "forecasts")[0]);
    }

    [Fact]
    public void The_last_posterior_and_the_log_scores_agree_with_an_update()
    {
        const int Particles = 600;
        using var desk = Wards.One();
        desk.Run($"backtest ~ --from 21 --until 49 --days 7 --particles {Particles} --threads 1");
        desk.Run($"update ~ --until 49 --days 0 --particles {Particles} --threads 1");
        foreach (string variable in new[] { "R", "seed" })
        {
            var replayed = desk.Rows("backtest/estimates.csv").Single(row => row["variable"] == variable);
            var updated = desk.Rows("results/summary.csv").Last(row => row["variable"] == variable);

            // Each cloud is worth at least a third of its size, so the means differ by sd × sqrt(6 / n).
            double sd = Number(updated["sd"]);
            Assert.Equal(Number(updated["mean"]), Number(replayed["mean"]), 4 * sd * Math.Sqrt(6.0 / Particles));
            Assert.Equal(sd, Number(replayed["sd"]), 4 * sd * Math.Sqrt(3.0 / Particles));
        }

        var rounds = desk.Rows("backtest/rounds.csv");
        Assert.Equal(["FALSE", "TRUE", "TRUE", "TRUE", "TRUE"], rounds.Select(row => row["revised"]));
        Assert.All(rounds, row => Assert.Equal("FALSE", row["refitted"]));

        // The rounds' scores add up to log P(the data of day 49) - log P(the data of day 21).
        double Evidence(int day)
        {
            desk.Run($"update ~ --until {day} --days 0 --particles {Particles} --sampler start=prior --out ~/{day}");
            return desk.Numbers($"{day}/diagnostics.csv", "log_predictive").Sum();
        }

        // Twelve scores are summed, each with a variance of at most about 3 / n.
        double sum = desk.Numbers("backtest/rounds.csv", "log_score").Sum();
        Assert.Equal(Evidence(49) - Evidence(21), sum, 4 * Math.Sqrt(36.0 / Particles));
    }

    [Fact]
    public void A_place_that_fails_is_tried_again_and_no_total_lacks_it()
    {
        using var desk = Wards.Both(shared: false);
        desk.Run($"backtest ~ {Wards.Rounds} --out ~/sound");

        // The next version mends this cell.
        desk.Edit("counts.csv", "south,28,19,35", "south,28,nineteen,35");
        var outcome = desk.Try($"backtest ~ {Wards.Rounds} --json");
        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains(
            "south on day 35",
            JsonDocument.Parse(outcome.Output).RootElement.GetProperty("error").GetString()
        );
        Assert.Equal(
            ["ok", "ok", "ok", "failed", "ok", "ok"],
            desk.Rows("backtest/rounds.csv").Select(row => row["status"])
        );

        string[] Scored(string origin) =>
            [
                .. desk.Rows("backtest/scores.csv")
                    .Where(row => row["origin"] == origin)
                    .Select(row => row["location"])
                    .Distinct(),
            ];
        Assert.Equal(["north"], Scored("35"));
        Assert.Equal(["north", "south", "all"], Scored("42"));

        string[] North(string folder) =>
            [.. File.ReadLines(desk[$"{folder}/scores.csv"]).Where(line => line.Contains("north"))];
        Assert.Equal(North("sound"), North("backtest"));
    }

    [Fact]
    public void Forecasts_from_elsewhere_get_the_same_scores()
    {
        using var desk = Wards.Both(shared: false);
        desk.Run($"backtest ~ {Wards.Rounds}");
        desk.Run("backtest ~ --forecasts ~/backtest --out ~/scored");
        Assert.Equal(File.ReadAllText(desk["backtest/scores.csv"]), File.ReadAllText(desk["scored/scores.csv"]));

        desk.Run("backtest ~ --forecasts ~/backtest");
        Assert.True(File.Exists(desk["backtest/forecasts/28/forecast.csv"]));

        // A forecast that was made later than its folder says would be set beside a baseline that knew less.
        Directory.Move(desk["backtest/forecasts/28"], desk["backtest/forecasts/21"]);
        Assert.Contains("day 21", desk.Refused(3, "backtest ~ --forecasts ~/backtest"));
    }

    [Fact]
    public void A_second_run_removes_the_first_runs_rounds_and_nothing_of_the_users()
    {
        using var desk = Wards.One();
        desk.Run($"backtest ~ {Wards.Rounds}");
        desk.Write("backtest/forecasts/35/mine.txt", "mine").Run("backtest ~ --on 42 --particles 50 --threads 1");
        Assert.False(Directory.Exists(desk["backtest/forecasts/28"]));
        Assert.Equal([desk["backtest/forecasts/35/mine.txt"]], Directory.GetFiles(desk["backtest/forecasts/35"]));
        Assert.False(File.Exists(desk["backtest/forecasts/42/samples.csv"]));

        desk.Write("other/scores.csv", "mine");
        Assert.Contains("which no backtest wrote", desk.Refused(2, "backtest ~ --on 42 --out ~/other"));
        Assert.Equal("mine", File.ReadAllText(desk["other/scores.csv"]));
    }

    [Theory]
    [InlineData("", "with --from, or all of them with --on")]
    [InlineData("--on 28 --every 7", "--on lists the days")]
    [InlineData("--on 28,soon", "--on: found 'soon'")]
    [InlineData("--from 28 --every 0", "--every must be at least 1")]
    [InlineData("--from 35 --until 28", "--from is day 35, which is after day 28")]
    [InlineData("--from 28 --days 0", "--days is 0")]
    [InlineData("--from 28 --sampler colour=red", "colour")]
    [InlineData("--forecasts ~ --days 7", "leave out --days")]
    public void A_request_that_makes_no_sense_is_refused(string words, string message)
    {
        using var desk = Wards.One();
        Assert.Contains(message, desk.Refused(2, $"backtest ~ {words}"));
        Assert.False(Directory.Exists(desk["backtest"]));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static void AssertSameForecasts(Desk desk, string expected, string actual, int rounds)
    {
        string[] files = Directory.GetFiles(desk[$"{expected}/forecasts"], "*.csv", SearchOption.AllDirectories);
        Assert.Equal(3 * rounds, files.Length);
        foreach (string file in files.Append(desk[$"{expected}/estimates.csv"]))
        {
            string twin = Path.Combine(desk[actual], Path.GetRelativePath(desk[expected], file));
            Assert.Equal(File.ReadAllText(file), File.ReadAllText(twin));
        }
    }
}
