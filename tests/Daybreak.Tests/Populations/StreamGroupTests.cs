using Daybreak.Models.Populations.Reading;
using static Daybreak.Tests.Populations.Published;

namespace Daybreak.Tests.Populations;

/// <summary>Whom a stream's rows cover: ages, totals and series, in long tables, wide ones and line lists.</summary>
public class StreamGroupTests
{
    private const string Bands = "day,age,count|1,0-14,2|1,15-64,7|1,65+,3";
    private const string BandRows = "1 0-14=2; 1 15-64=7; 1 65+=3";

    [Theory]
    [InlineData(
        0,
        5,
        "00-04|A00-A04|A00..04|0 to 4|under 5|0-4 yr|X0.4|X.0.5.|[0,5)|[0, 4]|(-1, 4]|Y_LT5|<=4|0 bis 4 Jahre|"
            + "de 0 a 4 años|age_0_4|0 to <5"
    )]
    [InlineData(
        65,
        AgeBand.Oldest,
        "65_plus|65 and older|65 years and over|65 years or older|A65+|X65.|Y_GE65|>64|65-|65 ans et plus|"
            + "65 und älter|[65,Inf]"
    )]
    public void Ages_are_read_in_many_spellings(int from, int below, string labels) =>
        Assert.All(labels.Split('|'), label => Assert.Equal(new AgeBand(from, below), AgeSpellings.Parse(label)));

    [Theory]
    [InlineData("unknown")]
    [InlineData("UNK")]
    [InlineData("NA")]
    [InlineData("")]
    [InlineData("Unbekannt")]
    public void Rows_of_unknown_age_are_left_out_and_counted(string label) =>
        Stream($"{Bands}|1,{label},4").AssertWarns("unknown age", "row 5", "4 of 16 reports").AssertRows(BandRows);

    [Theory]
    [InlineData("All")]
    [InlineData("00+")]
    [InlineData("Overall")]
    [InlineData("gesamt")]
    public void A_true_total_is_set_aside_unless_it_is_alone(string label)
    {
        Stream($"{Bands}|1,{label},12|2,{label},9")
            .AssertWarns(label, "is the total")
            .AssertRows($"{BandRows}; 2 all=9");
        Stream($"{Bands}|1,{label},12", $"drop = {{ age = ['{label}'] }}").AssertQuiet();
    }

    [Fact]
    public void A_total_may_hold_those_of_unknown_age() =>
        Assert.Contains(Stream($"{Bands}|1,unknown,1|1,all,13").Read().Warnings, note => note.Contains("is the total"));

    [Fact]
    public void A_false_total_or_an_overlap_is_named()
    {
        Stream($"{Bands}|1,all,30").AssertWarns("30 against 12 in row 5").AssertRows(BandRows);
        Stream("day,age,count|1,all,30|1,65+,4").AssertRefused("'all' in row 2", "'65+' in row 3", "drop = { age");
        Stream("day,age,count|1,0-64,30|1,15+,4").AssertRefused("overlap");
        Stream($"{Bands}|1,75 and older,1").AssertWarns("'75 and older' were set aside").AssertRows(BandRows);
    }

    [Fact]
    public void A_model_of_one_group_takes_the_total_or_else_the_sum()
    {
        Stream($"{Bands}|1,00+,14").Edit("\"people.csv\"", "50000").AssertWarns("set aside").AssertRows("1 all=14");
        Stream(Bands).Edit("\"people.csv\"", "50000").AssertQuiet().AssertRows("1 all=12");
    }

    [Fact]
    public void Finer_bands_are_added_up_where_they_fill_a_group()
    {
        Stream("day,age,count|1,0-4,1|1,5-14,1|1,15-64,7|1,65-84,2|1,85-120,1").AssertQuiet().AssertRows(BandRows);
        Stream("day,age,count|1,0-4,1|1,5-14,1|2,0-4,5")
            .AssertWarns("row 4", "absent = \"zero\"")
            .AssertRows("1 0-14=2");
        Stream("day,age,count|1,0-17,4|1,18-64,5").AssertWarns("cut across").AssertRows("1 0-64=9");
        Stream("day,age,count|1,0-4,1|1,10-14,1").AssertRefused("The model has 0-14, 15-64, 65+");
    }

    [Fact]
    public void Pooled_groups_keep_the_name_that_saved_states_have_for_them() =>
        Stream("day,age,count|1,young,4")
            .With("people.csv", "age_group,population\nA00-A04,50000\nA05-A14,90000\nA15+,800000\n")
            .Set("groups", "young = ['A00-A04', 'A05-A14']")
            .AssertRows("1 young=4");

    [Fact]
    public void Several_series_are_named_whether_or_not_they_clash()
    {
        Stream("day,sex,count|1,f,4|1,m,5").AssertRefused("counted twice", "'sex'", "keep", "sum_over");
        Stream("day,region,count|1,North,4|2,South,5").AssertWarns("'North', 'South'", "keep = { region = \"North\" }");
        Stream("day,age,pathogen,count|1,0-14,RSV,4|1,65+,flu,5").AssertWarns("'pathogen'");
        Stream("day,region,status,hospital,count|1,North,final,3,4|2,North,provisional,1,5").AssertQuiet();
    }

    [Fact]
    public void A_sum_over_sexes_keeps_weeks_apart_under_any_header() =>
        Stream(
                "epiyear,epiweek,sex,count|2024,1,f,1|2024,1,m,2|2024,2,f,4|2024,2,m,8",
                "sum_over = ['sex']",
                "weeks = 'iso'"
            )
            .AssertRows("2024-01-01..2024-01-07 all=3; 2024-01-08..2024-01-14 all=12");

    [Theory]
    [InlineData("day,0-14,15-64,65+|1,2,7,3")]
    [InlineData("day,X0.14,X15.64,X65.|1,2,7,3")]
    [InlineData("day,cases_0_4,cases_5_14,cases_15_64,cases_65_plus|1,1,1,7,3")]
    public void A_column_for_each_age_needs_no_setting(string table) =>
        Stream(table).AssertQuiet().AssertRows(BandRows);

    [Fact]
    public void A_column_for_each_date_needs_no_setting() =>
        Stream("age,2024-01-01,2024-01-02|65+,4,6").AssertQuiet().AssertRows("2024-01-01 65+=4; 2024-01-02 65+=6");

    [Fact]
    public void A_line_list_is_counted_by_day_and_group()
    {
        const string Cases = "day,age|1,70|1,70|1,18 months|3,14.9";
        const string Counted =
            "1 0-14=1; 1 15-64=0; 1 65+=2; 2 0-14=0; 2 15-64=0; 2 65+=0; 3 0-14=1; 3 15-64=0; 3 65+=0";
        Stream(Cases, "counts = 'line-list'").AssertQuiet().AssertRows(Counted);
        Stream(Cases).AssertWarns("line list").AssertRows(Counted);
        Stream($"{Cases}|,30", "counts = 'line-list'").AssertWarns("no day", "row 6").AssertRows(Counted);
        Stream($"{Cases}|3,999", "counts = 'line-list'").AssertRefused("'999' in row 6", "missing");
    }

    [Fact]
    public void A_line_list_has_its_cases_once_and_one_date_for_each()
    {
        Stream("id,onset|a,2024-01-01|a,2024-01-01|b,2024-01-01", "counts = 'line-list'")
            .AssertWarns("repeated")
            .AssertRows("2024-01-01 all=2");
        Stream("id,onset,reported|a,2024-01-01,2024-01-03").AssertRefused("several dates", "date = \"onset\"");
        Stream("day,region,Fallzahl|1,a,4|1,b,5").AssertRefused("no column 'count'", "line-list");
    }
}
