using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// The past, as today's posterior sees it: the tables <c>trajectory</c>, <c>fit</c> and <c>nowcast</c>.
/// </summary>
internal static class PopulationResults
{
    /// <summary>Enough to place the ends of a 95% band within 0.1 sd.</summary>
    private const int DrawCount = 800;

    public static IReadOnlyList<ResultTable> Of(PopulationFile file, PopulationSampler sampler, Posterior posterior)
    {
        var plan = sampler.Plan(posterior.Day);
        var draws = TrajectoryDraw.Of(plan, posterior.Day, posterior, DrawCount);
        return
        [
            Trajectory(file, draws, posterior.Day),
            Fit(file, plan.Rows, draws, posterior.Day),
            .. Nowcast.Of(file, posterior, DrawCount),
        ];
    }

    /// <summary>
    /// The sets of groups that results are given for: everyone, and then each group if there are several.
    /// </summary>
    public static int[][] ReportedGroups(GroupLabels labels) =>
        labels.Names.Count > 1 ? [labels.Everyone, .. labels.Everyone.Chunk(1)] : [labels.Everyone];

    /// <summary>Each draw's value of every variable on every day.</summary>
    public static IEnumerable<(int Day, string Variable, string Group, double[] Values)> Series(
        PopulationFile file,
        TrajectoryDraw[] draws,
        int lastDay
    )
    {
        int[][] sets = ReportedGroups(file.Labels);
        double[][] attackRates = [.. sets.Select(_ => new double[draws.Length])];
        for (int day = 1; day <= lastDay; day++)
        {
            yield return (day, "R0", GroupLabels.All, Array.ConvertAll(draws, draw => draw.R0));
            yield return (day, "R_effective", GroupLabels.All, Array.ConvertAll(draws, draw => draw.EffectiveR(day)));
            foreach (var (set, groups) in sets.Index())
            {
                double people = groups.Sum(group => file.Model.Groups.Sizes[group]);
                double[] infections = Array.ConvertAll(draws, draw => draw.InfectionsOn(day, groups));

                // A new array each day, since the caller may keep the last.
                attackRates[set] = [.. attackRates[set].Zip(infections, (before, today) => before + (today / people))];
                yield return (day, "infections", file.Labels.Of(groups), infections);
                yield return (day, "attack_rate", file.Labels.Of(groups), attackRates[set]);
            }
        }
    }

    private static ResultTable Trajectory(PopulationFile file, TrajectoryDraw[] draws, int today)
    {
        var table = new ResultTable("trajectory", ["day", "variable", "group", .. Estimate.Columns]);
        foreach (var (day, variable, group, values) in Series(file, draws, today))
        {
            table.Add([file.Days.Label(day), variable, group, .. Estimate.Of(values).Cells]);
        }

        return table;
    }

    /// <summary>
    /// Each row that has joined the likelihood, beside its posterior predictive distribution. A censored count has no
    /// observed value, and its bounds are in two further columns, which only a table with such a count has. Only one
    /// with a prevalence or a concentration says of which kind each row is.
    /// </summary>
    private static ResultTable Fit(PopulationFile file, RowPlan rows, TrajectoryDraw[] draws, int today)
    {
        Observation[] joined = rows.Observations[..rows.CountBy(today)];
        var boundColumns = joined.Any(row => row.IsCensored || row.IsUndetected) ? Prediction.BoundColumns : [];
        string[] kindColumn = file.Model.Streams.Any(stream => stream.IsLevel) ? ["kind"] : [];
        var table = new ResultTable(
            "fit",
            [
                "day",
                "days",
                "stream",
                "group",
                "observed",
                "tested",
                .. Estimate.Columns,
                .. boundColumns,
                .. kindColumn,
            ]
        );
        foreach (var (index, row) in joined.Index())
        {
            var predicted = Estimate.Of(Array.ConvertAll(draws, draw => draw.Drawn[index]));
            object?[] bounds = row switch
            {
                { IsCensored: true } => [row.Count, row.UpperBound],
                { IsUndetected: true } => [0, row.Value],
                _ => new object?[boundColumns.Count],
            };
            string kind = file.Model.Streams[row.Stream].Kind.ToString().ToLowerInvariant();
            table.Add([
                file.Days.Label(row.Days.Last),
                row.Days.Length,
                file.Model.Streams[row.Stream].Name,
                file.Labels.Of(row.Groups),
                row.IsCensored || row.IsUndetected ? null : row.Value ?? (object)row.Count,
                row.Tested > 0 ? row.Tested : null,
                .. predicted.Cells,
                .. bounds,
                .. kindColumn.Select(_ => kind),
            ]);
        }

        return table;
    }
}
