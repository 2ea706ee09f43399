using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>Thirty people who are never notified. All are tested on days 5 and 10, when 3 and 8 are positive.</summary>
public class ConfirmedCaseTests
{
    private const string Model = """
        [data]
        units = "units.csv"
        tests = "tests.csv"
        start = 0
        [tests]
        sensitivity = 1
        [transmission]
        infectivity = "beta"
        spark = "eps"
        [periods]
        to_notification = 999
        [parameters]
        beta = "lognormal(meanlog = -5, sdlog = 1)"
        eps = "lognormal(meanlog = -4, sdlog = 1)"

        """;

    [Fact]
    public void Units_confirmed_by_a_test_are_known_cases()
    {
        using var desk = Survey();
        string understood = desk.Run("check ~").Output;
        Assert.Contains("8 known cases confirmed by a test", understood);
        Assert.DoesNotContain("nothing to fit", understood);

        var outcome = desk.Run("update ~ --particles 50 --until 11");
        var confirmed = desk.Rows("results/risk.csv").FindAll(row => row["status"] == "confirmed");
        Assert.Equal(Enumerable.Range(0, 8).Select(unit => $"P{unit}"), confirmed.Select(row => row["id"]).Order());
        Assert.All(confirmed, row => Assert.Equal(1, row.Number("p_infected")));
        Assert.Contains("P0, P1", outcome.Paragraph("Known cases"));
        Assert.DoesNotMatch(@"P[0-7]\b", outcome.Paragraph("Most likely"));
        Assert.DoesNotMatch(@"P[0-7]\b", desk.Sentence("likeliest"));
        Assert.Contains("Of 30 units, 8 are known cases", desk.Opening()[0]);

        var undetected = desk.Rows("results/summary.csv").FindLast(row => row["variable"] == "undetected");
        Assert.Equal(8, undetected.Number("q2.5"));
        Assert.Contains($"(0 to {undetected.Number("q97.5") - 8}) more", desk.Sentence("not yet found"));
        Assert.Contains("new infections", desk.Sentence("Expect"));
    }

    [Fact]
    public void A_test_that_may_be_false_confirms_nothing_but_is_fitted()
    {
        using var desk = Survey();
        desk.Edit("model.toml", "sensitivity = 1", "specificity = 0.9\nsensitivity = 1");
        Assert.Contains("The fit rests on the tests", desk.Run("check ~").Output);
        desk.Run("update ~ --particles 50 --days 0");
        Assert.All(desk.Rows("results/risk.csv"), row => Assert.Equal("at risk", row["status"]));
    }

    [Fact]
    public void A_given_case_and_one_confirmed_after_its_cull_are_known_too()
    {
        using var desk = Survey().Write("events.csv", "id,infected,removed\nP0,0,\nP7,,9\n");
        desk.Edit("model.toml", "start = 0", "start = 0\ncases = 'events.csv'");
        desk.Write("tests.csv", "id,day,result\nP7,10,1\n").Run("update ~ --particles 50");
        var statuses = desk.Rows("results/risk.csv").ToDictionary(row => row["id"], row => row["status"]);
        Assert.Equal(("confirmed", "culled"), (statuses["P0"], statuses["P7"]));
        Assert.Contains("2 are known cases", desk.Opening()[0]);
    }

    [Fact]
    public void A_policy_acts_on_confirmed_cases()
    {
        using var desk = Survey().Write("policies.toml", "[[policy]]\nname = 'Isolate'\nremove = { within = 0 }\n");
        desk.Run("update ~ --particles 50 --days 7 --set eps=0.001 --policies ~/policies.toml");
        var cases = desk.Rows("results/policies.csv").FindAll(row => row["outcome"] == "cases");
        Assert.True(cases[1].Number("mean") < 0.5 * cases[0].Number("mean"));
    }

    private static Desk Survey()
    {
        var people = Enumerable.Range(0, 30);
        var tests = people.SelectMany(unit =>
            new[] { $"P{unit},5,{(unit < 3 ? 1 : 0)}", $"P{unit},10,{(unit < 8 ? 1 : 0)}" }
        );
        return new Desk()
            .Write("model.toml", Model)
            .Write("units.csv", Reading.Lines(["id", .. people.Select(unit => $"P{unit}")]))
            .Write("tests.csv", Reading.Lines(["id,day,result", .. tests]));
    }
}
