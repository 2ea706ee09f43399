using static Daybreak.Tests.Input.Shaped;

namespace Daybreak.Tests.Input;

/// <summary>The settings that make other rows of a table's own: wide and sum_over.</summary>
public class ReshapingTests
{
    [Theory]
    [InlineData("0-4,5-64,65+", "0-4 5-64 65+")]
    [InlineData("X0.4,X5.64,X65.", "0-4 5-64 65+")]
    [InlineData("X.0.5.,X.5.65.,X65.", "[0,5) [5,65) 65+")]
    [InlineData("cases_0_4,cases_5_64,Unknown", "0_4 5_64 Unknown")]
    [InlineData("children,adults,retired", "children adults retired")]
    public void Headers_become_groups(string headers, string groups)
    {
        var shaped = Of($"region_id,date,{headers},incidence / 7,2024-01-06,1,2,3,0.5", "wide = 'age_group'");
        Assert.Equal(groups, shaped.AssertCounts("1 2 3").Cells("age_group"));
    }

    [Theory]
    [InlineData("1/22/20,1/23/20,1/24/20")]
    [InlineData("X1.22.20,X1.23.20,X1.24.20")]
    [InlineData("X2020.01.22,X2020.01.23,X2020.01.24")]
    public void Headers_become_days_that_can_be_filtered_and_added(string headers) =>
        Of(
                $"Province,Country,Lat,{headers} / p,A,1.5,1,2,3 / q,A,2.5,10,20,30 / ,B,3.5,7,7,7",
                "keep = { Country = 'A', date = { from = 2020-01-23 } }, wide = 'date', sum_over = ['Province']"
            )
            .AssertCounts("22 33");

    [Fact]
    public void A_column_of_totals_is_set_aside()
    {
        Of("day,0-4,5+,Total / 1,1,2,3", "wide = 'age_group'").AssertCounts("1 2", "'Total'", "is the total");
        Of("day,0-4,5+,All ages / 1,1,2,4", "wide = 'age_group'").AssertCounts("1 2", "not the sum", "'4' in row 2");
    }

    [Fact]
    public void A_reader_lengthens_a_table_and_messages_name_the_files_cell()
    {
        var shaped = Of("day,sex,0-4,5+ / 1,f,1,2 / 1,m,3,4", "sum_over = 'sex'");
        var table = shaped.Table.Lengthened(column => char.IsDigit(column.Name[0]), "age_group", "count");
        Assert.Equal([4, 6], table.Require("count").Counts());
        Sample.AssertSays(Assert.Single(shaped.File.DescribeTables()), "2 columns", "added 4 rows into 2");
        AssertRefused(
            Of("day,0-4,5+ / 1,1,2 / 2,3,x", "wide = 'age_group'").Table.Require("count").Counts,
            "'x' in row 3 under '5+'"
        );
    }

    [Fact]
    public void Columns_that_the_model_never_reads_do_not_stop_a_sum() =>
        Of(
                "day,region,code,count,rate / 1,a,01,1,0.1 / 1,b,02,2,0.4 / 2,a,01,3,0.3 / 2,b,02,4,0.8",
                "sum_over = ['region']"
            )
            .AssertCounts("3 7");

    [Fact]
    public void A_sum_of_one_row_does_not_keep_its_regions_code() =>
        Assert.Equal(
            "_ _",
            Of("day,region,code,count / 1,a,01,1 / 1,b,02,2 / 2,b,02,4", "sum_over = ['region']").Cells("code")
        );

    [Fact]
    public void A_second_series_is_not_added_silently()
    {
        var both = Of("day,sex,virus,count / 1,f,A,1 / 1,m,A,2 / 1,f,B,3 / 1,m,B,4", "sum_over = ['sex']")
            .AssertCounts("3 7");
        Assert.Contains("sum_over = [\"sex\", \"virus\"]", both.Table.Difference(0, 1));
        Of("day,sex,virus,count / 1,f,A,1 / 1,m,B,2 / 2,f,B,3", "sum_over = ['sex']")
            .AssertCounts("3 3", "'virus'", "also differ");
        AssertRefused(
            () => Of("day,sex,count / 1,f,1 / 1,m,2 / 1,f,3", "sum_over = ['sex']"),
            "row 4",
            "row 2",
            "only in 'count'"
        );
    }

    [Theory]
    [InlineData("3", "", "_")]
    [InlineData("3", "<5", "3-7")]
    [InlineData("1-4", "0–2", "1-6")]
    [InlineData("3", ">100", "104+")]
    [InlineData("\"1,200\"", "5", "1205")]
    public void What_is_partly_known_stays_so_in_a_sum(string first, string second, string sum) =>
        Of($"day,sex,count / 1,f,{first} / 1,m,{second}", "sum_over = ['sex']").AssertCounts(sum);

    [Fact]
    public void A_negative_code_does_not_vanish_in_a_sum() =>
        Of("day,sex,count / 1,f,200 / 1,m,-99", "sum_over = ['sex']").AssertCounts("101", "missing = [-99]");

    [Theory]
    [InlineData("Both sexes")]
    [InlineData("Insgesamt")]
    [InlineData("Ruritania")]
    public void A_level_that_is_the_total_is_not_counted_twice(string level) =>
        Of(
                $"day,part,count / 1,{level},30 / 1,a,10 / 1,b,20 / 2,a,15 / 2,b,25 / 2,{level},40 / 3,{level},9",
                "sum_over = ['part']"
            )
            .AssertCounts("30 40 9", $"'{level}' is the total");

    [Fact]
    public void Totals_over_two_columns_are_found()
    {
        const string Parts = "day,sex,region,count / 1,f,a,1 / 1,m,a,2 / 1,f,b,3 / 1,m,b,4 / 1,all,all,10";
        const string Margins = " / 1,all,a,3 / 1,all,b,7 / 1,f,all,4 / 1,m,all,6";
        Assert.All([Parts, Parts + Margins], text =>
            Assert.Equal("10", Of(text, "sum_over = ['sex', 'region']").Cells("count"))
        );
    }

    [Fact]
    public void A_total_that_is_not_the_sum_is_asked_about() =>
        AssertRefused(
            () => Of("day,sex,count / 1,f,1 / 1,m,2 / 1,total,4", "sum_over = ['sex']"),
            "row 4",
            "add up to 3",
            "keep = { sex = \"total\" }"
        );

    [Fact]
    public void Small_counts_that_add_up_by_chance_are_no_total() =>
        Of("day,part,count / 1,a,2 / 1,b,1 / 1,c,1", "sum_over = ['part']").AssertCounts("4");

    [Fact]
    public void Both_models_read_a_shaped_table_as_its_clean_twin()
    {
        Samples
            .Town.Edit("\"population.csv\"", "{ file = 'population.csv', sum_over = ['sex'], keep = { year = 2009 } }")
            .With(
                "population.csv",
                "year,sex,age_group,population,naïve\n2008,f,0-4,1,1\n2009,f,0-4,50000,1\n2009,m,0-4,2000,1\n"
                    + "2009,f,5-9,61500,0.95\n2009,f,10-14,58250,0.9\n2009,f,15+,600000,0.75\n2009,m,15+,600000,0.75\n"
            )
            .AssertSameAs(Samples.Town);
        Samples
            .Plain.Edit("\"units.csv\"", "{ file = 'units.csv', drop = { home = 'far' }, missing = [-99] }")
            .Edit("units.csv", "h1,9,\n", "h1,9,-99\nz,9,9,9,far,1,2\n")
            .AssertSameAs(Samples.Plain);
    }
}
