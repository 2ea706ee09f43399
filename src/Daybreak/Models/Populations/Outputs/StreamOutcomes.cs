using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>The rows of each stream that is forecast, under the targets and locations of the forecast.</summary>
internal static class StreamOutcomes
{
    /// <summary>Of the rows that have joined the fit by a day. A censored count is no outcome.</summary>
    public static IEnumerable<ObservedSeries> Of(PopulationFile file, int day) =>
        file
            .Model.Rows.Where(row => file.Model.Streams[row.Stream].IsCount && file.Model.DayOf(row) <= day)
            .GroupBy(row => row.Stream)
            .SelectMany(rows => OfStream(file, file.Model.Streams[rows.Key], [.. rows]));

    private static IEnumerable<ObservedSeries> OfStream(PopulationFile file, DataStream stream, Observation[] rows)
    {
        ObservedValue ValueOf(DayRange days, double value) => ObservedValue.Of(file.Days, days.First, days.Last, value);

        // The total is of every group that the stream covers, on the days when its rows count each just once.
        int[] covered = [.. rows.SelectMany(row => row.Groups).Distinct().Order()];
        Observation[] exact = [.. rows.Where(row => !row.IsCensored)];
        var totals = exact
            .GroupBy(row => row.Days)
            .Where(ofDays => ofDays.SelectMany(row => row.Groups).Order().SequenceEqual(covered))
            .Select(ofDays => ValueOf(ofDays.Key, ofDays.Sum(row => (double)row.Count)));
        ObservedSeries[] groups =
        [
            .. exact
                .GroupBy(row => file.Labels.Of(row.Groups))
                .Where(group => group.Key != GroupLabels.All)
                .Select(group => new ObservedSeries(
                    stream.Name,
                    group.Key,
                    group.Select(row => ValueOf(row.Days, row.Count))
                )),
        ];
        var total = new ObservedSeries(stream.Name, ForecastTable.Everywhere, totals)
        {
            IsTotal = groups.Length > 0,
            Covers = string.Join('\n', covered.Select(group => file.Labels.Names[group])),
        };
        return [total, .. groups];
    }
}
