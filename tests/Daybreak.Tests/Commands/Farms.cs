namespace Daybreak.Tests.Commands;

/// <summary>A small outbreak that starts in one corner of a grid of farms, with events up to day 14.</summary>
internal static class Farms
{
    public const string Model = """
        [data]
        units = "units.csv"
        cases = "events.csv"

        [transmission]
        infectivity = "beta"
        susceptibility = "herd / 100"
        kernel = "exp(-gamma * d)"

        [periods]
        to_notification = "1 + poisson(2)"

        [parameters]
        beta = "exponential(mean = 0.2)"
        gamma = "gamma(shape = 4, rate = 4)"

        """;

    /// <summary>The same transmission, for <see cref="Infections"/>.</summary>
    public static readonly string ObservedModel = Model.Replace(
        "to_notification = \"1 + poisson(2)\"",
        "",
        StringComparison.Ordinal
    );

    private static readonly (string Id, int? Notified, int Removed)[] Events =
    [
        ("f0-0", 2, 3),
        ("f1-0", 4, 5),
        ("f0-1", 5, 7),
        ("f1-1", 7, 8),
        ("f2-0", null, 8),
        ("f2-1", 9, 10),
        ("f0-3", 10, 12),
        ("f2-2", 12, 13),
        ("f3-1", 14, 14),
    ];

    public static Desk Desk(int side = 6) =>
        new Desk().Write("model.toml", Model).Write("units.csv", Units(side)).Write("events.csv", Cases());

    public static string Units(int side) =>
        "id,x,y,herd\n"
        + string.Concat(
            from x in Enumerable.Range(0, side)
            from y in Enumerable.Range(0, side)
            select $"f{x}-{y},{x},{y},{50 + (((7 * x) + (13 * y)) % 10 * 10)}\n"
        );

    /// <summary>The line list as it stood at the end of a day.</summary>
    public static string Cases(int until = 14) =>
        "id,notified,removed\n"
        + string.Concat(
            Events
                .Where(one => (one.Notified ?? one.Removed) <= until)
                .Select(one => $"{one.Id},{one.Notified},{(one.Removed <= until ? one.Removed : null)}\n")
        );

    /// <summary>A line list with nothing hidden.</summary>
    public static string Infections(int until = 14) =>
        "id,infected,removed\n"
        + string.Concat(
            Events
                .Where(one => one.Notified <= until)
                .Select(one => $"{one.Id},{one.Notified},{(one.Removed + 2 <= until ? one.Removed + 2 : null)}\n")
        );
}
