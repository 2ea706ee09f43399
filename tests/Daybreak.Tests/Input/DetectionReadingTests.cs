using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using static Daybreak.Models.Units.Definition.Observations;

namespace Daybreak.Tests.Input;

/// <summary>Imports, detection, columns of days, onsets and index cases are read as the manual says.</summary>
public class DetectionReadingTests
{
    private static readonly Sample Households = Samples.Households;

    private static readonly Sample People = Sample
        .Of(
            """
            [data]
            units = "units.csv"
            start = 0

            [transmission]
            infectivity = "beta"

            [periods]
            to_notification = "1 + poisson(4)"

            [parameters]
            beta = "exponential(mean = 0.1)"
            """
        )
        .With(
            "units.csv",
            "id,child,jab,notified,onset,index,infected\na,1,,9,6,1,\nb,0,-4,14,12,0,\nc,1,5,,,,\nd,0,,,,,\n"
        );

    private static readonly Sample Dated = People
        .Edit("start = 0", "start = 2020-03-01")
        .With("units.csv", "id,jab,wait,notified\na,,1,2020-03-09\nb,2020-02-20,2,\nc,2020-03-05,3,\n");

    [Fact]
    public void Onsets_and_index_cases_are_read_only_when_mapped()
    {
        var model = People.Units();
        Assert.Equal(new UnitRecord(0) { Notified = 9, Removed = 9 }, model.Observed.Records[0]);
        Assert.True(model.IsClosed);
    }

    [Fact]
    public void An_onset_is_known_with_the_notification()
    {
        var sample = People.Set("data", "columns = { onset = 'onset' }").Set("periods", "presymptomatic = 2");
        var expected = new UnitRecord(1)
        {
            Notified = 14,
            Removed = 14,
            EarliestOnset = 10,
            LatestOnset = 10,
            BoundsKnown = 14,
        };
        Assert.Equal(expected, sample.Units().Observed.Records[1]);
        Assert.Equal(
            expected with
            {
                EarliestOnset = -Never,
            },
            sample.Edit("{ onset", "{ onset_latest").Units().Observed.Records[1]
        );
        sample.Edit("units.csv", "14,12", "14,16").AssertRefused("unit 'b'", "presymptomatic");
        sample.Edit("units.csv", "14,12", ",12").AssertRefused("unit 'b'", "needs a notification");
        sample.Edit("units.csv", "14,12", "14,1").AssertRefused("unit 'b'", "before data.start");
        sample.Edit("units.csv", "14,12,0,", "14,12,0,11").AssertRefused("unit 'b'", "too soon after the infection");
        People.Set("periods", "presymptomatic = 2").AssertWarns("presymptomatic", "not used");
    }

    [Fact]
    public void An_index_case_enters_on_its_infection_day()
    {
        var sample = People
            .Set("data", "columns = { onset = 'onset', index = 'index' }")
            .Set("periods", "latent = '2 + poisson(1)'")
            .Edit("units.csv", "c,1,5,,,,", "c,1,5,,,yes,3");
        var model = sample.Units();
        Assert.Equal(["b", "d", "c", "a"], model.Units.Ids);
        Assert.Equal([0, 0, 3, 4], model.Units.Entered);
        Assert.Equal(
            new UnitRecord(2)
            {
                Earliest = 3,
                Latest = 3,
                BoundsKnown = 3,
                Index = IndexCase.Introduced,
            },
            model.Observed.Records[1]
        );
        Assert.True(
            model.Observed.Records[2]
                is { Index: IndexCase.Recruited, Earliest: 4, Latest: 4, BoundsKnown: 4, LatestOnset: 6 }
        );
        sample.Edit("onset = 'onset', ", "").AssertRefused("unit 'a'", "whole number of days");
        sample.Edit("start = 0", "").AssertRefused("needs data.start");
    }

    [Fact]
    public void An_index_case_renumbers_a_lasting_contact_and_a_cull_does_not_close_it()
    {
        var linked = People
            .Set("data", "columns = { onset = 'onset', index = 'index' }")
            .Set("transmission", "contacts = 'links.csv'")
            .With("links.csv", "from,to\na,b\n");
        Assert.Equal([new Contact(3, 0, 1, FirstDay: 6)], linked.Units().Routes[0].Contacts);
    }

    [Fact]
    public void A_household_is_present_around_its_index_case_and_its_cases_stay_at_home()
    {
        var model = Households.Units();
        string[] Dates(IEnumerable<int> days) => [.. days.Select(day => model.DayText(day)[5..])];
        Assert.Equal(["c", "d", "a", "b"], model.Units.Ids);
        Assert.Equal(["07-07", "07-08", "07-17", "07-18"], Dates(model.Units.Entered));
        Assert.Equal(
            ["07-17", "07-17", "07-27", "07-27"],
            Dates(model.Observed.Records.Select(record => record.Removed))
        );
        Assert.All(model.Observed.Records, record => Assert.True(record.Left));
        Assert.All(model.Observed.Tests, test =>
            Assert.Equal((FieldTest.Estimated, 1, 5), (test.Sensitivity, test.Specificity, test.Lasts))
        );
        Assert.Empty(Households.Read().Warnings);

        Assert.False(Households.Set("data", "removed_when_notified = true").Units().Observed.Records[1].Left);
        Households.Edit("after = 7", "after = 3").AssertRefused("unit 'd'", "raise after");
        Households.Edit("index = \"first\", ", "").AssertRefused("follow_up", "index = ");
        Households.Edit("people.csv", "b,H2,0,", "b,H2,0,\ne,H3,0,").AssertWarns("'H3'", "never present");
    }

    [Fact]
    public void An_accuracy_is_estimated_only_if_it_has_a_free_parameter_and_the_row_has_none()
    {
        var own = Households.With("swabs.csv", "id,day,result,sensitivity\nd,2009-07-13,1,0.7\nd,2009-07-16,0,\n");
        Assert.Equal([0.7, FieldTest.Estimated], own.Units().Observed.Tests.Select(test => test.Sensitivity));
        var known = own.Edit("\"beta(a = 8, b = 2)\"", "0.9").Units();
        Assert.Equal([0.7, 0.9], known.Observed.Tests.Select(test => test.Sensitivity));
        Assert.Equal(new TestAccuracy(1, 1), known.Accuracy);
        own.Edit("swabs.csv", "0.7", "-1").AssertRefused("'-1' in row 2", "probability");
        own.Edit("\"found\"", "\"2 * found\"").AssertRefused("tests.sensitivity", "from 0 to 1");
    }

    [Fact]
    public void Effort_takes_the_model_day()
    {
        var model = People.Set("data", "step = 7").Set("detection", "effort = 'if(t >= jab + 11, 2, 1)'").Units();
        double Effort(int unit, int day) => model.Effort.Evaluate([], model.Units.CovariatesOf(unit), [day]);

        // The steps end on days 2, 9 and 16.
        Assert.Equal([1, 1, 2, 2, 1], [Effort(2, 0), Effort(2, 1), Effort(2, 2), Effort(1, 1), Effort(0, 100)]);
    }

    [Theory]
    [InlineData("if(t >= jab + 1, 0.2, 1)")]
    [InlineData("switch(1, jab + 1, 0.2)")]
    [InlineData("exp(-max(0, t - jab))")]
    public void A_column_beside_t_holds_days_and_may_have_blanks(string formula)
    {
        Covariate Jab(Sample sample) =>
            Assert.Single(sample.Set("transmission", $"susceptibility = '{formula}'").Units().Units.Covariates);
        Assert.Equal([Covariate.NoDay, -4, 5, Covariate.NoDay], Jab(People).Values);
        Assert.Equal([Covariate.NoDay, 18312, 18326], Jab(Dated).Values);
        Assert.True(Jab(Dated.With("units.csv", "id,jab,notified\na,,2020-03-09\nb,,\n")).HoldsDays);
    }

    [Fact]
    public void Among_dates_a_plain_number_is_a_length_of_time()
    {
        Sample With(string formula) => Dated.Set("transmission", $"susceptibility = '{formula}'");
        Assert.Equal(
            [true, false],
            With("t < jab + wait").Units().Units.Covariates.Select(covariate => covariate.HoldsDays)
        );
        With("t < wait").AssertRefused("t is a date");
        With("jab").AssertRefused("'2020-02-20' in row 3", "Set it against t");
    }

    [Fact]
    public void A_period_reads_columns_but_a_parameter_of_the_same_name_comes_first()
    {
        var sample = People.Edit("poisson(4)", "poisson(4 + child)");
        Assert.True(sample.Units().ToNotification.Formulas[0].Uses(Scope.Column));
        Assert.False(sample.Set("parameters", "child = 1").Units().ToNotification.Formulas[0].Uses(Scope.Column));
        sample.Edit("4 + child", "0.5 - child").AssertRefused("unit 'a'", "no distribution");
    }

    [Fact]
    public void With_a_share_of_0_infections_are_hidden_without_a_period()
    {
        var survey = People.Edit("to_notification = \"1 + poisson(4)\"", "").Set("detection", "share = 0");
        Assert.True(survey.With("units.csv", "id\na\nb\n").Units() is { NeverNotifies: true, FullyObserved: false });
        survey.AssertRefused("detection.share", "unit 'a' on 9", "data.tests");
        survey.Edit("share = 0", "share = 0.5").AssertRefused("only a share of 0", "to_notification");
    }

    [Theory]
    [InlineData("detection", "share = '0.5 + child'", "1.5 for unit 'a'", "from 0 to 1")]
    [InlineData("detection", "share = 'child'", "unit 'b' on 14", "notified")]
    [InlineData("detection", "effort = '12.5 - t'", "-0.5 on day 13", "0 or more")]
    [InlineData("detection", "effort = 't != 9'", "unit 'a' on 9", "notified")]
    [InlineData("transmission", "imported = '-beta'", "with beta = ", "from 0 to 1")]
    [InlineData("transmission", "imported = 't / 100'", "'t' is neither", "imported")]
    public void A_chance_that_cannot_be_is_refused(string section, string line, string what, string why) =>
        People.Set(section, line).AssertRefused(what, why);

    [Fact]
    public void A_chance_that_fails_for_a_part_of_the_prior_is_warned_of() =>
        People.Set("transmission", "imported = '10 * beta'").AssertWarns("transmission.imported", "of 30 draws");

    [Theory]
    [InlineData("detection", "share = 0.5")]
    [InlineData("transmission", "imported = 0.1")]
    public void Hidden_infections_of_any_age_need_a_start(string section, string line) =>
        People.Edit("start = 0", "").Set(section, line).AssertRefused("needs data.start");
}
