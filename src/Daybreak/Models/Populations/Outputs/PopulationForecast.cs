using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// Projects infections and every stream but tests, and compares policies on the same draws of the parameters.
/// Drifts go on wandering, and each future's path is the same under every policy.
/// </summary>
internal sealed class PopulationForecast
{
    private const int DrawCount = 1000;

    private readonly PopulationFile file;
    private readonly Posterior posterior;
    private readonly ForecastRequest request;
    private readonly ForecastRows wanted;

    /// <summary>From tomorrow to the end of the horizon.</summary>
    private readonly DayRange daysAhead;

    public PopulationForecast(PopulationFile file, Posterior posterior, ForecastRequest request)
    {
        this.file = file;
        this.posterior = posterior;
        this.request = request;
        wanted = new ForecastRows(file, posterior.Day, request);
        daysAhead = new DayRange(posterior.Day + 1, posterior.Day + wanted.Horizon.Steps);
    }

    /// <summary>The forecast, and then the comparison of policies if there are any.</summary>
    public IReadOnlyList<ResultTable> Tables()
    {
        var baseline = Project(file.Model.Transmission, wanted.Rows);
        var forecast = Quantiles(baseline);
        if (request.Policies is not { } policyPath)
        {
            return [forecast];
        }

        var policies = new PolicyFile(file, daysAhead).Read(policyPath).ToArray();
        bool isDaily = wanted.Rows.Length == wanted.DailyRows.Length;
        return
        [
            forecast,
            .. Compare(isDaily ? baseline : Project(file.Model.Transmission, wanted.DailyRows), policies),
        ];
    }

    private static bool IsValid(TrajectoryDraw draw) =>
        double.IsFinite(draw.Infections.Sum() + draw.Expected.Sum() + draw.Drawn.Sum());

    private Projection Project(Transmission transmission, Observation[] rows)
    {
        var model = file.Model.Through(wanted.LastDay) with { Transmission = transmission, Rows = rows };
        var plan = new PopulationPlan(model, wanted.LastDay);
        var draws = TrajectoryDraw.Of(plan, wanted.LastDay, posterior, DrawCount, keepsR: false);

        // A draw whose formulas leave their range in the days ahead would be ruled out by any data then.
        TrajectoryDraw[] valid = Array.FindAll(draws, IsValid);
        if (valid.Length == 0)
        {
            string lastDay = file.Days.InWords(wanted.LastDay);
            throw new DaybreakException(
                Fault.Input,
                $"A formula of the model is negative or not a number on some day up to {lastDay}, "
                    + "so there can be no forecast. Mend it, or look fewer days ahead."
            );
        }

        int validCount = valid.Length;
        if (file.Source.View.Place is not null || model.Parameters.Schedule is not null)
        {
            // Other places and tables count on each future's index, so a valid draw stands in for one that is not.
            valid = [.. draws.Select((draw, index) => IsValid(draw) ? draw : valid[index % valid.Length])];
        }

        return new Projection(plan.Rows.Observations, valid, validCount);
    }

    private ResultTable Quantiles(Projection projection)
    {
        var table = new ForecastTable(wanted.HorizonOfInfections);
        if (!request.ObservedOnly)
        {
            AddInfections(table, projection.Draws);
        }

        foreach (var stream in projection.RowsByStream)
        {
            AddStream(table.Table, stream.Key, [.. stream], projection);
        }

        return table.Table;
    }

    private void AddInfections(ForecastTable table, TrajectoryDraw[] draws)
    {
        int firstDay = wanted.HorizonOfInfections.First;
        foreach (int[] groups in PopulationResults.ReportedGroups(file.Labels))
        {
            double Infections(int draw, int step) => draws[draw].InfectionsOn(firstDay + step, groups);
            table.AddCounts("infections", file.Labels.Of(groups), draws.Length, Infections);
        }

        double[][] totals = Array.ConvertAll(draws, CumulativeInfections);
        double Total(int draw, int step) => totals[draw][firstDay + step];
        table.AddLevels("cumulative_infections", ForecastTable.Everywhere, draws.Length, Total);
    }

    /// <summary>Adds a stream's total, and then each of the groups that its rows tell apart.</summary>
    private void AddStream(ResultTable forecast, int stream, int[] rows, Projection projection)
    {
        var horizon = wanted.HorizonOf(stream);
        var table = new ForecastTable(horizon, forecast);
        void Add(string location, IEnumerable<int> summed)
        {
            var byPeriod = summed.ToLookup(row =>
                (projection.Rows[row].Days.Last - horizon.First) / horizon.StepsPerRow
            );

            // A level of several days is their mean.
            int readings = file.Model.Streams[stream].IsLevel
                ? byPeriod[0].DistinctBy(row => projection.Rows[row].Days).Count()
                : 1;
            double Reported(int draw, int step) =>
                byPeriod[step / horizon.StepsPerRow].Sum(row => projection.Draws[draw].Drawn[row]) / readings;
            table.AddLevels(file.Model.Streams[stream].Name, location, projection.Draws.Length, Reported);
        }

        // The concentrations of several groups have no total.
        bool isConcentration = file.Model.Streams[stream].IsConcentration;
        if (!isConcentration || projection.Rows[rows[0]].Groups.Length == file.Model.Groups.Count)
        {
            Add(ForecastTable.Everywhere, rows);
        }

        var byGroup = rows.GroupBy(row => file.Labels.Of(projection.Rows[row].Groups));
        foreach (var group in byGroup.Where(group => group.Key != GroupLabels.All))
        {
            Add(group.Key, group);
        }
    }

    /// <summary>By day from 0, everyone's infections so far.</summary>
    private double[] CumulativeInfections(TrajectoryDraw draw)
    {
        int[] everyone = file.Labels.Everyone;
        var totals = new double[wanted.LastDay + 1];
        for (int day = 1; day < totals.Length; day++)
        {
            totals[day] = totals[day - 1] + draw.InfectionsOn(day, everyone);
        }

        return totals;
    }

    /// <summary>
    /// Compares policies, of which the first is the baseline. Streams are compared by their expected counts, so that
    /// noise in reporting does not pick the best policy.
    /// </summary>
    private IReadOnlyList<ResultTable> Compare(Projection baseline, (string Name, Transmission Transmission)[] policies)
    {
        var others = policies.Skip(1).Select(policy => Project(policy.Transmission, wanted.DailyRows)).ToList();
        TrajectoryDraw[][] draws = [baseline.Draws, .. others.Select(other => other.Draws)];
        if (others.Exists(other => other.ValidCount != baseline.ValidCount))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{request.Policies}: a policy raises contacts so far "
                    + "that one infectious person would infect more than everyone."
            );
        }

        string[] names = [.. policies.Select(policy => policy.Name)];
        var comparison = new PolicyComparison(wanted.Horizon, names, baseline.Draws.Length);
        int[] everyone = file.Labels.Everyone;
        IEnumerable<double> Daily(int policy, int draw) =>
            daysAhead.Each().Select(day => draws[policy][draw].InfectionsOn(day, everyone));
        comparison.AddOutcome("infections", (policy, draw) => Daily(policy, draw).Sum());
        comparison.AddOutcome("peak_infections", (policy, draw) => Daily(policy, draw).Max());

        var rowsAhead = baseline.Rows.Index().Where(row => daysAhead.Contains(row.Item.Days.Last));
        foreach (var stream in rowsAhead.GroupBy(row => row.Item.Stream, row => row.Index))
        {
            // A prevalence adds up to person-days. A concentration is averaged.
            int divisor = file.Model.Streams[stream.Key].IsConcentration ? stream.Count() : 1;
            double ExpectedReports(int policy, int draw) =>
                stream.Sum(row => draws[policy][draw].Expected[row]) / divisor;
            comparison.AddOutcome(file.Model.Streams[stream.Key].Name, ExpectedReports);
        }

        comparison.AddCurves(
            (policy, draw, step) => draws[policy][draw].InfectionsOn(daysAhead.First + step, everyone)
        );
        return comparison.Tables;
    }

    /// <summary>The draws under one policy, and the rows in the order in which the draws hold them.</summary>
    private sealed record Projection(Observation[] Rows, TrajectoryDraw[] Draws, int ValidCount)
    {
        /// <summary>The indices of each stream's rows.</summary>
        public IEnumerable<IGrouping<int, int>> RowsByStream =>
            Enumerable.Range(0, Rows.Length).GroupBy(row => Rows[row].Stream);
    }
}
