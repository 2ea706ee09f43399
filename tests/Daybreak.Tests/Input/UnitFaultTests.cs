using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>Tables that can be read, but contradict themselves or the unit model.</summary>
public class UnitFaultTests
{
    [Fact]
    public void One_id_with_two_sets_of_dates_is_an_error()
    {
        Herds
            .With("cases.csv", Herds["cases.csv"] + "7,2001-03-20,\n")
            .AssertRefused("cases.csv, column 'id'", "'7' is in rows 3 and 5 with different 'notified'");
        Plain
            .Set("data", "cases = 'cases.csv'")
            .With("cases.csv", "id,notified\na,6\n")
            .AssertRefused("cases.csv", "'6' in row 2 for unit 'a'", "units.csv has '5' in row 2");
    }

    [Theory]
    [InlineData("cases.csv")]
    [InlineData("tests.csv")]
    [InlineData("moves.csv")]
    public void An_id_that_is_not_in_the_population_is_named(string table) =>
        Herds.Edit(table, "Å4", "Z9").AssertRefused(table, "'Z9' in row", "units.csv has no such unit");

    [Theory]
    [InlineData("When")]
    [InlineData("Movement date")]
    public void Contacts_whose_dates_go_unread_are_a_warning(string header) =>
        Herds.Edit("moves.csv", "day", header).AssertWarns($"moves.csv, column '{header}'", "holds on every day");

    [Fact]
    public void Lost_leading_zeros_are_pointed_out() =>
        Herds.Edit("cases.csv", "007", "07").AssertRefused("'07' in row 2", "It has '007'", "leading zeros");

    [Fact]
    public void Removal_before_notification_points_to_the_table_of_tests() =>
        Herds
            .Edit("cases.csv", "2001-03-16", "2001-03-13")
            .AssertRefused(
                "cases.csv, column 'removed'",
                "unit '007'",
                "in row 2",
                "removal is before notification",
                "data.tests"
            );

    [Theory]
    [InlineData("infected", "a,5,,6", "notification is before infection")]
    [InlineData("infected", "a,,,2", "an infection day needs a notification")]
    [InlineData("infected_latest", "a,,,2", "needs a notification")]
    [InlineData("infected_earliest", "a,5,,6", "notification is before infection")]
    [InlineData("culled_clean", "a,,,yes", "a clean cull needs a day of removal")]
    [InlineData("culled_clean", "a,5,6,yes", "a case cannot have been culled clean")]
    public void Events_that_contradict_each_other_name_the_unit(string column, string row, string message) =>
        Plain
            .With("units.csv", $"id,notified,removed,{column}\n{row}\nb,7,,\n")
            .AssertRefused("unit 'a'", "row 2", message);

    [Fact]
    public void Without_a_period_every_infection_day_is_needed() =>
        Plain.Edit("to_notification = 3", "").AssertRefused("unit 'a'", "periods.to_notification");

    [Fact]
    public void Two_units_at_one_point_are_named_with_the_kernel_that_cannot_take_them()
    {
        var twins = Plain.Edit("units.csv", "d,0,1", "d,3,4");
        twins
            .Set("transmission", "kernel = 'd^-beta'")
            .AssertRefused("transmission.kernel", "'d^-beta' is infinite for units 'b' and 'd' (at one point)");
        Assert.Empty(twins.Set("transmission", "kernel = '(1 + d)^-beta'").Read().Warnings);
    }

    [Theory]
    [InlineData("", "a blank in row 3 (unit 'b')")]
    [InlineData("-99", "'-99' in row 3 (unit 'b')")]
    public void A_blank_or_negative_covariate_is_named_with_its_formula(string cell, string found) =>
        Plain
            .Edit("units.csv", ",20,", $",{cell},")
            .Set("transmission", "susceptibility = 'herd^2'")
            .AssertRefused("column 'herd'", found, "transmission.susceptibility = 'herd^2'");

    [Fact]
    public void A_covariate_may_be_negative_where_that_is_meant()
    {
        var below = Plain.Edit("units.csv", ",20,", ",-2,");
        Assert.Equal(
            -2,
            below.Set("transmission", "susceptibility = 'exp(beta * herd)'").Units().Units.Covariates[0].Values[1]
        );
        Assert.Equal(
            -2,
            below
                .Set("transmission", "susceptibility = '5 + herd'")
                .Set("data", "signed = ['herd']")
                .Units()
                .Units.Covariates[0]
                .Values[1]
        );
    }

    [Fact]
    public void A_column_that_no_formula_reads_may_hold_anything() =>
        Plain.Edit("units.csv", ",20,", ",ask Jo,").AssertSameAs(Plain);

    [Theory]
    [InlineData("susceptibility = 'herd - 15'", "'herd - 15' is -5 for unit 'a'")]
    [InlineData("susceptibility = 'sqrt(35 - herd)'", "is not a number for unit 'd'")]
    [InlineData("kernel = '6 - d'", "-4 for units 'a' and 'c' (d = 10)")]
    [InlineData("by_day = '7 - t'", "is -1 on day 8")]
    [InlineData("by_age = '3 - age'", "is -1 at age 4")]
    [InlineData("notified = '-beta'", "no other values from the priors did better")]
    public void A_formula_that_is_negative_or_not_a_number_says_where(string line, string message) =>
        Plain.Set("transmission", line).AssertRefused($"transmission.{line.Split(' ')[0]}", message);

    [Fact]
    public void A_formula_that_fails_for_only_some_values_is_accepted() =>
        Assert.Empty(Plain.Set("transmission", "susceptibility = 'beta - 0.1'").Read().Warnings);

    [Fact]
    public void Coordinates_that_look_like_degrees_are_a_warning() =>
        Plain
            .With("units.csv", "id,x,y\na,-2.91,54.62\nb,-2.75,54.7\n")
            .Set("transmission", "kernel = 'exp(-d)'")
            .AssertWarns("look like degrees", "longitude = ", "latitude = ");

    [Fact]
    public void Faulty_coordinates_stop_only_a_model_that_needs_them()
    {
        var lost = Plain.Edit("units.csv", "b,3,4", "b,,4");
        Assert.Null(lost.AssertWarns("coordinates are left out").Units().Units.X);
        lost.Set("transmission", "kernel = 'exp(-d)'").AssertRefused("column 'x'", "a blank in row 3 (unit 'b')");
        Notified("3")
            .Set("transmission", "kernel = 'exp(-d)'")
            .AssertRefused("transmission.kernel", "neither x and y nor longitude and latitude");
    }

    [Theory]
    [InlineData("H1")]
    [InlineData("h 1")]
    [InlineData("h1.")]
    [InlineData("ｈ１")]
    public void Groups_that_look_alike_are_a_warning(string label) =>
        Plain
            .Edit("units.csv", "h2", label)
            .Set("transmission", "kernel = 'same(home)'")
            .AssertWarns("column 'home'", $"'h1' and '{label}' look alike");

    [Fact]
    public void A_grouping_that_joins_nobody_is_a_warning() =>
        Plain
            .Set("transmission", "kernel = 'same(herd)'")
            .AssertWarns("column 'herd'", "no two units are in one group");

    [Theory]
    [InlineData("cattle.")]
    [InlineData("ｃａｔｔｌｅ")]
    [InlineData("catle")]
    public void A_misspelt_category_is_a_warning(string label) =>
        Plain
            .Set("transmission", "susceptibility = \"1 + (kind == 'cattle')\"")
            .With(
                "units.csv",
                $"id,kind\na,{label}\nb,sheep\n"
                    + string.Concat(Enumerable.Range(0, 10).Select(unit => $"{unit},Cattle\n"))
            )
            .AssertWarns("column 'kind'", $": '{label}' did not count as 'cattle'");

    [Fact]
    public void A_category_that_no_unit_has_is_an_error() =>
        Herds.Edit("'bétail'", "'sheap'").AssertRefused("no unit has 'sheap'", "Did you mean 'sheep'?");

    [Fact]
    public void A_case_that_the_model_cannot_produce_is_named_and_the_state_is_kept()
    {
        using var desk = Plain.With("units.csv", "id,notified,removed\na,5,7\nb,7,8\nc,,\n").Desk();
        desk.Run("update ~/model.toml --particles 50 --threads 1 --days 0");
        string summary = File.ReadAllText(desk["results/summary.csv"]);
        desk.Edit("units.csv", "c,,", "c,20,21");
        Sample.AssertSays(
            desk.Refused(3, "update ~/model.toml --threads 1 --days 0"),
            "unit 'c'",
            "day 20",
            "spark",
            "longer period"
        );
        desk.Run("update ~/model.toml --threads 1 --days 0 --until 8");
        Assert.Equal(summary, File.ReadAllText(desk["results/summary.csv"]));
        Assert.Empty(Directory.GetFiles(desk["results"], "state.backup*"));
    }
}
