using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>The rows of each stream that is forecast, under the targets and locations of the forecast.</summary>
internal static class StreamOutcomes
{
    /// <summary>Of the rows that have joined the fit by a day. A censored count is no outcome.</summary>
    public static IEnumerable<ObservedSeries> Of(PopulationFile file, int day) =>
        from row in file.Model.Rows
        where !file.Model.Streams[row.Stream].IsTests && file.Model.DayOf(row) <= day
        group row by row.Stream into rows
        from series in OfStream(file, file.Model.Streams[rows.Key], [.. rows])
        select series;

    /// <summary>Without the rows that a reporting delay shows to be short, even in the table's latest issue.</summary>
    public static IEnumerable<ObservedSeries> Complete(PopulationFile file, int day)
    {
        var issues = file.Model.Streams.SelectMany(stream => stream.History?.Issues ?? []);
        var latest = file.Model.AsOf(issues.Append(day).Max());
        bool IsComplete(Observation row) =>
            row.Learnt is not { Share: < 1 } && latest.Streams[row.Stream].ArrivedShare(row, row.Days.Last) >= 1;

        return Of(file with { Model = latest with { Rows = [.. latest.Rows.Where(IsComplete)] } }, day);
    }

    private static IEnumerable<ObservedSeries> OfStream(PopulationFile file, DataStream stream, Observation[] rows)
    {
        ObservedSeries SeriesOf(string location, IEnumerable<IGrouping<DayRange, Observation>> byDays)
        {
            var values = byDays.Select(own =>
                ObservedValue.Of(file.Days, own.Key.First, own.Key.Last, own.Sum(row => row.Value ?? row.Count))
            );
            return new(stream.Name, location, values)
            {
                IsLevel = stream.IsLevel,
                AddsUp = !stream.IsConcentration,
                Limit = rows.Where(row => row.IsUndetected).Max(row => row.Value),
            };
        }

        Observation[] exact = [.. rows.Where(row => !row.IsCensored)];
        var byGroup = exact.ToLookup(row => file.Labels.Of(row.Groups));
        ObservedSeries OfGroup(string label) => SeriesOf(label, byGroup[label].GroupBy(row => row.Days));
        if (stream.IsConcentration)
        {
            return byGroup.Select(group => OfGroup(group.Key));
        }

        // The total is of every group that the stream covers, on the days when its rows count each just once.
        int[] covered = [.. rows.SelectMany(row => row.Groups).Distinct().Order()];
        var whole = exact
            .GroupBy(row => row.Days)
            .Where(ofDays => ofDays.SelectMany(row => row.Groups).Order().SequenceEqual(covered));
        ObservedSeries[] groups =
        [
            .. byGroup.Select(group => group.Key).Where(label => label != GroupLabels.All).Select(OfGroup),
        ];
        var total = SeriesOf(ForecastTable.Everywhere, whole) with
        {
            IsTotal = groups.Length > 0,
            Covers = string.Join('\n', covered.Select(group => file.Labels.Names[group])),
        };
        return [total, .. groups];
    }
}
