using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>
/// Ten dealers are infected today, day 20, and are infectious for the six days from tomorrow. Each meets another farm
/// on each day, and farms infect nobody. So every expected value follows from the chance that one meeting infects.
/// </summary>
public class DatedContactTests
{
    private const int Dealers = 10,
        Infectious = 6,
        Window = 14,
        Particles = 1000;

    private const string Update = "update ~ --from 20 --until 20 --particles 1000";

    private const string Model = """
        [data]
        units = "units.csv"
        start = 20
        [periods]
        latent = 1
        to_removal = 6
        [routes.trade]
        infectivity = "0.5 * dealer"
        contacts = "trade.csv"

        """;

    private static readonly double Chance = 1 - Math.Exp(-0.5);

    /// <summary>Four standard errors of the mean offspring of a dealer, which are binomial.</summary>
    private static readonly double Noise = 4 * Math.Sqrt(Infectious * Chance * (1 - Chance) / (Dealers * Particles));

    [Fact]
    public void Movements_go_on_in_R_risks_forecasts_and_policies()
    {
        using var desk = Trade(0, 20).Write("policies.toml", "[[policy]]\nname = 'Ban'\nrestrict = { factor = 0 }\n");
        var outcome = desk.Run($"{Update} --days 7 --policies ~/policies.toml");
        Assert.Equal(Infectious * Chance, Reproduction(desk), Noise);

        var risks = desk.Rows("results/risk.csv");
        var dealers = risks.Where(row => row["id"].StartsWith('d'));
        Assert.Equal(Infectious * Chance, dealers.Average(row => row.Number("onward_infections")), Noise);

        // Each farm of the window is met with chance 6 / 14. Its risk is a mean over 142 futures on each of 6 days.
        double[] met = [.. risks.Select(row => row.Number("p_infected_7d")).Where(risk => risk > 0)];
        double error = Chance * Math.Sqrt(Infectious / (Window * 142.0));
        Assert.Equal(Dealers * Window, met.Length);
        Assert.All(met, risk => Assert.Equal(Chance * Infectious / Window, risk, 4 * error));
        Assert.Equal(Dealers * Infectious * Chance, met.Sum(), 1e-2);

        // The median of a binomial count is within 1 of its mean.
        Assert.Equal(Dealers * Infectious * Chance, desk.Medians("cumulative_infections")[^1].Number("value"), 1.5);
        double[] cases = [.. desk.Rows("results/policies.csv").Where(IsCases).Select(row => row.Number("mean"))];
        Assert.Equal(Dealers * Infectious * Chance, cases[0], Dealers * Noise);
        Assert.Equal(0, cases[1]);

        const string Said = "the contacts of 'trade' go on as they did from day 7 to day 20";
        Assert.All(["Reproduction", "Forecast", "Policies"], title => Assert.Contains(Said, outcome.Paragraph(title)));
        Assert.All(["reproduction number is", "Expect", "Ban"], words => Assert.Contains(Said, desk.Sentence(words)));
    }

    [Theory]
    [InlineData(12, 20, "go on as they did from day 12 to day 20")]
    [InlineData(0, 17, "no contact of 'trade' has begun since day 17")]
    public void Days_that_the_table_does_not_cover_do_not_dilute_its_contacts(int first, int last, string said)
    {
        using var desk = Trade(first, last);
        Assert.Contains(said, desk.Run(Update).Paragraph("Reproduction"));
        Assert.Equal(Infectious * Chance, Reproduction(desk), Noise);
    }

    [Theory]
    [InlineData(20, "carry_days = 0", "carry_days is 0")]
    [InlineData(5, "", "the table has none to replay from day 7 to day 20")]
    public void Where_none_is_carried_forward_that_is_said(int last, string key, string reason)
    {
        using var desk = Trade(0, last).Write("model.toml", Model + key);
        Assert.Contains(reason, desk.Run(Update).Paragraph("Reproduction"));
        Assert.Equal(0, Reproduction(desk));
        Assert.Contains("no new contact of 'trade' begins", desk.Sentence("shrinking"));
    }

    [Fact]
    public void Rows_after_today_change_no_result_and_are_named()
    {
        using var desk = Trade(0, 20);
        Assert.DoesNotContain("are not used", desk.Run($"{Update} --out ~/without").Errors);
        desk.Write("trade.csv", Meetings(0, 30));
        Assert.Contains("The contacts of 'trade' that begin after day 20 are not used", desk.Run(Update).Errors);
        desk.AssertSameResults("without", "results");
    }

    [Theory]
    [InlineData("20", 6, "that end with its table go on")]
    [InlineData("22", 2, "end on their last_day")]
    [InlineData("", 6, "no new contact")]
    public void A_lasting_contact_holds_once_on_each_day(string last, int days, string said)
    {
        var rows = Enumerable.Range(0, Dealers).Select(dealer => $"d{dealer},f{dealer}-0,10,{last}");
        using var desk = Trade(0, 20).Write("trade.csv", Reading.Lines(["from,to,first_day,last_day", .. rows]));
        Assert.Contains(said, desk.Run(Update).Paragraph("Reproduction"));
        double infected = 1 - Math.Exp(-0.5 * days);
        Assert.Equal(infected, Reproduction(desk), 4 * Math.Sqrt(infected * (1 - infected) / (Dealers * Particles)));
    }

    [Fact]
    public void Changing_carry_days_needs_no_refit()
    {
        using var desk = Trade(0, 20);
        desk.Run(Update);
        desk.Write("model.toml", Model + "carry_days = 7");
        Assert.Contains("from day 14 to day 20", desk.Run("forecast ~").Paragraph("Forecast"));
    }

    [Theory]
    [InlineData("carry_days = -1", "from 0 to 1000")]
    [InlineData("[routes.air]\ncarry_days = 7", "the route has none")]
    [InlineData("[transmission]\ncarry_days = 7", "Move it to the route")]
    public void A_carry_days_that_means_nothing_is_refused(string keys, string message)
    {
        using var desk = Trade(0, 20).Write("model.toml", Model + keys);
        Assert.Matches($"carry_days: .*{message}", desk.Refused(3, "check ~"));
    }

    /// <summary>With movements that truly go on, R is 1.18 with a posterior sd of 0.17, and 14 days bring 70.</summary>
    [Fact]
    public void The_reference_outbreak_is_not_called_shrinking()
    {
        string folder = Checkout.Path("tests/cases/dated-movements");
        using var desk = new Desk();
        Array.ForEach(Directory.GetFiles(folder), file => File.Copy(file, desk[Path.GetFileName(file)]));
        desk.Run("update ~ --from 30 --until 30 --particles 200");

        // The 26 cases made about 146 movements in the window, so their rate is itself uncertain by 8%.
        Assert.Equal(1.18, Reproduction(desk), 0.15);
        Assert.Equal(70, desk.Medians("cumulative_infections")[^1].Number("value"), 10.0);
    }

    private static bool IsCases(Dictionary<string, string> row) => row["outcome"] == "cases";

    private static double Reproduction(Desk desk) => desk.Numbers("results/reproduction.csv", "mean")[^1];

    private static string Meetings(int first, int last) =>
        Reading.Lines([
            "from,to,day",
            .. from dealer in Enumerable.Range(0, Dealers)
            from day in Enumerable.Range(first, last + 1 - first)
            select $"d{dealer},f{dealer}-{day},{day}",
        ]);

    private static Desk Trade(int first, int last)
    {
        var units = Enumerable
            .Range(0, Dealers)
            .SelectMany(dealer =>
                Enumerable.Range(0, 31).Select(day => $"f{dealer}-{day},0,").Prepend($"d{dealer},1,20")
            );
        return new Desk()
            .Write("model.toml", Model)
            .Write("units.csv", Reading.Lines(["id,dealer,infected", .. units]))
            .Write("trade.csv", Meetings(first, last));
    }
}
