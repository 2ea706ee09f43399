using System.Text.Json;
using Daybreak.Cli;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

public class AssumptionTests
{
    private const string Culls = "there are no more pre-emptive culls";

    [Fact]
    public void Culls_are_named_beside_each_headline_once_the_data_has_any()
    {
        using var desk = Farms.Desk();
        Assert.DoesNotContain(Culls, desk.Run("update ~ --particles 50 --until 7").Output);

        var update = desk.Run("update ~ --until 9");
        string[] titles = ["Most likely", "Reproduction", "Forecast"];
        Assert.All(titles, title => Assert.Contains(Culls, update.Paragraph(title)));
        Assert.All(["reproduction number is", "Expect"], words => Assert.Contains(Culls, desk.Sentence(words)));
        Assert.DoesNotContain(Culls, desk.Sentence("not yet found"));
        Assert.Contains(Culls, desk.Run("forecast ~").Paragraph("Forecast"));
        Assert.Contains(Culls, desk.Run("mcmc ~ --particles 100 --until 9").Paragraph("Forecast"));
    }

    [Theory]
    [InlineData("", "transmission stays as it is today")]
    [InlineData("by_day = 'switch(1, 12, 0.1)'", "'distance' changes as the model file says, next on day 12")]
    [InlineData("by_day = { file = 'season.csv' }", "by_day of 'distance' stays at its last value, 0.4")]
    public void What_transmission_does_next_is_said(string key, string said)
    {
        using var desk = Farms.Desk().Write("season.csv", "day,value\n2,0.8\n4,0.4\n");
        desk.Edit("model.toml", "[periods]", $"{key}\n[periods]");
        Assert.Contains(said, desk.Run("update ~ --particles 50 --until 5").Paragraph("Forecast"));
    }

    [Theory]
    [InlineData("", 5, "removed 1 day after notification, as so far")]
    [InlineData("to_removal = 4", 5, "removed 4 days after notification, as periods.to_removal says")]
    [InlineData("", 2, "no case is ever removed")]
    public void The_delay_to_removal_is_said(string key, int today, string said)
    {
        using var desk = Farms.Desk();
        desk.Edit("model.toml", "[periods]", $"[periods]\n{key}");
        string forecast = desk.Run($"update ~ --particles 50 --until {today}").Paragraph("Forecast");
        Assert.Contains(said, forecast.Replace("a mean of ", "", StringComparison.Ordinal));
    }

    [Fact]
    public void A_population_states_its_share_reported_its_periods_and_its_contacts()
    {
        using var desk = Regions.Desk("10,1", "1,10");
        desk.Edit("model.toml", "[parameters]", "[contacts.holiday]\nfrom = 40\nmultiplier = 0.5\n[parameters]");
        var outcome = desk.Run("update ~ --from 28 --particles 100");
        Assert.Contains("'confirmed' reports 50% of infections", desk.Sentence("were infected today"));
        Assert.Contains("the infectious period averages 3 days", outcome.Paragraph("Reproduction"));
        Assert.Contains("contacts change as the model file says, next on day 40", outcome.Paragraph("Forecast"));
    }

    [Fact]
    public void A_name_from_the_user_stays_text_on_the_page()
    {
        using var desk = Farms.Desk();
        desk.Edit("model.toml", "[periods]", "[routes.'<i>air']\ninfectivity = 'switch(0.01, 12, 0)'\n[periods]");
        desk.Run("update ~ --particles 50 --until 5");
        Assert.Contains("transmission by '<i>air' changes", desk.Sentence("Expect"));
        Assert.DoesNotContain("<i>air", File.ReadAllText(desk["results/report.html"]));
    }

    [Fact]
    public void Scripts_get_a_row_for_each_headline_that_the_results_have()
    {
        Assumption[] assumptions = [new(Headline.Reproduction | Headline.Policies, Culls)];
        using var output = new StringWriter();
        var results = new ResultSet("units", 5, [AssumptionTable.Of(assumptions, [])]);
        new Terminal(output, output) { Json = true }.Answer(json => json.WriteAssumptions(results), () => { });

        using var answer = JsonDocument.Parse(output.ToString());
        var row = Assert.Single(answer.RootElement.GetProperty("assumptions").EnumerateArray());
        Assert.Equal("reproduction", row.GetProperty("headline").GetString());
        Assert.Equal(Culls, row.GetProperty("assumption").GetString());
    }
}
