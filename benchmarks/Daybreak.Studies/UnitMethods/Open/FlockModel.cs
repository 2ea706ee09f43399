using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.UnitMethods.Open;

/// <summary>
/// A model of flocks that come and go, written twice: as a file for Daybreak, and as arithmetic that shares no code
/// with it. An instance is one draw from the priors.
/// </summary>
internal sealed class FlockModel(Random rng)
{
    public const int LatentDays = 1,
        InfectiousDays = 6,
        DaysToRemoval = 1;

    public const double Sensitivity = 0.8,
        Specificity = 0.99;

    public const string Text = """
        [data]
        units = "units"
        stays = "stays"
        cases = "cases"
        tests = "tests"
        start = 0
        [transmission]
        infectivity = "beta"
        kernel = "exp(-d / range)"
        notified = 0.5
        by_age = [1, 1, 1, 1, 1, 1, 0]
        imported = "imports"
        [periods]
        latent = 1
        to_notification = "1 + poisson(2)"
        [detection]
        share = "found"
        [tests]
        sensitivity = 0.8
        specificity = 0.99
        [parameters]
        beta = "lognormal(meanlog = -2.7, sdlog = 0.4)"
        found = "beta(a = 5, b = 3)"
        imports = "beta(a = 4, b = 200)"
        range = "lognormal(meanlog = 0, sdlog = 0.2)"
        """;

    /// <summary>By parameter.</summary>
    public Dictionary<string, double> Values { get; } =
        new()
        {
            ["beta"] = LogNormal.Sample(rng, -2.7, 0.4),
            ["found"] = Beta.Sample(rng, 5, 3),
            ["imports"] = Beta.Sample(rng, 4, 200),
            ["range"] = LogNormal.Sample(rng, 0, 0.2),
        };

    public bool DrawImport(Random random) => random.NextDouble() < Values["imports"];

    /// <summary>The days from onset to notification. Null for an infection that would never be notified.</summary>
    public int? DrawWait(Random random) => random.NextDouble() < Values["found"] ? 1 + Poisson.Sample(random, 2) : null;

    public double Hazard(double distance, bool notified) =>
        Values["beta"] * Math.Exp(-distance / Values["range"]) * (notified ? 0.5 : 1);
}
