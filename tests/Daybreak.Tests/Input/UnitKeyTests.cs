using Daybreak.Models.Units.Definition;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>
/// Each key of the unit model's file builds the model that it describes. The free parameter, beta, is 2 throughout.
/// </summary>
public class UnitKeyTests
{
    private const int A = 0,
        B = 1,
        C = 2,
        D = 3,
        Never = Observations.Never;

    private static readonly double[] Values = [2];

    [Fact]
    public void Routes_add_and_each_has_its_own_formulas()
    {
        var model = Plain
            .Set("transmission", "kernel = '1 / d'\nsusceptibility = 'herd'")
            .Set("routes.home", "infectivity = 'herd / 100'\nkernel = 'same(home)'")
            .Units();
        Assert.Equal(["distance", "home"], model.Routes.Select(route => route.Name));
        Assert.Equal((2 * 20 / 5.0) + 0.1, Hazard(model, A, B), 1e-12);
        Assert.Equal(2 * 30 / 10.0, Hazard(model, A, C), 1e-12);
    }

    [Fact]
    public void Units_with_no_group_share_none() =>
        Assert.Equal(
            0,
            Hazard(Plain.Edit("units.csv", "h2", "").Set("transmission", "kernel = 'same(home)'").Units(), C, D)
        );

    [Fact]
    public void A_route_takes_the_level_of_transmission_unless_it_sets_its_own()
    {
        var model = Plain
            .Edit("infectivity = \"beta\"", "notified = 0.25")
            .Set("routes.one", "infectivity = 'beta'")
            .Set("routes.two", "notified = 0.5")
            .Units();
        Assert.Equal(
            [("one", 0.25), ("two", 0.5)],
            model.Routes.Select(route => (route.Name, route.Notified.Evaluate(Values)))
        );
    }

    [Fact]
    public void Text_columns_are_categories_and_yes_is_1()
    {
        var model = Plain
            .With("units.csv", "id,kind,dairy\na,Cattle,yes\nb,sheep,no\nc,pigs,TRUE\n")
            .Set(
                "transmission",
                "susceptibility = \"if(kind == 'cattle', 10, 1) + 100 * (kind != 'pigs') + 1000 * dairy\""
            )
            .Units();
        Assert.Equal([2220, 202, 2002], new[] { Hazard(model, B, A), Hazard(model, A, B), Hazard(model, A, C) });
    }

    [Fact]
    public void Contacts_are_weighted_directed_and_dated()
    {
        var network = Plain
            .Set("transmission", "contacts = 'edges.csv'")
            .With("edges.csv", "from,to,weight,first_day,last_day\na,b,3,2,4\nc,a,0.5,,\n");
        var model = network.Units();
        Assert.Equal([0, 6, 6, 0], new[] { 1, 2, 4, 5 }.Select(day => Hazard(model, A, B, day)));
        Assert.Equal([1, 0], new[] { Hazard(model, C, A, 99), Hazard(model, A, C, 99) });
        Assert.Equal(6, Hazard(network.Set("transmission", "directed = false").Units(), B, A, 3));
        Assert.Equal(
            2 * 9 / 5.0,
            Hazard(network.Set("transmission", "kernel = 'weight^2 / d'").Units(), A, B, 3),
            1e-12
        );
        Assert.Equal(
            [new Contact(A, B, 1, 6, 6)],
            network.With("edges.csv", "from,to,day\na,b,6\n").Units().Routes[0].Contacts
        );
    }

    [Fact]
    public void An_undirected_list_that_names_both_directions_is_not_doubled() =>
        Assert.Equal(
            2,
            Hazard(
                Plain
                    .Set("transmission", "contacts = 'edges.csv'\ndirected = false")
                    .With("edges.csv", "from,to\na,b\nb,a\n")
                    .Units(),
                A,
                B
            )
        );

    [Theory]
    [InlineData("susceptibility = 'switch(herd, 6, 1, 8, 0)'", new double[] { 40, 2, 2, 0 })]
    [InlineData("kernel = 'if(t <= 6, d, 1)'", new double[] { 10, 10, 2, 2 })]
    [InlineData("susceptibility = 'herd * 2^(5 - t)'", new double[] { 40, 20, 10, 5 })]
    [InlineData("by_day = 'linear(5, 1, 7, beta)'", new double[] { 2, 3, 4, 4 })]
    [InlineData("by_day = { file = 'days.csv' }", new double[] { 2, 1, 1, 6 })]
    public void Transmission_changes_over_time(string line, double[] fromDay5)
    {
        var model = Plain.Set("transmission", line).With("days.csv", "day,value\n8,3\n6,0.5\n").Units();
        Assert.Equal(fromDay5, Enumerable.Range(5, 4).Select(day => Hazard(model, A, B, day)));
    }

    [Theory]
    [InlineData(1, "2001-03-22", 2)]
    [InlineData(1, "2001-03-23", 10)]
    [InlineData(7, "2001-03-21", 2)]
    [InlineData(7, "2001-03-28", 10)]
    public void A_switch_may_be_on_a_date(int step, string day, double hazard)
    {
        var sample = Notified("2001-03-14")
            .Set("data", $"step = {step}")
            .Set("transmission", "susceptibility = 'switch(1, 2001-03-23, 5)'");
        Assert.Equal(hazard, Hazard(sample.Units(), A, B, sample.Read().Days.Parse(day, Mention.Until)));
    }

    [Theory]
    [InlineData("'beta^-age'", new[] { 1, 0.5, 0.25, 0.125 })]
    [InlineData("[0.5, 'beta', 0.1]", new[] { 0.5, 2, 0.1, 0.1 })]
    public void Infectivity_changes_with_the_age_of_the_infection(string value, double[] byAge)
    {
        var route = Plain.Set("transmission", $"by_age = {value}").Units().Routes.Single();
        Assert.Equal(byAge, Enumerable.Range(0, 4).Select(age => route.ByAge.Evaluate(Values, [age])));
    }

    [Fact]
    public void A_kernel_from_a_table_is_level_then_straight_then_zero()
    {
        var model = Plain
            .Set("transmission", "kernel = { file = 'kernel.csv' }")
            .With("kernel.csv", "distance,value\n7,1\n3,5\n")
            .Units();
        Assert.Equal([10, 6, 0], new[] { D, B, C }.Select(unit => Hazard(model, A, unit)));
    }

    [Fact]
    public void Longitude_and_latitude_give_kilometres()
    {
        var units = Plain
            .With("units.csv", "id,longitude,latitude\na,0,0\nb,0,90\nc,179.5,0\nd,-179.5,0\n")
            .Set("transmission", "kernel = 'exp(-d)'")
            .Units()
            .Units;
        Assert.Equal(10_007.6, units.Distance(A, B), 0.1);
        Assert.Equal(111.2, units.Distance(C, D), 0.1);
    }

    [Fact]
    public void Sparks_come_from_outside_and_from_each_case()
    {
        var model = Plain
            .Set("data", "start = 1")
            .Set("transmission", "kernel = '1 / d'\nspark = 'switch(herd, 6, 1)'\nspark_per_case = 'herd / 10'")
            .Units();
        Assert.Equal((2 / 5.0) + 2, Hazard(model, A, B), 1e-12);
        Assert.Equal(
            [20, 1],
            new[] { 5, 6 }.Select(day =>
                model.Sparks.Sum(spark =>
                    spark.Hazard.Evaluate(Values, model.Units.CovariatesOf(B)) * spark.ByDay.Evaluate(Values, [day])
                )
            )
        );
    }

    [Fact]
    public void Each_period_goes_to_its_own_stage()
    {
        var model = Plain
            .Set("periods", "latent = '2 + poisson(beta)'\nto_removal = 'gamma(shape = 2, rate = 1)'")
            .Units();
        Assert.Equal(2, Assert.IsType<CountPeriod>(model.Latent).Shift);
        Assert.Equal(new FixedPeriod(3), model.ToNotification);
        Assert.Equal(new GammaPeriod(0, 2, 1), model.ToRemoval);
    }

    [Fact]
    public void A_blank_removal_is_still_to_come_and_no_column_means_at_notification()
    {
        Assert.Equal(
            [(5, 7), (9, Never), (Never, 8)],
            Plain.Units().Observed.Records.Select(record => (record.Notified, record.Removed))
        );
        Assert.Equal(5, Notified("5").Units().Observed.Records.Single().Removed);
    }

    [Fact]
    public void Known_days_bounds_and_clean_culls_are_recorded_with_the_day_they_became_known() =>
        Assert.Equal(
            [
                new UnitRecord(A)
                {
                    Earliest = 0,
                    Latest = 0,
                    BoundsKnown = 1,
                },
                new UnitRecord(B)
                {
                    Notified = 9,
                    Earliest = 6,
                    Latest = 6,
                    BoundsKnown = 9,
                },
                new UnitRecord(C)
                {
                    Notified = 8,
                    Earliest = 3,
                    Latest = 5,
                    BoundsKnown = 8,
                },
                new UnitRecord(D) { Removed = 7, CulledClean = true },
                new UnitRecord(4) { Removed = 7 },
            ],
            Plain
                .Set("data", "start = 1")
                .With(
                    "units.csv",
                    "id,notified,removed,infected,infected_earliest,infected_latest,culled_clean\na,,,0,,,\n"
                        + "b,9,,6,,,\nc,8,,,3,5,\nd,,7,,,,yes\ne,,7,,,,no\n"
                )
                .Units()
                .Observed.Records
        );

    [Fact]
    public void With_nothing_hidden_the_start_is_the_first_infection()
    {
        var model = Plain.Edit("to_notification = 3", "").With("units.csv", "id,infected\na,6\nb,4\nc,\n").Units();
        Assert.Equal((true, 4), (model.FullyObserved, model.Start));
    }

    [Fact]
    public void Tests_take_their_own_accuracy_or_the_default() =>
        Assert.Equal(
            [
                new FieldTest(C, 10, true, 0.95, 0.99, NeedsOnset: false),
                new FieldTest(D, 6, false, 0.7, 0.99, NeedsOnset: true),
            ],
            Plain
                .Set("data", "tests = 'tests.csv'")
                .Set("tests", "sensitivity = 0.7\nspecificity = 0.99\ndetects = 'onset'")
                .With(
                    "tests.csv",
                    "id,date,result,sensitivity,detects\nd,6,clean,,\nc,10,Positive,0.95,infection\nb,,,,\n"
                )
                .Units()
                .Observed.Tests
        );

    [Fact]
    public void The_form_and_the_incomplete_days_are_read()
    {
        Assert.Equal(HazardForm.Probability, Plain.Set("transmission", "form = 'probability'").Units().Form);
        Assert.Equal(2, Plain.Set("data", "step = 7\nincomplete_days = 8").Read().IncompleteDays);
    }

    [Theory]
    [InlineData("transmission", "spark = 0.1", "a spark needs data.start")]
    [InlineData("transmission", "kernel = 'herd'", "this formula is about a pair")]
    [InlineData("transmission", "directed = false", "the route has none")]
    [InlineData("transmission", "susceptibility = 'switch(1, 2001-03-23, 2)'", "the data's days are whole numbers")]
    [InlineData("transmission", "susceptibility = 0", "every route is 0")]
    [InlineData("transmission", "form = 'probability'\nby_age = 0.5", "can only be 0 or 1")]
    [InlineData("transmission", "form = 'probability'\nspark_per_case = 0.5", "no spark per case")]
    [InlineData("routes.spark", "kernel = 1", "this name is taken")]
    [InlineData("data", "tests = 'tests.csv'", "the tests have no sensitivity")]
    [InlineData("tests", "sensitivity = 80\n[data.tests]\nfile = 'tests.csv'", "from 0 to 1")]
    public void A_key_that_does_not_fit_the_rest_says_why(string section, string lines, string message) =>
        Plain.With("tests.csv", "id,day,result\nd,6,no\n").Set(section, lines).AssertRefused(message);

    [Fact]
    public void With_dates_t_needs_an_origin() =>
        Notified("2001-03-14")
            .Set("transmission", "by_day = 'exp(-t / 50)'")
            .AssertRefused("transmission.by_day", "t is a date");

    /// <summary>From a unit that has just become infectious, summed over routes.</summary>
    private static double Hazard(UnitModel model, int source, int target, int day = 0) =>
        model.Routes.Sum(route =>
        {
            var weights = route
                .Contacts?.Where(one =>
                    one.From == source && one.To == target && one.FirstDay <= day && day <= one.LastDay
                )
                .Select(one => one.Weight)
                ?? [1];
            return weights.Sum(weight => route.Kernel.Evaluate(Values, model.Units.PairColumns(source, target, weight)))
                * route.ByDay.Evaluate(Values, [day])
                * route.Infectivity.Evaluate(Values, model.Units.CovariatesOf(source))
                * route.Susceptibility.Evaluate(Values, model.Units.CovariatesOf(target));
        });
}
