using Daybreak.Storage;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Populations;

namespace Daybreak.Tests.Updating;

/// <summary>No name of a parameter gives two columns, or two rows of a day, one name.</summary>
public class VariableNameTests
{
    private const string Update = "update ~ --from 7 --particles 50 --days 0";

    [Theory]
    [InlineData("undetected", "undetected_parameter")]
    [InlineData("culled_infected", "culled_infected_parameter")]
    [InlineData("draw", "draw")]
    [InlineData("chain", "chain")]
    [InlineData("variable", "variable")]
    public void A_parameter_gives_way_only_to_a_derived_quantity(string name, string shown)
    {
        // Both names sort after beta, so the two models have the same draws.
        using var usual = Farms.Desk();
        using var desk = WithParameter(name);
        usual.Run($"{Update} --until 9");
        desk.Run($"{Update} --until 8");

        string said = desk.Run($"{Update} --until 9").Errors;

        Assert.Equal(name != shown, said.Contains($"The results call the parameter {name} {shown}"));
        Assert.DoesNotContain("Fitted day 8", said);
        foreach (string file in new[] { "results/draws.csv", "results/summary.csv" })
        {
            Assert.Equal(File.ReadAllText(usual[file]).Replace("gamma", shown), File.ReadAllText(desk[file]));
        }

        // Earlier releases saved the model's own names, and so does this one.
        using var state = StateFile.Open(desk["results/state.db"]);
        Assert.Equal(name, state.Days[^1].Estimates[1].Variable);
    }

    [Fact]
    public void The_new_name_is_not_that_of_another_parameter_and_has_its_own_mixing()
    {
        using var desk = WithParameter("undetected");
        desk.Edit("model.toml", "beta", "undetected_parameter");

        desk.Run("mcmc ~ --until 7 --particles 200 --days 0");

        var rows = desk.Rows("results/summary.csv");
        Assert.Equal(
            ["undetected_parameter_parameter", "undetected_parameter", "undetected"],
            rows.Select(row => row["variable"])
        );
        Assert.NotEqual(rows[0]["ess"], rows[2]["ess"]);
    }

    [Fact]
    public void Where_nothing_is_hidden_the_report_does_not_take_the_parameter_for_hidden_cases()
    {
        using var desk = WithParameter("undetected", Farms.ObservedModel).Write("events.csv", Farms.Infections());
        using var usual = Farms.Desk().Write("model.toml", Farms.ObservedModel).Write("events.csv", Farms.Infections());
        static int Figures(Desk desk)
        {
            desk.Run($"{Update} --until 9");
            return File.ReadAllText(desk["results/report.html"]).Split("class=\"tile").Length;
        }

        Assert.Equal(Figures(usual), Figures(desk));
    }

    [Theory]
    [InlineData("R0")]
    [InlineData("attack_rate")]
    public void A_population_model_reports_the_parameter_in_place_of_its_own_quantity(string name)
    {
        using var town = new Town(days: 5);
        town.Edit("exp(nu)", $"exp({name})");
        town.Edit("nu =", $"{name} =");

        var results = town.Update(until: 3);

        Assert.Distinct(results["draws"].Columns);
        Assert.Distinct(results["summary"].Rows.Select(row => (row["day"], row["variable"])));
        Assert.InRange(results.Estimate(name).Mean, 3, 7);
    }

    private static Desk WithParameter(string name, string model = Farms.Model) =>
        Farms.Desk().Write("model.toml", model.Replace("-gamma", $"-{name}").Replace("gamma =", $"{name} ="));
}
