using System.Globalization;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Input;

/// <summary>Days at the edges of a stay, of an index case and of the start.</summary>
public class OpenEdgeTests
{
    private static readonly Sample Farms = Sample
        .Of(
            "[data]\nunits = 'units.csv'\nstart = -2\n[transmission]\ninfectivity = 'beta'\nspark = 0.05\n"
                + "[periods]\nto_notification = '1 + poisson(1)'\n[parameters]\nbeta = 'gamma(shape = 4, rate = 10)'\n"
        )
        .With("units.csv", "id,vaccinated,notified\na,-1,1\nb,,3\nc,2,\n");

    private static readonly Sample Staying = Farms
        .Set("data", "stays = 'stays.csv'")
        .With("stays.csv", "id,entered,left\na,,\nb,,\nc,1,2\n");

    private static Sample Tested(Sample sample, string rows) =>
        sample
            .Set("data", "tests = 'tests.csv'")
            .Set("tests", "sensitivity = 0.9")
            .With("tests.csv", $"id,day,result\n{rows}");

    [Theory]
    [InlineData("transmission", "susceptibility = 'if(t >= entered + 2, 1, 0.01)'")]
    [InlineData("detection", "share = 'if(entered < 0, 0.4, 0.8)'")]
    public void A_blank_entry_in_a_formula_is_the_start(string section, string line) =>
        Assert.Equal([-2, -2, 1], Assert.Single(Staying.Set(section, line).Units().Units.Covariates).Values);

    [Fact]
    public void Tests_of_an_index_case_before_its_infection_are_left_out()
    {
        var indexed = Farms
            .Set("data", "columns = { index = 'first' }")
            .With("units.csv", "id,first,infected,notified\na,,,1\nb,1,3,5\nc,,,\n");
        var tested = Tested(indexed, "b,1,negative\nb,3,positive\n");
        Assert.Empty(tested.Read().Warnings);
        Assert.Equal(3, Assert.Single(tested.Units().Observed.Tests).Day);
        Tested(indexed, "b,2,positive\n").AssertWarns("row 2", "before that index case was infected");
    }

    [Fact]
    public void A_negative_test_before_any_stay_is_left_out()
    {
        var tested = Tested(Staying, "c,0,negative\nc,1,negative\n").AssertWarns("row 2", "left out");
        Assert.Equal(1, Assert.Single(tested.Units().Observed.Tests).Day);
    }

    [Fact]
    public void A_column_that_one_formula_sets_against_t_holds_days_in_all()
    {
        var model = Farms
            .Set("transmission", "susceptibility = 'if(t >= vaccinated + 1, 0.2, 1)'")
            .Set("detection", "share = 'if(vaccinated < 0, 0.4, 0.8)'")
            .Units();
        Assert.Equal(
            [0.4, 0.8, 0.8],
            Enumerable.Range(0, 3).Select(unit => model.Share.Evaluate([1], model.Units.CovariatesOf(unit)))
        );
    }

    [Fact]
    public void A_false_test_guards_its_product_in_the_effort()
    {
        var model = Farms.Set("detection", "effort = '1 + (t >= vaccinated) * exp(vaccinated - t)'").Units();
        Assert.Equal(1 + Math.Exp(-2), model.Effort.Evaluate([1], model.Units.CovariatesOf(0), [1]), 1e-12);
        Assert.Equal(1, model.Effort.Evaluate([1], model.Units.CovariatesOf(1), [1]));
    }

    [Fact]
    public void The_effort_is_tried_from_the_day_after_the_start()
    {
        Assert.Empty(Farms.Set("detection", "effort = '(t + 1) / 4'").Read().Warnings);
        Farms.Set("detection", "effort = 't / 4'").AssertRefused("on day -1");
    }

    [Fact]
    public void A_cull_on_the_day_after_a_departure_ends_its_contacts()
    {
        var moved = Staying
            .Edit("units.csv", "b,,3", "b,,")
            .Set("routes.moves", "contacts = 'moves.csv'")
            .With("moves.csv", "from,to,day\nc,b,2\nc,b,3\n");
        var model = moved.Set("data", "culls = 'culls.csv'").With("culls.csv", "id,day\nc,3\n").Units();
        Assert.Equal([2, 3], moved.Units().Routes[^1].Contacts!.Select(contact => contact.FirstDay));
        Assert.Equal([new Contact(2, 1, 1, 2, 2)], model.Routes[^1].Contacts);
        Assert.Equal(new UnitRecord(2) { Removed = 2, Left = true }, model.Observed.Records[^1]);
    }

    [Fact]
    public void An_infection_by_the_start_that_is_learnt_later_is_an_import()
    {
        // With no transmission, one import among three units turns a uniform prior into beta(2, 3), whose mean is 0.4.
        // Notification takes 3 days, so the other two were not imported.
        var bounded = Farms.With("units.csv", "id,infected_latest,notified\na,-2,1\nb,,\nc,,\n");
        bounded.AssertRefused("infection was by data.start");
        using var desk = bounded
            .Edit("infectivity = 'beta'\nspark = 0.05", "infectivity = 1e-9\nimported = 'beta'")
            .Edit("'1 + poisson(1)'", "3")
            .Edit("gamma(shape = 4, rate = 10)", "beta(a = 1, b = 1)")
            .Desk();
        foreach (int from in new[] { -1, 1 })
        {
            desk.Run($"update ~/model.toml --from {from} --until 2 --particles 400 --threads 1 --out ~/from{from}");

            // The posterior's sd is 0.2, so this is 4 standard errors for 200 effective particles.
            Assert.Equal(
                0.4,
                double.Parse(
                    desk.Rows($"from{from}/summary.csv").Last(row => row["variable"] == "beta")["mean"],
                    CultureInfo.InvariantCulture
                ),
                0.057
            );
        }
    }

    [Fact]
    public void The_first_fit_waits_until_someone_is_present()
    {
        using var desk = Staying
            .With("units.csv", "id,notified\na,4\nb,\n")
            .With("stays.csv", "id,entered,left\na,2,\nb,3,\n")
            .Desk();
        var outcome = desk.Run("update ~/model.toml --from 1 --particles 100 --threads 1 --out ~/out");
        Assert.Contains("The first fit moves to day 2", outcome.ToString(), StringComparison.Ordinal);
        Assert.Equal(2, desk.Numbers("out/diagnostics.csv", "day")[0]);
    }
}
