using System.Globalization;
using System.Net;
using Daybreak.Models.Units.Outputs;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Outputs;

/// <summary>
/// The files, the terminal and the page of open outbreaks, as a user meets them. The data is invented.
/// </summary>
public class OpenReportTests
{
    private const string Quick = "--particles 200 --threads 1 --days 0";

    private const string Farms = """
        id,x,y,notified,removed
        again,0,0,2,3
        gone,1,0,,
        long gone,0,1,,
        next,1,1,,
        never,2,0,,
        stays,0,2,,
        """;

    private const string Flocks = """
        id,entered,left,planned
        again,,3,
        again,5,,
        gone,1,4,
        long gone,-20,-10,
        next,8,30,yes
        stays,,,
        """;

    private const string Poultry = """
        [data]
        units = "units.csv"
        stays = "stays.csv"
        start = 0
        [transmission]
        infectivity = "beta"
        kernel = "exp(-d)"
        imported = 0.25
        [periods]
        to_notification = "table(0.5, 0.5)"
        [parameters]
        beta = "gamma(shape = 2, rate = 10)"
        """;

    private const string Town = """
        [data]
        units = "units.csv"
        start = 0
        [transmission]
        infectivity = "beta"
        spark = 0.01
        [periods]
        to_notification = "table(0.5, 0.5)"
        [detection]
        share = "p"
        [parameters]
        beta = "gamma(shape = 2, rate = 100)"
        p = "beta(a = 4, b = 4)"
        """;

    private const string People = "id,notified\na,3\nb,6\nc,\nd,\ne,\nf,\ng,\nh,\n";

    [Fact]
    public void Each_site_has_one_row_and_no_empty_one_is_to_be_visited()
    {
        using var desk = new Desk().Write("model.toml", Poultry).Write("units.csv", Farms).Write("stays.csv", Flocks);
        string output = desk.Run($"update ~ --from 5 --until 6 {Quick}").Output;

        var risk = desk.Rows("results/risk.csv").ToDictionary(row => row["id"]);
        string[] expected =
        [
            "again: at risk",
            "gone: left",
            "long gone: left",
            "never: absent",
            "next: absent",
            "stays: at risk",
        ];
        Assert.Equal(
            expected,
            risk.Values.Select(row => $"{row["id"]}: {row["status"]}").Order(StringComparer.Ordinal)
        );
        Assert.Equal(("5", "1", "4"), (risk["again"]["entered"], risk["gone"]["entered"], risk["gone"]["left"]));

        // The planned flock arrives infected one time in four, and 1,000 futures give that to within 4 × 0.014.
        Assert.InRange(Number(risk["next"]["p_infected_7d"]), 0.25 - 0.056, 1);
        Assert.Equal("0", risk["never"]["p_infected_7d"]);

        Assert.Equal([2, 3, 3, 2, 1, 2, 2], desk.Numbers("results/occupancy.csv", "present"));
        Assert.Contains("Of 4 stays since the start, 2 are present, 1 has left and 1 has been removed.", output);
        Assert.Contains("1</b> is a known case", Page(desk));
        Assert.Contains("Importation beside spread", Page(desk));
        Assert.All([output, Section(desk, "risk")], text => Assert.DoesNotMatch(@"\bgone\b|>next<|""next""", text));
    }

    [Fact]
    public void A_share_that_the_data_cannot_settle_is_named_in_the_notes_the_terminal_and_an_amber_verdict()
    {
        using var desk = new Desk().Write("model.toml", Town).Write("units.csv", People);
        var (_, output, notes) = desk.Run($"update ~ --from 1 --until 8 {Quick}");

        const string Headline = "Recent data fits the model, but the prior decides the share notified";
        Assert.Contains("The prior is doing the work for p, which sets the share notified.", notes);
        Assert.StartsWith(Headline, output);
        Assert.Contains("never to be notified", output);
        Assert.Contains($"verdict qualified\" href=\"#checks\">{Headline}", Page(desk));
        Assert.Equal("beta", desk.Rows("results/priors.csv").Single()["rate"]);
    }

    [Fact]
    public void A_fixed_share_and_an_infection_that_never_ends_are_stated_as_assumptions()
    {
        string model = Town.Replace("\"beta(a = 4, b = 4)\"", "0.7");
        using var desk = new Desk().Write("model.toml", model).Write("units.csv", People);
        string output = desk.Run($"update ~ --from 6 {Quick}").Output;

        Assert.Contains("70% of infections are ever notified", output);
        Assert.Contains("Nothing ends an infection that is never notified", output);
        Assert.All(desk.Numbers("results/reproduction.csv", "mean"), mean => Assert.InRange(mean, 0, 8));
        Assert.False(File.Exists(desk["results/priors.csv"]));
    }

    [Fact]
    public void Where_only_tests_reveal_infections_they_are_what_is_checked_and_shown()
    {
        string model = Town.Replace("\"beta(a = 4, b = 4)\"", "0")
            .Replace("start = 0", "start = 0\ntests = \"tests.csv\"");
        using var desk = new Desk()
            .Write(
                "model.toml",
                model.Replace("[periods]\nto_notification = \"table(0.5, 0.5)\"", "[tests]\nsensitivity = 0.9")
            )
            .Write("units.csv", "id\na\nb\nc\nd\n")
            .Write("tests.csv", "id,day,result\na,2,negative\nb,2,negative\na,4,positive\nc,4,negative\n");
        string output = desk.Run($"update ~ --from 1 {Quick}").Output;

        var checks = desk.Rows("results/checks.csv").Select(row => $"{row["day"]} {row["target"]} {row["observed"]}");
        Assert.Equal(["2 positive_tests 0", "4 positive_tests 1"], checks);
        Assert.DoesNotContain("notified", desk.Rows("results/epidemic.csv").Select(row => row["variable"]));
        Assert.DoesNotContain("p_notified_7d", output);
        Assert.Contains("with 1 positive test in the last 7 days", Page(desk));
        Assert.Contains("Positive tests, and the infections behind them", Page(desk));
    }

    [Fact]
    public void A_pool_has_one_row_whose_risk_is_that_of_one_listed_unit()
    {
        string model = Town.Replace("share = \"p\"", "").Replace("p = \"beta(a = 4, b = 4)\"", "");
        using var listed = new Desk().Write("model.toml", model).Write("units.csv", People);
        using var pooled = new Desk()
            .Write("model.toml", model.Replace("start = 0", "start = 0\nat_risk = 8"))
            .Write("units.csv", "id,notified\na,3\nb,6\n");
        Array.ForEach([listed, pooled], desk => desk.Run("update ~ --from 6 --particles 1000 --threads 1 --days 0"));

        var pool = Assert.Single(pooled.Rows("results/risk.csv"), row => row["status"] == "at risk");
        Assert.Equal("6", pool["count"]);

        // The risk is about 0.05, with a posterior spread of under 0.03, in 1,000 particles of each fit.
        Assert.Equal(listed.Numbers("results/risk.csv", "p_infected")[0], Number(pool["p_infected"]), 0.01);
        Assert.InRange(pooled.Rows("results/first_case.csv").Count, 1, 3);
        Assert.Contains("Of 8 units, <b>2</b> are known cases", Page(pooled));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    [InlineData(0.1)]
    public void The_width_of_a_normal_posterior_within_a_normal_prior_has_its_closed_form(double ratio)
    {
        // For Z normal with the variance v, the variance of Phi(Z) is asin(v / (1 + v)) / (2 pi).
        double exact = Math.Sqrt(12 * Math.Asin(ratio * ratio / (1 + (ratio * ratio))) / (2 * Math.PI));
        var posterior = new NormalPrior(3, 2 * ratio);
        double[] draws = [.. Enumerable.Range(0, 2000).Select(i => posterior.Quantile((i + 0.5) / 2000))];
        Assert.Equal(exact, PriorReliance.Width(new NormalPrior(3, 2).Quantile, draws), 0.005);
    }

    [Theory]
    [InlineData(0.9, 0.1, 0.0, true)]
    [InlineData(0.3, 0.9, -0.8, true)]
    [InlineData(0.3, 0.2, -0.8, false)]
    [InlineData(0.3, 0.9, -0.2, false)]
    public void A_prior_on_the_rate_can_do_the_work_too(
        double width,
        double rateWidth,
        double correlation,
        bool rests
    ) => Assert.Equal(rests, PriorTable.RestsOnPrior(width, rateWidth, correlation));

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static string Page(Desk desk) => WebUtility.HtmlDecode(File.ReadAllText(desk["results/report.html"]));

    private static string Section(Desk desk, string name) =>
        Page(desk).Split($"<section id=\"{name}\">")[1].Split("</section>")[0];
}
