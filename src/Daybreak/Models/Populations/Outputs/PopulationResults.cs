using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>The past, as today's posterior sees it: the tables <c>trajectory</c> and <c>fit</c>.</summary>
internal static class PopulationResults
{
    /// <summary>Enough to place the ends of a 95% band within 0.1 sd.</summary>
    private const int Draws = 800;

    public static IReadOnlyList<ResultTable> Of(PopulationFile file, PopulationSampler sampler, Posterior posterior)
    {
        var plan = sampler.Plan(posterior.Day);
        var courses = TrajectoryDraw.Of(plan, posterior.Day, posterior, Draws);
        var trajectory = new ResultTable("trajectory", ["day", "variable", "group", .. Estimate.Columns]);
        foreach (var (day, variable, group, draws) in Series(file, courses, posterior.Day))
        {
            trajectory.Add([file.Days.Label(day), variable, group, .. Estimate.Of(draws).Cells]);
        }

        var fit = new ResultTable("fit", ["day", "days", "stream", "group", "observed", "tested", .. Estimate.Columns]);
        foreach (var (index, row) in plan.Rows.Observations.Take(plan.Rows.CountBy(posterior.Day)).Index())
        {
            var predicted = Estimate.Of(Array.ConvertAll(courses, course => course.Drawn[index]));
            fit.Add([
                file.Days.Label(row.Days.Last),
                row.Days.Length,
                file.Model.Streams[row.Stream].Name,
                file.Labels.Of(row.Groups),
                row.Count,
                row.Tested > 0 ? row.Tested : null,
                .. predicted.Cells,
            ]);
        }

        return [trajectory, fit];
    }

    /// <summary>Everyone, and then each group if there are several.</summary>
    public static int[][] Locations(GroupLabels labels) =>
        [labels.Everyone, .. labels.Names.Count > 1 ? labels.Everyone.Chunk(1) : []];

    /// <summary>Each course's value of every quantity on every day.</summary>
    public static IEnumerable<(int Day, string Variable, string Group, double[] Draws)> Series(
        PopulationFile file,
        TrajectoryDraw[] courses,
        int lastDay
    )
    {
        int[][] locations = Locations(file.Labels);
        double[][] totals = [.. locations.Select(_ => new double[courses.Length])];
        for (int day = 1; day <= lastDay; day++)
        {
            yield return (day, "R0", GroupLabels.All, Array.ConvertAll(courses, course => course.Reproduction[0]));
            yield return (
                day,
                "R_effective",
                GroupLabels.All,
                Array.ConvertAll(courses, course => course.Reproduction[day])
            );
            foreach (var (place, groups) in locations.Index())
            {
                double people = groups.Sum(group => file.Model.Groups.Sizes[group]);
                double[] infections = Array.ConvertAll(courses, course => course.InfectionsOn(day, groups));
                totals[place] = [.. totals[place].Zip(infections, (before, today) => before + (today / people))];
                yield return (day, "infections", file.Labels.Of(groups), infections);
                yield return (day, "attack_rate", file.Labels.Of(groups), totals[place]);
            }
        }
    }
}
