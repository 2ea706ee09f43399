using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

public class ModelFileTests
{
    [Theory]
    [InlineData("infectivity", "infectivty", "line 5, transmission.infectivty", "Did you mean 'infectivity'?")]
    [InlineData("[periods]", "[period]", "line 7", "Did you mean 'periods'?")]
    [InlineData("[periods]", "", "line 8, transmission.to_notification", "The keys are form, infectivity")]
    [InlineData("units = \"units.csv\"", "", "line 1, data", "the key 'units' is missing")]
    [InlineData("\"units.csv\"", "{ file = 'units.csv', shet = 'a' }", "line 2", "Did you mean 'sheet'?")]
    [InlineData("\"units.csv\"", "3", "line 2, data.units", "found 3, but wanted text")]
    [InlineData("\"units.csv\"", "\"data\\units.csv\"", "line 2", "backslash")]
    [InlineData("\"beta\"", "beta", "line 5", "go between quotes")]
    [InlineData("\"beta\"", "“beta”", "line 5", "curly quotes")]
    [InlineData("\"beta\"", "['beta']", "line 5", "found a list")]
    [InlineData("\"beta\"", "\"beat\"", "line 5", "Did you mean 'beta'?")]
    [InlineData("= 3", "= 3,5", "line 8", "decimal point")]
    [InlineData("= 3", "= 3\nto_notification = 4", "line 9", "given twice")]
    [InlineData("[data]", "model = 'unit'\n[data]", "line 1, model", "\"units\" or \"population\"")]
    [InlineData("beta = ", "herd = 1\n'2x' = 1\nbeta = ", "line 12", "starts with a letter")]
    public void A_fault_names_the_line_and_the_cure(string old, string text, string place, string message) =>
        Plain.Edit(old, text).AssertRefused("model.toml, " + place, message);

    [Fact]
    public void The_population_model_refuses_unknown_keys_too() =>
        Town.Edit("share", "shaer").AssertRefused("streams.confirmed.shaer", "Did you mean 'share'?");

    [Fact]
    public void Comments_order_and_the_style_of_tables_change_nothing() =>
        Plain
            .With(
                Sample.ModelName,
                """
                # Another layout.
                parameters.beta = 'exponential( rate=10 )'
                periods = { to_notification = "3" }
                transmission.infectivity = "(beta)"
                [data.units]
                file = '.\units.csv'
                """
            )
            .AssertSameAs(Plain);

    [Fact]
    public void An_unused_parameter_is_a_warning() =>
        Plain.Set("parameters", "gamma = 2").AssertWarns("parameters.gamma", "no formula uses");

    [Theory]
    [InlineData("herd", "susceptibility", "both a parameter and a column")]
    [InlineData("d", "kernel", "has a set meaning")]
    public void A_name_with_two_meanings_is_refused(string name, string key, string message) =>
        Plain
            .Set("parameters", $"{name} = 2")
            .Set("transmission", $"{key} = '{name}'")
            .AssertRefused($"transmission.{key}", message);

    [Fact]
    public void Set_overrides_a_parameter_with_a_number_or_a_prior()
    {
        using var desk = Plain.Desk();
        Sample.AssertSays(desk.Run("check ~/model.toml --set beta=uniform(1,2)").Output, "uniform(min = 1, max = 2)");
        Sample.AssertSays(desk.Refused(2, "check ~/model.toml --set beat=1"), "--set beat", "Did you mean 'beta'?");
        Sample.AssertSays(desk.Refused(2, "check ~/model.toml --set beta=0,5"), "Decimals take a point");
    }

    [Fact]
    public void The_command_prints_users_text_as_text()
    {
        using var desk = Plain.Edit("units.csv", "home", "[red]home[").Desk();
        Sample.AssertSays(desk.Run("check ~/model.toml").Output, "Not used: herd, [red]home[.");
        desk.Edit("units.csv", ",9,", ",[/]\u001B[2J,");
        Sample.AssertSays(desk.Refused(3, "check ~/model.toml"), "'[/] [2J' in row 3");
    }

    [Fact]
    public void Removals_under_another_name_are_not_passed_over_in_silence() =>
        Sample.AssertSays(
            Plain.Edit("units.csv", "removed", "Date culled").AssertWarns("removed = \"Date culled\"").Description(),
            "each case is taken to be removed when it is notified"
        );

    [Fact]
    public void Check_says_what_it_understood() =>
        Sample.AssertSays(
            Herds.Description(),
            "5 units in units.csv",
            "herd: from 12 to 2450",
            "species == 'bétail': 3 of 5 units",
            "owner: 2 groups, and 1 unit in none",
            "Notified: 2 units, from 2001-03-14 to 2001-03-19",
            "Culled: 1 possibly infected unit",
            "Not removed: 1 case",
            "1 positive result",
            "2 directed contacts",
            "with a mean of 5 days"
        );
}
