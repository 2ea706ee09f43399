using Daybreak.Models.Populations.Reading;
using static Daybreak.Tests.Populations.Published;

namespace Daybreak.Tests.Populations;

/// <summary>Which columns give a stream's days, and how those go with the model's start and delays.</summary>
public class StreamTimeTests
{
    private const string Weekly = "week_ending,count|2024-01-06,20|2024-01-13,45|2024-01-20,31";

    [Theory]
    [InlineData("dateRep,day,month,year,cases|31/01/2024,31,1,2024,4|01/02/2024,1,2,2024,9")]
    [InlineData("year,month,day,cases|2024,Jan,31,4|2024,Feb,1,9")]
    [InlineData("date,day,cases|2024-01-31,31,4|2024-02-01,1,9")]
    [InlineData("Datum,day,cases|31.01.2024,Mittwoch,4|01.02.2024,Donnerstag,9")]
    [InlineData("date,year,week,cases|2024-01-31,2024,5,4|2024-02-01,2024,5,9")]
    public void Dates_win_over_their_parts(string table) =>
        Stream(table).AssertQuiet().AssertRows("2024-01-31 all=4; 2024-02-01 all=9");

    [Theory]
    [InlineData("date,day,count|2024-03-01,1,4|2024-03-02,2,9", "", "1 all=4; 2 all=9")]
    [InlineData("date,day,count|2024-03-05,5,4|2024-03-06,6,9", "start = 1", "5 all=4; 6 all=9")]
    [InlineData("year,month,day,count|2024,3,40,4|2024,3,41,9", "", "40 all=4; 41 all=9")]
    [InlineData("year,week,count|2024,1,4|2024,2,9", "", "1..7 all=4; 8..14 all=9")]
    public void A_count_of_days_or_weeks_stays_one(string table, string data, string rows) =>
        Stream(table, data: data).AssertQuiet().AssertRows(rows);

    [Theory]
    [InlineData("year,week,count|2020,53,4|2021,1,9")]
    [InlineData("iso_year,iso_week,count|2020,53,4|2021,1,9")]
    [InlineData("Jahr,KW,count|2020,53,4|2021,1,9")]
    [InlineData("year,week,date,count|2020,53,2021-01-03,4|2021,1,2021-01-10,9")]
    [InlineData("season,week,count|2020/21,53,4|2020/21,1,9")]
    [InlineData("year_week,count|2020-W53,4|2021-W01,9")]
    public void A_year_goes_with_its_week(string table) =>
        Stream(table, data: "weeks = 'iso'")
            .AssertQuiet()
            .AssertRows("2020-12-28..2021-01-03 all=4; 2021-01-04..2021-01-10 all=9");

    [Fact]
    public void Weeks_of_the_year_need_their_rule()
    {
        Stream("MMWRYEAR,MMWRWEEK,count|2020,53,4|2021,1,9").AssertRefused("MMWRYEAR", "weeks = \"iso\"");
        Stream("year,week,count|2020,40,4|2020,41,9").AssertWarns("'year' was not used", "weeks = \"iso\"");
    }

    [Fact]
    public void Days_and_weeks_that_lack_their_year_are_named()
    {
        Stream("month,day,count|3,31,4|4,1,9").AssertRefused("start again", "year");
        Stream("month,day,count|3,10,4|4,11,9").AssertQuiet();
        Stream("week,count|41,4|42,9", data: "start = 2023-09-01").AssertWarns("weeks of the year");
    }

    [Fact]
    public void Mondays_under_week_are_named()
    {
        const string Mondays = "week,count|2024-01-08,4";
        Stream(Mondays).AssertWarns("Mondays", "last day", "week_starting").AssertRows("2024-01-02..2024-01-08 all=4");
        Stream(Mondays, data: "weeks = 'iso'").AssertWarns("first day").AssertRows("2024-01-08..2024-01-14 all=4");
        Stream(Mondays, "columns = { week_starting = 'week' }")
            .AssertQuiet()
            .AssertRows("2024-01-08..2024-01-14 all=4");
        Stream("week,count|2024-01-07,4", data: "weeks = 'iso'").AssertQuiet();
        Stream("week,count|2024-01-06,4").AssertQuiet();
    }

    [Theory]
    [InlineData("date,count|2023-12-30,4|2024-01-02,9", "date = { from = 2024-01-02 }", "2024-01-02 all=9")]
    [InlineData("year,week,count|2023,52,4|2024,1,9", "week = { from = \"2024-W1\" }", "2024-01-01..2024-01-07 all=9")]
    public void Rows_before_the_start_get_a_filter_that_works(string table, string filter, string rows)
    {
        const string Data = "start = 2024-01-01\nweeks = 'iso'";
        Stream(table, data: Data).AssertRefused("row 2", "earlier start", $"keep = {{ {filter} }}");
        Stream(table, $"keep = {{ {filter} }}", Data).AssertRows(rows);
    }

    [Fact]
    public void Reports_before_the_delay_allows_any_are_named()
    {
        var late = Stream("date,count|2024-03-20,80|2024-03-21,70")
            .Set("streams.confirmed", "delay = { mean = 6, sd = 2 }");
        late.AssertWarns("150 reports", "start = 2024-03-08");
        late.Set("data", "start = 2024-03-08").AssertQuiet();
        late.Edit("mean = 6", "mean = 2").AssertQuiet();
    }

    [Theory]
    [InlineData(21, new[] { 1, 0.9, 0.6 })]
    [InlineData(28, new[] { 1, 1, 0.9 })]
    [InlineData(22, new[] { 1, 0.9, 0.6 })]
    [InlineData(27, new[] { 1, 0.9, 0.6 })]
    public void A_week_is_as_complete_as_its_age_allows(int today, double[] expected)
    {
        var sample = Stream(Weekly)
            .Set("streams.confirmed", "reporting_delay = { weeks = [0.6, 0.3, 0.1] }")
            .AssertQuiet();
        var model = sample.Open(PopulationFile.Read).Model.AsOf(today);
        var found = model.Rows.Select(row => row.Days.Each().Average(day => model.Streams[0].ArrivedShare(row, day)));
        Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Shares_in_the_wrong_unit_are_named()
    {
        Stream(Weekly).Set("streams.confirmed", "reporting_delay = [0.6, 0.4]").AssertWarns("{ weeks = [0.6, 0.4] }");
        Stream(Weekly).Set("streams.confirmed", "reporting_delay = { days = [0.6, 0.4] }").AssertQuiet();
        Stream(Daily("4 2"))
            .Set("streams.confirmed", "reporting_delay = { weeks = [0.6, 0.4] }")
            .AssertWarns("rows are days");
    }
}
