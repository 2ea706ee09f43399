using Daybreak.Input;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

public class DaySpellingTests
{
    private const string Weekly = "weeks = 'iso'\nstep = 7";

    [Theory]
    [InlineData("2020-53", "2021-01")]
    [InlineData("202053", "202101")]
    [InlineData("202053.0", "20211.0")]
    [InlineData("2020/53", "2021/1")]
    [InlineData("53/2020", "01/2021")]
    [InlineData("2020w53", "2021w1")]
    [InlineData("2020-KW53", "2021-KW01")]
    [InlineData("2020-S53", "2021 week 1")]
    [InlineData("W53 2020", "KW 1/2021")]
    [InlineData("53. KW 2020", "2021-01")]
    [InlineData("2020-W53-1", "2021-W01-1")]
    public void A_week_may_be_written_as(string last, string first)
    {
        var weeks = Notified(last, first).Set("data", Weekly);
        Assert.Equal(["2021-01-03", "2021-01-10"], weeks.NotifiedDays());
        Assert.Empty(weeks.Read().Warnings);
    }

    [Fact]
    public void Weeks_with_several_weekdays_are_dates() =>
        Assert.Equal(["2020-12-14", "2020-12-18"], Notified("2020-W51-1", "2020W515").NotifiedDays());

    [Fact]
    public void Weeks_without_a_W_need_their_rule()
    {
        Notified("2020-51", "2020-52").AssertRefused("'2020-51' in row 2", "weeks = \"iso\"");
        Counts("week", "200920", "200921").AssertRefused("'200920' in row 2", "weeks = \"iso\"");
        Assert.Equal(["202540", "202541"], Notified("202540", "202541").AssertWarns("weeks = \"iso\"").NotifiedDays());
    }

    [Fact]
    public void Months_and_seasons_are_not_taken_for_weeks()
    {
        Notified("2020-03", "2020-04").AssertRefused("'2020-03' in row 2", "a month or a week");
        Notified("202003", "202004").Set("data", Weekly).AssertWarns("could be months");
        Notified("2020-12", "2021-01").Set("data", Weekly).AssertRefused("looks like a month", "first_day");
        Notified("2019/20", "2020/21").Set("data", Weekly).AssertRefused("looks like a season");

        var early = Counts("week", "2010-03", "2010-04").Set("data", "weeks = 'iso'\nlongest_gap = 400");
        early.AssertSameAs(early.With("confirmed.csv", "week_ending,count\n2010-01-24,5\n2010-01-31,5\n"));
    }

    [Fact]
    public void A_year_and_a_week_in_two_columns_are_weeks()
    {
        DayColumn Read(string rule, string rows) =>
            Of(rule, "year,week\n" + rows, table => SplitDays.Weeks(table.Require("year"), table.Require("week")));

        Assert.Equal(["2021-01-02", "2021-01-09"], Dates(Read("weeks = 'mmwr'", "2020,53\n2021,KW 1\n")));
        Assert.Equal(["2020-12-20"], Dates(Read("weeks = 'iso'", "2020,2020-51\n")));
        AssertFails(() => Read("", "2020,53\n"), "column 'year'", "weeks = \"iso\"");
        AssertFails(() => Dates(Read("weeks = 'iso'", "2021,53\n")), "'2021 53' in row 2", "a week that exists");
    }

    [Fact]
    public void A_year_a_month_and_a_day_in_three_columns_are_dates()
    {
        DayColumn Read(string rows) =>
            Of("", "y,m,day\n" + rows, table =>
                SplitDays.Dates(table.Require("y"), table.Require("m"), table.Require("day"))
            );

        Assert.Equal(["2020-02-29", "2020-03-01"], Dates(Read("2020,2,29\n2020,Mar,1\n")));
        AssertFails(() => Dates(Read("2021,2,29\n")), "'2021 2 29' in row 2", "a date that exists");
    }

    [Theory]
    [InlineData("30 31 1", true)]
    [InlineData("6 7 1", true)]
    [InlineData("6 0 1", true)]
    [InlineData("Sa So Mo", true)]
    [InlineData("1 2 3", false)]
    [InlineData("30 31 32", false)]
    public void A_day_column_may_only_repeat_a_part_of_the_dates(string days, bool isPart)
    {
        string[] dates = ["30/03/2024", "31/03/2024", "01/04/2024"];
        string rows = string.Concat(days.Split(' ').Zip(dates, (day, date) => $"{day},{date}\n"));
        Assert.Equal(
            isPart,
            Of("", "day,date\n" + rows, table => SplitDays.IsPartOf(table.Require("day"), table.Require("date")))
        );
    }

    [Fact]
    public void Two_digit_years_come_first_where_no_other_order_keeps_the_dates_together() =>
        Assert.Equal(
            ["2024-05-02", "2024-05-06", "2024-05-11"],
            Notified("24-05-02", "24-05-06", "24-05-11").AssertWarns("year first", "date_format").NotifiedDays()
        );

    [Fact]
    public void Too_few_dates_to_place_a_two_digit_year_name_the_format()
    {
        Notified("24-05-02", "24-05-06").AssertRefused("date_format = \"year-first\"");
        Notified("24-05-02").AssertWarns("read as 2002-05-24", "date_format = \"year-first\"");
        Notified("240602", "240701").AssertWarns("look like dates", "date_format = \"year-first\"");
        Assert.Equal(["2024-06-02"], Notified("240602").Set("data", "date_format = 'year-first'").NotifiedDays());
    }

    [Theory]
    [InlineData("14-03-21 15-03-21 20-03-21", "2021-03-20")]
    [InlineData("15-11-20 15-12-20 15-01-21", "2021-01-15")]
    [InlineData("30/12/19 31/12/19 01/01/20", "2020-01-01")]
    public void Two_digit_years_that_come_last_are_read_with_no_warning(string cells, string last)
    {
        var sample = Notified(cells.Split(' '));
        Assert.Equal(last, sample.NotifiedDays()[^1]);
        Assert.Empty(sample.Read().Warnings);
    }

    [Theory]
    [InlineData("T22:00:00.000Z", "Europe/Berlin")]
    [InlineData(" 22:00:00+00:00", "Europe/Berlin")]
    [InlineData(" 22:00", "Europe/Berlin")]
    [InlineData(" 6:30 PM UTC", "Asia/Kolkata")]
    public void Local_midnight_in_UTC_is_named_and_the_zone_mends_it(string time, string zone)
    {
        var stored = Notified($"2024-06-10{time}", $"2024-06-11{time}", $"2024-06-13{time}");
        stored.AssertWarns("in row 2", "local midnight", $"time_zone = \"{zone}\"");
        Assert.Equal("2024-06-10", stored.Set("data", "time_zone = 'UTC'").NotifiedDays()[0]);

        var mended = stored.Set("data", $"time_zone = '{zone}'");
        Assert.Equal("2024-06-11", mended.NotifiedDays()[0]);
        Assert.Empty(mended.Read().Warnings);
    }

    [Theory]
    [InlineData("20240614.0")]
    [InlineData("14JUN2024:09:30:00")]
    [InlineData("2024. 06. 14.")]
    [InlineData("14.6.2024.")]
    [InlineData("2024年6月14日")]
    [InlineData("2024년 6월 14일")]
    public void A_date_is_read_as_other_programs_and_countries_write_it(string cell) =>
        Assert.Equal(["2024-06-14"], Notified(cell).NotifiedDays());

    [Fact]
    public void Midnight_that_follows_British_summer_time_is_refused()
    {
        var stored = Notified("2024-03-30T00:00Z", "2024-03-31T00:00Z", "2024-03-31T23:00Z");
        stored.AssertRefused("'2024-03-31T23:00Z' in row 4", "time_zone = \"Europe/London\"");
        Assert.Equal(
            ["2024-03-30", "2024-03-31", "2024-04-01"],
            stored.Set("data", "time_zone = 'Europe/London'").NotifiedDays()
        );
    }

    [Theory]
    [InlineData("T00:00:00Z", "T00:00:00Z")]
    [InlineData("T05:00:00Z", "T05:00:00Z")]
    [InlineData("T08:00:00Z", "T07:00:00Z")]
    [InlineData("T12:00:00Z", "T12:00:00Z")]
    [InlineData("T23:59:59Z", "T23:59:59Z")]
    [InlineData("T23:00:00Z", "T09:12:00Z")]
    [InlineData("T23:00:00+01:00", "T23:00:00+01:00")]
    [InlineData(" 17:00", " 18:00")]
    [InlineData(" 00:00:00 CEST", " 00:00:00 CEST")]
    public void Other_times_of_day_are_dropped_with_no_warning(string one, string other)
    {
        var sample = Notified($"2024-06-10{one}", $"2024-06-11{one}", $"2024-06-12{other}");
        Assert.Equal(["2024-06-10", "2024-06-11", "2024-06-12"], sample.NotifiedDays());
        Assert.Empty(sample.Read().Warnings);
    }

    [Fact]
    public void A_zone_converts_times_that_state_their_own_and_leaves_local_ones() =>
        Assert.Equal(
            ["2024-06-11", "2024-06-10", "2024-06-10"],
            Notified("2024-06-10T20:15-05:00", "2024-06-10 20:15", "2024-06-10")
                .Set("data", "time_zone = 'Asia/Tokyo'")
                .NotifiedDays()
        );

    [Fact]
    public void A_zone_is_found_under_the_name_that_another_system_gives_it() =>
        Assert.Equal(TimeSpan.FromHours(9), TimeZones.Find("Tokyo Standard Time")?.BaseUtcOffset);

    [Theory]
    [InlineData("19885", "R's day numbers")]
    [InlineData("23538", "Stata or SAS")]
    [InlineData("1718100000", "Unix seconds")]
    [InlineData("1718100000000", "Unix milliseconds")]
    [InlineData("13937443200", "SPSS")]
    public void A_programs_number_is_read_where_the_other_dates_settle_it(string number, string form)
    {
        Assert.Equal("2024-06-11", Notified("2024-06-09", number).AssertWarns(form, "2024-06-11").NotifiedDays()[1]);
        Assert.Equal(
            ["2024-06-11"],
            Notified(number).Set("data", "start = 2024-06-01").AssertWarns(form).NotifiedDays()
        );

        var beside = Plain.With("units.csv", $"id,notified,removed\na,2024-06-09,{number}\nb,,\n").AssertWarns(form);
        beside.AssertSameAs(beside.Edit("units.csv", number, "2024-06-11"));
    }

    [Fact]
    public void A_programs_number_that_nothing_settles_is_named()
    {
        Notified("2021-06-09", "19885").AssertRefused("'19885' in row 3", "R's day numbers", "2024-06-11");
        Notified("1718100000").AssertRefused("Unix seconds", "2024-06-11", "start");
        Assert.Equal(["19885", "19886"], Notified("19885", "19886").NotifiedDays());
    }

    private static Sample Counts(string header, params string[] cells) =>
        Town.With("confirmed.csv", $"{header},count\n" + string.Concat(cells.Select(cell => $"{cell},5\n")));

    private static T Of<T>(string settings, string text, Func<Table, T> read) =>
        Sample
            .Of($"[data]\nunits = 't.csv'\n{settings}")
            .With("t.csv", text)
            .Open(file => read(file.Table(file.Data["units"]!, "week", "day")));

    private static string[] Dates(DayColumn column) =>
        [.. column.Resolve(dates: true).Select(cell => cell.Day.DateText)];

    private static void AssertFails(Action read, params string[] parts) =>
        Sample.AssertSays(Assert.Throws<DaybreakException>(read).Message, parts);
}
