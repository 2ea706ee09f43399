using System.Text.Json;
using Daybreak.Storage;
using Daybreak.Tests.Commands;
using Daybreak.Updating;

namespace Daybreak.Tests.Updating;

public class ComparisonTests
{
    private const string Options = "--particles 50 --days 0";

    [Fact]
    public void The_kernel_that_made_the_data_is_ranked_first_by_its_summed_scores()
    {
        using var desk = Farms.Desk(side: 10);
        desk.Run("simulate ~ --set beta=1.2 --set gamma=1.5 --until 16 --out ~/near");
        desk.Write("near/far.toml", File.ReadAllText(desk["near/model.toml"]))
            .Edit("near/far.toml", "exp(-gamma * d)", "1 / (1 + gamma * d)");
        desk.Run($"update ~/near/far.toml {Options} --from 7 --until 16 --out ~/far");
        desk.Run($"update ~/near/model.toml {Options} --from 7 --until 16 --out ~/true");

        using var answer = JsonDocument.Parse(desk.Run("compare ~/far ~/true --json").Output);
        var best = answer.RootElement.GetProperty("comparison")[0];
        Assert.Equal(desk["true"], best.GetProperty("analysis").GetString());
        Assert.InRange(best.GetProperty("weight").GetDouble(), 0.95, 1);
        Assert.Equal(
            desk.Numbers("true/diagnostics.csv", "log_predictive").Sum(),
            best.GetProperty("log_predictive").GetDouble(),
            1e-9
        );
    }

    [Theory]
    [InlineData("events.csv", "f2-1,9,10", "f2-1,8,10", "unit f2-1 (notified) moved from day 9 to day 8")]
    [InlineData("units.csv", "f5-5,5,5,50\n", "", "the list of units differs")]
    public void Analyses_of_different_data_are_refused(string file, string old, string changed, string words)
    {
        using var desk = Farms.Desk();
        desk.Run($"update ~ {Options} --from 8 --until 10 --out ~/a");
        desk.Edit(file, old, changed);
        desk.Run($"update ~ {Options} --from 8 --until 10 --out ~/b");
        Assert.Contains(words, desk.Refused(3, "compare ~/a ~/b"));
    }

    [Fact]
    public void Only_shared_days_count_and_a_refitted_one_is_flagged_and_left_out_for_all()
    {
        var results = Comparison.Of([Scored("a", 1, null, -9, -1, -50, -2), Scored("b", 2, null, -2, null, -2, -7)]);

        Assert.Equal(
            [("a", 2, -3, 0), ("b", 2, -4, 1)],
            results["comparison"]
                .Rows.Select(row =>
                    (
                        row.Text("analysis"),
                        row.Number("days"),
                        row.Number("log_predictive"),
                        row.Number("refitted_days")
                    )
                )
        );
        Assert.Equal(1 / (1 + Math.Exp(-1)), results["comparison"].Rows[0].Number("weight"), 1e-12);
        Assert.Contains(results.Notes, note => note.StartsWith("b was refitted on day 4", StringComparison.Ordinal));
    }

    private static (string, RunSettings, IReadOnlyList<SavedDay>) Scored(
        string name,
        int first,
        params double?[] scores
    ) =>
        (
            name,
            new RunSettings("units", 1, 100, "", null),
            [
                .. scores.Select(
                    (score, i) =>
                        new SavedDay(
                            first + i,
                            $"day {first + i}",
                            new Dictionary<string, string>(),
                            [],
                            [],
                            [],
                            SavedFit.Of(
                                new(first + i)
                                {
                                    Refitted = i > 0 && score is null,
                                    LogPredictive = score,
                                    ScoreVariance = (0.01, 0.01),
                                }
                            )
                        )
                ),
            ]
        );
}
