using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Backtesting;

/// <summary>Weekly admissions in two places. Each is published a week late and short, and then whole.</summary>
internal static class Wards
{
    public const string Rounds = "--on 28,35,42 --days 14 --weekly --particles 60 --samples 5 --threads 1";

    public const string Model = """
        model = "population"

        [data]
        population = 100000
        start = 1

        [transmission]
        R0 = "R"
        latent_period = 2
        infectious_period = 2
        steps_per_day = 1
        initial_infectious = "seed"

        [drift.wobble]
        every = 14
        sd = 0.03
        shared = false

        [contacts.drifting]
        multiplier = "exp(wobble)"

        [streams.admissions]
        kind = "confirmed"
        share = 0.1
        data = { file = "counts.csv", keep = { place = "north" }, as_of = "today" }

        [parameters]
        R = "lognormal(meanlog = 0.2, sdlog = 0.1)"
        seed = "lognormal(meanlog = 3.5, sdlog = 0.5)"

        """;

    public static readonly int[] North = [12, 19, 25, 40, 52, 77, 101];
    public static readonly int[] South = [9, 11, 19, 22, 35, 41, 60];

    public static Desk One() =>
        new Desk().Write("model.toml", Model.Replace("shared = false", "")).Write("counts.csv", Counts());

    public static Desk Both(bool shared)
    {
        string model = Model
            .Replace("population = 100000", "")
            .Replace("keep = { place = \"north\" }, ", "")
            .Replace("shared = false", shared ? "shared = true" : "");
        return new Desk()
            .Write("model.toml", model + "[places]\ntable = \"places.csv\"\n")
            .Write("places.csv", "place,population\nnorth,100000\nsouth,100000\n")
            .Write("counts.csv", Counts());
    }

    /// <param name="until">Nothing that was published later is there.</param>
    /// <param name="later">Is added to each count that was published after day 42.</param>
    public static string Counts(int until = 100, int later = 0) =>
        "place,week_ending,count,as_of\n"
        + string.Concat(
            from place in new[] { (Id: "north", Counts: North), (Id: "south", Counts: South) }
            from week in Enumerable.Range(1, North.Length)
            from weeksLate in Enumerable.Range(1, 2)
            let published = 7 * (week + weeksLate)
            let count = place.Counts[week - 1] - (weeksLate == 1 ? 3 : 0) + (published > 42 ? later : 0)
            where published <= until
            select $"{place.Id},{7 * week},{count},{published}\n"
        );
}
