using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What is seen of a <see cref="UnitForecast"/>: notifications, or infections if none is hidden.</summary>
internal static class UnitOutcomes
{
    /// <summary>A count for every time step up to a day, from the first after the start or the first event.</summary>
    public static IReadOnlyList<ObservedSeries> Of(UnitModel model, IDays days, int day)
    {
        if (!model.FullyObserved && model.NeverNotifies)
        {
            return [];
        }

        // A forecast has none of the infections that the data gives, such as index cases.
        var records = model.Observed.Records;
        var events = model.FullyObserved
            ? records.Where(record => record.IsCase && !model.IsGiven(record)).Select(record => record.Latest)
            : records.Select(record => record.Notified);
        var counts = events.Where(step => step <= day).CountBy(step => step).ToDictionary();
        int first = counts.Keys.Append(model.Start + 1 ?? day).Min();
        var values = Enumerable
            .Range(first, Math.Max(0, day - first + 1))
            .Select(step => ObservedValue.Of(days, step, step, counts.GetValueOrDefault(step)));
        string target = model.FullyObserved ? UnitForecast.Infections : UnitForecast.Notified;
        return [new(target, ForecastTable.Everywhere, values)];
    }
}
