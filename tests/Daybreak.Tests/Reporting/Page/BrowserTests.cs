using System.Globalization;
using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Reporting.Page;

public class BrowserTests(Browser browser) : IClassFixture<Browser>
{
    private const string Markup = """</script><img src=x onerror="alert(1)"><a href="x">&amp;<b>%{x}""";

    [SkippableTheory]
    [InlineData(
        "units",
        "beta",
        "Risk map|Units most at risk|New cases, and the infections behind them|Infected but not yet "
            + "found|Kernel by distance|Susceptibility by herd|When it was introduced|Likeliest first case|Who "
            + "infected whom|Units lost|Days until it is over"
    )]
    [InlineData(
        "population",
        "psi",
        "New infections each day|New infections by age|Share infected so far, by age|confirmed|Age 0-14|Age "
            + "15+|Infections on the worst day"
    )]
    public async Task The_page_that_update_writes_is_whole_and_agrees_with_its_tables(
        string kind,
        string parameter,
        string figures
    )
    {
        using var desk = Samples.Of(kind);
        desk.Run("update ~ --from 8 --until 14 --particles 200 --threads 1 --days 10 --policies ~/policies.toml");
        await using var tab = await browser.Open(desk["results/report.html"]);
        await tab.AssertSound();
        string[] common =
        [
            "Where things stand",
            "What changed",
            "Reproduction number",
            "New infections",
            parameter,
            "Parameters in pairs",
            "Log score of each day",
        ];
        Assert.Empty(figures.Split('|').Concat(common).Except(await tab.Texts("h2, h3, figcaption")));
        Assert.Equal(2, (await tab.Texts("#checks .verdict")).Length);

        async Task AssertDrawn(string chart, string layer, IEnumerable<string> cells)
        {
            double[] drawn = await tab.Get<double[]>(
                $"document.querySelector('{chart} .plot').data.findLast(trace => "
                    + $"trace.hovertext?.[0].includes('{layer}')).y"
            );
            Assert.Equal(
                cells.Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
                drawn,
                (exact, shown) => Math.Abs(exact - shown) <= 1e-4 * Math.Abs(exact)
            );
        }

        string target = kind == "units" ? "notified" : "infections";
        await AssertDrawn(
            "#course",
            "orecast",
            desk.Rows("results/forecast.csv")
                .Where(row => (row["target"], row["location"], row["output_type_id"]) == (target, "all", "0.5"))
                .Select(row => row["value"])
        );
        await AssertDrawn(
            $"#parameters figure:has([aria-label={parameter}])",
            "Estimate",
            desk.Rows("results/summary.csv").Where(row => row["variable"] == parameter).Select(row => row["q50"])
        );
        Assert.Equal(
            desk.Rows("results/policies.csv").Select(row => row["policy"]).Distinct(),
            await tab.Texts("#policies .card:first-of-type td:first-child")
        );
        await tab.Page.HoverAsync("#course .nsewdrag");
        await tab.Page.WaitForExpressionAsync(
            @"/\d.* to /.test(document.querySelector('#course .hoverlayer').textContent)"
        );
        if (kind == "units")
        {
            Assert.Equal(
                desk.Rows("results/risk.csv").Take(5).Select(row => row["id"]),
                (await tab.Texts("#risk td:first-child"))[..5]
            );
        }
    }

    [SkippableTheory]
    [InlineData("units", "F2", "market")]
    [InlineData("population", "swabs", "5-14")]
    public async Task Names_that_look_like_markup_stay_text_and_fit_a_phone(string kind, string inText, string inChart)
    {
        var invented = new Invented(name => name + Markup);
        await using var tab = await browser.Open(
            kind == "units" ? invented.Units(500) : invented.Population(),
            width: 360
        );
        await tab.AssertSound();
        Assert.Empty(await tab.Texts("img, [href=x], svg a"));
        Assert.Equal(["Invented" + Markup], await tab.Texts("h1"));
        Assert.Contains(await tab.Texts("td, h3"), text => text.StartsWith(inText + Markup, StringComparison.Ordinal));
        Assert.Contains(await tab.Texts("svg text"), text =>
            text.StartsWith(inChart + "</script>", StringComparison.Ordinal)
        );
    }

    [SkippableFact]
    public async Task A_country_can_be_sorted_searched_zoomed_and_printed()
    {
        const string Rows = "#risk tbody tr:not([hidden])",
            Map = "document.querySelector('[data-draw=map] .plot').layout";
        await using var tab = await browser.Open(Invented.Plain.Units(160_000));
        Assert.Equal("F11200", (await tab.Texts($"{Rows} td"))[0]);

        await tab.Click("#risk th:last-child");
        double[] onward = await tab.Get<double[]>(
            $"[...document.querySelectorAll('{Rows} td:last-child')].map(cell => Number(cell.textContent))"
        );
        Assert.Equal(200, onward.Length);
        Assert.Equal(onward.OrderDescending(), onward);

        await tab.Page.TypeAsync("#risk input", "f11234");
        Assert.Equal(["F11234"], await tab.Texts($"{Rows} td:first-child"));

        Task<double> Width() => tab.Get<double>($"{Map}.xaxis.range[1] - {Map}.xaxis.range[0]");
        double whole = await Width();
        await tab.Click($"{Rows} td");
        await tab.Page.WaitForExpressionAsync($"{Map}.images[0].sizex < {whole / 2}");
        Assert.Equal(await Width(), await tab.Get<double>($"{Map}.images[0].sizex"), 9);
        Assert.Equal(["F11234"], await tab.Texts("[data-draw=map] .annotation-text"));

        Assert.NotEmpty(await tab.Page.PdfDataAsync());
        await tab.AssertSound();
    }

    [SkippableTheory]
    [InlineData("units")]
    [InlineData("population")]
    public async Task Whatever_has_no_table_is_left_out(string kind)
    {
        await using var tab = await browser.Open(new ResultSet(kind, 3, []));
        await tab.AssertSound();
        Assert.Equal(["Summary"], await tab.Texts("nav a"));
    }
}
