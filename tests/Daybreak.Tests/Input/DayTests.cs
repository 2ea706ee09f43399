using System.Globalization;
using Daybreak.Input;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

public class DayTests
{
    [Fact]
    public void Dates_that_fit_both_orders_need_a_format()
    {
        var open = Notified("03/04/2001", "05/04/2001");
        open.AssertRefused(
            "units.csv, column 'notified'",
            "'03/04/2001' in row 2",
            "day-first or month-first",
            "date_format"
        );
        Assert.Equal(["2001-04-03", "2001-04-05"], open.Set("data", "date_format = 'day-first'").NotifiedDays());
        Assert.Equal(["2001-03-04", "2001-05-04"], open.Set("data", "date_format = '%m/%d/%Y'").NotifiedDays());
        Assert.Equal(["2001-03-04"], Notified("01/03/04").Set("data", "date_format = 'yy/mm/dd'").NotifiedDays());
        Town.With("serology.csv", "date,tested,positive\n04/05/2009,90,4\n")
            .AssertRefused("serology.csv, column 'date'", "date_format");
    }

    [Fact]
    public void A_tables_own_format_overrides_the_general_one() =>
        Assert.Equal(
            ["2001-03-04"],
            Notified("03/04/2001")
                .Edit("\"units.csv\"", "{ file = 'units.csv', date_format = 'month-first' }")
                .Set("data", "date_format = 'day-first'")
                .NotifiedDays()
        );

    [Fact]
    public void One_column_has_one_format()
    {
        Notified("03/01/2014", "01/23/2016")
            .Set("data", "date_format = 'day-first'")
            .AssertRefused("'01/23/2016' in row 3", "day-first");
        Notified("14/03/2001", "15/03/2001", "03/16/2001")
            .AssertRefused("'03/16/2001' in row 4", "One column has one format");
    }

    [Theory]
    [InlineData("31/11/2018")]
    [InlineData("2018-02-29")]
    [InlineData("yesterday")]
    [InlineData("25")]
    public void A_cell_among_dates_that_is_no_date_is_named(string cell)
    {
        Notified("30/11/2018", cell)
            .AssertRefused("units.csv, column 'notified'", $"'{cell}' in row 3", "wanted a date");
        Town.Edit("serology.csv", "2009-05-04", cell)
            .AssertRefused("serology.csv, column 'date'", $"'{cell}' in row 3", "wanted a date");
    }

    [Fact]
    public void A_serial_number_among_dates_is_read_and_said_to_be() =>
        Assert.Equal(
            ["2018-07-19", "2018-07-20"],
            Notified("2018-07-19", "43301").AssertWarns("'43301' in row 3", "Excel serial", "2018-07-20").NotifiedDays()
        );

    [Fact]
    public void A_whole_column_of_serial_numbers_is_dates_unless_the_start_is_a_number()
    {
        Assert.Equal(
            ["2018-07-20", "2018-07-22"],
            Notified("43301", "43303").AssertWarns("Excel serial numbers").NotifiedDays()
        );
        Assert.Equal(["43301", "43303"], Notified("43301", "43303").Set("data", "start = 43290").NotifiedDays());
    }

    [Theory]
    [InlineData("2010-03-15", "after the rest")]
    [InlineData("1901-03-15", "before the rest")]
    public void A_date_years_from_the_rest_is_a_typing_error(string cell, string side)
    {
        Notified("2001-03-14", cell, "2001-03-16")
            .AssertRefused($"'{cell}' in row 3", side, "typing error", "longest_gap");
        Town.Edit("serology.csv", "2009-05-04", "2090-05-04")
            .AssertRefused("serology.csv", "'2090-05-04' in row 3", "typing error");
    }

    [Fact]
    public void A_slip_of_one_year_is_a_warning() =>
        Notified("2001-03-14", "2002-03-15", "2001-03-16").AssertWarns("'2002-03-15' in row 3", "typing error");

    [Fact]
    public void A_long_gap_can_be_declared() =>
        Assert.Empty(Notified("2001-03-14", "2003-03-15").Set("data", "longest_gap = 800").Read().Warnings);

    [Fact]
    public void Dates_that_a_spreadsheet_half_converted_are_a_warning() =>
        Notified("2001-04-03", "14/03/2001").AssertWarns("swapped day and month");

    [Fact]
    public void Zero_for_never_is_pointed_out_and_can_be_declared()
    {
        var epiIlm = Plain.With("units.csv", "id,notified\na,3\nb,0\nc,0\nd,0\n");
        epiIlm.AssertRefused("column 'notified'", "EpiILM", "zero_means_never = true");
        Assert.Equal(["3"], epiIlm.Set("data", "zero_means_never = true").NotifiedDays());
        Assert.Equal(["3", "0", "0", "0"], epiIlm.Set("data", "zero_means_never = false").NotifiedDays());
        Notified("2001-03-14", "0").AssertRefused("'0' in row 3", "zero_means_never");
    }

    [Fact]
    public void Days_are_dates_or_whole_numbers_throughout()
    {
        Notified("3", "4.5").AssertRefused("'4.5' in row 3", "whole number");
        Notified("3").Set("data", "start = 2001-03-14").AssertRefused("data.start", "whole number");
        Notified("2001-03-14").Set("data", "start = 3").AssertRefused("data.start", "a date");
    }

    [Theory]
    [InlineData("iso", "2020-W53", "2021-01-03")]
    [InlineData("iso", "2015W01", "2015-01-04")]
    [InlineData("mmwr", "2020-W53", "2021-01-02")]
    [InlineData("mmwr", "2014-W53", "2015-01-03")]
    [InlineData("mmwr", "2015-W01", "2015-01-10")]
    public void A_week_stands_for_its_last_day(string rule, string week, string last) =>
        Assert.Equal([last], Notified(week).Set("data", $"weeks = '{rule}'\nstep = 7").NotifiedDays());

    [Fact]
    public void Iso_weeks_agree_with_the_runtimes_for_a_century()
    {
        foreach (
            var (year, week) in Enumerable
                .Range(1950, 100)
                .SelectMany(year => Enumerable.Range(1, 53).Select(week => (year, week)))
        )
        {
            int? sunday =
                week > ISOWeek.GetWeeksInYear(year)
                    ? null
                    : (ISOWeek.ToDateTime(year, week, DayOfWeek.Sunday) - DateTime.UnixEpoch).Days;
            Assert.Equal(sunday, DayText.Parse($"{year}-W{week:00}").ToDay(weeks: WeekRule.Iso)?.Number);
        }
    }

    [Fact]
    public void Weeks_need_their_rule_and_must_exist_under_it()
    {
        Notified("2020-W53").AssertRefused("'2020-W53' in row 2", "weeks = \"iso\"");
        Notified("2014-W53").Set("data", "weeks = 'iso'").AssertRefused("'2014-W53' in row 2", "ISO");
        Notified("2020-W53").Set("data", "weeks = 'iso'").AssertWarns("step = 7");
    }

    [Theory]
    [InlineData("week", "2009-W20", "iso", "2009-05-11", "2009-05-17")]
    [InlineData("week", "2009-W20", "mmwr", "2009-05-17", "2009-05-23")]
    [InlineData("week_ending", "2009-05-13", "iso", "2009-05-07", "2009-05-13")]
    [InlineData("Week starting", "2009-05-08", "iso", "2009-05-08", "2009-05-14")]
    public void A_weekly_count_covers_seven_days(string header, string cell, string rule, string first, string last) =>
        Town.With("confirmed.csv", $"{header},count\n{cell},5\n")
            .Set("data", $"weeks = '{rule}'")
            .AssertSameAs(Town.With("confirmed.csv", $"first_day,last_day,count\n{first},{last},5\n"));

    [Fact]
    public void A_step_gathers_days_and_is_labelled_by_its_last()
    {
        var weekly = Notified("2001-03-14", "2001-03-15", "2001-03-21", "2001-03-22").Set("data", "step = 7");
        Assert.Equal(["2001-03-14", "2001-03-21", "2001-03-21", "2001-03-28"], weekly.NotifiedDays());
        Assert.Equal(
            ["2001-03-18", "2001-03-18", "2001-03-25", "2001-03-25"],
            weekly.Set("data", "step_ends = 2001-01-07").NotifiedDays()
        );
        Assert.Equal(["-3", "0", "3"], Notified("-4", "-2", "1").Set("data", "step = 3\nstep_ends = 0").NotifiedDays());
    }

    [Fact]
    public void Until_takes_the_last_step_that_is_over()
    {
        var days = Notified("2001-03-14").Set("data", "step = 7").Read().Days;
        Assert.Equal(new DateOnly(2001, 3, 14), days.Label(days.Parse("2001-03-20", Mention.Until)));
        Assert.Equal(new DateOnly(2001, 3, 21), days.Label(days.Parse("2001-03-21", Mention.Until)));
        Assert.Equal(Fault.Usage, Assert.Throws<DaybreakException>(() => days.Parse("20", Mention.Until)).Fault);
    }
}
