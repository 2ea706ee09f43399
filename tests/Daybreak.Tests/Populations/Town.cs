using System.Globalization;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Populations;

/// <summary>A small epidemic in two age groups, simulated on a desk and fitted through the library.</summary>
internal sealed class Town : IDisposable
{
    public const int Days = 30;

    private const string Model = """
        model = "population"
        [data]
        population = "people.csv"
        [transmission]
        growth_rate = "psi"
        latent_period = 2
        infectious_period = 3
        initial_infectious = "exp(nu)"
        [streams.confirmed]
        data = "confirmed.csv"
        delay = { mean = 2, sd = 1 }
        share = "0.5"
        dispersion = "eta"
        [parameters]
        psi = "gamma(mean = 0.15, sd = 0.05)"
        nu = "normal(mean = 5, sd = 1)"
        eta = "exponential(mean = 1)"
        """;

    private readonly Analysis running = Analysis.InMemory();

    public Town(int days = Days)
    {
        Desk.Write("model.toml", Model)
            .Write("people.csv", "age_group,population\n0-14,400000\n15+,1600000\n")
            .Write("confirmed.csv", "day,age_group,count\n1,0-14,\n1,15+,\n");
        Counts =
        [
            .. Load()
                .Simulate(Truth, $"{days}")[0]
                .Rows.Select(row => ((int)row.Number("day"), row.Text("age_group"), (int)row.Number("count"))),
        ];
        Report((_, count) => count);
    }

    public static Dictionary<string, double> Truth =>
        new()
        {
            ["psi"] = 0.15,
            ["nu"] = 5,
            ["eta"] = 1,
        };

    public Desk Desk { get; } = new();

    /// <summary>As they are once every report has arrived.</summary>
    public (int Day, string Group, int Count)[] Counts { get; }

    /// <summary>The days that the last update fitted.</summary>
    public List<int> Fitted { get; } = [];

    public Outbreak Load() => Outbreak.Load(Desk["model.toml"]);

    /// <summary>Writes the table of counts anew, each changed by a function of its day and itself.</summary>
    public void Report(Func<int, int, int> change) =>
        Desk.Write(
            "confirmed.csv",
            "day,age_group,count\n"
                + string.Concat(Counts.Select(row => $"{row.Day},{row.Group},{change(row.Day, row.Count)}\n"))
        );

    public void Edit(string old, string text) => Desk.Edit("model.toml", old, text);

    /// <summary>Continues the town's one running analysis.</summary>
    public ResultSet Update(int until, ForecastOptions forecast = null)
    {
        Fitted.Clear();
        return running.Update(Load(), Options(until, forecast, 1), new Listener(Fitted));
    }

    public ResultSet Fresh(int until)
    {
        using var analysis = Analysis.InMemory();
        return analysis.Update(Load(), Options(until, null, 2));
    }

    public void Dispose()
    {
        running.Dispose();
        Desk.Dispose();
    }

    private static UpdateOptions Options(int until, ForecastOptions forecast, int threads) =>
        new()
        {
            Until = $"{until}",
            Particles = 500,
            Threads = threads,
            Forecast = forecast ?? new() { Days = 0 },
        };

    private sealed class Listener(List<int> days) : IProgress<AnalysisProgress>
    {
        public void Report(AnalysisProgress value) =>
            days.AddRange(
                value.Kind == ProgressKind.Finished
                    ? [int.Parse(value.Message.Split(' ')[2], CultureInfo.InvariantCulture)]
                    : []
            );
    }
}
