using Daybreak.Tests.Commands;
using Daybreak.Tests.Populations;

namespace Daybreak.Tests.Updating;

/// <summary>The alarm as the analyst meets it, and the remedy for it.</summary>
public class AlarmTests
{
    private const string Update = "update ~ --particles 300 --threads 1 --days 2";

    [Fact]
    public void A_burst_of_cases_is_announced_and_marked_on_its_day_alone()
    {
        using var desk = Farms.Desk();
        desk.Write(
            "events.csv",
            Farms.Cases(10) + string.Concat(Enumerable.Range(0, 12).Select(i => $"f{3 + (i / 4)}-{i % 4},11,\n"))
        );

        Assert.Contains(
            "Alarm on day 11: 'notified' was 12 where the model expected about",
            desk.Run("update ~ --from 9 --threads 1 --days 0").Errors
        );
        Assert.Equal(["11"], Alarms(desk, "checks"));
        Assert.Equal(["11"], Alarms(desk, "diagnostics"));
    }

    [Fact]
    public void A_change_in_reporting_sounds_the_alarm_and_a_change_point_added_for_it_continues_from_the_day_before()
    {
        using var town = new Town();
        var desk = town.Desk;
        town.Report((day, count) => day > 25 ? count / 2 : count);
        Assert.Contains("Alarm on day 26: 'confirmed'", desk.Run($"{Update} --from 20 --until 26").Errors);

        AddChangePoint(town);
        string said = desk.Run($"{Update} --until 27").Errors;

        Assert.Contains("goes back to day 25 ", said);
        Assert.DoesNotContain("Fitted day 25", said);
        Assert.Empty(Alarms(desk, "checks").Intersect(["26", "27"]));
        Assert.True(File.Exists(desk["results/state.backup-1.db"]));
    }

    [Fact]
    public void A_change_point_added_in_time_keeps_every_saved_day()
    {
        using var town = new Town();
        var desk = town.Desk;
        town.Report((day, count) => day > 25 ? count / 2 : count);
        desk.Run($"{Update} --from 20 --until 25");
        string before = File.ReadAllText(desk["results/summary.csv"]);

        AddChangePoint(town);
        string said = desk.Run(Update).Errors;

        Assert.Contains("continues from day 25, with after drawn from the prior", said);
        Assert.DoesNotMatch("changed|Fitted day 25", said);
        Assert.StartsWith(before, File.ReadAllText(desk["results/summary.csv"]));
        Assert.Empty(Directory.GetFiles(desk["results"], "*backup*"));
        Assert.Equal(0.25, desk.Numbers("results/draws.csv", "after").Average(), 0.04);
    }

    private static void AddChangePoint(Town town)
    {
        town.Edit("\"0.5\"", "\"switch(0.5, 26, after)\"");
        town.Edit("[parameters]", "[parameters]\nafter = \"uniform(min = 0, max = 1)\"");
    }

    private static IEnumerable<string> Alarms(Desk desk, string table) =>
        desk.Rows($"results/{table}.csv").Where(row => row["alarm"] == "TRUE").Select(row => row["day"]);
}
