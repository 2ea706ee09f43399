using Daybreak.Results;
using Daybreak.Tests.Commands;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Populations;

/// <summary>Tables with suppressed counts, from the file to the results.</summary>
public sealed class CensoredFitTests : IDisposable
{
    private static readonly (string Cell, int Least, int Most)[] Counts =
    [
        ("<5", 0, 4),
        ("<5", 0, 4),
        ("1-4", 1, 4),
        ("6", 6, 6),
        ("<5", 0, 4),
        (">=5", 5, 400),
        ("0-49", 0, 49),
        ("9", 9, 9),
    ];

    private readonly Desk desk = new Desk()
        .Write("cases.csv", "day,count\n" + string.Concat(Counts.Select((count, i) => $"{i + 1},{count.Cell}\n")))
        .Write(
            "model.toml",
            """
            model = "population"
            data.population = 2000
            transmission = { R0 = 2.5, latent_period = 2, infectious_period = 3, initial_infectious = "seeds" }
            streams.confirmed = { data = "cases.csv", share = 0.5, dispersion = 0.5 }
            [parameters]
            seeds = "lognormal(meanlog = 2, sdlog = 1)"
            """
        );

    [Fact]
    public void The_evidence_and_the_posterior_are_those_of_a_grid()
    {
        const int Particles = 2000;
        const double Step = 0.05;
        double[] grid = [.. Enumerable.Range(0, 150).Select(i => -2 + (Step * i))];
        double[] masses = Array.ConvertAll(grid, logSeeds => Normal.PDF(2, 1, logSeeds) * Likelihood(logSeeds));
        double Moment(int power) => grid.Zip(masses, (at, mass) => mass * Math.Pow(at, power)).Sum() / masses.Sum();
        double deviation = Math.Sqrt(Moment(2) - (Moment(1) * Moment(1)));

        var results = Update(Particles);
        var found = Estimate.Of([.. results["draws"].Rows.Select(row => Math.Log(row.Number("seeds")))]);
        double error = deviation / Math.Sqrt(Particles / 4.0);
        Assert.Equal(Moment(1), found.Mean, 4 * error);
        Assert.Equal(deviation, found.Sd, 4 * error);
        double logScore = results["diagnostics"].Rows.Skip(1).Sum(day => day.Number("log_predictive"));
        Assert.Equal(Math.Log(masses.Sum() * Step), logScore, 4 * Math.Sqrt(6.0 / Particles));
    }

    [Fact]
    public void The_fit_gives_bounds_in_place_of_a_count()
    {
        var rows = Update(100)["fit"].Rows;
        string Cells(int day) => $"{rows[day - 1]["observed"]},{rows[day - 1]["at_least"]},{rows[day - 1]["at_most"]}";
        Assert.Equal([",0,4", ",1,4", "6,,", ",5,"], [Cells(1), Cells(3), Cells(4), Cells(6)]);

        desk.Run("update ~/model.toml --particles 100 --threads 1 --days 3");
        string page = File.ReadAllText(desk["results/report.html"]);
        Assert.Contains("6 points of these are known only as a range", page);
    }

    [Fact]
    public void Checks_and_alarms_give_ranges_and_survive_in_the_state()
    {
        desk.Edit("cases.csv", "8,9", "8,>=900\n9,1-4");
        string said = desk.Run("update ~/model.toml --particles 100 --threads 1 --days 0 --until 8").Errors;
        Assert.Contains("was 900 or more where", said);
        desk.Run("update ~/model.toml --particles 100 --threads 1 --days 0");
        var rows = desk.Rows("results/checks.csv").ToDictionary(row => row["day"]);
        string Cells(string day) => $"{rows[day]["observed"]},{rows[day]["at_least"]},{rows[day]["at_most"]}";
        Assert.Equal([",1,4", "6,,", ",900,"], [Cells("3"), Cells("4"), Cells("8")]);
        Assert.Contains("900 or more seen", File.ReadAllText(desk["results/report.html"]));
    }

    [Fact]
    public void Check_counts_the_ranges()
    {
        var lines = Outbreak.Load(desk["model.toml"]).Model.Describe();
        string text = lines.Single(line => line.Topic == "Stream confirmed").Text;
        Assert.Contains("at least 21 reports. 6 counts are censored", text);
    }

    [Fact]
    public void A_range_that_becomes_a_count_is_a_correction()
    {
        using var analysis = Analysis.InMemory();
        analysis.Update(Outbreak.Load(desk["model.toml"]), Options(100));
        desk.Edit("cases.csv", "3,1-4", "3,1");
        var results = analysis.Update(Outbreak.Load(desk["model.toml"]), Options(100));
        Assert.Contains(results.Notes, note => note.Contains("was 1 to 4 and is now 1", StringComparison.Ordinal));
        Assert.Equal(Update(100).Estimate("seeds").Mean, results.Estimate("seeds").Mean);
    }

    [Fact]
    public void Simulated_counts_are_exact_and_ignore_the_ranges()
    {
        IEnumerable<object> Simulate() =>
            Outbreak
                .Load(desk["model.toml"])
                .Simulate(new Dictionary<string, double> { ["seeds"] = 50 }, "10")[0]
                .Rows.SelectMany(row => row.Cells);
        object[] fromRanges = [.. Simulate()];
        desk.Write("cases.csv", "day,count\n" + string.Concat(Counts.Select((_, i) => $"{i + 1},\n")));
        Assert.Equal(Simulate(), fromRanges);
    }

    /// <summary>Nearly all suppressed counts are 1 here, so totals lie near the bottom of their ranges.</summary>
    [Fact]
    public void Totals_of_suppressed_counts_have_uniform_ranks()
    {
        const int Days = 200;
        var rng = new Random(1);
        string[] groups = [.. Enumerable.Range(0, 20).Select(group => $"ward{group}")];
        string Cell(int count) => count is >= 1 and <= 4 ? "1-4" : $"{count}";
        var rows =
            from day in Enumerable.Range(1, Days)
            from ward in groups
            select $"{day},{ward},{Cell(Poisson.Sample(rng, 0.3))}\n";
        desk.Write("cases.csv", "day,group,count\n" + string.Concat(rows))
            .Write("people.csv", "group,population\n" + string.Concat(groups.Select(ward => $"{ward},5000\n")));
        desk.Edit("model.toml", "2000", "\"people.csv\"");
        desk.Edit("model.toml", "streams.confirmed", "streams.consultations");
        desk.Edit("model.toml", "share = 0.5, dispersion = 0.5", "share = 0, background = 0.3");

        double[] ranks = [.. Update(50)["checks"].Rows.Select(row => row.Number("pit"))];
        Assert.Equal(Days, ranks.Length);
        Assert.Equal(0.5, ranks.Average(), 4 * Math.Sqrt(1.0 / 12 / Days));
        Assert.Equal(0.25, ranks.Count(rank => rank < 0.25) / (double)Days, 4 * Math.Sqrt(0.25 * 0.75 / Days));
    }

    public void Dispose() => desk.Dispose();

    private static double Likelihood(double logSeeds)
    {
        var plain = new PlainEpidemic([2000], [1], (_, _, _) => 1, 2.5, 2, 3, Math.Exp(logSeeds), 2, Counts.Length);
        double OfDay(int index) =>
            Enumerable
                .Range(Counts[index].Least, Counts[index].Most - Counts[index].Least + 1)
                .Sum(count => Math.Exp(PlainEpidemic.LogCount(count, 0.5 * plain.Infections(index + 1, 0), 0.5)));
        return Enumerable.Range(0, Counts.Length).Aggregate(1.0, (product, index) => product * OfDay(index));
    }

    private static UpdateOptions Options(int particles) =>
        new()
        {
            Particles = particles,
            Threads = 1,
            Forecast = new() { Days = 0 },
            Sampler = new Dictionary<string, string> { ["start"] = "prior" },
        };

    private ResultSet Update(int particles)
    {
        using var analysis = Analysis.InMemory();
        return analysis.Update(Outbreak.Load(desk["model.toml"]), Options(particles));
    }
}
