using Daybreak.Models.Units.Definition;
using static Daybreak.Models.Units.Definition.Observations;

namespace Daybreak.Tests.Input;

/// <summary>Stays become units, and each event, test, contact and cull goes to the right one.</summary>
public class StayReadingTests
{
    private static readonly Sample Flocks = Samples.Flocks;

    // The units, in order of entry and then of id.
    private const int SecondA = 0;
    private const int E = 1;
    private const int B = 2;
    private const int ThirdA = 3;

    [Fact]
    public void Stays_are_units_in_order_of_entry_and_old_ones_are_only_in_the_roster()
    {
        var model = Flocks.Units();
        Assert.Empty(Flocks.Read().Warnings);
        Assert.Equal(["a", "e", "b", "a", "d"], model.Units.Ids);
        Assert.Equal([0, 0, 3, 10, 800], model.Units.Entered);
        Assert.Equal([20, 60, 40, 30, 50], Assert.Single(model.Units.Covariates).Values);
        Assert.Equal([0, 3, 1, 0, 2], model.Units.X);
        Assert.Equal(["a", "b", "c", "d", "e"], model.Roster.SiteIds);
        Assert.Equal([Stay.NoUnit, SecondA, ThirdA, B, 4, E], model.Roster.Stays.Select(stay => stay.Unit));
        Assert.Equal([10, 20, 30, 40, 50, 60], model.Roster.Traits.Covariates[0].Values);
        Assert.Equal(new Stay(3, 800, 850) { Unit = 4, Planned = true }, model.Roster.Stays[4]);
    }

    [Fact]
    public void A_notification_on_the_day_of_a_changeover_is_of_the_stay_that_leaves()
    {
        UnitRecord[] expected =
        [
            new(SecondA)
            {
                Notified = 10,
                Removed = 10,
                Left = true,
            },
            new(B) { Removed = 12, Left = true },
            new(ThirdA) { Notified = 15, Removed = 17 },
            new(4) { Removed = 850, Left = true },
        ];
        Assert.Equal(expected, Flocks.Units().Observed.Records);
        Assert.Equal(17, Flocks.Read().LastDay);
    }

    [Fact]
    public void The_order_of_rows_changes_nothing()
    {
        string[] lines = Flocks["stays.csv"].TrimEnd().Split('\n');
        Flocks.With("stays.csv", string.Join('\n', lines.Take(1).Concat(lines.Skip(1).Reverse()))).AssertSameAs(Flocks);
    }

    [Fact]
    public void Stays_do_not_move_the_steps()
    {
        var weekly = Flocks.Set("data", "step = 7").With("cases.csv", "id,notified\ne,31\n");
        string Steps(Sample sample) => sample.Units().DayText(0);
        Assert.Equal("3", Steps(weekly));
        Assert.Equal("3", Steps(weekly.Edit("stays.csv", "-900", "-901")));
    }

    [Fact]
    public void A_test_goes_to_the_latest_stay_that_had_begun()
    {
        var tested = Flocks
            .Set("data", "tests = 'tests.csv'")
            .Set("tests", "sensitivity = 0.9")
            .With("tests.csv", "id,day,result\na,9,0\na,10,0\nb,14,1\na,-30,0\nc,4,\n");
        Assert.Equal(
            [(SecondA, 9), (B, 14), (ThirdA, 10)],
            tested.Units().Observed.Tests.Select(test => (test.Unit, test.Day))
        );
        tested.Edit("tests.csv", "a,-30,0", "a,-30,1").AssertWarns("row 5", "before data.start");
        tested.Edit("tests.csv", "b,14", "b,2").AssertRefused("row 4", "unit 'b'", "no stay of that unit had begun");
    }

    [Fact]
    public void A_movement_just_after_a_departure_carries_that_stay_and_one_with_an_absent_end_is_counted()
    {
        var moved = Flocks
            .Set("routes.moves", "contacts = 'moves.csv'")
            .With("moves.csv", "from,to,day\nb,e,13\nb,e,14\ne,c,5\ne,a,11\n");
        var model = moved.Units();
        Assert.Equal([new Contact(E, ThirdA, 1, 11, 11), new Contact(B, E, 1, 13, 13)], model.Routes[1].Contacts);
        Assert.Equal(4, model.Roster.Contacts["moves"].Count);
        Sample.AssertSays(moved.Description(), "2 with an absent end", "1 listed unit with no stay");
    }

    [Fact]
    public void A_culled_stay_with_no_departure_may_be_followed_by_another()
    {
        var restocked = Flocks.Edit("stays.csv", "e,,,60,", "e,,,60,\ne,9,,70,");
        restocked.AssertRefused("stays overlap", "unit 'e'", "row 7", "row 8");
        var culled = restocked.With("cases.csv", "id,notified,removed\ne,,9\n").Units();
        Assert.Equal(new UnitRecord(E) { Removed = 9 }, culled.Observed.Records.Single(record => record.Culled));
    }

    [Fact]
    public void Culls_are_done_planned_or_of_an_empty_site()
    {
        var culled = Flocks
            .Set("data", "culls = { file = 'culls.csv', columns = { planned = 'status' } }")
            .With("culls.csv", "id,day,status\nb,12,completed\nb,14,completed\nc,,planned\ne,,\na,40,planned\n")
            .Edit("cases.csv", "15,17", "15,");
        var model = culled.Units();
        Assert.Equal(new UnitRecord(B) { Removed = 12 }, model.Observed.Records.Single(record => record.Culled));
        Assert.Equal([new PlannedCull(E, Never), new(ThirdA, 40) { Decided = 15 }], model.PlannedCulls);
        Assert.DoesNotContain(model.AsOf(14).PlannedCulls, cull => cull.Unit == ThirdA);
        Assert.Equal(15, culled.Read().LastDay);
        Assert.Empty(culled.Read().Warnings);
        Sample.AssertSays(culled.Description(), "2 culls, 1 with no day", "2 culls of a unit with no stay");
        culled.Edit("culls.csv", "e,,", "e,,cancelled").AssertRefused("'cancelled' in row 5", "drop");
    }

    [Fact]
    public void A_replay_sees_a_later_cull_only_from_the_day_that_it_was_decided()
    {
        var model = Flocks
            .Set("data", "culls = 'culls.csv'")
            .With("culls.csv", "id,day,decided\nb,12,10\ne,13,\n")
            .Units();
        Assert.Empty(model.AsOf(9).PlannedCulls);
        Assert.Equal([new PlannedCull(B, 12) { Decided = 10 }], model.AsOf(10).PlannedCulls);
    }

    [Fact]
    public void A_removal_is_a_plan_only_where_the_model_file_speaks_of_plans()
    {
        var herds = Samples.Herds.With(
            "cases.csv",
            "id,notified,removed,state\n007,2001-03-14,2001-03-16,done\n7,2001-03-19,2001-03-25,planned\n"
        );
        Assert.Empty(herds.Units().PlannedCulls);
        var model = herds.Set("data", "columns = { planned = 'state' }").Units();
        Assert.Equal(["2001-03-25"], model.PlannedCulls.Select(cull => model.DayText(cull.Day)));
        Assert.Equal(Never, model.Observed.Records[1].Removed);
    }

    [Fact]
    public void A_table_of_culls_needs_no_stays_and_must_agree_with_the_removals()
    {
        var herds = Samples
            .Herds.Set("data", "culls = 'culls.csv'")
            .With("culls.csv", "id,removed,culled_clean\nE5,2001-03-20,yes\n");
        var joined = Samples.Herds.With(
            "cases.csv",
            "id,notified,removed,culled_clean\n007,2001-03-14,2001-03-16,\n7,2001-03-19,,\nÅ4,,2001-04-02,\nE5,,2001-03-20,yes\n"
        );
        Assert.Equal(joined.Units().Observed.Records, herds.Units().Observed.Records);
        herds
            .With("culls.csv", "id,removed\n007,2001-03-20\n")
            .AssertRefused("culls.csv", "cases.csv has '2001-03-16'");
    }

    [Fact]
    public void One_list_of_admissions_serves_as_units_and_stays()
    {
        var ward = Flocks
            .Edit("\"units.csv\"", "\"stays.csv\"")
            .Edit("cases = \"cases.csv\"", "")
            .Edit("\"d^-2\"", "\"same(bay)\"")
            .With("stays.csv", "id,entered,left,birds,bay,notified\np,1,5,1,A,\nq,2,,2,B,\np,8,20,3,B,12\n");
        var model = ward.Units();
        Assert.Equal(["p", "q", "p"], model.Units.Ids);
        Assert.Equal([0, 1, 1], model.Units.Groupings[0].Group);
        Assert.Equal(new UnitRecord(2) { Notified = 12, Removed = 12 }, model.Observed.Records[^1]);
        Assert.Empty(ward.Read().Warnings);
    }

    [Fact]
    public void Only_a_stay_with_no_exposure_may_lack_a_covariate()
    {
        Assert.Equal(
            [20, 60, 40, 30, 40, 50],
            Flocks.Edit("stays.csv", "e,,,60,", "e,,,60,\nb,14,14,,").Units().Units.Covariates[0].Values
        );
        Flocks.Edit("stays.csv", "b,3,12,40", "b,3,12,").AssertRefused("stays.csv, column 'birds'", "a blank in row 4");
    }

    [Theory]
    [InlineData("model.toml", "start = 0", "", "data.stays", "needs data.start")]
    [InlineData("stays.csv", "b,3,12", "b,13,12", "'12' in row 4", "on or after the day of entry")]
    [InlineData("stays.csv", "a,-5,10", "a,-5,11", "stays overlap", "unit 'a'")]
    [InlineData("stays.csv", "entered", "arrived", "no column 'entered'", "[data.columns]")]
    [InlineData("stays.csv", "b,3", "z,3", "'z' in row 4", "no such unit")]
    [InlineData("cases.csv", "a,10,", "b,13,", "stay from 3 to 12 in row 4", "enter the positive result")]
    [InlineData("cases.csv", "a,10,", "b,3,", "unit 'b'", "on or before the day of entry")]
    [InlineData("cases.csv", "a,10,", "b,4,", "too soon", "transmission.imported")]
    [InlineData("cases.csv", "a,10,", "c,4,", "unit 'c'", "has no stay")]
    [InlineData("cases.csv", "a,10,", "e,0,", "by data.start", "'infected'")]
    [InlineData("cases.csv", "a,10,", "a,14,", "for the same stay from 10 on", "Correct one")]
    [InlineData("cases.csv", "removed\na,10,\na,15,17", "infected\nb,8,0", "unit 'b'", "the stay begins after")]
    [InlineData("cases.csv", "removed\na,10,\na,15,17", "infected\nb,8,3", "too early", "transmission.imported")]
    public void What_does_not_fit_the_stays_is_refused(
        string file,
        string old,
        string text,
        string what,
        string advice
    ) => Flocks.Edit(file, old, text).AssertRefused(what, advice);
}
