using Daybreak.Input;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>What is wrong or ambiguous in any table gets a message that names the place and the cause.</summary>
public class TableFaultTests
{
    [Fact]
    public void A_row_repeated_exactly_is_a_warning_and_counts_once()
    {
        Herds
            .With("cases.csv", Herds["cases.csv"] + "7,2001-03-19,\n")
            .AssertWarns("cases.csv", "repeated exactly in row 5")
            .AssertSameAs(Herds);
        Town.With("confirmed.csv", Town["confirmed.csv"] + "2009-05-14,0-4,7\n")
            .AssertWarns("confirmed.csv", "repeated exactly in row 8")
            .AssertSameAs(Town);
    }

    [Fact]
    public void Many_faults_of_one_kind_give_a_count_and_the_first_few() =>
        Notified([.. Enumerable.Repeat("soon", 1205)])
            .AssertRefused("'soon' in row 2", "'soon' in row 6 and 1,200 more");

    [Theory]
    [InlineData(",", "1.200 2.500", null, 1.2)]
    [InlineData(",", "\"1,200\" 85", null, 1200)]
    [InlineData(";", "1,200 0,5", null, 1.2)]
    [InlineData(";", "1.200 1.500,5", null, 1200)]
    [InlineData(";", "1'200 85", null, 1200)]
    [InlineData(";", "1.200 85", "thousands", 1200)]
    [InlineData("\t", "1,200 85", "thousands", 1200)]
    [InlineData("\t", "1.200 2.500", "decimals", 1.2)]
    public void The_rest_of_a_column_decides_what_a_mark_means(
        string delimiter,
        string cells,
        string? warning,
        double first
    )
    {
        var sample = Herd(delimiter, cells);
        Assert.Equal(first, sample.Units().Units.Covariates[0].Values[0]);
        Assert.Equal(
            warning is null ? [] : [true],
            sample.Read().Warnings.Select(text => text.Contains($"for {warning}") && text.Contains("decimal_mark"))
        );
    }

    [Fact]
    public void A_mark_that_nothing_decides_is_asked_about()
    {
        var open = Herd(";", "1,200 2,500");
        open.AssertRefused("column 'herd'", "'1,200' in row 2", "decimal_mark");
        Assert.Equal([1.2, 2.5], open.Set("data", "decimal_mark = ','").Units().Units.Covariates[0].Values);
        Assert.Equal([1200, 2500], open.Set("data", "decimal_mark = '.'").Units().Units.Covariates[0].Values);
        open.With(
                "units.csv",
                Xlsx.Of(
                    (
                        "Herds",
                        [
                            ["id", "herd"],
                            ["a", "'1.200"],
                            ["b", "'2.500"],
                        ]
                    )
                )
            )
            .AssertRefused("'1.200' in row 2", "decimal_mark");
    }

    [Theory]
    [InlineData("1,5 2.5", "Write the whole column in one way")]
    [InlineData("12 about_30", "'about_30' in row 3, but wanted a number")]
    [InlineData("12 Inf", "'Inf' in row 3, but wanted a number")]
    [InlineData("12 1e999", "'1e999' in row 3, but wanted a number")]
    [InlineData("12 1,2,3", "'1,2,3' in row 3, but wanted a number")]
    [InlineData("large small", "To use it as a category")]
    public void What_is_not_a_number_is_named(string cells, string message) =>
        Herd(";", cells).AssertRefused("units.csv, column 'herd'", message);

    [Theory]
    [InlineData("", "the table is empty")]
    [InlineData("id,x,y\n", "a header but no units")]
    [InlineData("name,x,y\na,0,0\n", "there is no column 'id'")]
    [InlineData("id,ID,Id\na,b,c\n,d,e\n", "a blank in row 3")]
    [InlineData("id,notified,notified\na,1,2\n", "2 columns are named 'notified'")]
    [InlineData("id,x,y\na,0,0\nb,1,5,2\n", "there are more in row 3")]
    [InlineData("id,x,y\na,0,0\n\"b,1,5\nc,2,2\nd,3,3\n", "row 3: a quote")]
    [InlineData("id,x,y\na,0,0\nb,1,1\nTotal,5,5\n", "row 4: this looks like a row of totals")]
    [InlineData("id,x,y\n1.23457E+11,0,0\n", "rounded a long one")]
    [InlineData("id,x,y\na,0,0\0\0\0", "not a text file")]
    [InlineData("PK\u0003\u0004 and then nothing", "not a workbook that can be read")]
    public void A_broken_table_is_named(string text, string message) =>
        Plain.With("units.csv", text).AssertRefused("units.csv", message);

    [Fact]
    public void A_file_cut_short_is_a_warning() =>
        Plain.Edit("units.csv", "d,0,1,40,,,\n", "d,0,1").AssertWarns("fewer in row 5", "that the file is whole");

    [Fact]
    public void A_legacy_code_page_is_a_warning() =>
        Herds.With("cases.csv", UserFile.Legacy.GetBytes(Herds["cases.csv"])).AssertWarns("cases.csv", "Windows-1252");

    [Fact]
    public void A_missing_file_is_named_with_its_nearest_neighbour() =>
        Plain
            .Edit("units.csv", "unit.csv")
            .AssertRefused("line 2, data.units", "there is no file", "Did you mean 'units.csv'?");

    [Fact]
    public void A_sheet_must_be_named_where_two_could_be_the_table()
    {
        var book = Plain.With(
            "units.csv",
            Xlsx.Of(("Monday", Plain.Cells("units.csv")), ("Tuesday", Plain.Cells("units.csv")))
        );
        book.AssertRefused("'Monday', 'Tuesday'", "sheet = ");
        book.Edit("\"units.csv\"", "{ file = 'units.csv', sheet = 'Teusday' }")
            .AssertRefused("data.units.sheet", "Did you mean 'Tuesday'?");
    }

    [Fact]
    public void A_failed_formula_in_a_workbook_is_not_a_blank()
    {
        Sample Holding(string cell) =>
            Plain.With(
                "units.csv",
                Xlsx.Of(
                    (
                        "Units",
                        [
                            ["id", "notified"],
                            ["a", "5"],
                            ["b", cell],
                        ]
                    )
                )
            );
        Holding("#REF!").AssertRefused("column 'notified'", "'#REF!' in row 3");
        Assert.Equal(["5"], Holding("#N/A").NotifiedDays());
    }

    [Fact]
    public void A_failed_formula_in_an_old_workbook_is_a_warning()
    {
        byte[] book = File.ReadAllBytes(Checkout.Path("tests/Daybreak.Tests/Input/samples.xls"));
        var sample = Herds.Edit("\"cases.csv\"", "{ file = 'book.xls', sheet = 'cases' }");
        Assert.Empty(sample.With("book.xls", book).Read().Warnings);

        // The one BoolErr record in the file holds #N/A. This makes it #REF!.
        book[book.AsSpan().IndexOf<byte>([5, 2, 8, 0]) + 10] = 0x17;
        sample.With("book.xls", book).AssertWarns("book.xls", "#REF!", "read as blank");
    }

    [Fact]
    public void Columns_may_have_the_users_own_names()
    {
        var own = Herds
            .Edit("cases.csv", "id,notified", "CPH,Date confirmed")
            .Edit("units.csv", "herd", "Head of stock");
        own.Set("data.columns", "id = 'CPH'\nnotified = 'Date confirmed'\nherd = 'Head of stock'").AssertSameAs(Herds);
        own.Set("data.columns", "id = 'CPH'\nnotified = 'Date confirmd'\nherd = 'Head of stock'")
            .AssertRefused("data.columns.notified", "Did you mean 'Date confirmed'?");
        Town.Edit("confirmed.csv", "count", "Fälle")
            .Edit("\"confirmed.csv\"", "{ file = 'confirmed.csv', columns = { count = 'Fälle' } }")
            .AssertSameAs(Town);
        Plain.Set("data.columns", "'Date confirmed' = 'notified'").AssertRefused("The model's name goes on the left");
    }

    [Theory]
    [InlineData("notifed")]
    [InlineData("Date of notification")]
    public void A_header_that_nearly_names_an_event_is_a_warning(string header) =>
        Plain.Edit("units.csv", "notified", header).AssertWarns($"column '{header}'", "not used", "notified = ");

    [Theory]
    [InlineData("population.csv", "5-9", "5-Sep")]
    [InlineData("population.csv", "10-14", "Oct-14")]
    [InlineData("confirmed.csv", "0-4", "01/04/2009")]
    [InlineData("contacts.csv", "5-9", "5-Sep")]
    public void Age_groups_that_a_spreadsheet_turned_into_dates_are_said_to_be(
        string table,
        string group,
        string date
    ) =>
        Town.Edit(table, group, date)
            .AssertRefused(table, date, "spreadsheet has probably turned groups such as 5-9 and 10-14 into dates");

    [Fact]
    public void Coarser_age_groups_are_pooled()
    {
        var rows = Town.Open(Daybreak.Models.Populations.Reading.PopulationFile.Read).Model.Rows;
        Assert.Equal([1, 2], rows.Single(row => row.Count == 40).Groups);
        Assert.Equal([0, 1, 2], rows.Single(row => row.Tested == 90).Groups);
    }

    [Fact]
    public void Age_groups_that_cannot_be_pooled_list_both_sets() =>
        Town.Edit("confirmed.csv", "5-14", "5-12")
            .AssertRefused(
                "confirmed.csv, column 'age_group'",
                "This table has 0-4, 5-12",
                "The model has 0-4, 5-9, 10-14, 15+"
            );

    [Fact]
    public void A_single_age_may_have_become_a_decimal()
    {
        var infants = Sample
            .Of(Town[Sample.ModelName])
            .With("population.csv", "age_group,population,naïve\n0,500,1\n1+,9000,1\n")
            .With("contacts.csv", "age_group,0,1+\n0,1,2\n1+,3,4\n")
            .With("confirmed.csv", "date,age_group,count\n2009-05-12,0,3\n")
            .With("serology.csv", "date,tested,positive\n");
        infants.Edit("confirmed.csv", ",0,", ",0.0,").Edit("contacts.csv", ",0,", ",0E+00,").AssertSameAs(infants);
    }

    [Fact]
    public void An_absent_count_is_unobserved_and_not_zero()
    {
        Town.Edit("confirmed.csv", "2009-05-13,0-4,\n", "").AssertSameAs(Town);
        Sample.AssertSays(Town.Description(), "unobserved and not as 0, on 2009-05-13");
        var zero = Town.Edit("confirmed.csv", "2009-05-13,0-4,\n", "2009-05-13,0-4,0\n");
        Assert.Equal(["2009-05-13 confirmed, 0-4: 0"], zero.Meaning().Split('\n').Except(Town.Meaning().Split('\n')));
        Sample.AssertSays(zero.Description(), "No gaps");
    }

    [Theory]
    [InlineData("serology.csv", "90,4", "90,91", "'91' in row 3, but wanted no more positives than were tested")]
    [InlineData("confirmed.csv", "0-4,7", "0-4,-7", "'-7' in row 6, but wanted a count")]
    [InlineData("confirmed.csv", "0-4,7", "0-4,7.5", "'7.5' in row 6, but wanted a count")]
    [InlineData("confirmed.csv", "2009-05-14,0-4", "2009-05-12,0-4", "counted twice")]
    public void An_impossible_count_is_named(string table, string old, string text, string message) =>
        Town.Edit(table, old, text).AssertRefused(table, message);

    private static Sample Herd(string delimiter, string cells) =>
        Plain
            .Set("transmission", "susceptibility = 'herd'")
            .With(
                "units.csv",
                $"id{delimiter}herd\n"
                    + string.Concat(cells.Split(' ').Select((cell, row) => $"u{row}{delimiter}{cell}\n"))
            );
}
