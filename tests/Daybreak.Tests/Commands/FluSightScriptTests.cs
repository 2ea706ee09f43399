using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Daybreak.Tests.Commands;

/// <summary><c>benchmarks/flusight/run</c>, on two made-up places with two rounds and a week off between them.</summary>
public sealed class FluSightScriptTests : IDisposable
{
    private const string FirstFile = "2031-11-15-daybreak-drift.csv";
    private const string SecondFile = "2031-11-29-daybreak-drift.csv";

    private static readonly DateOnly FirstRound = new(2031, 11, 15);
    private static readonly DateOnly SecondRound = FirstRound.AddDays(14);
    private static readonly DateOnly SeasonStart = new(2031, 8, 2);
    private static readonly (string Id, int Millions)[] Places = [("US", 5), ("01", 2), ("02", 3)];

    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [SkippableFact]
    public void Nothing_later_than_a_round_changes_its_forecast()
    {
        WriteData("data", laterFactor: 1, firstWeek: SeasonStart.AddDays(-364));
        WriteData("changed data", laterFactor: 3, firstWeek: SeasonStart.AddDays(-364));

        Run("data", "out");
        Run("changed data", "changed out");

        Assert.True(File.Exists(desk["out/work/2031-32/priors.toml"]));
        Assert.Equal(File.ReadAllBytes(desk[$"out/{FirstFile}"]), File.ReadAllBytes(desk[$"changed out/{FirstFile}"]));

        // The changes were published by the second round, which shows that they are read when their time comes.
        Assert.True(Median($"changed out/{SecondFile}") > 1.5 * Median($"out/{SecondFile}"));
    }

    [SkippableFact]
    public void A_first_season_has_every_task_of_every_round()
    {
        WriteData("data", laterFactor: 1, firstWeek: SeasonStart);

        Run("data", "out");

        Assert.Equal([FirstFile, SecondFile], Directory.GetFiles(desk["out"]).Select(Path.GetFileName).Order());
        var tasks = desk.Rows($"out/{FirstFile}").CountBy(row => (row["location"], row["horizon"])).ToList();
        Assert.Equal(Places.Length * 4, tasks.Count);
        Assert.All(tasks, task => Assert.Equal(23, task.Value));
        Assert.InRange(Median($"out/{FirstFile}") / Admissions(FirstRound, millions: 3), 0.67, 1.5);
    }

    /// <summary>A wave each winter, which peaks in the middle of January.</summary>
    private static int Admissions(DateOnly week, int millions)
    {
        double weeksFromPeak = ((week.DayNumber - SeasonStart.DayNumber + 364) % 364 / 7) - 24;
        return (int)(millions * (2 + (80 * Math.Exp(-weeksFromPeak * weeksFromPeak / 72))));
    }

    private static string Iso(DateOnly day) => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    private static IEnumerable<DateOnly> Weeks(DateOnly first, DateOnly last) =>
        Enumerable.Range(0, ((last.DayNumber - first.DayNumber) / 7) + 1).Select(week => first.AddDays(7 * week));

    private static string Tasks()
    {
        string Dates(DateOnly last) => string.Join(", ", Weeks(FirstRound, last).Select(day => $"\"{Iso(day)}\""));
        return $$"""
            { "rounds": [{ "round_id_from_variable": true, "round_id": "reference_date", "model_tasks": [{
              "task_ids": {
                "reference_date": { "required": null, "optional": [{{Dates(SecondRound)}}] },
                "target": { "required": null, "optional": ["wk inc flu hosp"] },
                "horizon": { "required": null, "optional": [0, 1, 2, 3] },
                "location": { "required": null, "optional": ["US", "01", "02"] },
                "target_end_date": { "required": null, "optional": [{{Dates(SecondRound.AddDays(21))}}] } },
              "output_type": { "quantile": {
                "output_type_id": { "required": [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5,
                  0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99] },
                "is_required": true, "value": { "type": "double", "minimum": 0 } } },
              "target_metadata": [{ "target_id": "wk inc flu hosp", "target_keys": { "target": "wk inc flu hosp" },
                "is_step_ahead": true, "time_unit": "week" }] }] }] }
            """;
    }

    /// <param name="folder">Where to write it.</param>
    /// <param name="laterFactor">Multiplies every number that was unknown at the first round.</param>
    /// <param name="firstWeek">The first of the final counts.</param>
    private void WriteData(string folder, int laterFactor, DateOnly firstWeek)
    {
        StringBuilder locations = new("location,abbreviation,location_name,population\n"),
            final = new("location,date,value\n"),
            vintages = new("location,date,value,as_of\n");
        foreach (var (id, millions) in Places)
        {
            locations.Append(CultureInfo.InvariantCulture, $"{id},P{id},Place {id},{millions}000000\n");
            foreach (var week in Weeks(firstWeek, SeasonStart.AddDays(2 * 364)))
            {
                final.Append(
                    CultureInfo.InvariantCulture,
                    $"{id},{Iso(week)},{Admissions(week, millions) * (week < SeasonStart ? 1 : laterFactor)}\n"
                );
            }

            foreach (var round in new[] { FirstRound, SecondRound, SecondRound.AddDays(7) })
            {
                foreach (var week in Weeks(SeasonStart, round.AddDays(-7)))
                {
                    // One place lacks a week, and has another without a count.
                    int count = Admissions(week, millions) * (round == FirstRound ? 1 : laterFactor);
                    string cell = id == "01" && week == FirstRound.AddDays(-14) ? "NA" : $"{count}";
                    if (id != "01" || week != FirstRound.AddDays(-21))
                    {
                        vintages.Append(CultureInfo.InvariantCulture, $"{id},{Iso(week)},{cell},{Iso(round)}\n");
                    }
                }
            }
        }

        desk.Write($"{folder}/locations.csv", locations.ToString())
            .Write($"{folder}/admissions.csv", final.ToString())
            .Write($"{folder}/vintages.csv", vintages.ToString())
            .Write($"{folder}/hub_scores.csv", $"reference_date,location,observed\n2031-11-15,01,{laterFactor}\n")
            .Write($"{folder}/tasks.json", Tasks())
            .Write(
                $"{folder}/rounds.csv",
                "season,reference_date,last_week\n2031-32,2031-11-15,2031-11-08\n2031-32,2031-11-29,2031-11-22\n"
            );
    }

    private double Median(string file) =>
        double.Parse(
            desk.Rows(file)
                .Single(row => (row["location"], row["horizon"], row["output_type_id"]) == ("02", "0", "0.5"))["value"],
            CultureInfo.InvariantCulture
        );

    private void Run(string data, string output)
    {
        Skip.If(OperatingSystem.IsWindows(), "The script needs bash.");
        using var bash = Process.Start(
            new ProcessStartInfo("bash", [Checkout.Path("benchmarks/flusight/run"), data, "2031-32", output])
            {
                WorkingDirectory = desk[""],
                RedirectStandardError = true,
                Environment =
                {
                    ["DAYBREAK"] = Path.Combine(AppContext.BaseDirectory, "daybreak.dll"),
                    ["PARTICLES"] = "64",
                    ["DOTNET_TC_QuickJitForLoops"] = "1",
                },
            }
        );
        string errors = bash.StandardError.ReadToEnd();
        bash.WaitForExit();
        Assert.True(bash.ExitCode == 0, errors);
    }
}
