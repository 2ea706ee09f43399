using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Definition;
using Daybreak.Places;
using Daybreak.Tests.Input;

namespace Daybreak.Tests.Places;

public class PlaceReadingTests
{
    private const string Versions = """
        place,week_ending,count,as_of
        01,7,30,8
        01,7,33,15
        01,14,50,15
        02,7,60,8
        02,14,90,15
        02,14,99,22

        """;

    private static readonly Sample Versioned = Regions
        .Sample.With("cases.csv", Versions)
        .Edit("regions.csv", "A/<b>,50000,5\n", "")
        .Edit("\"cases.csv\"", "{ file = 'cases.csv', as_of = 'today' }");

    /// <summary>The total needs no column of its own.</summary>
    private static readonly Sample Summed = Regions.Sample.Edit("\"seeded\"", "10");

    [Fact]
    public void A_place_has_its_own_rows_people_and_columns()
    {
        var model = Read(Regions.Sample, "02");
        Assert.Equal([61, 90, 140, 230], Counts(model));
        Assert.Equal(200_000, model.Groups.Total);
        Assert.Equal(20, model.Transmission.InitialInfectious.Evaluate([]));
    }

    [Theory]
    [InlineData("01", 7)]
    [InlineData("02", 3)]
    public void A_formula_may_test_a_category(string id, double seeded)
    {
        var sample = Regions
            .Sample.With("regions.csv", "place,population,coast\n01,100000,east\n02,200000,west\n")
            .Edit("\"seeded\"", "\"if(coast == 'east', 7, 3)\"");
        Assert.Equal(seeded, Read(sample, id).Transmission.InitialInfectious.Evaluate([]));
    }

    [Fact]
    public void The_total_adds_the_rows_that_all_places_have()
    {
        var total = Read(Summed.Edit("cases.csv", "02,14,90\n", ""), "all");
        Assert.Equal([30 + 61 + 14, 95 + 140 + 41, 170 + 230 + 80], Counts(total));
        Assert.Equal(350_000, total.Groups.Total);
    }

    [Fact]
    public void A_total_has_its_own_people_only_with_its_own_counts()
    {
        var listed = Regions.Sample.Edit("regions.csv", "01,", "all,355000,35\n01,");
        Assert.Equal(350_000, Read(listed, "all").Groups.Total);
        Assert.Equal(3, listed.Open(file => PlaceSet.Read(file).Places.Count));

        var own = Read(listed.Edit("cases.csv", "01,7,", "all,7,111\nall,14,170\n01,7,"), "all");
        Assert.Equal([111, 170], Counts(own));
        Assert.Equal(355_000, own.Groups.Total);
    }

    [Fact]
    public void Populations_by_age_are_split_and_added()
    {
        var sample = Summed
            .With("regions.csv", "place\n01\n02\n")
            .With("ages.csv", "place,age_group,population\n01,0-19,1000\n01,20+,4000\n02,0-19,2000\n02,20+,7000\n")
            .Set("data", "population = 'ages.csv'");
        Assert.Equal([2000, 7000], Read(sample, "02").Groups.Sizes);
        Assert.Equal([3000, 11000], Read(sample, "all").Groups.Sizes);
    }

    [Theory]
    [InlineData("01", "14", new[] { 30 })]
    [InlineData("01", "15", new[] { 33, 50 })]
    [InlineData("02", "21", new[] { 60, 90 })]
    [InlineData("02", null, new[] { 60, 99 })]
    [InlineData("all", "15", new[] { 93, 140 })]
    public void Today_chooses_the_versions(string id, string? today, int[] counts) =>
        Assert.Equal(counts, Counts(Read(Versioned.Edit("\"seeded\"", "10"), id, new() { Today = today })));

    [Theory]
    [InlineData(", as_of = 22")]
    [InlineData("")]
    public void A_backtest_sees_no_later_version_whatever_the_file_says(string asOf)
    {
        var sample = Versioned.Edit(", as_of = 'today'", asOf);
        Assert.Equal([60, 90], Counts(Read(sample, "02", new() { Today = "15", AllVersioned = true })));
    }

    [Fact]
    public void Without_places_an_update_reads_the_versions_of_its_day()
    {
        using var desk = Versioned
            .Edit("[places]\ntable = \"regions.csv\"", "")
            .Edit("\"seeded\"", "10")
            .Edit("as_of = 'today'", "as_of = 'today', keep = { place = '02' }")
            .Set("data", "population = 200000")
            .Desk();
        desk.Run("update ~ --until 15 --particles 50 --threads 1 --days 0");
        Assert.Equal([60, 90], desk.Numbers("results/fit.csv", "observed"));
        desk.Run("forecast ~ --days 7 --threads 1");
        Assert.Equal([60, 90], desk.Numbers("results/fit.csv", "observed"));
    }

    [Theory]
    [InlineData("regions.csv", "02,", "2,", "It has '02'")]
    [InlineData("regions.csv", "02,", "01,", "each place in one row")]
    [InlineData("regions.csv", "200000,20", "200000,", "since a formula uses this column")]
    [InlineData("cases.csv", "place,", "area,", "has no column 'place'")]
    [InlineData("model.toml", "[places]", "[places]\nshared = ['rr']", "no parameter 'rr'")]
    [InlineData("model.toml", "[places]", "[places]\nshared = ['r']", "Add a row for 'all'")]
    [InlineData("model.toml", "[places]", "[places]\nspread = { r = 1 }", "only a shared parameter")]
    public void Check_names_a_mistake(string file, string old, string text, string message)
    {
        using var desk = Regions.Sample.Edit(file, old, text).Desk();
        Assert.Contains(message, desk.Refused(3, "check ~"));
    }

    [Fact]
    public void Clean_data_gives_no_warning_and_a_warning_is_given_once()
    {
        using var desk = Regions.Sample.Desk();
        Assert.Contains("with no warnings", desk.Run("check ~").Output);
        desk.Edit("cases.csv", "01,7,30\n", "01,7,30\n03,7,1\n");
        Assert.Matches(@"rows of '03' were not used[^\n]*\n[^\n]*with 1 warning", desk.Run("check ~").Output);
    }

    [Fact]
    public void A_total_that_is_taken_for_a_place_is_noticed()
    {
        var sample = Regions.Sample.With("regions.csv", "place,population\nUK,1000\na,100\nb,200\nc,700\n");
        Assert.Contains("total = \"UK\"", Assert.Single(sample.Open(file => PlaceSet.Read(file).Warnings)));
    }

    [Fact]
    public void The_library_refuses_places()
    {
        using var desk = Regions.Sample.Desk();
        var error = Assert.Throws<DaybreakException>(() => Outbreak.Load(desk["model.toml"]));
        Assert.Contains("one for each place", error.Message);
    }

    [Fact]
    public void Any_id_has_a_safe_folder_of_its_own()
    {
        string[] ids = ["..", "../x", "a/b", "a b", "a_b", "NUL", "東京", "大阪", "-x", new('x', 300), new('x', 301)];
        string[] folders = Array.ConvertAll(ids, id => new Place(id).Folder);
        Assert.All(folders, folder => Assert.Matches(@"^(?!NUL$)\w{1,61}(\.[0-9a-f]{8})?$", folder));
        Assert.Distinct(folders);
        Assert.Equal("01", new Place("01").Folder);
    }

    private static int[] Counts(PopulationModel model) => [.. model.Rows.Select(row => row.Count)];

    private static PopulationModel Read(Sample sample, string id, FileView? view = null) =>
        sample.Open(file =>
            ((PopulationOutbreak)PlaceSet.Read(file).Read(new Place(id), view ?? FileView.Whole).Model).File.Model
        );
}
