using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// Draws new counts for the rows that the model's tables have, and goes on past their end in the same pattern.
/// </summary>
internal sealed class PopulationSimulation
{
    /// <summary>How long to run a model with no rows at all.</summary>
    public const int DefaultDays = 182;

    /// <summary>The number tested in each row of a stream of tests with no rows of its own.</summary>
    private const int DefaultTests = 100;

    /// <summary>The days between rounds of tests, where a stream's rows do not show it.</summary>
    private const int DefaultTestInterval = 7;

    private readonly PopulationFile file;
    private readonly TrajectoryDraw trajectory;
    private readonly int lastDay;

    /// <summary>Of every parameter, and of every knot up to the last day.</summary>
    private readonly double[] values;

    /// <param name="file">The model.</param>
    /// <param name="values">One for every parameter.</param>
    /// <param name="until">By default, the last day of any row.</param>
    /// <param name="key">The source of all randomness.</param>
    public PopulationSimulation(PopulationFile file, double[] values, int? until, RandomKey key)
    {
        this.file = file;
        int? endOfTables = file.Design.Max(row => (int?)row.Days.Last);
        lastDay = until ?? endOfTables ?? DefaultDays;
        if (lastDay > Input.Limits.Steps)
        {
            string limit = Wording.Count(Input.Limits.Steps, "day");
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.LastDay.Name()} is more than {limit} after the model's start."
            );
        }

        var design = file.Model.Streams.SelectMany((_, stream) => RowsToSimulate(stream, endOfTables ?? 0));

        // What is drawn is an exact count, whether or not the table's own was censored. A learnt delay belongs to
        // the real reports, so the simulated ones are complete.
        var drifting = file.Model.Through(lastDay);
        this.values = ParameterValues.Continue(drifting.Parameters, values, key);
        var model = drifting.FixedAt(this.values) with
        {
            Rows = [.. design.Select(row => row with { AtMost = null, Arrivals = null })],
            Streams = [.. drifting.Streams.Select(stream => stream with { History = null })],
        };
        var plan = new PopulationPlan(model.AsOf(lastDay), lastDay);
        trajectory = TrajectoryDraw.Of(plan, lastDay, key);

        // A count that is NaN fails the comparison too.
        bool countsFit = plan
            .Rows.Observations.Zip(trajectory.Drawn)
            .All(one => one.Second <= (one.First.Value is null ? Observation.MostCount : double.MaxValue));
        if (!double.IsFinite(trajectory.Infections.Sum()) || !countsFit)
        {
            throw new DaybreakException(
                Fault.Input,
                "The model cannot be run at these parameter values: a formula leaves its range, "
                    + $"or a count passes a billion. Give other values with {Mention.Values.Name()}."
            );
        }

        Rows = [.. plan.Rows.Observations.Zip(trajectory.Drawn, WithDrawn)];
    }

    /// <summary>The rows of every stream, with their simulated counts.</summary>
    public IReadOnlyList<Observation> Rows { get; }

    /// <summary>
    /// A table for each stream, the epidemic behind them, and the keys for a model file to read them.
    /// </summary>
    public SimulatedData Files()
    {
        var truth = new ResultTable("true-trajectory", "day", "variable", "group", "value");
        foreach (var (day, variable, group, drawn) in PopulationResults.Series(file, [trajectory], lastDay))
        {
            truth.Add(file.Days.Label(day), variable, group, drawn[0]);
        }

        foreach (var (name, path) in Input.DriftSections.Paths(file.Model.Parameters.Schedule, file.Days.Time))
        {
            for (int day = 1; day <= lastDay; day++)
            {
                double value = path.Evaluate(values, file.Model.Groups.Columns(day, 0));
                truth.Add(file.Days.Label(day), name, GroupLabels.All, value);
            }
        }

        // The new tables have the usual names of columns, so the model file's renamings are dropped.
        var keys = StreamTable.ColumnNames.ToDictionary(name => $"data.columns.{name}", _ => (string?)null);
        keys["data.columns.value"] = null;
        keys["data.start"] = ResultRow.Format(file.Days.Label(1));
        var tables = new List<ResultTable>();
        foreach (var (index, stream) in file.Model.Streams.Index())
        {
            keys[$"streams.{stream.Name}.data"] = $"\"{stream.Name}.csv\"";
            if (stream.History is not null)
            {
                keys[$"streams.{stream.Name}.reporting_delay"] = null;
            }

            tables.Add(Table(stream, [.. Rows.Where(row => row.Stream == index)]));
        }

        return new([.. tables, truth], keys);
    }

    /// <summary>
    /// The usual gap between a stream's rows: daily for reports, and for tests that of its last two rounds.
    /// </summary>
    private static int UsualInterval(DataStream stream, Observation[] rows)
    {
        if (stream.IsCount)
        {
            return 1;
        }

        int[] ends = [.. rows.Select(row => row.Days.Last).Distinct().Order()];
        return ends.Length > 1 ? ends[^1] - ends[^2] : DefaultTestInterval;
    }

    private static Observation Later(Observation row, int days) =>
        row with
        {
            Days = new(row.Days.First + days, row.Days.Last + days),
        };

    private Observation WithDrawn(Observation row, double drawn)
    {
        if (row.Value is null)
        {
            return row with { Count = (int)drawn };
        }

        double limit = file.Model.Streams[row.Stream].DetectionLimit ?? 0;
        return row with { Value = Math.Max(drawn, limit), IsUndetected = drawn < limit };
    }

    /// <summary>
    /// A stream's own rows, and then its last ones repeated past the end of all tables. A stream with no rows is given
    /// some from the start.
    /// </summary>
    private IEnumerable<Observation> RowsToSimulate(int stream, int endOfTables)
    {
        Observation[] rows = [.. file.Design.Where(row => row.Stream == stream)];
        Observation[] pattern = PatternToRepeat(stream, rows);
        int longestRow = pattern.Max(row => row.Days.Length);
        int interval = Math.Max(longestRow, UsualInterval(file.Model.Streams[stream], rows));
        var repeats = Enumerable
            .Range(1, lastDay / interval)
            .SelectMany(repeat => pattern.Select(row => Later(row, repeat * interval)));
        return rows.Length == 0 ? repeats : rows.Concat(repeats.Where(row => row.Days.Last > endOfTables));
    }

    /// <summary>The rows that end last, or if there are none, one for each group on day 0.</summary>
    private Observation[] PatternToRepeat(int stream, Observation[] rows)
    {
        if (rows.Length > 0)
        {
            int end = rows.Max(row => row.Days.Last);
            return Array.FindAll(rows, row => row.Days.Last == end);
        }

        int tested = file.Model.Streams[stream].IsTests ? DefaultTests : 0;
        return [.. file.Model.RowForEachGroup(stream, day: 0).Select(row => row with { Tested = tested })];
    }

    /// <summary>A stream's rows, in the form in which its table is read.</summary>
    private ResultTable Table(DataStream stream, Observation[] rows)
    {
        bool isDaily = rows.All(row => row.Days.Length == 1);
        string groupColumn = file.Source.Data.Child("columns")["age_group"]?.Scalar() ?? "age_group";
        (string Name, bool IsShown, Func<Observation, object?> Value)[] columns =
        [
            ("first_day", !isDaily, row => file.Days.Label(row.Days.First)),
            (isDaily ? "day" : "last_day", true, row => file.Days.Label(row.Days.Last)),
            (groupColumn, true, row => file.Labels.Of(row.Groups)),
            ("monitored", rows.Any(row => row.Coverage is not null), row => PeopleMonitored(row)),
            ("tested", stream.IsTests, row => row.Tested),
            (stream.IsCount ? "count" : "positive", !stream.IsConcentration, row => row.Count),
            ("value", stream.IsConcentration, row => row.IsUndetected ? $"<{ResultRow.Format(row.Value)}" : row.Value),
        ];
        var shown = Array.FindAll(columns, column => column.IsShown);
        var table = new ResultTable(stream.Name, shown.Select(column => column.Name));
        foreach (var row in rows)
        {
            table.Add(Array.ConvertAll(shown, column => column.Value(row)));
        }

        return table;
    }

    private double? PeopleMonitored(Observation row)
    {
        double people = row.Groups.Sum(group => file.Model.Groups.Sizes[group]);
        return row.Coverage is { } coverage ? Math.Round(coverage * people, 3) : null;
    }
}
