using Daybreak.Models.Populations;
using Daybreak.Tests.Input;

namespace Daybreak.Tests.Populations;

/// <summary>Tables of people and of contacts, as agencies and R write them.</summary>
public class PopulationTableTests
{
    private const string Groups = "0-14,18200\n15-64,64100\n65+,17700\n";
    private const string Contacts = "0-14,8,5.3,0.5\n15-64,1.5,9,0.8\n65+,0.5,2.9,2\n";
    private const string Exchanged = "0-14,8,1.5,0.5\n15-64,5.3,9,2.9\n65+,0.5,0.8,2\n";
    private const string ContactHeader = "age_group,0-14,15-64,65+\n";

    private static readonly Sample Clean = Sample
        .Of(
            """
            model = "population"
            [data]
            population = "people.csv"
            [transmission]
            R0 = 2
            latent_period = 2
            infectious_period = 3
            initial_infectious = 10
            [streams.confirmed]
            share = 0.5
            """
        )
        .With("people.csv", "age_group,population\n" + Groups);

    private static readonly Sample Mixing = Clean
        .Set("data", "contacts = \"contacts.csv\"")
        .With("contacts.csv", ContactHeader + Contacts);

    [Theory]
    [InlineData("Total,100000")]
    [InlineData("All ages,100000")]
    [InlineData("Total population,100100")]
    [InlineData("Insgesamt,99999")]
    [InlineData("Tous âges,100000")]
    [InlineData("Jumlah,100000")]
    [InlineData("Borsetshire,100000")]
    [InlineData("00+,100000")]
    [InlineData("0-99,100000")]
    [InlineData("15+,81800")]
    [InlineData(",100000")]
    public void A_true_total_is_set_aside_wherever_it_stands(string total)
    {
        Assert.All([$"{total}\n{Groups}", Groups.Replace("65+", $"{total}\n65+"), $"{Groups}{total}\n"], rows =>
            People(rows).AssertWarns("is a total, and was set aside").AssertSameAs(Clean)
        );
    }

    [Fact]
    public void A_total_needs_no_covariate()
    {
        var used = Clean.Set("transmission", "susceptible = \"s\"");
        const string Rows = "0-14,500,1\n15+,1500,0.5\n";
        used.With("people.csv", $"age_group,population,s\nAll,2000,\n{Rows}")
            .AssertSameAs(used.With("people.csv", $"age_group,population,s\n{Rows}"));
    }

    [Fact]
    public void A_total_that_is_not_the_sum_is_named()
    {
        People($"Total,120000\n{Groups}").AssertRefused("'Total' in row 2", "120000", "100000", "drop = ");
        People($"Borsetshire,104000\n{Groups}").AssertWarns("'Borsetshire'", "If it is a total");
        People("north,1234\nsouth,4321\neast,1000\nland,6555\n").AssertWarns("'land'", "read as a group");
    }

    [Theory]
    [InlineData("north,5000\nsouth,3000\neast,2000\n")]
    [InlineData("0-64,50000\n65+,9000\ncare homes,700\n")]
    [InlineData("first,5000\nsecond,3000\nboth,200\n")]
    [InlineData("u1,5000\nu2,3000\nx1,200\ny1,300\n")]
    [InlineData("0 bis 15,5000\n15 bis 65,30000\n")]
    [InlineData("all others,5000\nstaff,300\n")]
    [InlineData("0-4,60\n5-9,70\n10-14,58\n")]
    [InlineData("0-14,18200.5\n15+,64100\n")]
    [InlineData("0-14,18200.38271\n15+,64100.11893\n")]
    [InlineData("Total,5000\n")]
    public void Ordinary_groups_draw_no_warning(string rows)
    {
        var outbreak = (PopulationOutbreak)People(rows).Read();
        Assert.Empty(outbreak.Warnings);
        Assert.Equal(rows.Count(letter => letter == '\n'), outbreak.File.Model.Groups.Count);
    }

    [Theory]
    [InlineData("65+", "75+")]
    [InlineData("65 and older", "75 and older")]
    public void Overlapping_bands_are_named(string wide, string narrow) =>
        People($"Total,100000\n0-64,82300\n{wide},17700\n{narrow},8000\n")
            .AssertRefused($"'{wide}' in row 4 with '{narrow}' in row 5", "overlap");

    [Fact]
    public void Several_series_are_named_and_can_be_picked_or_added()
    {
        const string Rows =
            "2024,f,0-14,9000\n2024,m,0-14,9200\n2024,f,15-64,32000\n2024,m,15-64,32100\n2024,f,65+,9700\n2024,m,65+,8000\n";
        var several = Clean.With("people.csv", $"year,sex,age_group,population\n{Rows}{Rows.Replace("2024", "2023")}");
        several.AssertRefused("each group in one row", "'sex'", "keep = ", "sum_over = ");
        several.Edit("\"people.csv\"", "{ file = \"people.csv\", sum_over = [\"sex\"] }").AssertRefused("'year'");
        several
            .Edit("\"people.csv\"", "{ file = \"people.csv\", keep = { year = 2024 }, sum_over = [\"sex\"] }")
            .AssertSameAs(Clean);
        Clean.With("people.csv", "location,population\nUp,500\nDown,700\n").AssertRefused("'location'", "keep = ");
    }

    [Theory]
    [InlineData("area,0-14,15-64,65+\nUp,18200,64100,17700\n")]
    [InlineData("Title\narea,All ages,X0.14,X15.64,X65.\nUp,100000,18200,64100,17700\n")]
    public void A_column_for_each_age_is_read(string table) => Clean.With("people.csv", table).AssertSameAs(Clean);

    [Fact]
    public void Check_lists_the_columns_that_were_used_and_ignored()
    {
        string said = Mixing
            .With("people.csv", "age_group,population,note\n" + Groups.Replace("\n", ",a\n"))
            .Description();
        Sample.AssertSays(said, "people.csv: population, age_group. Not used: note.", "contacts.csv");
        Assert.DoesNotContain("Not used: 0-14", said);
    }

    [Fact]
    public void Thousands_are_named_and_multiplied_on_request()
    {
        var thousands = People("0-14,18.2\n15-64,64.1\n65+,17.7\n");
        thousands.AssertWarns("thousands", "population = { file = \"people.csv\", unit = 1000 }");
        var mended = thousands.Edit("\"people.csv\"", "{ file = \"people.csv\", unit = 1000 }");
        Assert.Empty(mended.Read().Warnings);
        mended.AssertSameAs(Clean);
        Assert.Empty(thousands.Edit("\"people.csv\"", "{ file = \"people.csv\", unit = 1 }").Read().Warnings);

        People("0-14,18\n15-64,64\n65+,17\n").AssertWarns("tiny", "unit = 1000");
        People("0-89,180\n90+,0.6\n").AssertRefused("'0.6'", "unit = 1000");
        Clean
            .With("people.csv", "age_group,population,unit\n0-14,18200,THS\n15+,64100,THS\n")
            .AssertWarns("'THS'", "thousands");
    }

    [Theory]
    [InlineData("Population (thousands)", "unit = 1000 ")]
    [InlineData("Persons ('000)", "unit = 1000 ")]
    [InlineData("Einwohner in Tsd.", "unit = 1000 ")]
    [InlineData("pop_millions", "unit = 1000000 ")]
    [InlineData("pop2000", "")]
    public void A_header_may_name_the_unit(string header, string remedy)
    {
        var sample = Clean
            .Edit("people.csv", "population", header)
            .Set("data", $"columns = {{ population = \"{header}\" }}");
        Assert.Equal(remedy != "", sample.Read().Warnings.Any(text => text.Contains(remedy)));
    }

    [Fact]
    public void More_infectious_than_people_is_named()
    {
        Clean.Edit("= 10", "= 100001").AssertRefused("initial_infectious", "more infectious people than the 100000");
        Clean
            .Edit("= 10", "= \"exp(nu)\"")
            .Set("parameters", "nu = \"normal(mean = 12, sd = 3)\"")
            .AssertWarns("central values", "unit = 1000");
        var vague = Clean.Edit("= 10", "= \"exp(nu)\"").Set("parameters", "nu = \"normal(mean = 5, sd = 10)\"");
        Assert.Empty(vague.Read().Warnings);
    }

    [Fact]
    public void A_transposed_matrix_is_named_and_exchanged_on_request()
    {
        const string Mended = "{ file = \"contacts.csv\", transpose = true }";
        var transposed = Mixing.With("contacts.csv", ContactHeader + Exchanged);
        transposed.AssertWarns("transposed", $"contacts = {Mended}");
        transposed.Edit("\"contacts.csv\"", Mended).AssertSameAs(Mixing);
        Assert.Empty(transposed.Edit("\"contacts.csv\"", Mended).Read().Warnings);
        Assert.Empty(transposed.Edit("\"contacts.csv\"", Mended.Replace("true", "false")).Read().Warnings);
        Mixing.Edit("\"contacts.csv\"", Mended).AssertWarns("Remove transpose = true");
        Mixing
            .With("holiday.csv", ContactHeader + Exchanged)
            .Set("contacts.holiday", "from = 5\nmatrix = \"holiday.csv\"")
            .AssertWarns("contacts.holiday.matrix", "matrix = { file = \"holiday.csv\", transpose = true }");
    }

    [Theory]
    [InlineData(Contacts)]
    [InlineData("0-14,8,3,1\n15-64,3,9,2\n65+,1,2,2\n")]
    [InlineData("0-14,8,3.5,0.2\n15-64,2,9,0.6\n65+,0.7,4,2\n")]
    public void A_reciprocal_symmetric_or_noisy_matrix_draws_no_warning(string rows) =>
        Assert.Empty(Mixing.With("contacts.csv", ContactHeader + rows).Read().Warnings);

    [Theory]
    [InlineData(",X.0.15.,X.15.65.,X65.", "0-14", "15-64", "65+")]
    [InlineData(",X.0.15.,X.15.65.,X.65.Inf.", "\"[0,15)\"", "\"[15,65)\"", "65+")]
    [InlineData(",X0.14,X15.64,X65.", "X0.14", "X15.64", "X65.")]
    [InlineData(",X.15,X15.64,X..65", "1", "2", "3")]
    [InlineData("age_group,x0_14,x15_64,x65", "0-14", "15-64", "65+")]
    public void Mangled_headers_match_their_groups(string header, string young, string adult, string old) =>
        Mixing
            .With("contacts.csv", $"{header}\n{young},8,5.3,0.5\n{adult},1.5,9,0.8\n{old},0.5,2.9,2\n")
            .AssertSameAs(Mixing);

    [Fact]
    public void A_mangled_header_of_other_ages_is_refused() =>
        Mixing.With("contacts.csv", ",X.0.14.,X.14.65.,X65.\n" + Contacts).AssertRefused("a column for each");

    private static Sample People(string rows) => Clean.With("people.csv", "age_group,population\n" + rows);
}
