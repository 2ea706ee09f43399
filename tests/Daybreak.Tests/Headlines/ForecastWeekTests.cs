using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>Weekly counts whose weeks end on Saturdays, the last on 2024-01-06.</summary>
public class ForecastWeekTests
{
    private const string Model = """
        model = "population"
        [data]
        population = 10000000
        start = 2023-10-15
        [transmission]
        growth_rate = "psi"
        latent_period = 1.5
        infectious_period = 2.5
        initial_infectious = "exp(nu)"
        [parameters]
        psi = "gamma(mean = 0.05, sd = 0.02)"
        nu = "normal(mean = 7, sd = 1)"
        [streams.confirmed]
        data = "cases.csv"
        delay = { mean = 6, sd = 3 }
        share = 0.004

        """;

    private const string Update = "update ~ --from 2024-01-06 --particles 100";

    private static readonly int[] Counts = [20, 28, 39, 55, 77, 108, 151, 211, 295, 413];

    [Theory]
    [InlineData("2024-01-10", 1)]
    [InlineData("2024-01-13", 0)]
    public void Forecast_weeks_continue_those_of_the_data_from_the_first_unreported(string today, int firstHorizon)
    {
        using var desk = Weekly();
        desk.Run($"{Update} --days 35");
        double[] fromSaturday = [.. desk.Medians("confirmed").Select(row => row.Number("value"))];
        double infections = desk.Medians("infections")[^1].Number("value");

        desk.Run($"{Update} --until {today}");
        string[] saturdays = ["2024-01-13", "2024-01-20", "2024-01-27", "2024-02-03", "2024-02-10"];
        foreach (string target in new[] { "confirmed", "infections", "cumulative_infections" })
        {
            Assert.Equal(saturdays, desk.Medians(target).Select(row => row["target_end_date"]));
            var horizons = desk.Medians(target).Select(row => (int)row.Number("horizon"));
            Assert.Equal(Enumerable.Range(firstHorizon, 5), horizons);
        }

        // No data has come since, so only the noise of a median of 1,000 counts differs. Their sd is under 10%.
        Assert.All(fromSaturday.Zip(desk.Medians("confirmed")), pair =>
            Assert.Equal(pair.First, pair.Second.Number("value"), 0.025 * pair.First)
        );
        Assert.Equal(infections, desk.Medians("infections")[^1].Number("value"), 1e-6 * infections);
        string lastWeek = Daybreak.Reporting.Page.Parts.Words.About(desk.Medians("confirmed")[^1].Number("value"));
        Assert.Matches(
            $@"and {lastWeek} \([^)]*\) in the 7 days to 10 Feb 2024",
            desk.Sentence("forecast for confirmed")
        );
    }

    [Fact]
    public void A_week_that_is_left_out_as_incomplete_is_forecast()
    {
        using var desk = Weekly().Write("model.toml", Model + "incomplete_days = 3\n");
        desk.Run(Update);
        Assert.Equal("2024-01-06", desk.Medians("confirmed")[0]["target_end_date"]);
    }

    [Fact]
    public void Each_stream_keeps_its_own_weeks_and_policies_count_from_tomorrow()
    {
        const string Deaths = "[streams.deaths]\nkind = 'confirmed'\ndata = 'deaths.csv'\nshare = 0.0001\n";
        using var desk = Weekly()
            .Write("model.toml", Model + Deaths)
            .Write("deaths.csv", "week_ending,count\n2023-12-17,6\n2023-12-24,8\n")
            .Write("policies.toml", "[[policy]]\nname = 'Distance'\ncontacts = { factor = 0.5 }\n");
        desk.Run($"{Update} --until 2024-01-10 --policies ~/policies.toml");
        Assert.Equal("2024-01-13", desk.Medians("confirmed")[0]["target_end_date"]);
        Assert.Equal("2023-12-31", desk.Medians("deaths")[0]["target_end_date"]);

        // With no delay, a stream expects its share of the infections of the same days.
        var baseline = desk.Rows("results/policies.csv")
            .Where(row => row["policy"] == "baseline")
            .ToDictionary(row => row["outcome"], row => row.Number("mean"));
        Assert.Equal(0.0001 * baseline["infections"], baseline["deaths"], 1e-6 * baseline["deaths"]);
    }

    private static Desk Weekly()
    {
        var rows = Counts.Select((count, week) => $"{new DateOnly(2023, 11, 4).AddDays(7 * week):O},{count}");
        return new Desk().Write("model.toml", Model).Write("cases.csv", Reading.Lines(["week_ending,count", .. rows]));
    }
}
