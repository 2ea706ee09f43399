using Daybreak.Inference;
using Daybreak.Models.Units.Report;
using Daybreak.Numerics;
using Daybreak.Reporting.Page.Sections;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Tests.Forecasting;
using Daybreak.Tests.Populations;
using Daybreak.Updating;

namespace Daybreak.Tests.Updating;

/// <summary>What is said of a history of alarms and refits.</summary>
public class ConcernTests
{
    private static readonly Prediction Usual = new("cases", 10, 10, 0.49, 0.02);

    [Fact]
    public void A_run_over_several_days_reports_an_alarm_from_its_middle_and_the_next_run_does_not()
    {
        using var town = new Town();
        town.Report((day, count) => day == 24 ? 2 * count : count);
        const string Update = "update ~ --from 20 --particles 200 --threads 1 --days 0";

        Assert.Contains("Alarm on day 24: 'confirmed' was", town.Desk.Run($"{Update} --until 26").Errors);
        Assert.DoesNotContain("day 24", town.Desk.Run($"{Update} --until 28").Errors);
    }

    [Fact]
    public void Many_alarms_are_gathered_and_every_day_is_named()
    {
        Prediction high = Usual with { Below = 1, At = 0 },
            low = Usual with { Below = 0, At = 0 };
        static Prediction In(string group, Prediction count) =>
            count with
            {
                Kind = PredictionKind.Group,
                Subject = group,
            };
        var tables = History(6, day => [
                day == 4 ? Usual
                : day == 6 ? low
                : high,
                In("young", day > 3 ? low : Usual),
                In("old", day == 2 ? high : Usual),
                Case($"F{day}", day is 1 or 5 ? 1e-6 : 0.5),
            ]);

        Assert.Equal(
            [
                "5 alarms for 'cases': it was high on day 1 to day 3 and day 5; it was low on day 6",
                "4 alarms for groups of 'cases': 'old' was high on day 2; 'young' was low on day 4 to day 6",
                "Alarms for 2 cases, each very unlikely under the model: F1 on day 1 and F5 on day 5",
            ],
            tables.Concerns(1, []).Select(note => note.Split(". ")[0])
        );
    }

    [Theory]
    [InlineData(13, true)]
    [InlineData(14, false)]
    public void A_refit_counts_against_the_verdict_for_a_week(int refitted, bool passed)
    {
        var verdict = Verdict(History(20, _ => [Usual], refitted));
        Assert.Equal(passed, verdict.Passed);
        Assert.Equal(!passed, string.Concat(verdict.InBrief()).Contains("begin afresh", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(14, 1e-3, false)]
    [InlineData(13, 1e-3, true)]
    [InlineData(13, 1e-4, false)]
    public void After_a_week_a_case_counts_only_if_chance_would_seldom_give_one(int on, double chance, bool passed)
    {
        var verdict = Verdict(History(20, day => [Usual, Case($"F{day}", day == on ? chance : 0.5)]));
        Assert.Equal(passed, verdict.Passed);
        Assert.Contains(verdict.InFull().Reasons, reason => reason.Contains($"F{on}", StringComparison.Ordinal));
    }

    private static Prediction Case(string id, double chance) =>
        new("cases", 0, 0, 0, chance) { Kind = PredictionKind.Case, Subject = id };

    private static ModelVerdict Verdict(HistoryTables tables) =>
        new(
            new ResultSet("units", 20, [tables.Diagnostics(), tables.Checks(), tables.DetailedChecks()]),
            new UnitReport()
        );

    private static HistoryTables History(int days, Func<int, Prediction[]> predictions, int refitted = 0)
    {
        SavedDay Saved(int day)
        {
            var fit = SavedFit.Of(new DayDiagnostics(day)) with { Refitted = day == refitted };
            return new(day, $"day {day}", new Dictionary<string, string>(), [], [], predictions(day), fit);
        }

        SavedDay[] history = [.. Enumerable.Range(1, days).Select(Saved)];
        var checks = ModelChecks.Of(history.Select(day => (day.Day, day.Predictions)), RandomKey.FromSeed(1));
        return new(history, checks, new NumberedDays());
    }
}
