using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>Cells of the unit model's tables that can be read, but do not mean what they seem to.</summary>
public class UnitMeaningTests
{
    private const string Homes = "1 1 2 2 2 3 4 4 5 5";
    private const string Herds10 = "12 40 25 31 8 19 44 27 36 15";

    [Theory]
    [InlineData("day,date", "15,2001-03-15", "3,2001-04-03")]
    [InlineData("Day,Date", "Thursday,2001-03-15", "Tuesday,2001-04-03")]
    [InlineData("day,date", "4,2001-03-15", "2,2001-04-03")]
    [InlineData("day,Datum", "15,15.03.2001", "3,03.04.2001")]
    [InlineData("year,month,day", "2001,3,15", "2001,4,3")]
    public void A_part_of_a_date_is_not_taken_for_the_day(string header, string first, string second) =>
        Timed(header, first, second).AssertSameAs(Timed("day", "2001-03-15", "2001-04-03"));

    [Theory]
    [InlineData("day,date", "15,2001-03-15", "3,2001-04-03")]
    [InlineData("year,month,day", "2001,3,15", "2001,4,15")]
    public void A_day_of_the_month_is_refused_where_days_are_counted(string header, string first, string second) =>
        Tested($"id,result,{header}\nd,0,{first}\nd,0,{second}\n").AssertRefused("column 'day'", "no count of days");

    [Theory]
    [InlineData("2001-03-03", "2001-03-06")]
    [InlineData("2001-03-30", "2001-04-02")]
    public void A_count_of_days_beside_dates_is_still_used(string first, string second) =>
        Tested($"id,result,day,date\nd,0,3,{first}\nd,0,6,{second}\n")
            .AssertSameAs(Tested("id,result,day\nd,0,3\nd,0,6\n"));

    [Theory]
    [InlineData("-1 -1", "[-1]")]
    [InlineData("-99 -99", "[-99]")]
    [InlineData("999 999", "[999]")]
    [InlineData("Unknown Unknown", "[\"Unknown\"]")]
    [InlineData("k.A. k.A.", "[\"k.A.\"]")]
    [InlineData("okänt okänt", "[\"okänt\"]")]
    [InlineData("0 0 0 0 0 0", "[0]")]
    public void A_code_that_joins_strangers_is_named(string labels, string list) =>
        Grouped($"{labels} {Homes}").AssertWarns("in row 2 (unit 'u0')", $"missing = {{ trait = {list} }}");

    [Fact]
    public void A_code_that_is_declared_missing_is_in_no_group()
    {
        var mended = Grouped("-1 -1 7 7 8").Set("data", "missing = { trait = [-1] }");
        Assert.Empty(mended.Read().Warnings);
        Assert.Equal([-1, -1, 0, 0, 1], mended.Units().Units.Groupings[0].Group);
    }

    [Fact]
    public void Check_lists_the_columns_of_every_table() =>
        Sample.AssertSays(
            Timed("day,date", "15,2001-03-15", "3,2001-04-03").Description(),
            "Columns: tests.csv: date, id, result, sensitivity. Not used: day.",
            "Columns: moves.csv: to, from, date. Not used: day.",
            "Columns: season.csv: date, value. Not used: day.",
            "Columns: kernel.csv: distance, value."
        );

    [Theory]
    [InlineData("outbreak", "north", "south", "keep = { outbreak = \"north\" }")]
    [InlineData("year", "2001", "2007", "keep = { year = 2001 }")]
    [InlineData("as_of", "2001-04-05", "2001-04-06", "as_of = 2001-04-06")]
    public void Several_series_in_one_table_are_named_with_the_setting_that_picks_one(
        string header,
        string first,
        string second,
        string setting
    )
    {
        Sample Twice(string name, string columns, string row) =>
            Herds.With(name, $"{columns},{header}\n{row},{first}\n{row},{second}\n");

        var cases = Twice("cases.csv", "id,notified", "7,2001-03-19");
        cases.AssertRefused($"'{header}'", setting);
        cases
            .Edit("\"cases.csv\"", $"{{ file = 'cases.csv', {setting} }}")
            .AssertSameAs(Herds.With("cases.csv", "id,notified\n7,2001-03-19\n"));
        Twice("kernel.csv", "distance,value", "9,1").AssertRefused($"'{header}'", setting);
        Twice("moves.csv", "from,to,day", "7,E5,2001-03-19").AssertWarns("both count", setting);
        Twice("tests.csv", "id,day,result,sensitivity", "E5,2001-03-19,0,0.5").AssertWarns("both count", setting);
    }

    [Theory]
    [InlineData("0 0 0 " + Homes)]
    [InlineData("-1 " + Homes)]
    [InlineData("97 97 98 99 99 100 100 101")]
    [InlineData("0 0 0 0 0 0 0 1 1")]
    [InlineData("-1 -1 0 0 1 1")]
    public void Groups_in_a_series_are_no_codes(string labels) => Assert.Empty(Grouped(labels).Read().Warnings);

    [Theory]
    [InlineData("999", "trait")]
    [InlineData("9999", "trait")]
    [InlineData("99", "trait")]
    [InlineData("-1", "exp(trait / 100)")]
    [InlineData("-99", "1 + (trait > 20)")]
    public void A_covariate_that_stands_apart_is_named(string code, string formula) =>
        Scaled($"{code} {Herds10}", formula).AssertWarns($"'{code}' in row 2 (unit 'u0')", "code for missing");

    [Fact]
    public void A_covariate_that_is_declared_missing_can_be_dropped()
    {
        const string Drop = "drop = { trait = [\"\"] }";
        var sample = Scaled($"-99 {Herds10}", "trait").Set("data", "missing = [-99]");
        sample.AssertRefused("give an estimate", Drop);
        Assert.Equal(10, sample.Edit("\"units.csv\"", $"{{ file = 'units.csv', {Drop} }}").Units().Units.Count);
    }

    [Fact]
    public void A_label_that_is_also_written_as_a_float_is_named()
    {
        Grouped($"1.0 {Homes}").AssertWarns("'1.0' and '1' look alike");
        Plain
            .With("units.csv", "id,notified\n17,5\n18,\n17.0,\n")
            .AssertWarns("unit '17' (row 2) and unit '17.0' (row 4)", "different units");
        Assert.Empty(Plain.With("units.csv", "id,notified\n17,5\n17.0,\n17.1,\n").Read().Warnings);
    }

    [Fact]
    public void A_negative_code_is_not_invited_in_as_signed()
    {
        var error = Assert.Throws<DaybreakException>(Scaled($"-99 {Herds10}", "trait").Read);
        Sample.AssertSays(error.Message, "code for missing", "drop = { trait = [-99] }");
        Assert.DoesNotContain("signed", error.Message);
    }

    [Theory]
    [InlineData("99 85 " + Herds10)]
    [InlineData("999 1400 " + Herds10)]
    [InlineData("-1 -3 " + Herds10)]
    [InlineData("-1 -1 -1 -1 0 0 0 0 1 1 1 1")]
    public void A_covariate_among_its_like_is_no_code(string cells) =>
        Assert.Empty(Scaled(cells, "exp(trait / 1000)").Read().Warnings);

    [Theory]
    [InlineData("id,notified\na,5\nb,\n", "listed as a case")]
    [InlineData("id,notified,status\na,5,Confirmed\nb,NA,confirmed\nc,,ruled out\n", "by 'status'")]
    [InlineData("id,notified,removed,status\na,5,6,confirmed\nb,,7,confirmed\nc,,7,culled\n", "by 'status'")]
    [InlineData("id,notified,Befund\na,5,positiv\nb,,positiv\nc,,negativ\nd,,\n", "by 'Befund'")]
    [InlineData("id,notified,caso\na,5,sí\nb,,sí\nc,,no\nd,,no\n", "by 'caso'")]
    [InlineData("id,notified,case\na,5,1\nb,,1\nc,,0\nd,,0\n", "by 'case'")]
    public void A_case_without_a_day_is_named(string list, string said) =>
        Listed(list).AssertWarns("cases.csv: found unit 'b' in row 3, ", said, "does not count as a case");

    [Fact]
    public void A_unit_marked_as_infected_without_a_day_is_named() =>
        Plain
            .With("units.csv", "id,notified,state\na,5,infected\nb,,infected\nc,,healthy\n")
            .AssertWarns("units.csv: found unit 'b' in row 3, marked as a case by 'state'");

    [Theory]
    [InlineData("id,notified,removed\na,5,6\nb,,7\n")]
    [InlineData("id,notified\na,5\nb,\nc,\nd,\n")]
    [InlineData("id,notified,hiv_status,vaccinated\na,5,positive,yes\nb,,positive,yes\nc,,,no\nd,,,no\n")]
    public void Units_that_nothing_calls_cases_need_no_day(string list) => Assert.Empty(Listed(list).Read().Warnings);

    [Fact]
    public void A_removal_marked_as_planned_is_named() =>
        Listed("id,notified,removed,cull_status\na,5,6,completed\nb,7,8,planned\n")
            .AssertWarns("'planned' in row 3 (unit 'b')", "Leave the day blank");

    [Theory]
    [InlineData("1 8 9 9 10 10 11 11 12 13 14 16 19 27", false)]
    [InlineData("1 8 9 12 14 16 19 22 23 24 25 26 27 27", true)]
    [InlineData("1 14 27", true)]
    public void Late_removals_are_doubted_unless_the_cases_had_tailed_off(string days, bool isDoubted)
    {
        string Rows(int lastDelay) =>
            "id,notified,removed\nwell,,\n"
            + string.Concat(
                days.Split(' ')
                    .Select(int.Parse)
                    .Select((day, i) => $"u{i},{day},{day + (day == 27 ? lastDelay : 4)}\n")
            );
        Assert.Equal(isDoubted, Plain.With("units.csv", Rows(4)).Read().DoubtsAboutLastDay.Any());
        Assert.Single(Plain.With("units.csv", Rows(9)).Read().DoubtsAboutLastDay);
    }

    [Theory]
    [InlineData(4, false)]
    [InlineData(5, true)]
    public void The_ends_of_a_fixed_infectious_period_are_not_doubted(int lastPeriod, bool isDoubted)
    {
        var rows = Enumerable.Range(1, 12).Select(day => $"u{day},{day},{day + (day == 12 ? lastPeriod : 4)}\n");
        var sample = Plain
            .Edit("to_notification = 3", "")
            .With("units.csv", $"id,infected,removed\nwell,,\n{string.Concat(rows)}");
        Assert.Equal(isDoubted, sample.Read().DoubtsAboutLastDay.Any());
    }

    [Fact]
    public void Digits_of_another_script_are_no_code_for_missing()
    {
        var error = Assert.Throws<DaybreakException>(Scaled($"３８ {Herds10}", "trait").Read);
        Sample.AssertSays(error.Message, "wanted a number");
        Assert.DoesNotContain("missing", error.Message);
    }

    [Theory]
    [InlineData("d,3,1,\nd,6,0,", "'0' in row 3 (unit 'd')")]
    [InlineData("d,3,0,\nd,3,1,", "'0' in row 2 (unit 'd')")]
    [InlineData("b,9,0,onset", "'0' in row 2 (unit 'b')")]
    [InlineData("c,12,1,\nc,10,0,", "'0' in row 3 (unit 'c')")]
    public void A_perfect_test_that_misses_a_known_infection_is_named(string rows, string found) =>
        Tested($"id,day,result,detects\n{rows}\n").AssertWarns(found, "sensitivity of 1");

    [Theory]
    [InlineData("d,3,0,,1\nd,6,1,,1")]
    [InlineData("d,3,1,,1\nd,6,0,onset,1")]
    [InlineData("d,3,1,,1\nd,6,0,,0.8")]
    public void Results_that_can_both_be_true_raise_no_alarm(string rows) =>
        Assert.Empty(Tested($"id,day,result,detects,sensitivity\n{rows}\n").Read().Warnings);

    [Fact]
    public void Far_more_misses_than_the_sensitivity_allows_are_named() =>
        Tested("id,day,result\nd,1,1\n" + string.Concat(Enumerable.Range(2, 6).Select(day => $"d,{day},0\n")))
            .Edit("sensitivity = 1", "sensitivity = 0.95")
            .AssertWarns("6 results are negative", "about 0.3");

    [Fact]
    public void A_certain_positive_on_a_clean_cull_is_named() =>
        Tested("id,day,result\nb,6,1\n")
            .With("units.csv", "id,notified,removed,culled_clean\na,5,7,\nb,,8,yes\nc,,,\n")
            .AssertWarns("'1' in row 2 (unit 'b')", "specificity of 1");

    private static Sample Timed(string header, string first, string second) =>
        Herds
            .With("tests.csv", $"id,result,sensitivity,{header}\nE5,0,0.5,{first}\nÅ4,1,0.5,{second}\n")
            .With("moves.csv", $"from,to,{header}\n007,7,{first}\n7,E5,{second}\n")
            .With("season.csv", $"value,{header}\n0.5,{first}\n0.25,{second}\n");

    private static Sample Tested(string tests) =>
        Plain
            .With("units.csv", Plain["units.csv"] + "e,1,1,50,,,\n")
            .Set("data", "tests = 'tests.csv'")
            .Set("tests", "sensitivity = 1")
            .With("tests.csv", tests);

    private static Sample Listed(string list) =>
        Plain.Set("data", "cases = 'cases.csv'").With("units.csv", "id\na\nb\nc\nd\n").With("cases.csv", list);

    private static Sample WithTrait(string cells) =>
        Plain.With("units.csv", "id,trait\n" + string.Concat(cells.Split(' ').Select((cell, i) => $"u{i},{cell}\n")));

    private static Sample Grouped(string labels) => WithTrait(labels).Set("transmission", "kernel = 'same(trait)'");

    private static Sample Scaled(string cells, string formula) =>
        WithTrait(cells).Set("transmission", $"susceptibility = '{formula}'");
}
