using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Tests.Input;

/// <summary>The hazard terms of formulas that use <c>t</c> beyond a fixed switch or a common factor.</summary>
public class TimeFormulaTests
{
    private const int Never = Observations.Never;
    private const string Vaccine = "susceptibility = 'if(t >= vaccinated + 1, 0.2, 1)'";
    private const string Waning = "susceptibility = 'exp(-r * max(0, t - vaccinated))'";

    private static readonly Sample Farms = Sample
        .Of(
            """
            [data]
            units = "units.csv"
            start = 0

            [transmission]
            infectivity = "beta"

            [periods]
            to_notification = "1 + poisson(2)"

            [parameters]
            beta = "exponential(mean = 0.1)"
            """
        )
        .With(
            "units.csv",
            "id,x,y,herd,vaccinated,infected,notified\na,0,0,10,,0,4\nb,1,1,20,5,,9\nc,2,0,30,5,,20\nd,0,2,40,12,,\n"
                + "e,3,3,50,,,\n"
        );

    [Fact]
    public void A_dated_change_cuts_time_only_where_it_flips_for_some_unit()
    {
        var model = With(Vaccine).Units();
        Assert.Single(model.Routes);
        Assert.True(HazardTerm.DependsOnHorizon(model));
        Assert.Equal([(-Never, 6), (6, 13), (13, Never)], Runs(model, 20));
        Assert.Equal([(-Never, 6), (6, Never)], Runs(model, 13));
    }

    [Fact]
    public void What_a_switch_or_a_common_factor_can_say_needs_no_horizon() =>
        Assert.False(HazardTerm.DependsOnHorizon(With("kernel = 'exp(-r * t) * switch(exp(-d), 5, 1)'").Units()));

    [Theory]
    [InlineData(Vaccine)]
    [InlineData(Waning)]
    [InlineData(Waning + "\nhold = 7")]
    [InlineData("susceptibility = 'if(t >= vaccinated, exp(-r * (t - vaccinated)), 1)'")]
    public void A_date_that_is_still_to_come_changes_no_term(string lines)
    {
        var blank = With(lines).Edit("units.csv", "40,12", "40,");
        Assert.Equal(Routes(blank.Units(), 12), Routes(With(lines).Units(), 12));
        Assert.InRange(Runs(blank.Units(), 12)[0].End, 5, 6);
    }

    [Fact]
    public void Held_days_are_fixed_blocks_whose_terms_do_not_change_as_days_are_added()
    {
        var model = With("kernel = 'exp(-d * r^t)'\nhold = 7").Units();
        Assert.Equal([(-Never, 7), (7, 14), (14, Never)], Runs(model, 15));
        Assert.Equal(Routes(model, 30)[2].Kernel, Routes(model, 15)[2].Kernel);
        Assert.Equal(Math.Exp(-2 * Math.Pow(0.9, 17)), Routes(model, 15)[2].Kernel.Evaluate([0.9, 0.9], [2]), 1e-15);
    }

    [Fact]
    public void The_days_held_are_part_of_the_model() =>
        Assert.NotEqual(
            With("kernel = 'exp(-d * r^t)'\nhold = 7").Meaning(),
            With("kernel = 'exp(-d * r^t)'\nhold = 3").Meaning()
        );

    [Fact]
    public void With_dates_and_weeks_t_is_the_last_day_of_its_step()
    {
        var model = Farms
            .Edit("start = 0", "start = 2001-03-04\nstep = 7\nstep_ends = 2001-03-04")
            .With(
                "units.csv",
                "id,vaccinated,infected,notified\na,,2001-03-04,2001-03-20\nb,2001-03-17,,\nc,2001-03-18,,\n"
            )
            .Set("transmission", Vaccine)
            .Units();
        int[] cuts = [.. Runs(model, model.Start.Value + 9).Skip(1).Select(run => run.First)];
        Assert.Equal(["2001-03-18", "2001-03-25"], cuts.Select(model.DayText));
    }

    [Fact]
    public void Without_a_start_the_terms_begin_long_before_the_first_case_could_be_infectious()
    {
        // 1 + poisson(2) exceeds 13 days less than once in a million.
        var model = With("kernel = 'exp(-d * r^t)'").Edit("start = 0", "").Edit("units.csv", ",0,4", ",,4").Units();
        Assert.Equal((-Never, 4 - (2 * 13) + 1), Runs(model, 20)[0]);
    }

    [Theory]
    [InlineData(Vaccine)]
    [InlineData(Waning)]
    [InlineData("kernel = 'exp(-d / linear(3, 1, 9, r))'")]
    [InlineData("kernel = 'exp(-d / switch(1, 10 * r, 2))'")]
    public void A_scale_is_one_scale_for_all_the_terms(string lines)
    {
        var model = With(lines).Units();
        var scales = new ModelStructure(model).Scales;
        Assert.Equal("beta", model.Parameters.FreeNames[Assert.Single(scales.Coordinates)]);
        Assert.True(scales.PartOf.Length > 1 && scales.PartOf.All(part => part == 1));
    }

    /// <summary>The moves leap in every parameter of a moving test.</summary>
    [Theory]
    [InlineData("kernel = 'exp(-d / switch(1, 10 * r, 2))'", 2)]
    [InlineData("kernel = 'exp(-d / switch(1, 10 * r, 2 + t))'", 20)]
    [InlineData("susceptibility = 'if(t >= vaccinated + r, 0.2, 1)'", 20)]
    [InlineData("form = 'probability'\nnotified = 'switch(1, 10 * r, 0.5)'", 3)]
    public void An_estimated_change_point_stays_a_moving_test(string lines, int termCount)
    {
        var model = With(lines).Units();
        var terms = HazardTerm.Of(model);
        var tests = terms.SelectMany(term => term.Formulas).SelectMany(formula => formula.MovingTests());
        var moved = tests.SelectMany(test => test.Variables()).Where(one => one.Scope == Scope.Parameter);
        Assert.Equal(["r"], moved.Select(one => one.Name).Distinct());
        Assert.Equal(termCount, terms.Length);
    }

    [Theory]
    [InlineData("susceptibility = 'herd - t'", "on day 11, 'herd - t' is -1 for unit 'a'")]
    [InlineData("kernel = '15 + d - t'", "on day 17, '15 + d - t' is")]
    [InlineData("notified = '1 - t / 8'", "on day 9, ")]
    [InlineData("spark = 'exp(vaccinated - t)'", "Write if(t >= vaccinated, after, before)")]
    public void A_formula_that_is_no_rate_on_some_day_is_refused(string lines, string message) =>
        With(lines).AssertRefused(message);

    [Fact]
    public void A_formula_is_checked_only_on_the_days_of_its_own_phase() =>
        Assert.NotEmpty(With("susceptibility = 'switch(herd - t, 10, t - 10 + herd)'").Units().Routes);

    [Fact]
    public void A_changing_route_is_one_route_in_the_results_and_its_kernel_is_shown_on_three_days()
    {
        using var desk = With("kernel = 'exp(-d / linear(2, 1, 10, 3))'\n" + Vaccine).Desk();
        desk.Run("update ~/model.toml --particles 100 --threads 1 --from 20 --out ~/out");
        var route = Assert.Single(desk.Rows("out/routes.csv"));
        Assert.Equal(("distance", "1"), (route["route"], route["mean"]));

        var curves = desk.Rows("out/curves.csv").ToLookup(row => (row["curve"], row["covariate"]));
        (string, string)[] kernels = [("kernel on 0", "d"), ("kernel on 10", "d"), ("kernel on 20", "d")];
        Assert.Equal([.. kernels, ("susceptibility", "days since vaccinated")], curves.Select(curve => curve.Key));
        Assert.All(curves[kernels[0]], row => Assert.Equal(Math.Exp(-Number(row["value"])), Number(row["mean"]), 1e-4));
        Assert.All(curves[kernels[1]], row =>
            Assert.Equal(Math.Exp(-Number(row["value"]) / 3), Number(row["mean"]), 1e-4)
        );
        Assert.All(curves[("susceptibility", "days since vaccinated")], row =>
            Assert.Equal(Number(row["value"]) >= 1 ? 0.2 : 1, Number(row["mean"]), 1e-6)
        );
        Assert.Contains("Kernel by distance, as it changes", File.ReadAllText(desk["out/report.html"]));
    }

    private static double Number(string cell) => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>With a second parameter, r, if the lines use it.</summary>
    private static Sample With(string lines)
    {
        var sample = Farms.Set("transmission", lines);
        bool usesRate = System.Text.RegularExpressions.Regex.IsMatch(lines, @"\br\b");
        return usesRate ? sample.Set("parameters", "r = 'uniform(min = 0.5, max = 1)'") : sample;
    }

    private static Route[] Routes(UnitModel model, int horizon) =>
        [.. HazardTerm.Of(model with { Horizon = horizon }).Select(term => term.Route)];

    private static (int First, int End)[] Runs(UnitModel model, int horizon) =>
        Array.ConvertAll(Routes(model, horizon), route => (route.FirstDay, route.EndDay));
}
