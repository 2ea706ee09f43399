using static Daybreak.Tests.Input.Shaped;

namespace Daybreak.Tests.Input;

/// <summary>The settings that choose among a table's cells and rows: missing, keep, drop and as_of.</summary>
public class RowChoiceTests
{
    private const string Places =
        "place,date,count / 01,2024-01-06,1 / 02,2024-01-06,2 / US,2024-01-06,3 / 01,2024-01-13,4 / US,2024-01-13,5";

    private const string Revised =
        "place,date,count,rate,status,as_of / a,2024-01-06,10,0.1,early,2024-01-10 / "
        + "b,2024-01-06,20,0.2,early,2024-01-10"
        + " / a,2024-01-06,12,0.12,final,2024-01-17 / a,2024-01-13,30,0.3,early,2024-01-17"
        + " / a,2024-01-06,13,0.13,final,2024-01-24";

    [Theory]
    [InlineData("-99", "-99.0", "99")]
    [InlineData("9999", "9999", "9.999")]
    [InlineData("'unknown'", "UNKNOWN", "known")]
    [InlineData("1900-01-01", "01/01/1900", "1900-01-02")]
    [InlineData("1900-01-01", "1900-01-01 00:00:00", "01/01/2000")]
    [InlineData("9999-12-31", "31.12.9999", "31.12.1999")]
    public void A_code_for_missing_matches_however_it_is_spelt(string code, string coded, string other) =>
        Of($"day,count / 1,{coded} / 2,{other}", $"missing = [{code}]").AssertCounts($"_ {other}");

    [Fact]
    public void Codes_may_be_for_one_column_and_add_to_those_of_all_tables()
    {
        var shaped = Of(
            "day,n / 9,9 / 10,-1 / 11,3",
            "columns = { count = 'n' }, missing = { count = 9 }",
            "missing = [-1]"
        );
        Assert.Equal("9 10 11", shaped.AssertCounts("_ _ 3").Cells("day"));
        var misspelt = Of("day,count / 1,2", "missing = { cuont = 9 }");
        Sample.AssertSays(Assert.Throws<DaybreakException>(misspelt.File.Finish).Message, "Did you mean 'count'");
    }

    [Theory]
    [InlineData("keep = { place = 'us' }", "3 5")]
    [InlineData("keep = { place = '01' }", "1 4")]
    [InlineData("keep = { place = [1, 2] }", "1 2 4")]
    [InlineData("drop = { place = 'US' }, keep = { date = 2024-01-06 }", "1 2")]
    [InlineData("keep = { date = { from = 2024-01-07 } }", "4 5")]
    [InlineData("drop = { count = { from = 2, to = 4 } }", "1 5")]
    [InlineData("weeks = 'mmwr', keep = { date = { from = '2024-W02', to = '2024-W02' } }", "4 5")]
    public void Filters_choose_rows(string settings, string counts) => Of(Places, settings).AssertCounts(counts);

    [Theory]
    [InlineData("week,count / 2022-W39,1 / 2022-W40,2 / 2023-W9,3 / 2023-W21,4")]
    [InlineData("week,count / 202239,1 / 202240,2 / 202309,3 / 202321,4")]
    [InlineData("year,week,count / 2022,9,1 / 2022,40,2 / 2023,9,3 / 2023,40,4")]
    public void A_range_of_weeks_runs_over_the_new_year(string text) =>
        Of(text, "keep = { week = { from = '2022-W40', to = '2023-W20' } }").AssertCounts("2 3");

    [Theory]
    [InlineData("keep = { place = '1' }", "It has '01', '02', 'US'")]
    [InlineData("drop = { plaec = 'US' }", "Did you mean 'place'")]
    [InlineData("keep = { date = { to = 2020-01-01 } }", "'2024-01-06', '2024-01-13'")]
    [InlineData("keep = { date = { from = 2024-02-01, to = 2024-01-01 } }", "comes after")]
    [InlineData("keep = { place = '02', date = 2024-01-13 }", "no row of t.csv is left")]
    [InlineData("keep = 'US'", "keep = { location")]
    public void A_filter_that_cannot_be_meant_is_refused(string settings, string message) =>
        AssertRefused(() => Of(Places, settings), message);

    [Fact]
    public void A_range_does_not_lose_a_misspelt_date() =>
        AssertRefused(
            () => Of("date,count / 2024-01-06,1 / 2024-O1-07,2", "keep = { date = { from = 2024-01-01 } }"),
            "row 3"
        );

    [Fact]
    public void Dropped_rows_raise_no_alarm_and_the_others_keep_their_numbers()
    {
        var shaped = Of("place,day,count / b,1,1 / b,1,1 / a,1,x / b,Total,7", "keep = { place = 'a' }")
            .AssertCounts("x");
        AssertRefused(shaped.Table.Require("count").Counts, "'x' in row 4");
        Assert.Equal(
            "t.csv: count. keep by 'place' left 1 of 4 rows. Not used: day.",
            Assert.Single(shaped.File.DescribeTables())
        );
    }

    [Theory]
    [InlineData("as_of = 2024-01-16", "10 20")]
    [InlineData("as_of = 2024-01-17", "20 12 30")]
    [InlineData("as_of = 2025-01-01, keep = { place = 'a' }", "30 13")]
    [InlineData(
        "as_of = 2024-01-17, sum_over = ['place'], drop = { date = 2024-01-13 }, missing = { status = 'final' }",
        "32"
    )]
    public void Each_row_has_its_latest_version(string settings, string counts) =>
        Of(Revised, settings).AssertCounts(counts);

    [Fact]
    public void A_row_that_a_whole_snapshot_lacks_is_named()
    {
        string Snapshot(int days, string issue) =>
            string.Concat(Enumerable.Range(1, days).Select(day => $" / {day},{day},{issue}"));
        string first = "day,count,issue" + Snapshot(5, "2024-01-10");
        Of(first + Snapshot(6, "2024-01-11"), "as_of = 2024-01-11").AssertCounts("1 2 3 4 5 6");
        Of(first + Snapshot(4, "2024-01-11"), "as_of = 2024-01-11")
            .AssertCounts("5 1 2 3 4", "row 6", "keep = { issue = \"2024-01-11\" }");
    }

    [Fact]
    public void A_case_is_followed_through_its_versions_by_its_id()
    {
        var cases = Of("id,notified,as_of / a,3,5 / b,4,5 / a,2,6 / a,1,7", "as_of = 6", expected: ["id", "notified"]);
        Assert.Equal("4 2", cases.Cells("notified"));
    }

    [Theory]
    [InlineData("sum_over = ['place']", "as_of = 2024-01-24")]
    [InlineData("sum_over = ['place', 'as_of']", "never added")]
    [InlineData("keep = { place = 'a', as_of = { to = 2024-01-17 } }, sum_over = ['status']", "never added")]
    [InlineData("counts = 'line-list'", "once in each version")]
    [InlineData("as_of = 2024-01-01", "The first version is '2024-01-10'")]
    public void Versions_are_never_added(string settings, string message) =>
        AssertRefused(() => Of(Revised, settings), message);

    [Fact]
    public void Rows_that_clash_get_the_setting_that_parts_them()
    {
        var table = Of(Revised).Table;
        Sample.AssertSays(
            table.Difference(0, 1)!,
            "differ in 'place' ('a' and 'b').",
            "keep = { place = \"a\" }",
            "sum_over = [\"place\"]"
        );
        Sample.AssertSays(table.Difference(2, 4)!, "{ file = \"t.csv\", as_of = 2024-01-24 }");
        Assert.DoesNotContain("sum_over", table.Difference(0, 2));
        Assert.Null(Of("day,count,rate / 1,2,0.5 / 1,3,0.7").Table.Difference(0, 1));
    }
}
