using static Daybreak.Tests.Populations.Published;

namespace Daybreak.Tests.Populations;

/// <summary>What is made of totals and odd labels, and the remedies that messages offer.</summary>
public class StreamAdviceTests
{
    [Fact]
    public void The_total_is_offered_before_one_sex()
    {
        const string Table = "day,sex,count|1,Male,4|1,Female,5|1,All persons,9";
        Stream(Table).AssertRefused("keep = { sex = \"All persons\" }", "sum_over");
        Stream(Table, "keep = { sex = \"All persons\" }").AssertRows("1 all=9");
    }

    [Fact]
    public void A_remedy_keeps_the_keys_that_a_table_has()
    {
        Stream(Daily("1 - - 2 1 - 1 - 3 5 4"), "missing = [-99]").AssertWarns("add absent = \"zero\" to");
        Stream("day,place,sex,count|1,A,f,4|2,A,m,5", "keep = { place = 'A' }")
            .AssertWarns("put sex = \"f\" in the table's keep");
        Stream(Daily("4 2"))
            .With("people.csv", "year,age_group,population\n2025,0-14,170.2\n2025,15+,830.4\n")
            .Edit("\"people.csv\"", "{ file = 'people.csv', keep = { year = 2025 } }")
            .AssertWarns("add unit = 1000 to");
    }

    [Theory]
    [InlineData("1,0-14,4|1,15+,5|1,unknown,2", "", "1 all=11")]
    [InlineData("1,0-14,4|1,15+,5|1,unknown,<3", "", "1 all=9 to 11")]
    [InlineData("1,0-14,4|1,15+,5|1,unknown,NA", "", "1 all=9")]
    [InlineData("1,all,11|1,0-14,4|1,15+,5|1,unknown,2", "", "1 all=11")]
    [InlineData("1,0-14,4|2,unknown,2", "absent = 'zero'", "1 all=4; 2 all=2")]
    public void One_group_holds_those_of_unknown_age(string rows, string settings, string expected) =>
        Stream($"day,age,count|{rows}", settings).Edit("\"people.csv\"", "100000").AssertRows(expected);

    [Theory]
    [InlineData("Celkem")]
    [InlineData("_T")]
    [InlineData("todas las edades")]
    public void A_total_of_the_ages_is_known_by_any_usual_word(string word) =>
        Stream($"day,age,count|1,0-14,4|1,15+,5|1,{word},9").AssertWarns("set aside").AssertRows("1 0-14=4; 1 15+=5");

    [Fact]
    public void The_oldest_band_may_have_lost_its_plus()
    {
        Stream("day,x0_14,x15_64,x65|1,4,5,6").AssertRows("1 0-14=4; 1 15-64=5; 1 65+=6");
        Stream("day,age,count|1,0-14,4|1,15-64,5|1,65,6").AssertRefused("'65'");
    }

    [Fact]
    public void People_of_unknown_age_are_named() =>
        Stream(Daily("4 2"))
            .With("people.csv", "age_group,population\n0-14,17000\n15+,83000\nUnknown,40\n")
            .AssertWarns("'Unknown' in row 4", "drop = ");

    [Fact]
    public void A_matrix_may_have_a_column_of_totals() =>
        Stream(Daily("4 2"), data: "contacts = 'mixing.csv'")
            .With("people.csv", "age_group,population\n0-14,50000\n15+,50000\n")
            .With("mixing.csv", ",0-14,15+,Total\n0-14,7,2,9\n15+,2,6,8\n")
            .AssertQuiet();

    [Fact]
    public void Late_weeks_with_no_start_are_named() => Stream("week,count|41,9|42,7").AssertWarns("weeks of the year");
}
