using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

/// <summary>Line lists that read without error, and yet would mislead.</summary>
public class LineListTests
{
    private const string Model = """
        [data]
        units = "units.csv"
        [transmission]
        infectivity = "beta"
        [periods]
        to_notification = "1 + poisson(4)"
        [parameters]
        beta = "lognormal(meanlog = -7, sdlog = 2)"

        """;

    private const string Missing = "The units at risk seem to be missing",
        Planned = "after the last notification";

    /// <summary>The days of March 2030 on which the cases were notified.</summary>
    private static readonly int[] Notified =
    [
        1,
        3,
        4,
        5,
        6,
        7,
        7,
        8,
        8,
        9,
        9,
        10,
        10,
        11,
        11,
        12,
        12,
        13,
        13,
        14,
        14,
        14,
    ];

    [Theory]
    [InlineData("2030-03-10,2030-03-14", "2030-03-17,2030-03-21", "from 2030-03-10 to 2030-03-21")]
    [InlineData(",2030-03-14", "2030-03-17,", "from 2030-03-14 to 2030-03-17")]
    public void Check_gives_the_range_of_the_bounds_themselves(string first, string second, string range)
    {
        string units =
            "id,notified,infected_earliest,infected_latest\n" + $"A,2030-03-20,{first}\nB,2030-03-25,{second}\nC,,,\n";
        using var desk = new Desk().Write("model.toml", Model).Write("units.csv", units);
        Assert.Contains($"2 ranges, {range}.", desk.Run("check ~").Output);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_list_of_cases_alone_gives_no_all_clear(int unaffected)
    {
        using var desk = List(unaffected, daysToRemoval: 0);
        Assert.Contains(Missing, desk.Run("check ~").Paragraph("Warning"));
        var outcome = desk.Run("update ~ --from 2030-03-14 --particles 50");
        string[] titles = ["Reproduction", "Forecast", "Estimates"];
        Assert.All(titles, title => Assert.Contains(Missing, outcome.Paragraph(title)));
        Assert.DoesNotContain("cumulative", outcome.Output);
        Assert.StartsWith("No outlook can be given.", desk.Sentence(Missing));
        Assert.DoesNotMatch("Expect|reproduction number|unlikely|not yet found", string.Concat(desk.Opening()));
    }

    [Fact]
    public void A_list_that_is_mostly_cases_is_named_beside_the_forecast()
    {
        using var desk = List(unaffected: 10, daysToRemoval: 0);
        Assert.DoesNotContain(Missing, desk.Run("update ~ --from 2030-03-14 --particles 50").Errors);
        Assert.Contains("only the 10 listed units still at risk can be infected", desk.Sentence("Expect"));
    }

    [Fact]
    public void Planned_culls_that_set_today_are_named_with_the_until_to_give()
    {
        using var desk = List(unaffected: 200, daysToRemoval: 5);
        string notes = desk.Run("update ~ --from 2030-03-19 --particles 50").Errors;
        Assert.Contains($"Removals run to 2030-03-19, 5 days {Planned}", notes);
        Assert.Contains("give --until 2030-03-14", notes);
        Assert.Contains("no case has been found since 2030-03-14", desk.Sentence("not yet found"));
        Assert.DoesNotContain(Planned, desk.Run("update ~ --until 2030-03-19").Errors);
    }

    [Theory]
    [InlineData(2, "", false)]
    [InlineData(3, "", true)]
    [InlineData(5, "--until 2030-03-19", false)]
    public void Check_warns_from_three_days_on_unless_today_is_given(int daysToRemoval, string option, bool warns)
    {
        using var desk = List(unaffected: 200, daysToRemoval);
        Assert.Equal(warns, desk.Run($"check ~ {option}").Output.Contains(Planned, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("2030-03-16", "give --until 2030-03-16")]
    [InlineData("2030-03-19", "with no warnings")]
    public void A_test_result_shows_that_its_day_has_come(string day, string said)
    {
        using var desk = List(unaffected: 200, daysToRemoval: 5).Write("tests.csv", $"id,day,result\nU0,{day},0\n");
        desk.Edit("model.toml", "[transmission]", "tests = 'tests.csv'\n[tests]\nsensitivity = 0.9\n[transmission]");
        Assert.Contains(said, desk.Run("check ~").Output);
    }

    private static Desk List(int unaffected, int daysToRemoval)
    {
        var cases = Notified.Select((day, unit) => $"F{unit},2030-03-{day:00},2030-03-{day + daysToRemoval:00}");
        var others = Enumerable.Range(0, unaffected).Select(unit => $"U{unit},,");
        return new Desk()
            .Write("model.toml", Model)
            .Write("units.csv", Reading.Lines(["id,notified,removed", .. cases, .. others]));
    }
}
