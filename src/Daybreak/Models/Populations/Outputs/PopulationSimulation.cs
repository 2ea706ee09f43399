using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>Draws new counts for the rows that the model's tables have, and goes on past their end in the same pattern.</summary>
internal sealed class PopulationSimulation
{
    /// <summary>For a model with no rows at all.</summary>
    private const int DefaultDays = 182;

    /// <summary>A week, in each group, for a stream of tests with no rows.</summary>
    private const int DefaultTests = 100;

    private readonly PopulationFile file;
    private readonly TrajectoryDraw course;
    private readonly int lastDay;

    /// <param name="file">The model.</param>
    /// <param name="values">One for every parameter.</param>
    /// <param name="until">By default, the last day of any row.</param>
    /// <param name="key">The source of all randomness.</param>
    public PopulationSimulation(PopulationFile file, double[] values, int? until, RandomKey key)
    {
        this.file = file;
        int? planned = file.Design.Max(row => (int?)row.Days.Last);
        lastDay = until ?? planned ?? DefaultDays;
        if (lastDay > Input.Limits.Steps)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.LastDay.Name()} is more than {Wording.Count(Input.Limits.Steps, "day")} after the model's start."
            );
        }

        var design = file.Model.Streams.SelectMany((_, stream) => Design(stream, planned ?? 0));
        var plan = new PopulationPlan((file.Model.FixedAt(values) with { Rows = [.. design] }).AsOf(lastDay), lastDay);
        course = TrajectoryDraw.Of(plan, lastDay, key);
        Rows =
            double.IsFinite(course.Infections.Sum()) && course.Drawn.All(count => count <= Observation.MostCount)
                ? [.. plan.Rows.Observations.Zip(course.Drawn, (row, count) => row with { Count = (int)count })]
                : throw new DaybreakException(
                    Fault.Input,
                    $"The model cannot be run at these parameter values: a formula leaves its range, or a count passes a billion. Give other values with {Mention.Values.Name()}."
                );
    }

    public IReadOnlyList<Observation> Rows { get; }

    public SimulatedData Files()
    {
        var truth = new ResultTable("true-trajectory", "day", "variable", "group", "value");
        foreach (var (day, variable, group, draws) in PopulationResults.Series(file, [course], lastDay))
        {
            truth.Add(file.Days.Label(day), variable, group, draws[0]);
        }

        var keys = StreamTable.ColumnNames.ToDictionary(name => $"data.columns.{name}", _ => (string?)null);
        keys["data.start"] = ResultRow.Format(file.Days.Label(1));
        foreach (var stream in file.Model.Streams)
        {
            keys[$"streams.{stream.Name}.data"] = $"\"{stream.Name}.csv\"";
        }

        return new(
            [
                .. file.Model.Streams.Select(
                    (stream, index) => Table(stream, [.. Rows.Where(row => row.Stream == index)])
                ),
                truth,
            ],
            keys
        );
    }

    private IEnumerable<Observation> Design(int stream, int planned)
    {
        Observation[] rows = [.. file.Design.Where(row => row.Stream == stream)];
        int[] ends = [.. rows.Select(row => row.Days.Last).Distinct().Order()];
        bool isCount = file.Model.Streams[stream].IsCount;
        Observation[] pattern =
            rows.Length > 0
                ? [.. rows.Where(row => row.Days.Last == ends[^1])]
                :
                [
                    .. file.Labels.Everyone.Select(group => new Observation(stream, new(0, 0), [group], 0)
                    {
                        Tested = isCount ? 0 : DefaultTests,
                    }),
                ];
        int every = Math.Max(
            pattern.Max(row => row.Days.Length),
            isCount ? 1
                : ends.Length > 1 ? ends[^1] - ends[^2]
                : 7
        );
        return rows.Concat(
            Enumerable
                .Range(1, lastDay / every)
                .SelectMany(turn =>
                    pattern.Select(row =>
                        row with
                        {
                            Days = new(row.Days.First + (turn * every), row.Days.Last + (turn * every)),
                        }
                    )
                )
                .Where(row => rows.Length == 0 || row.Days.Last > planned)
        );
    }

    private ResultTable Table(DataStream stream, Observation[] rows)
    {
        double? People(Observation row) =>
            row.Coverage * row.Groups.Sum(group => file.Model.Groups.Sizes[group]) is { } people
                ? Math.Round(people, 3)
                : null;
        bool daily = rows.All(row => row.Days.Length == 1);
        (string Name, bool Shown, Func<Observation, object?> Cell)[] all =
        [
            ("first_day", !daily, row => file.Days.Label(row.Days.First)),
            (daily ? "day" : "last_day", true, row => file.Days.Label(row.Days.Last)),
            (file.Source.Data.Child("columns")["age_group"]?.Scalar() ?? "age_group", true, row =>
                file.Labels.Of(row.Groups)
            ),
            ("monitored", rows.Any(row => row.Coverage is not null), row => People(row)),
            ("tested", !stream.IsCount, row => row.Tested),
            (stream.IsCount ? "count" : "positive", true, row => row.Count),
        ];
        var shown = Array.FindAll(all, column => column.Shown);
        var table = new ResultTable(stream.Name, shown.Select(column => column.Name));
        Array.ForEach(rows, row => table.Add(Array.ConvertAll(shown, column => column.Cell(row))));
        return table;
    }
}
