using static Daybreak.Tests.Input.Shaped;

namespace Daybreak.Tests.Input;

/// <summary>Tags, totals, repeats and counts, as agencies write them.</summary>
public class AgencyLayoutTests
{
    [Theory]
    [InlineData("day,note,count / #date,,#affected +infected / 1,,5")]
    [InlineData("note,day,count / ,#date+reported,#affected / ,1,5")]
    [InlineData("#date,#affected / day,count / 1,5")]
    [InlineData("day,count / ## the day,the count / 1,5")]
    [InlineData("## columns,day,count / day,count / ##,integer / 1,5")]
    public void Tags_and_remarks_are_no_data(string text) => Of(text).AssertCounts("5");

    [Fact]
    public void Ids_and_cells_that_look_like_tags_are_data()
    {
        Assert.Equal("#a #b", Of("id,notified / #a, / #b,3", expected: ["id"]).Cells("id"));
        Of("day,count / #######,5 / 2,6").AssertCounts("5 6");
    }

    [Theory]
    [InlineData("day,count / 1,2 / 2,3 / Total,5", "row 4")]
    [InlineData("day,count / Gesamt,5 / 1,2 / 2,3", "row 2")]
    [InlineData("note,day,count,rate / ,1,2,0.5 / ,2,3,0.7 / Total général,,5,0.6", "row 4")]
    public void A_true_total_is_set_aside(string text, string row) => Of(text).AssertCounts("2 3", row, "set aside");

    [Fact]
    public void Subtotals_are_set_aside()
    {
        Of("day,count / 1,1 / 2,2 / Subtotal,3 / 3,3 / 4,4 / Subtotal,7 / Total,10")
            .AssertCounts("1 2 3 4", "rows 4, 7, 8");
        Of("day,age_group,count / 1,0,1 / 1,1+,2 / 2,0,3 / 2,1+,4 / Total,0,4 / Total,1+,6")
            .AssertCounts("1 2 3 4", "rows 6, 7");
    }

    [Fact]
    public void A_total_that_is_not_the_sum_is_named()
    {
        AssertRefused(
            () => Of("day,count / 1,2 / 2,3 / Total,6"),
            "row 4",
            "not the sum",
            "drop = { day = \"Total\" }"
        );
        var farms = Of("id,herd / a,1 / Total,9 / b,2", expected: ["id"]);
        Assert.Equal("a Total b", farms.Cells("id"));
        Assert.Contains("'Total' in row 3", Assert.Single(farms.File.Warnings));
    }

    [Fact]
    public void Totals_over_ages_are_left_to_the_readers()
    {
        Of("age_group,day,count / 0-4,1,2 / 5+,1,3 / Total,1,5").AssertCounts("2 3 5");
        Assert.Equal(3, Of("age_group,population / 0-4,2 / 5+,3 / Total,6", expected: ["population"]).Table.Count);
    }

    [Fact]
    public void A_line_list_keeps_its_repeats()
    {
        const string Cases = "day,sex / 1,f / 1,f / 2,m";
        Assert.Equal("1 1 2", Of(Cases, "counts = 'line-list'").Cells("day"));
        var recognised = Of(Cases);
        Assert.Equal(1, recognised.Table.RepeatCount);
        recognised.Table.KeepRepeats();
        Assert.Equal("1 1 2", recognised.Cells("day"));
        Assert.Empty(recognised.File.Warnings);
    }

    [Theory]
    [InlineData("<5", 0, 4)]
    [InlineData("<= 4", 0, 4)]
    [InlineData("≤4", 0, 4)]
    [InlineData("1 to 4", 1, 4)]
    [InlineData("1–4", 1, 4)]
    [InlineData(">100", 101, double.PositiveInfinity)]
    [InlineData("1,000+", 1000, double.PositiveInfinity)]
    [InlineData("-2", -2, -2)]
    [InlineData(".a", double.NaN, double.NaN)]
    [InlineData("None", double.NaN, double.NaN)]
    public void A_censored_count_has_bounds(string cell, double least, double most)
    {
        var ranges = Of($"day;count / 1;{cell}").Table.Require("count").CountRanges(allowNegative: true);
        Assert.Equal((least, most), (ranges.Least[0], ranges.Most[0]));
    }

    [Theory]
    [InlineData("suppressed", "missing = [\"suppressed\"]")]
    [InlineData("..", "missing = [\"..\"]")]
    [InlineData("-99", "missing = [-99]")]
    [InlineData("4-1", "wanted a number")]
    public void A_code_among_counts_is_named(string cell, string advice) =>
        AssertRefused(
            () => Of($"day,count / 1,3 / 2,{cell}").Table.Require("count").CountRanges(),
            $"'{cell}' in row 3",
            advice
        );

    [Theory]
    [InlineData("day\tcount / 1\t12.429 / 2\t13.000 / 3\t14.857")]
    [InlineData("day;count / 1;12,429 / 2;900 / 3;1,143")]
    [InlineData("day,count / 1,\"12,429\" / 2,\"14,857\"")]
    public void Weekly_means_are_not_thousands(string text) =>
        AssertRefused(Of(text).Table.Require("count").Counts, "decimals", "mean");

    [Theory]
    [InlineData("850", 0)]
    [InlineData("2", 1)]
    [InlineData("1.350", 1)]
    public void Thousands_among_counts_are_noted_unless_smaller_counts_lead_up_to_them(string first, int warnings)
    {
        var shaped = Of($"day|count / 1|{first} / 2|1.204");
        Assert.Equal(1204, shaped.Table.Require("count").Counts()[1]);
        Assert.Equal(warnings, shaped.File.Warnings.Count);
    }
}
