using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>Two regions of a million people, with the same rising count of cases on each day from 8 to 28.</summary>
internal static class Regions
{
    public const string Model = """
        model = "population"
        [data]
        population = "population.csv"
        contacts = "contacts.csv"
        start = 1
        [transmission]
        growth_rate = "psi"
        latent_period = 2
        infectious_period = 3
        initial_infectious = "exp(nu)"
        [streams.confirmed]
        data = "cases.csv"
        share = 0.5
        dispersion = "eta"
        [parameters]
        psi = "gamma(mean = 0.12, sd = 0.05)"
        nu = "normal(mean = 4, sd = 1)"
        eta = "exponential(mean = 1)"

        """;

    /// <param name="north">The contacts of a northerner with North and with South.</param>
    /// <param name="south">Those of a southerner.</param>
    public static Desk Desk(string north, string south) =>
        new Desk()
            .Write("model.toml", Model)
            .Write("population.csv", "age_group,population\nNorth,1000000\nSouth,1000000\n")
            .Write("contacts.csv", $"age_group,North,South\nNorth,{north}\nSouth,{south}\n")
            .Write("cases.csv", Cases("North", "South"));

    public static string Cases(params string[] groups) =>
        Reading.Lines([
            "day,age_group,count",
            .. from day in Enumerable.Range(8, 21)
            from name in groups
            select $"{day},{name},{(int)Math.Round(12 * Math.Exp(0.115 * (day - 8)))}",
        ]);
}
