using Daybreak.Backtesting;
using Daybreak.Benchmarks.Harness;
using Daybreak.Models.Units;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Units;

internal sealed class CumbriaForecasts : IStudy
{
    private const int FirstFit = 24,
        FirstForecast = 28,
        Weeks = 6,
        Week = 7,
        Particles = 400;

    public string Name => "cumbria-forecasts";

    public string About =>
        "Weekly forecasts of foot-and-mouth notifications in Cumbria in 2001, scored against what happened.";

    public void Run(Study study)
    {
        var outbreak = Outbreak.Load(Bench.OutsideData("cases/cumbria-2001/model.toml"));
        int WeekTo(int day) =>
            ((UnitOutbreak)outbreak.Model).Model.Observed.Records.Count(record =>
                day - record.Notified is >= 0 and < Week
            );
        var weeks = new ResultTable(
            "cumbria-weeks",
            "day",
            "observed",
            "last_week",
            "q5",
            "q25",
            "q50",
            "q75",
            "q95",
            "score",
            "alarms"
        );
        using var analysis = Analysis.InMemory();
        foreach (int day in Enumerable.Range(0, study.Replicates(Weeks)).Select(week => FirstForecast + (Week * week)))
        {
            var results = analysis.Update(
                outbreak,
                new UpdateOptions
                {
                    From = $"{FirstFit}",
                    Until = $"{day}",
                    Particles = Particles,
                    Seed = study.Seed,
                    Threads = study.Workers.Count,
                    Forecast = new() { Days = Week, Weekly = true },
                }
            );
            var quantiles = results["forecast"]
                .Rows.Where(row => row.Text("target") == "notified")
                .ToDictionary(row => row.Number("output_type_id"), row => row.Number("value"));
            int observed = WeekTo(day + Week);
            double score = QuantileScore.Of(new([.. quantiles.Keys], [.. quantiles.Values]), observed).Wis;
            int alarms = results["checks"].Rows.TakeLast(Week).Count(row => row["alarm"] is true);
            weeks.Add(
                day,
                observed,
                WeekTo(day),
                quantiles[0.05],
                quantiles[0.25],
                quantiles[0.5],
                quantiles[0.75],
                quantiles[0.95],
                score,
                alarms
            );
        }

        double Error(string of) => weeks.Rows.Average(row => Math.Abs(row.Number(of) - row.Number("observed")));
        int Within(string low, string high) =>
            weeks.Rows.Count(row =>
                row.Number(low) <= row.Number("observed") && row.Number("observed") <= row.Number(high)
            );
        Console.WriteLine(
            $"Mean interval score {weeks.Rows.Average(row => row.Number("score")):F1}. "
                + $"Mean absolute error of the median {Error("q50"):F1}, "
                + $"and of last week's count {Error("last_week"):F1}."
        );
        Console.WriteLine(
            $"Of {weeks.Rows.Count} weeks, {Within("q25", "q75")} were within the 50% interval and "
                + $"{Within("q5", "q95")} within the 90% interval."
        );
        IEnumerable<(double, double)> Series(string column) =>
            weeks.Rows.Select(row => (row.Number("day"), row.Number(column)));
        study.Save(weeks);
        study.Save(
            "cumbria-forecasts",
            new Figure("Cumbria 2001: notifications in the next 7 days", "Day of the forecast", "Farms")
                .Line("median and 90% interval", Series("q50"))
                .Band(
                    "median and 90% interval",
                    weeks.Rows.Select(row => (row.Number("day"), row.Number("q5"), row.Number("q95")))
                )
                .Points("what happened", Series("observed"))
                .Line("last week repeats", Series("last_week"), dashed: true)
        );
    }
}
