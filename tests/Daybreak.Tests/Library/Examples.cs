using System.Data;
using System.Text.RegularExpressions;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Library;

/// <summary>The code of docs/library.md, which must stand here word for word.</summary>
public sealed class Examples : IDisposable
{
    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void Load_a_model_and_read_the_results()
    {
        string modelFile = desk["model.toml"],
            folder = desk["results"];

        using var analysis = Analysis.Open(folder);
        ResultSet results = analysis.Update(
            Outbreak.Load(modelFile),
            new UpdateOptions { Until = "10", Particles = 200 }
        );

        Estimate undetected = results.Estimate("undetected");
        var toVisit = results["risk"]
            .Rows.Where(row => row.Number("p_infected") is > 0.1 and < 1)
            .Select(row => row.Text("id"));

        desk.Run("update ~ --until 10 --particles 200 --out ~/command");
        desk.AssertSameResults("command", "results");
        Assert.Equal(desk.Numbers("command/draws.csv", "undetected").Average(), undetected.Mean, 1e-9);
        Assert.Contains("f2-2", toVisit);
    }

    [Fact]
    public void Build_a_model_and_feed_it_a_day_from_memory()
    {
        const string Model = """
            data = { units = "people", cases = "cases" }
            transmission.infectivity = "beta"
            periods.to_notification = "1 + poisson(2)"
            parameters.beta = "exponential(mean = 0.01)"
            """;
        using var people = new DataTable("people") { Columns = { "id" } };
        using var cases = new DataTable("cases") { Columns = { "id", { "notified", typeof(DateOnly) } } };
        for (int id = 1; id <= 50; id++)
        {
            people.Rows.Add(id);
        }

        using var analysis = Analysis.InMemory();
        var options = new UpdateOptions { From = "2026-03-04", Particles = 200 };
        cases.Rows.Add(7, new DateOnly(2026, 3, 1));
        cases.Rows.Add(21, new DateOnly(2026, 3, 3));
        cases.Rows.Add(4, new DateOnly(2026, 3, 4));
        ResultSet wednesday = analysis.Update(Outbreak.Parse(Model, [people, cases]), options);

        cases.Rows.Add(30, new DateOnly(2026, 3, 5));
        ResultSet thursday = analysis.Update(Outbreak.Parse(Model, [people, cases]), options);

        using var fresh = Analysis.InMemory();
        Assert.Equal((new DateOnly(2026, 3, 4), new DateOnly(2026, 3, 5)), (wednesday.Day, thursday.Day));
        Assert.Equal(
            fresh.Update(Outbreak.Parse(Model, [people, cases]), options).Estimate("beta"),
            thursday.Estimate("beta")
        );
    }

    [Fact]
    public void Follow_progress_and_cancel()
    {
        using var analysis = Analysis.InMemory();
        var outbreak = Outbreak.Load(desk["model.toml"]);
        List<string> log = [];

        using var stop = new CancellationTokenSource();
        var progress = new Watcher(news =>
        {
            log.Add($"{news.Fraction:P0} {news.Message}");
            if (news.Kind == ProgressKind.Finished && news.Fraction >= 0.5)
            {
                stop.Cancel();
            }
        });

        try
        {
            analysis.Update(outbreak, new UpdateOptions { From = "5", Particles = 100 }, progress, stop.Token);
        }
        catch (OperationCanceledException)
        {
            log.Add("Stopped");
        }

        // The finished days were kept, so this fits only the rest.
        ResultSet results = analysis.Update(outbreak, progress: progress);

        Assert.Equal(
            5,
            log.SkipWhile(line => line != "Stopped").Count(line => line.Contains("Fitted", StringComparison.Ordinal))
        );
        Assert.Equal(14, results.Day);
    }

    [Fact]
    public void Bring_your_own_model()
    {
        double[][] counts =
        [
            [2],
            [3],
            [3],
            [6],
            [7],
            [9],
            [14],
            [17],
            [25],
            [33],
        ];
        using var analysis = Analysis.InMemory();
        Estimate growth = analysis.Update(Outbreak.Of(new Growth(), counts)).Estimate("growth");

        // A Poisson regression of these counts on the day has the slope 0.310, with standard error 0.04.
        Assert.Equal(0.310, growth.Mean, 0.02);
        Assert.Equal(0.04, growth.Sd, 0.01);
    }

    [Fact]
    public void A_table_that_the_model_does_not_name_is_refused()
    {
        using var misnamed = new DataTable("events");
        Assert.Contains(
            "no table 'events'",
            Assert.Throws<DaybreakException>(() => Outbreak.Load(desk["model.toml"], [misnamed])).Message
        );
    }

    [Fact]
    public void An_analysis_that_has_given_up_its_lock_does_no_more()
    {
        var analysis = Analysis.Open(desk["results"]);
        analysis.Dispose();
        Assert.Throws<ObjectDisposedException>(() => analysis.Update(Outbreak.Load(desk["model.toml"])));
    }

    [Fact]
    public void The_manual_shows_the_code_that_runs_here()
    {
        string Plain(string text) => Regex.Replace(text, @"\s+", " ").Trim();
        string tested = Plain(File.ReadAllText(Checkout.Path("tests/Daybreak.Tests/Library/Examples.cs")));
        var shown = Regex.Matches(
            File.ReadAllText(Checkout.Path("docs/library.md")),
            "```csharp(.*?)```",
            RegexOptions.Singleline
        );
        Assert.NotEmpty(shown);
        Assert.All(shown, code => Assert.Contains(Plain(code.Groups[1].Value), tested));
    }

    private sealed class Watcher(Action<AnalysisProgress> watch) : IProgress<AnalysisProgress>
    {
        public void Report(AnalysisProgress value) => watch(value);
    }

    private sealed class Growth()
        : CustomModel(
            "exponential growth",
            ("first", "lognormal(meanlog = 0, sdlog = 2)"),
            ("growth", "normal(mean = 0, sd = 1)")
        )
    {
        public override void LogLikelihoods(
            ReadOnlySpan<double> values,
            ReadOnlySpan<double[]> days,
            Span<double> logLikelihoods
        )
        {
            for (int day = 0; day < days.Length; day++)
            {
                double count = days[day][0],
                    logMean = Math.Log(values[0]) + (values[1] * day);
                logLikelihoods[day] =
                    (count * logMean) - Math.Exp(logMean) - MathNet.Numerics.SpecialFunctions.GammaLn(count + 1);
            }
        }
    }
}
