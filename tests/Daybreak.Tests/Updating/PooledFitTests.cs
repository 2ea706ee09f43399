using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

/// <summary>Fits of a line list with unnamed units at risk.</summary>
public sealed class PooledFitTests : IDisposable
{
    private const int AtRisk = 30;

    private const string Model = """
        [data]
        units = "cases.csv"
        at_risk = 30

        [transmission]
        infectivity = "beta / 30"

        [periods]
        to_notification = "1 + poisson(2)"

        [parameters]
        beta = "exponential(mean = 0.5)"

        """;

    /// <summary>The ids are in no order, so each new case would renumber the others in a plain table.</summary>
    private static readonly (string Id, int Day)[] Cases =
    [
        ("p27", 2),
        ("p13", 4),
        ("p21", 5),
        ("p10", 7),
        ("p35", 7),
        ("p11", 9),
    ];

    private readonly Desk desk = new Desk().Write("model.toml", Model).Write("cases.csv", LineList(9));

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_line_list_that_gains_rows_continues_the_state_to_the_results_of_the_final_list()
    {
        const string Update = "update ~ --particles 50 --days 3 --from 4";
        desk.Run($"{Update} --until 8 --out ~/once");
        foreach (int day in new[] { 4, 5, 8 })
        {
            desk.Write("cases.csv", LineList(day));
            Assert.DoesNotMatch("changed|refitted|goes back", desk.Run($"{Update} --until {day} --out ~/daily").Errors);
        }

        desk.AssertSameResults("once", "daily");
    }

    [Fact]
    public void A_late_case_replays_from_its_day()
    {
        const string Update = "update ~ --particles 50 --days 0 --from 4";
        desk.Run(Update);
        desk.Write("cases.csv", LineList(9) + "p12,7\n");

        Assert.Contains("goes back to day 6 ", desk.Run(Update).Errors);
        desk.Run($"{Update} --out ~/fresh");
        desk.AssertSameResults("fresh", "results");
    }

    [Fact]
    public void The_posterior_is_that_of_a_table_of_every_unit()
    {
        const int Particles = 1000;
        string update = $"update ~ --particles {Particles} --days 0 --from 4";
        desk.Run($"{update} --out ~/pooled");
        var others = Enumerable.Range(10, AtRisk).Select(number => $"p{number}").Except(Cases.Select(one => one.Id));
        desk.Write("cases.csv", LineList(9) + string.Concat(others.Select(id => $"{id},\n")));
        desk.Edit("model.toml", "at_risk = 30\n", "");
        desk.Run($"{update} --out ~/listed");

        // Two means of at least Particles / 3 effective draws each, to four standard errors.
        foreach (string variable in new[] { "beta", "undetected" })
        {
            double[] listed = desk.Numbers("listed/draws.csv", variable);
            double mean = listed.Average();
            double sd = Math.Sqrt(listed.Average(draw => (draw - mean) * (draw - mean)));
            Assert.Equal(
                mean,
                desk.Numbers("pooled/draws.csv", variable).Average(),
                4 * sd * Math.Sqrt(6.0 / Particles)
            );
        }
    }

    private static string LineList(int day) =>
        "id,notified\n" + string.Concat(Cases.Where(one => one.Day <= day).Select(one => $"{one.Id},{one.Day}\n"));
}
