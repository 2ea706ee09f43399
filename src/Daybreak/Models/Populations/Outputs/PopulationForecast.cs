using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>Projects infections and every stream of counts, and compares policies on the same particles.</summary>
internal sealed class PopulationForecast
{
    private const int Week = 7,
        DefaultDays = 28,
        Futures = 1000;

    private readonly PopulationFile file;
    private readonly Posterior posterior;
    private readonly string? policies;
    private readonly ForecastHorizon horizon;
    private readonly DayRange ahead;
    private readonly Observation[] rows;

    /// <summary>By stream, the rows of its forecast. A stream of weekly counts keeps its own weeks.</summary>
    private readonly Dictionary<int, ForecastHorizon> byStream;

    /// <summary>The rows for infections: the weeks of the weekly stream that is most up to date, if any.</summary>
    private readonly ForecastHorizon ofInfections;

    private readonly int lastDay;

    public PopulationForecast(PopulationFile file, Posterior posterior, ForecastRequest request)
    {
        (this.file, this.posterior, policies) = (file, posterior, request.Policies);
        Observation[] latest =
        [
            .. file
                .Model.Streams.Index()
                .Where(stream => stream.Item.IsCount)
                .SelectMany(stream => Latest(stream.Index)),
        ];
        bool byWeek = request.Weekly || (latest.Length > 0 && latest.All(row => row.Days.Length == Week));
        horizon = ForecastHorizon.Of(file.Days, posterior.Day, request with { Weekly = byWeek }, DefaultDays);
        ahead = new DayRange(posterior.Day + 1, posterior.Day + horizon.Steps);
        var streams = latest.GroupBy(row => row.Stream).ToArray();
        var weekly = streams
            .Where(stream => horizon.StepsPerRow == Week && stream.All(row => row.Days.Length == Week))
            .ToDictionary(stream => stream.Key, stream => horizon.After(LastWeekEnd(stream.Key)));
        byStream = streams.ToDictionary(stream => stream.Key, stream => weekly.GetValueOrDefault(stream.Key, horizon));
        ofInfections = weekly.Values.MaxBy(weeks => weeks.First) ?? horizon;
        lastDay = byStream.Values.Append(horizon).Max(own => own.Last);
        rows =
        [
            .. from row in latest
            from day in Enumerable.Range(byStream[row.Stream].First, byStream[row.Stream].Steps)
            select row with
            {
                Days = new(day, day),
                Count = 0,
                AsOf = null,
            },
        ];
    }

    public IReadOnlyList<ResultTable> Tables()
    {
        var baseline = Run(file.Model.Transmission);
        return
        [
            Quantiles(baseline),
            .. policies is null ? [] : Compare(baseline, [.. new PolicyFile(file, ahead).Read(policies)]),
        ];
    }

    /// <summary>A stream is forecast for the groups, and the monitored shares, of its latest rows.</summary>
    private List<Observation> Latest(int stream)
    {
        List<Observation> latest = [];
        foreach (var row in file.Model.Rows.Where(row => row.Stream == stream).Reverse())
        {
            latest.AddRange(latest.Any(later => later.Groups.Intersect(row.Groups).Any()) ? [] : [row]);
        }

        return latest.Count > 0
            ? latest
            : [.. file.Labels.Everyone.Select(group => new Observation(stream, new(1, 1), [group], 0))];
    }

    /// <summary>The end of a stream's last week that has joined the fit, or else the day before its first.</summary>
    private int LastWeekEnd(int stream)
    {
        Observation[] own = [.. file.Model.Rows.Where(row => row.Stream == stream)];
        return own.Where(row => file.Model.DayOf(row) <= posterior.Day).Max(row => (int?)row.Days.Last)
            ?? own.Where(row => row.Days.Length == Week).Min(row => row.Days.First) - 1;
    }

    private Projection Run(Transmission transmission)
    {
        var plan = new PopulationPlan(file.Model with { Transmission = transmission, Rows = rows }, lastDay);
        var courses = TrajectoryDraw.Of(plan, lastDay, posterior, Futures);

        // A draw whose formulas leave their range in the days ahead would be ruled out by any data then.
        TrajectoryDraw[] valid =
        [
            .. courses.Where(course => double.IsFinite(course.Infections.Sum() + course.Expected.Sum())),
        ];
        return valid.Length > 0
            ? new(plan.Rows.Observations, valid)
            : throw new DaybreakException(
                Fault.Input,
                $"A formula of the model is negative or not a number on some day up to {file.Days.InWords(lastDay)}, "
                    + "so there can be no forecast. Mend it, or look fewer days ahead."
            );
    }

    private ResultTable Quantiles(Projection projection)
    {
        var (table, courses) = (new ForecastTable(ofInfections), projection.Courses);
        foreach (int[] groups in PopulationResults.Locations(file.Labels))
        {
            double Infected(int future, int step) => courses[future].InfectionsOn(ofInfections.First + step, groups);
            table.AddCounts("infections", file.Labels.Of(groups), courses.Length, Infected);
        }

        int[] everyone = file.Labels.Everyone;
        double[][] totals = [.. courses.Select(course => RunningTotals(day => course.InfectionsOn(day, everyone)))];
        double Total(int future, int step) => totals[future][ofInfections.First + step];
        table.AddLevels("cumulative_infections", ForecastTable.Everywhere, courses.Length, Total);
        foreach (var stream in projection.Rows.Index().GroupBy(row => row.Item.Stream))
        {
            var counts = new ForecastTable(byStream[stream.Key], table.Table);
            var byGroup = stream
                .GroupBy(row => file.Labels.Of(row.Item.Groups))
                .Where(group => group.Key != GroupLabels.All)
                .Select(group => (group.Key, group.AsEnumerable()));
            foreach (var (location, own) in byGroup.Prepend((ForecastTable.Everywhere, stream)))
            {
                int[][] byStep =
                [
                    .. own.GroupBy(row => row.Item.Days.Last, row => row.Index).Select(day => day.ToArray()),
                ];
                double Reported(int future, int step) => byStep[step].Sum(row => courses[future].Drawn[row]);
                counts.AddCounts(file.Model.Streams[stream.Key].Name, location, courses.Length, Reported);
            }
        }

        return table.Table;
    }

    private double[] RunningTotals(Func<int, double> onDay)
    {
        double sum = 0;
        return [0, .. Enumerable.Range(1, lastDay).Select(day => sum += onDay(day))];
    }

    /// <summary>Streams are compared by their expected counts, so that noise in reporting does not pick the best policy.</summary>
    private IReadOnlyList<ResultTable> Compare(Projection baseline, (string Name, Transmission Transmission)[] options)
    {
        TrajectoryDraw[][] courses =
        [
            baseline.Courses,
            .. options.Skip(1).Select(option => Run(option.Transmission).Courses),
        ];
        if (courses.Any(own => own.Length != baseline.Courses.Length))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{policies}: a policy raises contacts so far that one infectious person would infect more than everyone."
            );
        }

        var comparison = new PolicyComparison(
            horizon,
            [.. options.Select(option => option.Name)],
            baseline.Courses.Length
        );
        int[] everyone = file.Labels.Everyone;
        IEnumerable<double> Daily(int policy, int future) =>
            ahead.Each().Select(day => courses[policy][future].InfectionsOn(day, everyone));
        comparison.AddOutcome("infections", (policy, future) => Daily(policy, future).Sum());
        comparison.AddOutcome("peak_infections", (policy, future) => Daily(policy, future).Max());
        var coming = baseline.Rows.Index().Where(row => ahead.Contains(row.Item.Days.Last));
        foreach (var stream in coming.GroupBy(row => row.Item.Stream, row => row.Index))
        {
            comparison.AddOutcome(file.Model.Streams[stream.Key].Name, (policy, future) =>
                stream.Sum(row => courses[policy][future].Expected[row])
            );
        }

        comparison.AddCurves(
            (policy, future, step) => courses[policy][future].InfectionsOn(ahead.First + step, everyone)
        );
        return comparison.Tables;
    }

    private sealed record Projection(Observation[] Rows, TrajectoryDraw[] Courses);
}
