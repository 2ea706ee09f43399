using System.Text;
using Daybreak.Reporting.Page;
using Daybreak.Results;
using Daybreak.Tests.Commands;
using Daybreak.Updating;

namespace Daybreak.Tests.Updating;

/// <summary>Drift and priors that use parameters, in the saved state and in the results.</summary>
public sealed class DriftResultTests : IDisposable
{
    private const string Model = """
        model = "population"
        [data]
        population = 1000000
        [transmission]
        R0 = "R"
        latent_period = 2
        infectious_period = 2
        initial_infectious = 500
        [drift.wobble]
        every = 7
        sd = "step"
        persistence = 0.5
        [contacts.drifting]
        multiplier = "exp(wobble)"
        [streams.admissions]
        kind = "confirmed"
        data = "admissions.csv"
        share = 0.1
        dispersion = 1
        [parameters]
        R = "lognormal(meanlog = 0.2, sdlog = 0.1)"
        step = "lognormal(meanlog = -2.5, sdlog = 0.2)"
        """;

    private readonly Desk desk = new();
    private readonly Analysis running = Analysis.InMemory();

    public DriftResultTests()
    {
        var counts = Enumerable.Range(1, 30).Select(day => $"{day},{Math.Round(28 * Math.Exp(0.045 * day))}\n");
        desk.Write("model.toml", Model).Write("admissions.csv", "day,count\n" + string.Concat(counts));
    }

    [Fact]
    public void A_resumed_run_equals_an_unbroken_one_and_says_nothing_of_knots()
    {
        Update(running, 10);
        var resumed = Update(running, 16);
        using var other = Analysis.InMemory();
        var unbroken = Update(other, 16);
        Assert.All(["summary", "draws", "drift"], name => Assert.Equal(Cells(unbroken[name]), Cells(resumed[name])));
        Assert.DoesNotContain(resumed.Notes, note => note.Contains("prior") || note.Contains("changed"));
    }

    [Fact]
    public void Results_have_the_path_and_its_value_today_but_no_knot()
    {
        var results = Update(running, 16, days: 14);
        Assert.DoesNotContain(results["summary"].Rows, row =>
            row.Text("variable").StartsWith("wobble[", StringComparison.Ordinal)
        );
        var knots = results["drift"].Rows;
        Assert.Equal([1, 8, 15, 22, 29], knots.Select(row => row.Number("day")));
        Assert.Equal(["past", "past", "past", "future", "future"], knots.Select(row => row.Text("period")));

        var today = results.Estimate("wobble");
        Assert.Equal(today.Mean, knots[2].Number("mean"), 4 * today.Sd / Math.Sqrt(100));

        // The next knot keeps half of today's, and takes a step of its own.
        var step = results.Estimate("step");
        double sd = Math.Sqrt((today.Sd * today.Sd / 4) + (step.Mean * step.Mean) + (step.Sd * step.Sd));
        Assert.Equal(knots[2].Number("mean") / 2, knots[3].Number("mean"), 4 * sd / Math.Sqrt(1000));
        Assert.Equal(sd, knots[3].Number("sd"), 0.1 * sd);

        using var page = new MemoryStream();
        ReportPage.Write(page, results, ModelKinds.ReportOf(results));
        string html = Encoding.UTF8.GetString(page.ToArray());
        Assert.Contains("The drift wobble", html);
        Assert.Contains("The forecast for admissions is", html);
        Assert.DoesNotContain("infections a day.", html);
    }

    [Fact]
    public void The_headline_sums_days_within_each_future_and_reads_a_level_on_its_day()
    {
        var forecast = new ResultTable("forecast");
        foreach (int day in Enumerable.Range(6, 21))
        {
            // Summed by quantile, the two futures would not come out alike.
            double[] values = day % 2 == 0 ? [0, day] : [day, 0];
            forecast.Draws.AddRange([
                new("cases", "all", day - 5, day, values),
                new("beds", "all", day - 5, day, values),
            ]);
        }

        var results = new ResultSet("population", 5, [forecast]) { Counted = [new("cases", false), new("beds", true)] };
        Assert.Equal(
            ["cases,7,12,27,27,36", "cases,7,26,69,69,92", "beds,,12,0,0,12", "beds,,26,0,0,26"],
            Cells(CountedOutlook.Of(results))
        );
    }

    [Theory]
    [InlineData("sdlog = 0.2", "sdlog = 0.3")]
    [InlineData("every = 7", "every = 8")]
    [InlineData("persistence = 0.5", "persistence = 0.6")]
    public void A_drifts_settings_count_from_the_day_on_which_it_first_acts(string old, string text)
    {
        desk.Edit("model.toml", "every = 7", "every = 7\nfrom = 10");
        var before = Load().Model;
        desk.Edit("model.toml", old, text);
        var after = Load().Model;
        Assert.Equal(before.Fingerprints(9), after.Fingerprints(9));
        Assert.NotEqual(before.Fingerprints(10), after.Fingerprints(10));
        Assert.Equal(after.AsOf(30).Fingerprints(12), after.AsOf(12).Fingerprints(12));
    }

    [Fact]
    public void A_new_parameter_is_drawn_given_its_fitted_parent()
    {
        Update(running, 10);
        desk.Edit(
            "model.toml",
            "[parameters]",
            "[contacts.later]\nfrom = 40\nmultiplier = \"m\"\n[parameters]\nm = \"normal(mean = R, sd = 0.0001)\""
        );
        var results = Update(running, 10);
        Assert.Contains(results.Notes, note => note.Contains("with m drawn from the prior"));
        Assert.All(results["draws"].Rows, row => Assert.Equal(row.Number("R"), row.Number("m"), 0.0005));
    }

    [Fact]
    public void A_parent_of_an_acting_parameter_acts()
    {
        desk.Edit("model.toml", "meanlog = 0.2, sdlog = 0.1)\"", "meanlog = mu, sdlog = 0.1)\"\nmu = \"beta(2, 8)\"");
        var before = Load().Model;
        desk.Edit("model.toml", "beta(2, 8)", "beta(2, 9)");
        Assert.NotEqual(before.Fingerprints(1), Load().Model.Fingerprints(1));
        Assert.Empty(before.Warnings);
    }

    [Theory]
    [InlineData("sd = \"step\"", "sd = \"log(step)\"", "a standard deviation must be above 0")]
    [InlineData("persistence = 0.5", "persistence = 50", "must be from -1 to 1")]
    [InlineData("drift.wobble", "drift.step", "also the name of a parameter")]
    [InlineData("drift.wobble", "drift.a-b", "a drift's name starts with a letter")]
    [InlineData("every = 7", "every = 1\nfrom = -3000", "the limit is 2000")]
    public void A_drift_that_cannot_be_meant_is_refused(string old, string text, string reason)
    {
        desk.Edit("model.toml", old, text);
        Assert.Contains(reason, Assert.Throws<DaybreakException>(Load).Message);
    }

    [Fact]
    public void An_unused_drift_is_warned_of()
    {
        desk.Edit("model.toml", "exp(wobble)", "1");
        Assert.Contains(Load().Model.Warnings, warning => warning.Contains("no formula uses this drift"));
    }

    [Fact]
    public void The_likelihood_needs_the_path()
    {
        Dictionary<string, double> values = new() { ["R"] = 1.2, ["step"] = 0.1 };
        var error = Assert.Throws<DaybreakException>(() => Load().LogLikelihood(values, "7"));
        Assert.Contains("hidden path of a drift", error.Message);

        double given = Load().LogLikelihood(new Dictionary<string, double>(values) { ["wobble[0]"] = 0.05 }, "7");
        desk.Edit("model.toml", "[drift.wobble]\nevery = 7\nsd = \"step\"\npersistence = 0.5", "");
        desk.Edit("model.toml", "exp(wobble)", "exp(0.05)");
        Assert.Equal(Load().LogLikelihood(values, "7"), given, 1e-8);
    }

    public void Dispose()
    {
        running.Dispose();
        desk.Dispose();
    }

    private static string[] Cells(ResultTable table) =>
        [.. table.Rows.Select(row => string.Join(',', table.Columns.Select(column => ResultRow.Format(row[column]))))];

    private Outbreak Load() => Outbreak.Load(desk["model.toml"]);

    private ResultSet Update(Analysis analysis, int until, int days = 0) =>
        analysis.Update(
            Load(),
            new UpdateOptions
            {
                Until = $"{until}",
                Particles = 200,
                Threads = 1,
                Forecast = new() { Days = days },
            }
        );
}
