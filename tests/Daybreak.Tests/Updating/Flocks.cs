using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

/// <summary>
/// A small outbreak among flocks that come and go, are vaccinated, and trade. Its files can be written as they stood on
/// any day up to 14. Farm e2 is first listed on day 9, with a lasting contact.
/// </summary>
internal static class Flocks
{
    public const string Model = """
        [data]
        units = "units.csv"
        stays = "stays.csv"
        cases = "cases.csv"
        tests = "tests.csv"
        start = 0

        [transmission]
        infectivity = "beta"
        susceptibility = "herd / 100 * if(t >= vaccinated + 2, 0.3, 1)"
        kernel = "exp(-d / 2)"
        imported = "q"

        [routes.trade]
        infectivity = 0.2
        contacts = "trade.csv"

        [periods]
        to_notification = "1 + poisson(2)"

        [detection]
        share = 0.8

        [tests]
        sensitivity = "z"

        [parameters]
        beta = "exponential(mean = 0.1)"
        q = "beta(a = 2, b = 30)"
        z = "beta(a = 8, b = 2)"

        """;

    private static readonly (string Id, int X, int Y, int Listed, int? Vaccinated)[] Farms =
    [
        ("a1", 0, 0, 0, null),
        ("a2", 0, 1, 0, null),
        ("b1", 1, 0, 0, null),
        ("b2", 1, 1, 0, 8),
        ("c1", 2, 0, 0, null),
        ("c2", 2, 1, 0, null),
        ("d1", 3, 0, 0, 10),
        ("d2", 3, 1, 0, 13),
        ("e1", 4, 0, 0, null),
        ("e2", 4, 1, 9, 11),
    ];

    private static readonly (string Id, int Entered, int? Left)[] Stays =
    [
        ("a1", -9, 2),
        ("a1", 8, null),
        ("a2", -3, 7),
        ("a2", 10, null),
        ("b1", -5, null),
        ("b2", 2, 12),
        ("c1", -1, 9),
        ("c1", 11, null),
        ("c2", 4, null),
        ("d1", -4, null),
        ("d2", 7, null),
        ("e1", -2, 10),
        ("e1", 13, null),
        ("e2", 9, null),
    ];

    private static readonly (string Id, int Notified, int Removed)[] Cases =
    [
        ("b1", 3, 4),
        ("c2", 9, 10),
        ("e2", 14, 14),
    ];

    private static readonly (string Id, int Day, string Result)[] Tests =
    [
        ("d1", 5, "negative"),
        ("c1", 10, "positive"),
        ("e2", 11, "negative"),
    ];

    private static readonly (string From, string To, int Known, int? Day)[] Trade =
    [
        ("a2", "d1", 0, null),
        ("c1", "d2", 10, 10),
        ("c2", "e2", 9, null),
    ];

    public static Desk Desk() => new Desk().Write("model.toml", Model).AsOf(14);

    /// <summary>Writes the tables as they stood at the end of a day.</summary>
    public static Desk AsOf(this Desk desk, int day)
    {
        int? Known(int? when) => when <= day ? when : null;
        void Write(string name, string header, IEnumerable<string> rows) =>
            desk.Write(name, string.Join('\n', [header, .. rows, ""]));

        Write(
            "units.csv",
            "id,x,y,herd,vaccinated",
            from farm in Farms
            where farm.Listed <= day
            select $"{farm.Id},{farm.X},{farm.Y},{80 + (10 * farm.X)},{Known(farm.Vaccinated)}"
        );
        Write(
            "stays.csv",
            "id,entered,left",
            from stay in Stays
            where stay.Entered <= day
            select $"{stay.Id},{stay.Entered},{Known(stay.Left)}"
        );
        Write(
            "cases.csv",
            "id,notified,removed",
            Cases.Where(one => one.Notified <= day).Select(one => $"{one.Id},{one.Notified},{Known(one.Removed)}")
        );
        Write(
            "tests.csv",
            "id,day,result",
            Tests.Where(test => test.Day <= day).Select(test => $"{test.Id},{test.Day},{test.Result}")
        );
        Write(
            "trade.csv",
            "from,to,first_day,last_day",
            Trade.Where(one => one.Known <= day).Select(one => $"{one.From},{one.To},{one.Day},{one.Day}")
        );
        return desk;
    }
}
