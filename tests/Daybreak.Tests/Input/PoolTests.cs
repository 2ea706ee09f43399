using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Input;

/// <summary>Units with no row of their own: <c>data.at_risk</c>, and rows with a count.</summary>
public class PoolTests
{
    private const string Unnamed = "(unnamed)";

    private static readonly Sample LineList = Sample
        .Of(
            """
            [data]
            units = "cases.csv"
            at_risk = 6

            [transmission]
            infectivity = "beta"

            [periods]
            to_notification = "1 + poisson(2)"

            [parameters]
            beta = "exponential(mean = 0.1)"
            """
        )
        .With("cases.csv", "id,notified,age,home,x,y\nzoe,3,30,h1,0,0\nbob,5,40,h1,1,0\namy,5,50,h2,0,1\n");

    private static readonly Sample Parishes = LineList
        .Edit(
            "units = \"cases.csv\"\nat_risk = 6",
            "units = \"units.csv\"\ncases = \"cases.csv\"\ncolumns = { count = \"farms\", pool = \"parish\" }"
        )
        .Set("transmission", "susceptibility = \"herd\"\nkernel = \"exp(-d)\"")
        .With(
            "units.csv",
            "id,x,y,herd,farms\nwest,0,0,10,3\neast,5,1,20,2\nmanor,2,2,30,\nmoor,3,4,40,0\nlodge,1,3,50,1\n"
        )
        .With("cases.csv", "id,parish,notified\nf1,west,6\nf2,west,4\nmanor,,5\n");

    [Fact]
    public void A_line_list_takes_the_first_units_in_order_of_day_and_then_id()
    {
        var model = LineList.Units();
        Assert.Empty(LineList.Read().Warnings);
        Assert.Equal(["zoe", "amy", "bob", Unnamed, Unnamed, Unnamed], model.Units.Ids);
        Assert.Equal([(0, 3), (1, 5), (2, 5)], model.Observed.Records.Select(one => (one.Unit, one.Notified)));
        Assert.Equal(["zoe", .. Enumerable.Repeat(Unnamed, 5)], model.AsOf(4).Units.Ids);
        Assert.Null(model.Units.X);
        Assert.Contains("Units: 6 units at risk, all alike: 3 named and 3 unnamed.", LineList.Description());
    }

    [Fact]
    public void Tests_and_culls_name_units_too()
    {
        var sample = LineList
            .Set("data", "tests = \"tests.csv\"\nculls = \"culls.csv\"\nremoved_when_notified = true")
            .Set("tests", "sensitivity = 0.9")
            .With("tests.csv", "id,day,result\nbob,1,negative\ntim,4,negative\n")
            .With("culls.csv", "id,removed\nann,\ncy,2\n");
        var model = sample.Units();

        Assert.Equal(["bob", "cy", "zoe", "tim", "amy", "ann"], model.Units.Ids);
        Assert.Equal([(0, 1), (3, 4)], model.Observed.Tests.Select(test => (test.Unit, test.Day)));
        Assert.Equal(2, model.Observed.Records.Single(record => record.Culled && record.Unit == 1).Removed);
        Assert.Contains(new PlannedCull(5, Observations.Never), model.PlannedCulls);
        Assert.Contains("Named in other tables but not in cases.csv: 'ann', 'cy'", sample.Description());
    }

    [Fact]
    public void An_index_case_is_besides_those_at_risk_and_so_is_news()
    {
        var before = LineList
            .Set("data", "start = 0\ncolumns = { index = \"came\" }")
            .With("cases.csv", "id,notified,infected,came\nzoe,3,0,\nbob,5,,\n");
        var after = before.Edit("cases.csv", "bob,5,,\n", "bob,5,,\namy,9,7,yes\n");
        var units = after.Units().Units;

        Assert.Equal(["zoe", "bob", Unnamed, Unnamed, Unnamed, Unnamed, "amy"], units.Ids);
        Assert.Equal([0, 0, 0, 0, 0, 0, 7], units.Entered);
        Assert.Null(units.Pools[6]);
        Assert.Equal(before.Read().Fingerprints(5), after.Read().Fingerprints(5));
    }

    [Fact]
    public void A_row_with_a_count_gives_its_place_and_columns_to_each_of_its_units()
    {
        var model = Parishes.Units();
        Assert.Empty(Parishes.Read().Warnings);
        Assert.Equal(["east", "east", "lodge", "manor", "f2", "f1", "west"], model.Units.Ids);
        Assert.Equal(["east", "east", null, null, "west", "west", "west"], model.Units.Pools);
        Assert.Equal([5, 5, 1, 2, 0, 0, 0], model.Units.X);
        Assert.Equal([20, 20, 50, 30, 10, 10, 10], model.Units.Covariates.Single().Values);
        Assert.Equal([(3, 5), (4, 4), (5, 6)], model.Observed.Records.Select(one => (one.Unit, one.Notified)));
    }

    [Fact]
    public void Contacts_join_the_units_that_have_rows_of_their_own()
    {
        var sample = Parishes
            .Set("routes.trade", "contacts = \"trade.csv\"")
            .With("trade.csv", "from,to\nmanor,lodge\n");
        Assert.Equal([new Contact(3, 2, 1)], sample.Units().Routes.Single(route => route.Name == "trade").Contacts);
        sample.Edit("trade.csv", "lodge", "east").AssertRefused("a contact for 'east'", "a row of its own");
    }

    [Fact]
    public void A_new_name_changes_no_fingerprint_and_a_change_of_pool_is_a_correction()
    {
        var before = Parishes.Read();
        var grown = Parishes.Edit("cases.csv", "manor,,5\n", "manor,,5\na,west,9\nb,lodge,9\n").Read();
        Assert.Equal(before.Fingerprints(6), grown.Fingerprints(6));
        Assert.Equal(9, new Daybreak.Updating.Corrections(before.Facts(), grown.Facts()).FirstDay);

        var moved = Parishes.Edit("cases.csv", "f1,west", "f1,east").Read();
        Assert.Equal(
            "unit f1 on 6 was named in west and is now named in east",
            new Daybreak.Updating.Corrections(before.Facts(), moved.Facts()).Describe(day => $"{day}")
        );
    }

    [Theory]
    [InlineData("transmission", "susceptibility = \"age\"", "uses the column age", "count = ")]
    [InlineData("detection", "effort = \"if(age > 35, 2, 1)\"", "uses the column age", "count = ")]
    [InlineData("transmission", "kernel = \"same(home)\"", "uses same(home)", "count = ")]
    [InlineData("transmission", "kernel = \"exp(-d)\"", "transmission.kernel uses the distance d", "count = ")]
    [InlineData("transmission", "contacts = \"links.csv\"", "uses a table of contacts", "count = ")]
    [InlineData("data", "start = 0\nstays = \"stays.csv\"", "data.stays needs to know", "a row of its own")]
    [InlineData("data", "columns = { count = \"age\" }", "already says how many", "Keep one")]
    public void What_unnamed_units_lack_is_refused(string section, string lines, params string[] said) =>
        LineList
            .With("links.csv", "from,to\nzoe,bob\n")
            .With("stays.csv", "id,entered,left\nzoe,,\n")
            .Set(section, lines)
            .AssertRefused(["data.at_risk", .. said]);

    [Theory]
    [InlineData("2", "name 3 units, which is more than 2")]
    [InlineData("51000000", "the limit is 2,000,000", "divide the number at risk")]
    [InlineData("1e12", "the limit is 2,000,000")]
    [InlineData("20.5", "whole number")]
    public void The_number_at_risk_is_checked(string number, params string[] said) =>
        LineList.Edit("at_risk = 6", $"at_risk = {number}").AssertRefused(said);

    [Theory]
    [InlineData("cases.csv", "f1,west", "f1,wets", "'wets'", "the id of a row of units.csv")]
    [InlineData("cases.csv", "f1,west", "f1,", "'f1'", "no such unit")]
    [InlineData("cases.csv", "f1,west", "east,", "an event for 'east'", "pool = ")]
    [InlineData("cases.csv", "manor,", "manor,west", "'manor'", "leave 'parish' blank")]
    [InlineData("cases.csv", "f1,west", "f1,moor", "for 'moor'", "more than 0")]
    [InlineData("cases.csv", "f1,west", "f1,manor", "an event for 'manor'")]
    [InlineData("units.csv", "10,3", "10,3000000", "the limit is 2,000,000")]
    [InlineData("units.csv", "10,3", "10,-3", "-3")]
    [InlineData("model.toml", "exp(-d)", "d^-2", "infinite at d = 0", "max(d, c)")]
    public void Faults_of_rows_with_counts_are_named(string file, string old, string text, params string[] said) =>
        Parishes.Edit(file, old, text).AssertRefused(said);

    [Fact]
    public void A_list_of_cases_alone_is_told_of_both_keys() =>
        LineList.Edit("at_risk = 6\n", "").AssertWarns("seem to be missing", "at_risk", "count");
}
