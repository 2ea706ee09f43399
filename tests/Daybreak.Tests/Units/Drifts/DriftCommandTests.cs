using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Drifts;

public sealed class DriftCommandTests : IDisposable
{
    private const string Model = """
        [data]
        units = "units.csv"
        [drift.wobble]
        every = 3
        sd = "step"
        [drift.reach]
        every = 4
        sd = 0.2
        shape = "linear"
        [transmission]
        infectivity = "beta * exp(wobble) * size"
        kernel = "exp(-d / (3 * exp(reach)))"
        [periods]
        to_notification = "1 + poisson(1)"
        [detection]
        effort = "exp(wobble / 2)"
        [parameters]
        beta = "lognormal(meanlog = -2.5, sdlog = 0.3)"
        step = "uniform(min = 0.1, max = 0.4)"
        """;

    private readonly Desk desk = new();

    public DriftCommandTests()
    {
        string Row(int unit) =>
            $"u{unit},{unit % 4},{unit / 4},{1 + (unit % 2)},{(unit < 6 ? $"{2 + (2 * unit)}" : "")}";
        desk.Write("model.toml", Model)
            .Write("units.csv", "id,x,y,size,notified\n" + string.Join('\n', Enumerable.Range(0, 12).Select(Row)));
    }

    public void Dispose() => desk.Dispose();

    [Fact]
    public void AResumedRunIsAnUnbrokenOne()
    {
        const string Update = "update ~model.toml --from 4 --particles 50 --days 3";
        desk.Run($"{Update} --until 9 --threads 1 --out ~unbroken");
        desk.Run($"{Update} --until 4 --threads 1 --out ~resumed");
        desk.Run($"{Update} --until 7 --threads 2 --out ~resumed");
        desk.Run($"{Update} --until 9 --threads 2 --out ~resumed");

        desk.AssertSameResults("unbroken", "resumed");
        string assumptions = File.ReadAllText(desk["resumed/assumptions.csv"]);
        Assert.Contains("goes on drifting", assumptions);
        Assert.DoesNotContain("stays as it is today", assumptions);
    }

    /// <summary>
    /// The drift begins after the data, so a day's infections are binomial with the hazard 0.02 × exp(normal). Of 1,000
    /// units that makes 71 at the normal's 90th percentile, and 26 with no drift.
    /// </summary>
    [Fact]
    public void FuturesGoOnDriftingAlikeUnderEveryPolicy()
    {
        desk.Write(
                "units.csv",
                "id,infected\nu0,1\n" + string.Concat(Enumerable.Range(1, 1000).Select(i => $"u{i},\n"))
            )
            .Write(
                "model.toml",
                """
                data = { units = "units.csv", start = 0 }
                drift.wobble = { from = 2, every = 5, sd = 1 }
                transmission = { infectivity = 0, spark = "if(t < 2, 0.001, 0.02) * exp(wobble)" }
                """
            )
            .Write("policies.toml", "[[policy]]\nname = 'one'\n[[policy]]\nname = 'other'\n");
        desk.Run(
            "update ~model.toml --until 1 --particles 50 --days 2 --threads 1 --policies ~policies.toml --out ~out"
        );

        var quantile = desk.Rows("out/forecast.csv")
            .Single(row => row["target"] == "infections" && row["horizon"] == "2" && row["output_type_id"] == "0.9");

        // The standard error of that percentile of 1,000 normal draws is 0.054, or 4 infections.
        Assert.Equal(71, double.Parse(quantile["value"], System.Globalization.CultureInfo.InvariantCulture), 4 * 4.0);
        var curves = desk.Rows("out/policy_curves.csv").ToLookup(row => row["policy"], row => row["mean"]);
        Assert.NotEmpty(curves["one"]);
        Assert.Equal(curves["one"], curves["other"]);
    }

    [Fact]
    public void ASimulationDriftsBeyondTheData()
    {
        desk.Run("simulate ~model.toml --until 40 --out ~simulated");
        Assert.NotEmpty(desk.Rows("simulated/true-infections.csv"));

        // The knots are on days 2, 5, ..., 38.
        var path = desk.Rows("simulated/true-drift.csv").Where(row => row["drift"] == "wobble");
        Assert.Equal(13, path.Select(row => row["value"]).Distinct().Count());
    }

    [Theory]
    [InlineData("poisson(1)", "poisson(exp(wobble))", "'wobble' is a drift, and this formula cannot change over time")]
    [InlineData("effort = \"exp(wobble / 2)\"", "share = \"exp(-abs(reach))\"", "'reach' is a drift")]
    [InlineData("exp(wobble) * size", "(1 + wobble) * size", "Multiply by exp(wobble)")]
    [InlineData("exp(wobble / 2)", "1 + wobble", "Multiply by exp(wobble)")]
    [InlineData("drift.reach", "drift.size", "is also a column")]
    public void AUseThatHasNoMeaningIsRefused(string old, string text, string message)
    {
        desk.Edit("model.toml", old, text);
        var outcome = desk.Try("check ~model.toml");
        Assert.NotEqual(0, outcome.ExitCode);
        Assert.Contains(message, outcome.Errors);
    }
}
