using System.Globalization;
using System.Text.Json;
using Daybreak.Tests.Commands;
using Row = System.Collections.Generic.Dictionary<string, string>;

namespace Daybreak.Tests.Units;

/// <summary>
/// Each feature as a user meets it: written in a model file, simulated, fitted both ways and forecast. The 48 units
/// stand on a grid of 8 by 6, in houses of four, and the first three are given.
/// </summary>
public class ModelFeatureTests
{
    private const int Units = 48;
    private const string Beta = "[parameters]\nbeta = \"lognormal(meanlog = -2.5, sdlog = 0.4)\"\n",
        Wait = "[periods]\nto_notification = \"1 + poisson(3)\"\nto_removal = 2\n";

    [Fact]
    public void Routes_by_group_and_by_dated_contact_are_followed_and_their_shares_reported()
    {
        using var desk = Grid(
            $"""
            [routes.house]
            infectivity = "beta"
            susceptibility = "if(breed == 'hardy', 0, 1)"
            kernel = "same(house)"
            [routes.trade]
            infectivity = "4 * beta"
            contacts = "trade.csv"
            {Wait}{Beta}
            """
        );
        string[] trades =
        [
            .. from day in Enumerable.Range(0, 12)
            from unit in Enumerable.Range(0, Units)
            select $"{unit},{(unit + 5 + (3 * day)) % Units},{day},{unit % 2 * 2}",
        ];
        desk.Write("trade.csv", "from,to,day,weight\n" + string.Join('\n', trades));
        var caused = Exercise(desk).Where(row => row["source"] != "").ToLookup(row => row["route"]);
        Assert.Equal(2, caused.Count);
        Assert.All(caused["house"], row =>
            Assert.True(Whole(row["id"]) / 4 == Whole(row["source"]) / 4 && !IsHardy(Whole(row["id"])))
        );
        Assert.All(caused["trade"], row =>
            Assert.Contains($"{row["source"]},{row["id"]},{Whole(row["infected"]) - 1},2", trades)
        );
        var share = desk.Rows("made/results/routes.csv").Single(row => row["route"] == "house");
        Assert.Equal(
            caused["house"].Count() / (double)caused.Sum(same => same.Count()),
            Number(share["mean"]),
            4 * Number(share["sd"])
        );
    }

    [Theory]
    [InlineData("infectivity = \"switch(beta, 6, 0)\"")]
    [InlineData("infectivity = \"beta\"\nby_day = { file = \"days.csv\" }")]
    public void Transmission_that_ends_on_a_day_ends_in_simulations_fits_and_forecasts(string transmission)
    {
        using var desk = Grid($"[transmission]\n{transmission}\nkernel = \"exp(-d)\"\n{Wait}{Beta}")
            .Write("days.csv", "day,value\n3,1.5\n6,0\n");
        Assert.InRange(Exercise(desk).Max(row => Whole(row["infected"])), 1, 6);
        Assert.All(desk.Rows("made/results/infection_days.csv"), row =>
            Assert.InRange(Whole(row["infected_q97.5"]), 0, 6)
        );
        Assert.All(desk.Rows("made/results/forecast.csv").Where(row => row["target"] == "infections"), row =>
            Assert.Equal("0", row["value"])
        );
    }

    [Theory]
    [InlineData("1 + negbinomial(mean = wait, size = 4)")]
    [InlineData("gamma(mean = 1 + wait, sd = 1.5)")]
    public void Infectivity_by_age_counts_from_the_end_of_a_random_latent_period(string period)
    {
        using var desk = Grid(
            $"""
            [transmission]
            infectivity = "beta"
            kernel = "exp(-d)"
            by_age = [0, 4, 0]
            [periods]
            latent = "poisson(1)"
            to_notification = "{period}"
            {Beta}wait = "gamma(mean = 3, sd = 0.5)"
            """
        );
        var truth = Exercise(desk).ToDictionary(row => row["id"]);
        Assert.All(truth.Values.Where(row => row["source"] != ""), row =>
            Assert.Equal(Whole(truth[row["source"]]["infectious"]) + 2, Whole(row["infected"]))
        );
        Assert.True(truth.Values.DistinctBy(row => Whole(row["infectious"]) - Whole(row["infected"])).Count() > 1);
    }

    [Theory]
    [InlineData(Wait)]
    [InlineData("[periods]\nto_removal = 4\n")]
    public void A_kernel_from_a_table_reaches_no_further_than_its_last_row(string periods)
    {
        using var desk = Grid(
                "[transmission]\nform = \"probability\"\ninfectivity = \"beta\"\n"
                    + $"kernel = {{ file = \"kernel.csv\" }}\n{periods}{Beta}"
            )
            .Write("kernel.csv", "distance,value\n1,1\n1.5,0.3\n");
        Assert.All(
            Exercise(desk)
                .Where(row => row["source"] != "")
                .Select(row => (To: Whole(row["id"]), From: Whole(row["source"]))),
            pair =>
                Assert.InRange(double.Hypot((pair.To % 8) - (pair.From % 8), (pair.To / 8) - (pair.From / 8)), 1, 1.5)
        );
    }

    [Fact]
    public void Weekly_steps_and_degrees_give_weekly_results_and_a_map()
    {
        // A hundredth of a degree is 1.11 km of latitude, and at 60 degrees north half that of longitude.
        using var desk = new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = \"units.csv\"\nstart = 2026-01-04\nstep = 7\n[transmission]\n"
                    + $"infectivity = \"4 * beta\"\nkernel = \"d < 0.6\"\n{Wait}{Beta}"
            )
            .Write(
                "units.csv",
                "id,longitude,latitude,infected\n"
                    + Lines(unit =>
                        $"{unit},10.0{unit % 8},60.0{unit / 8},{(unit is 3 or 19 or 35 ? "2026-01-04" : "")}"
                    )
            );
        Assert.All(Exercise(desk, "2026-02-22", "2026-03-08").Where(row => row["source"] != ""), row =>
            Assert.Equal(1, Math.Abs(Whole(row["id"]) - Whole(row["source"])))
        );
        Assert.Equal(
            ["2026-02-22", "2026-03-01", "2026-03-08"],
            desk.Rows("made/results/diagnostics.csv").Select(row => row["day"])
        );
        Assert.Equal(
            ["2026-03-15", "2026-03-22"],
            desk.Rows("made/results/forecast.csv").Select(row => row["target_end_date"]).Distinct()
        );
        using var map = JsonDocument.Parse(File.ReadAllText(desk["made/results/risk.geojson"]));
        var point = map
            .RootElement.GetProperty("features")
            .EnumerateArray()
            .Single(feature => feature.GetProperty("properties").GetProperty("id").GetString() == "19");
        Assert.Equal(
            [10.03, 60.02],
            point
                .GetProperty("geometry")
                .GetProperty("coordinates")
                .EnumerateArray()
                .Select(number => number.GetDouble())
        );
        Assert.Equal(1, point.GetProperty("properties").GetProperty("p_infected").GetDouble());
    }

    [Theory]
    [InlineData("update")]
    [InlineData("mcmc")]
    public void Visits_late_confirmations_lesion_ages_and_clean_culls_count_as_evidence(string command)
    {
        using var desk = Grid(
                "cases = \"cases.csv\"\ntests = \"tests.csv\"\n[tests]\nsensitivity = 0.9\n[transmission]\n"
                    + $"infectivity = \"beta / 20\"\n{Wait}{Beta}"
            )
            .Write(
                "cases.csv",
                "id,notified,removed,infected_earliest,infected_latest,culled_clean\n0,3,5,,,\n1,4,6,,,\n"
                    + "2,4,6,,,\n10,7,,2,3,\n20,,5,,,yes\n21,,5,,,\n22,,5,,,\n"
            )
            .Write("tests.csv", "id,day,result\n21,7,positive\n30,8,negative\n");
        desk.Run($"{command} ~/model.toml --until 8 --particles 400 --out ~/results");
        var risk = desk.Rows("results/risk.csv").ToDictionary(row => row["id"], row => Number(row["p_infected"]));
        Assert.Equal((0, 1), (risk["20"], risk["21"]));
        Assert.Equal(
            1,
            desk.Rows("results/sources.csv").Where(row => row["id"] == "21").Sum(row => Number(row["probability"])),
            0.03
        );
        Assert.InRange(
            Whole(desk.Rows("results/infection_days.csv").Single(row => row["id"] == "21")["infected_q97.5"]),
            1,
            5
        );

        // Units 30 and 31 differ only by the visit, which misses one infection in ten.
        static double Odds(double chance) => chance / (1 - chance);
        Assert.Equal(0.1, Odds(risk["30"]) / Odds(risk["31"]), 0.02);
        Assert.Equal(
            (1 + risk["22"]) / 2,
            Number(desk.Rows("results/summary.csv").Last(row => row["variable"] == "culled_infected")["mean"]),
            0.03
        );
        var aged = desk.Rows("results/infection_days.csv").Single(row => row["id"] == "10");
        Assert.Equal(("2", "3"), (aged["infected_q2.5"], aged["infected_q97.5"]));
    }

    private static bool IsHardy(int unit) => unit % 5 == 4;

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Lines(Func<int, string> line) => string.Join('\n', Enumerable.Range(0, Units).Select(line));

    private static Desk Grid(string model) =>
        new Desk()
            .Write("model.toml", $"[data]\nunits = \"units.csv\"\nstart = 0\n{model}")
            .Write(
                "units.csv",
                "id,x,y,house,breed,infected\n"
                    + Lines(unit =>
                        $"{unit},{unit % 8},{unit / 8},h{unit / 4},"
                        + $"{(IsHardy(unit) ? "hardy" : "common")},{(unit < 3 ? "0" : "")}"
                    )
            );

    /// <summary>Runs every command, requires the two fits to agree, and returns the true infections.</summary>
    private static List<Row> Exercise(Desk desk, string from = "9", string until = "11")
    {
        desk.Write("policies.toml", "[[policy]]\nname = \"sooner\"\nremove = { within = 0 }\n");
        desk.Run($"simulate ~/model.toml --set beta=0.12 --until {until} --out ~/made");
        desk.Run($"update ~/made/model.toml --from {from} --until {until} --particles 400 --days 0");
        desk.Run($"mcmc ~/made/model.toml --until {until} --particles 400 --days 0 --out ~/chains");
        desk.Run("forecast ~/made/model.toml --days 14 --policies ~/policies.toml");

        // Each fit is worth about 200 draws, so their means differ by about a tenth of a posterior sd.
        var daily = desk.Rows("made/results/summary.csv")
            .Where(row => row["day"] == until)
            .ToDictionary(row => row["variable"]);
        Assert.All(desk.Rows("chains/summary.csv"), row =>
            Assert.Equal(Number(row["mean"]), Number(daily[row["variable"]]["mean"]), 0.4 * Number(row["sd"]))
        );
        Assert.True(
            Number(desk.Rows("made/results/policies.csv").Last(row => row["outcome"] == "cases")["change"]) <= 0
        );
        var truth = desk.Rows("made/true-infections.csv");
        Assert.InRange(truth.Count, 5, Units);
        return truth;
    }
}
