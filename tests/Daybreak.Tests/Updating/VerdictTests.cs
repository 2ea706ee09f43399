using System.Net;
using System.Text.Json;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Populations;

namespace Daybreak.Tests.Updating;

/// <summary>The verdict on the model, as the analyst meets it. The data in <c>Misleading</c> is invented.</summary>
public class VerdictTests
{
    private const string Quick = "--particles 200 --threads 1 --days 0";

    [Fact]
    public void A_second_introduction_is_named_on_its_day_and_fails_the_verdict_for_as_long_as_it_is_in_the_fit()
    {
        using var desk = Misleading("second-introduction");
        string notes = desk.Run($"update ~ --from 27 --until 29 {Quick}").Errors;
        Assert.Matches("Alarm on day 29: case F0602 is very unlikely under the model.*a spark", notes);

        string output = desk.Run($"update ~ --until 40 {Quick}").Output;
        Assert.Matches(@"^Case F0602 does not fit the model\.\s+.*a spark", output);
        Assert.Contains("verdict failed\" href=\"#checks\">Case F0602 does not fit the model", Opening(desk));
        Assert.Contains("29", Alarms(desk, "diagnostics", "day"));
        Assert.Equal(["F0602"], Alarms(desk, "detailed_checks", "id").Where(id => id != ""));
    }

    [Theory]
    [InlineData("mcmc ~ --until 30")]
    [InlineData("update ~ --from 40 --until 40")]
    public void A_second_introduction_is_named_within_a_fit_that_never_predicted_it(string command)
    {
        using var desk = Misleading("second-introduction");
        var (_, output, notes) = desk.Run($"{command} {Quick}");

        Assert.StartsWith("Case F0602 does not fit the model.", output);
        Assert.Matches("Case F0602 is very unlikely.*a spark", notes);
        Assert.Equal(["F0602"], desk.Rows("results/unlikely_cases.csv").Select(row => row["id"]));
    }

    [Fact]
    public void The_suggested_spark_explains_a_second_introduction()
    {
        using var desk = Misleading("second-introduction");
        desk.Edit("model.toml", "[transmission]", "start = -5\n[transmission]\nspark = \"0.00005\"");
        var (_, output, notes) = desk.Run($"update ~ --from 28 --until 29 {Quick}");

        Assert.DoesNotContain("very unlikely under", output + notes);
        Assert.Contains("F0602", desk.Rows("results/detailed_checks.csv").Select(row => row["id"]));
    }

    [Fact]
    public void Where_detection_has_got_faster_the_verdict_says_what_it_checked_and_what_it_cannot_see()
    {
        using var desk = Misleading("faster-detection");
        string output = desk.Run($"update ~ --from 26 --until 40 {Quick}").Output;

        const string Headline = "Recent data fits the model, but the wait for notification is not checked";
        Assert.StartsWith(Headline, output);
        Assert.Contains(Headline, Opening(desk));
        Assert.All([output, Page(desk)], text =>
        {
            Assert.Contains("Checked: the number of new cases on 14 days; the count in each group", text);
            Assert.Matches("Cannot see: a change in the wait for notification.*number undetected", text);
        });
    }

    [Theory]
    [InlineData("mcmc ~", "No day has been predicted")]
    [InlineData("update ~ --from 14", "No day has been predicted")]
    [InlineData("update ~ --from 8", "Only 6 days have been predicted")]
    public void A_fit_too_short_to_have_been_checked_says_so_beside_the_headline(string command, string reason)
    {
        using var desk = Farms.Desk();
        string output = desk.Run($"{command} {Quick}").Output;

        Assert.StartsWith("The fit is too short to have been checked.", output);
        Assert.Contains(reason, output);
        Assert.Contains("verdict failed\" href=\"#checks\">The fit is too short to have been checked", Opening(desk));
    }

    [Fact]
    public void A_week_of_predictions_is_enough_to_pass()
    {
        using var desk = Farms.Desk();
        using var answer = JsonDocument.Parse(desk.Run($"update ~ --from 7 {Quick} --json").Output);
        Assert.True(answer.RootElement.GetProperty("verdict").GetProperty("passed").GetBoolean());
    }

    [Fact]
    public void Reports_moved_between_age_groups_sound_the_alarm_though_their_total_is_as_expected()
    {
        using var town = new Town();
        int moved = town.Counts.Single(row => row is (Town.Days, "0-14", _)).Count;
        int Change((int Day, string Group, int) row) =>
            row.Day < Town.Days ? 0
            : row.Group == "0-14" ? -moved
            : moved;
        var rows = town.Counts.Select(row => $"{row.Day},{row.Group},{row.Count + Change(row)}\n");
        var desk = town.Desk.Write("confirmed.csv", "day,age_group,count\n" + string.Concat(rows));
        var (_, output, notes) = desk.Run($"update ~ --from 20 {Quick}");

        Assert.Contains("Alarm on day 30: 'confirmed' in the group '0-14' was 0 where", notes);
        Assert.StartsWith("Recent data does not fit the model.", output);
        Assert.DoesNotContain("30", Alarms(desk, "checks", "day"));
        Assert.Contains("<figcaption>confirmed: Age 0-14</figcaption>", Page(desk));
    }

    [Fact]
    public void With_nothing_hidden_a_remote_case_is_named_and_its_id_stays_text()
    {
        using var desk = Farms.Desk();
        desk.Write("model.toml", Farms.ObservedModel);
        desk.Write("units.csv", Farms.Units(6) + "<b>far,40,40,100\n");
        desk.Write("events.csv", Farms.Infections() + "<b>far,14,\n");

        string notes = desk.Run($"update ~ --from 12 {Quick}").Errors;
        Assert.Contains("Alarm on day 14: case <b>far is very unlikely", notes);
        string page = File.ReadAllText(desk["results/report.html"]);
        Assert.Contains("Case &lt;b&gt;far does not fit the model", page);
        Assert.DoesNotContain("<b>far", page);
    }

    private static Desk Misleading(string name)
    {
        var desk = new Desk();
        foreach (string path in Directory.GetFiles(Checkout.Path($"tests/Daybreak.Tests/Updating/Misleading/{name}")))
        {
            desk.Write(Path.GetFileName(path), File.ReadAllText(path));
        }

        return desk;
    }

    private static string Page(Desk desk) => WebUtility.HtmlDecode(File.ReadAllText(desk["results/report.html"]));

    private static string Opening(Desk desk) => Page(desk).Split("<section id=\"brief\">")[1].Split("</section>")[0];

    private static IEnumerable<string> Alarms(Desk desk, string table, string column) =>
        desk.Rows($"results/{table}.csv").Where(row => row["alarm"] == "TRUE").Select(row => row[column]);
}
