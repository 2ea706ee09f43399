using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Daybreak.Models.Forecasting;
using Daybreak.Reporting.Page;
using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;
using Daybreak.Tests.Forecasting;
using Daybreak.Updating;

namespace Daybreak.Tests.Reporting.Page;

public class WordingTests
{
    [Theory]
    [InlineData("Of 500 units, 10 are known cases")]
    [InlineData("An estimated 144 (115 to 173) more are infected but not yet found.")]
    [InlineData("The reproduction number is 1.40 (1.12 to 1.68), so the outbreak is growing.")]
    [InlineData("Expect 280 (147 to 413) new cases in the next 7 days.")]
    [InlineData("units F35 (90%), F36 (82%) and F37 (75%).")]
    [InlineData("The estimate of undetected infections rose from 140 to 144 since yesterday.")]
    [InlineData("Of the policies, Vaccinate is the likeliest (67%) to give the fewest infections in the next 40 days.")]
    [InlineData("Recent data does not fit the model")]
    public void The_opening_for_units_says(string sentence) =>
        Assert.Contains(sentence, Opening(Invented.Plain.Units(500)));

    [Theory]
    [InlineData("An estimated 24,000 (19,200 to 28,800) people were infected today.")]
    [InlineData("10% (8.0% to 12%) of the population has been infected, and 20% of the hardest-hit age group, 0-4.")]
    public void The_opening_for_a_population_says(string sentence) =>
        Assert.Contains(sentence, Opening(Invented.Plain.Population()));

    [Theory]
    [InlineData(0.7, 0.99, "the outbreak is shrinking")]
    [InlineData(0.99, 3, "not clear whether the outbreak is growing")]
    public void A_trend_is_claimed_only_when_the_whole_interval_shows_it(double low, double high, string claim)
    {
        var table = new ResultTable("reproduction", ["day", .. Estimate.Columns]);
        table.Add(5, 1.0, 1.0, low, (low + high) / 2, high);
        Assert.Contains(claim, Opening(new ResultSet("units", 5, [table])));
    }

    [Theory]
    [InlineData(0, "0%")]
    [InlineData(0.0004, "<0.1%")]
    [InlineData(0.034, "3.4%")]
    [InlineData(0.0996, "10%")]
    [InlineData(0.9999, ">99%")]
    [InlineData(1, "100%")]
    public void A_chance_is_never_rounded_to_a_certainty(double chance, string said) =>
        Assert.Equal(said, Words.Percent(chance));

    [Fact]
    public void A_weekly_forecast_is_brought_to_the_scale_of_days()
    {
        var weeks = new ForecastTable(new ForecastHorizon(new NumberedDays(), Today: 5, Steps: 14, StepsPerRow: 7));
        weeks.AddCounts("infections", ForecastTable.Everywhere, futures: 10, (_, step) => step < 7 ? 20 : 30);
        Assert.Contains(
            "By day 19, expect 30 infections a day.",
            Opening(new ResultSet("population", 5, [weeks.Table]))
        );
    }

    [Fact]
    public void The_page_is_the_same_in_every_locale()
    {
        byte[] plain = Write(Invented.Plain.Units(500));
        var usual = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat =
            {
                NumberDecimalSeparator = ",",
                NumberGroupSeparator = ".",
                NegativeSign = "−",
            },
        };
        try
        {
            Assert.Equal(plain, Write(Invented.Plain.Units(500)));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }

    [Fact]
    public void A_country_makes_a_page_small_enough_to_email() =>
        Assert.InRange(Write(Invented.Plain.Units(160_000)).Length, 1e6, 3e6);

    private static byte[] Write(ResultSet results)
    {
        using var stream = new MemoryStream();
        ReportPage.Write(stream, results, ModelKinds.ReportOf(results));
        return stream.ToArray();
    }

    private static string Opening(ResultSet results) =>
        WebUtility.HtmlDecode(
            Regex.Replace(
                Regex
                    .Match(Encoding.UTF8.GetString(Write(results)), "<section.*?</section>", RegexOptions.Singleline)
                    .Value,
                "<[^>]*>",
                ""
            )
        );
}
