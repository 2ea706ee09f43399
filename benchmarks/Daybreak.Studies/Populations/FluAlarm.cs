using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

internal sealed class FluAlarm : IStudy
{
    private const int Particles = 500,
        Patience = 14,
        LastDay = 245;

    private static readonly int[] ShiftDays = [30, 70, 170];

    public string Name => "flu-alarm";

    public string About =>
        "How soon the alarm sounds when reporting changes unannounced, and how often it sounds when nothing has.";

    public void Run(Study study)
    {
        var right = new Scenario("flu-gp", study).Outbreak;
        var run = new Replay(right, Particles, study.Workers, study.Key);
        List<(int Day, IReadOnlyList<Prediction>)> past = [];
        var table = new ResultTable("flu-alarm", "change", "from_day", "runs", "alarmed", "days_of_data_to_alarm");
        while (run.Day < LastDay)
        {
            int day = run.Day + 1;
            int? Delay(PopulationOutbreak outbreak) =>
                FirstAlarm(outbreak, new Replay(outbreak, "", run.Cloud, run.Day, study.Key), [.. past], study)
                - run.Day;
            if (run.Day == Scenario.Shock)
            {
                int? delay = Delay(WithoutChangePoint());
                table.Add("the intervention, left out of the model", day, 1, delay is null ? 0 : 1, $"{delay}");
                study.Check(delay <= 3, "without its change point, the alarm sounds within 3 days");
            }

            foreach (
                var (change, background) in ShiftDays.Contains(day)
                    ? new[] { ("all consultations", true), ("flu consultations", false) }
                    : []
            )
            {
                int?[] delays =
                [
                    .. Enumerable
                        .Range(0, study.Replicates(4))
                        .Select(i =>
                            Delay(
                                Shifted(
                                    right.File,
                                    day,
                                    i % 2 == 0 ? 1.15 : 0.85,
                                    background,
                                    study.Key.With(change).With(day).With(i)
                                )
                            )
                        )
                        .OrderBy(delay => delay ?? int.MaxValue),
                ];
                table.Add(
                    $"{change} by 15%",
                    day,
                    delays.Length,
                    delays.Count(delay => delay is not null),
                    string.Join(' ', delays.OfType<int>())
                );
            }

            past.Add((day, right.Predict(run.Cloud, day, study.Key)));
            run.To(day);
        }

        study.Save(table);
        var checks = ModelChecks.Of(past, study.Key);
        int[] alarms = [.. checks.Where(check => check.Alarm).Select(check => check.Day).Distinct()];
        study.Check(
            alarms.Length <= 0.02 * past.Count,
            $"under the right model it sounds on at most 2% of days: {alarms.Length} of {past.Count} "
                + $"[{string.Join(' ', alarms)}]"
        );
        foreach (var kind in checks.GroupBy(check => check.Prediction.Kind))
        {
            var fifths = kind.CountBy(check => Math.Min(4, (int)(5 * check.Pit))).OrderBy(fifth => fifth.Key);
            int days = kind.Where(check => check.Alarm).DistinctBy(check => check.Day).Count();
            Console.WriteLine($"  {kind.Key}: alarms on {days} days");
            Console.WriteLine($"    PIT values by fifth: {string.Join(' ', fifths.Select(fifth => fifth.Value))}");
        }
    }

    private static int? FirstAlarm(
        PopulationOutbreak outbreak,
        Replay run,
        List<(int Day, IReadOnlyList<Prediction>)> days,
        Study study
    )
    {
        foreach (int day in Enumerable.Range(run.Day + 1, Patience))
        {
            days.Add((day, outbreak.Predict(run.To(day - 1).Cloud, day, study.Key)));
            if (ModelChecks.Of(days, study.Key).Any(check => check.Day == day && check.Alarm))
            {
                return day;
            }
        }

        return null;
    }

    /// <summary>The same model up to the shock, with every change put off for ever.</summary>
    private static PopulationOutbreak WithoutChangePoint()
    {
        string path = Scenario.PathOf("flu-gp");
        string text = File.ReadAllText(path)
            .Replace(", 84, b4, 128, b5, 178, b6, 245, b7", "", StringComparison.Ordinal)
            .Replace(", 84, ", ", 9999, ", StringComparison.Ordinal);
        return new(PopulationFile.Read(ModelFile.FromText(text, Path.GetDirectoryName(path))));
    }

    /// <summary>
    /// The example's data before a day, and from then on new data with reporting scaled. The model is not told.
    /// </summary>
    private static PopulationOutbreak Shifted(
        PopulationFile file,
        int day,
        Expr factor,
        bool background,
        Numerics.RandomKey key
    )
    {
        DataStream Shift(DataStream stream) =>
            stream with
            {
                Share = stream.Share * factor,
                Background = background ? stream.Background * factor : stream.Background,
            };
        var changed = file with { Model = file.Model with { Streams = [.. file.Model.Streams.Select(Shift)] } };
        var simulated = new PopulationSimulation(
            changed,
            Benchmarks.FluTruth.Values(file.Model.Parameters),
            day + Patience,
            key
        ).Rows;
        return new(
            file with
            {
                Model = file.Model with
                {
                    Rows =
                    [
                        .. file.Model.Rows.Where(row => row.Days.Last < day),
                        .. simulated.Where(row => row.Days.Last >= day),
                    ],
                },
            }
        );
    }
}
