using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>
/// One model written twice: as a file for Daybreak, and as arithmetic that shares no code with it. An instance is one
/// draw from the priors.
/// </summary>
internal sealed class PlainModel(Countryside land, Random rng)
{
    /// <summary>The routes, as the results name them.</summary>
    public const string Distance = "distance",
        Trade = "trade",
        Spark = "spark";

    public const int DaysToRemoval = 2;

    public const string Text = """
        [data]
        units = "units"
        tests = "tests"
        start = 0
        [transmission]
        infectivity = "beta"
        susceptibility = "(stock / 400)^chi"
        kernel = "(d / 1000)^-alpha"
        notified = "kappa"
        spark = "outside"
        [routes.trade]
        infectivity = "trade"
        contacts = "links"
        [periods]
        latent = "1 + poisson(1)"
        to_notification = "1 + poisson(a)"
        to_removal = 2
        [parameters]
        a = "gamma(shape = 9, rate = 4.5)"
        alpha = "uniform(min = 1.5, max = 3)"
        beta = "lognormal(meanlog = -4.8, sdlog = 0.6)"
        chi = "uniform(min = 0, max = 1)"
        kappa = "beta(a = 2, b = 2)"
        outside = "lognormal(meanlog = -7.5, sdlog = 0.6)"
        trade = "lognormal(meanlog = -4, sdlog = 0.6)"
        """;

    /// <summary>By parameter.</summary>
    public Dictionary<string, double> Values { get; } =
        new()
        {
            ["a"] = Gamma.Sample(rng, 9, 4.5),
            ["alpha"] = ContinuousUniform.Sample(rng, 1.5, 3),
            ["beta"] = LogNormal.Sample(rng, -4.8, 0.6),
            ["chi"] = ContinuousUniform.Sample(rng, 0, 1),
            ["kappa"] = Beta.Sample(rng, 2, 2),
            ["outside"] = LogNormal.Sample(rng, -7.5, 0.6),
            ["trade"] = LogNormal.Sample(rng, -4, 0.6),
        };

    public Countryside Land => land;

    public double SparkHazard => Values["outside"];

    public static int DrawLatent(Random random) => 1 + Poisson.Sample(random, 1);

    public int DrawWait(Random random) => 1 + Poisson.Sample(random, Values["a"]);

    /// <summary>What an infectious farm's hazards are multiplied by, on both routes.</summary>
    public double Level(bool notified) => notified ? Values["kappa"] : 1;

    public double DistanceHazard(int source, int target)
    {
        double susceptibility = Math.Pow(land.Farms[target].Stock / 400, Values["chi"]);
        double kernel = Math.Pow(land.Distance(source, target) / 1000, -Values["alpha"]);
        return Values["beta"] * susceptibility * kernel;
    }

    public double TradeHazard(TradeLink link) => Values["trade"] * link.Weight;
}
