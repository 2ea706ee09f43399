using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>Ids that have been through a column of numbers, and tables of units that have none.</summary>
public class UnitIdTests
{
    [Theory]
    [InlineData("100000 100001", "100000.0", "100000")]
    [InlineData("100000 100001", "100000,00", "100000")]
    [InlineData("100000 100001", "1e+05", "100000")]
    [InlineData("100000 100001", "1E+05", "100000")]
    [InlineData("100000 200000", "1.00E+05", "100000")]
    [InlineData("12000000 13000000", "1.2e+07", "12000000")]
    [InlineData("100000.0 100001.0", "100000", "100000.0")]
    [InlineData("1e+05 100001", "100000.0", "1e+05")]
    [InlineData("1.00E+05 100001", "100000", "1.00E+05")]
    public void One_number_is_one_unit_however_it_is_spelt(string ids, string listed, string unit)
    {
        var sample = Listing(ids, listed).AssertWarns($"'{listed}' in row 2 was read as the unit '{unit}'");
        Assert.Equal([unit], Cases(sample));
    }

    [Fact]
    public void An_id_written_in_full_shows_that_its_column_was_not_rounded() =>
        Assert.Equal(["10000000", "10000001"], Cases(Listing("10000000 10000001 10000002", "1e+07 10000001")));

    [Theory]
    [InlineData("10000000 10000001", "1e+07")]
    [InlineData("100000 100001", "1.00E+05")]
    [InlineData("123457000000 5", "1.23457E+11")]
    [InlineData("123456789012 5", "1.23457e+11")]
    public void An_id_that_may_have_been_rounded_is_refused(string ids, string listed) =>
        Listing(ids, listed).AssertRefused($"'{listed}' in row 2", "rounded a long one");

    [Theory]
    [InlineData("007 8", "7.0")]
    [InlineData("7 8", "007")]
    [InlineData("7 7.0", "7.00")]
    [InlineData("100 8", "100.000")]
    [InlineData("100000 8", "1E5")]
    [InlineData("7.1 8", "7.10")]
    public void An_id_in_doubt_matches_no_unit(string ids, string listed) =>
        Listing(ids, listed).AssertRefused("no such unit");

    [Fact]
    public void Two_spellings_among_the_units_stay_two_units() =>
        Assert.Equal(["7.0"], Cases(Listing("7 7.0 8", "7.0")));

    [Fact]
    public void Units_without_ids_are_numbered_by_row() =>
        Plain
            .With("units.csv", "x,y,notified\n0,0,\n1,0,5\n2,0,\n")
            .AssertWarns("no column 'id'", "numbered from 1", "Keep the rows in this order")
            .AssertSameAs(Plain.With("units.csv", "id,x,y,notified\n1,0,0,\n2,1,0,5\n3,2,0,\n"));

    [Fact]
    public void Like_rows_without_ids_are_different_units() =>
        Assert.Equal(4, Plain.With("units.csv", "home,notified\nh1,5\nh1,\nh1,\nh2,\n").Units().Units.Count);

    [Fact]
    public void Row_labels_under_an_empty_header_are_the_ids() =>
        Assert.Equal(["1"], Cases(Plain.With("units.csv", ",x,y,notified\n0,0,0,\n1,1,0,5\n2,2,0,\n")));

    [Fact]
    public void Another_table_may_refer_to_rows_with_a_warning()
    {
        var sample = Listing("1", "2").With("units.csv", "x,y\n2,0\n1,0\n3,0\n");
        Assert.Equal(["2"], Cases(sample));
        Assert.Contains(sample.Read().Warnings, warning => warning.Contains("ids were matched to its rows"));
        sample.Edit("cases.csv", "2", "0").AssertRefused("its rows were given the ids '1' to '3'");
    }

    [Theory]
    [InlineData("farm_id")]
    [InlineData("FarmID")]
    [InlineData("Betrieb")]
    public void Ids_under_another_header_are_not_replaced_by_row_numbers(string header) =>
        Listing("1", "2").With("units.csv", $"{header},x,y\n3,0,0\n1,1,0\n2,2,0\n").AssertRefused($"id = \"{header}\"");

    private static Sample Listing(string ids, string listed) =>
        Plain
            .Set("data", "cases = 'cases.csv'")
            .With("units.csv", "id;size\n" + string.Concat(ids.Split(' ').Select(id => $"{id};1\n")))
            .With("cases.csv", "id;notified\n" + string.Concat(listed.Split(' ').Select(id => $"{id};5\n")));

    private static string[] Cases(Sample sample) =>
        sample.Units() is var model ? [.. model.Observed.Records.Select(record => model.Units.Ids[record.Unit])] : [];
}
