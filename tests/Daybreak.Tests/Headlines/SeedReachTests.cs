namespace Daybreak.Tests.Headlines;

public class SeedReachTests
{
    [Theory]
    [InlineData("10,0", "0,9.9", "South")]
    [InlineData("9.9,0", "0,10", "North")]
    [InlineData("10,1", "0,9", "South")]
    [InlineData("10,1", "0,10", "South")]
    [InlineData("10,0", "0,0", "South")]
    public void A_group_that_can_never_be_infected_is_refused_by_name(string north, string south, string unreached)
    {
        using var desk = Regions.Desk(north, south);
        Assert.Contains($"data.contacts: '{unreached}' can never be infected", desk.Refused(3, "update ~ --from 28"));
    }

    [Theory]
    [InlineData("10,0", "0,10")]
    [InlineData("10,0", "1,9")]
    [InlineData("0,10", "10,0")]
    public void A_group_that_is_seeded_or_reached_has_its_epidemic(string north, string south)
    {
        using var desk = Regions.Desk(north, south);
        desk.Run("update ~ --from 28 --particles 100 --days 0");

        // Each region reported about 1,010 cases, which are half of its infections among a million people.
        var rates = desk.Rows("results/summary.csv").FindAll(row => row["variable"].Contains('['));
        rates.RemoveAll(row => !row["variable"].StartsWith("attack_rate", StringComparison.Ordinal));
        Assert.Equal(2, rates.Count);
        Assert.All(rates, row => Assert.InRange(row.Number("q50"), 0.0015, 0.003));
    }

    [Fact]
    public void A_chain_through_another_group_counts_and_one_that_leads_only_out_does_not()
    {
        using var desk = Regions.Desk("", "").Write("cases.csv", Regions.Cases("all"));
        desk.Write("population.csv", "age_group,population\nA,1000\nB,1000\nC,1000\nD,1000\n");
        desk.Write("contacts.csv", "age_group,A,B,C,D\nA,9,0,0,1\nB,1,2,0,0\nC,0,1,2,0\nD,0,0,0,2\n");
        string message = desk.Refused(3, "check ~");
        Assert.Contains(": 'D' can never be infected. The first infections are in 'A', 'B', 'C'", message);
    }

    [Theory]
    [InlineData(5, 0, "")]
    [InlineData(20, 3, "there are cases in 'South' on day 8, before they can be infected")]
    public void Contacts_that_begin_later_must_begin_before_the_cases(int opens, int exitCode, string message)
    {
        using var desk = Regions.Desk("10,1", "1,9");
        string closed = $"[contacts.closed]\nto = {opens - 1}\ngroups = 'North'\nwith = 'South'\nmultiplier = 0\n";
        var outcome = desk.Write("model.toml", Regions.Model + closed).Try("check ~");
        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(message, outcome.Errors);
    }

    [Fact]
    public void A_group_with_no_contacts_and_no_cases_is_only_named()
    {
        using var desk = Regions.Desk("10,0", "0,0").Write("cases.csv", Regions.Cases("North"));
        Assert.Contains("'South' can never be infected", desk.Run("check ~").Paragraph("Warning"));
    }
}
