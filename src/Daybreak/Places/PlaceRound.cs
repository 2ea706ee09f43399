using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Places;

/// <summary>How every place fared in one <see cref="PlaceRun"/>, and the tables of them all.</summary>
/// <param name="set">The places.</param>
/// <param name="outcomes">In their order.</param>
/// <param name="total">The fit of what they share. Null if there was none.</param>
/// <param name="notes">Of the set as a whole.</param>
internal sealed class PlaceRound(
    PlaceSet set,
    IReadOnlyList<PlaceOutcome> outcomes,
    PlaceOutcome? total,
    IReadOnlyList<string> notes
)
{
    private const int PlacesShown = 8;

    public PlaceSet Set => set;

    public IReadOnlyList<PlaceOutcome> Outcomes => outcomes;

    /// <summary>The fit of what the places share. Null if there was none.</summary>
    public PlaceOutcome? Total => total;

    public IReadOnlyList<PlaceOutcome> Failed { get; } = [.. outcomes.Where(outcome => outcome.Failure is not null)];

    /// <summary>Each note once, with the places that it concerns.</summary>
    public IReadOnlyList<string> Notes => [.. notes, .. Once(All, outcome => outcome.Result?.Notes ?? [])];

    /// <summary>Each failure's message once, with the places that it stopped.</summary>
    public IReadOnlyList<string> Failures => [.. Once(Failed, outcome => [outcome.Failure!.Message])];

    private IEnumerable<PlaceOutcome> All => total is null ? outcomes : outcomes.Append(total);

    public static string Listed(IReadOnlyCollection<Place> places) =>
        Phrases.Few(places, place => Phrases.Quote(place.Id), PlacesShown);

    /// <summary>The error that ends a command, if any place failed.</summary>
    public DaybreakException? Error()
    {
        if (Failed.Count == 0)
        {
            return null;
        }

        var failures = Failures;
        string message =
            Failed.Count == outcomes.Count && failures.Count == 1
                ? failures[0]
                : $"{Phrases.Whole(Failed.Count)} of {Wording.Count(outcomes.Count, "place")} failed: "
                    + $"{Listed([.. Failed.Select(one => one.Place)])}.\n"
                    + string.Join('\n', failures.Take(PlacesShown));
        return new DaybreakException(Failed.Min(outcome => outcome.Failure!.Fault), message);
    }

    /// <summary>
    /// Each place's forecast for all of its people, and the total: future by future, the sum of the places'. There is a
    /// total only of what every place has a forecast for, and so none if one failed. Concentrations have none.
    /// </summary>
    public ResultTable Forecast()
    {
        var forecast = ForecastTable.Blank();
        object? today = null;
        foreach (var outcome in outcomes)
        {
            if (outcome.Result?.Find(forecast.Name) is { Rows.Count: > 0 } own)
            {
                today = own.Rows[0]["reference_date"]!;
                foreach (var draws in own.Draws.Where(draws => draws.Location == ForecastTable.Everywhere))
                {
                    ForecastTable.Add(forecast, today, draws with { Location = outcome.Place.Id });
                }
            }
        }

        var added = forecast.Draws.Where(draws => !set.File.StreamIs(draws.Target, "concentration"));
        var alike = added.GroupBy(draws => (draws.Target, draws.Horizon, draws.End)).ToList();
        foreach (var parts in alike.Where(parts => parts.Count() == outcomes.Count))
        {
            // In order of id, so that the order of the table changes no sum's last figure.
            var sums = new double[parts.Min(draws => draws.Values.Length)];
            foreach (var draws in parts.OrderBy(draws => draws.Location, StringComparer.Ordinal))
            {
                for (int future = 0; future < sums.Length; future++)
                {
                    sums[future] += draws.Values[future];
                }
            }

            ForecastTable.Add(forecast, today!, parts.First() with { Location = set.Total.Id, Values = sums });
        }

        return forecast;
    }

    /// <summary>Why a forecast from <see cref="Forecast"/> lacks a total for the days ahead, if it does.</summary>
    public IEnumerable<string> Gaps(ResultTable forecast)
    {
        if (forecast.Draws.Count == 0)
        {
            return [];
        }

        if (Failed.Count > 0)
        {
            return [$"There is no total, since it would lack {Listed([.. Failed.Select(one => one.Place)])}."];
        }

        return from draws in forecast.Draws
            where draws.Horizon > 0
            group draws by (draws.Target, draws.Horizon, draws.End) into parts
            let lacking = set.Places.ExceptBy(parts.Select(one => one.Location), place => place.Id).ToArray()
            where lacking.Length > 0
            group lacking by parts.Key.Target into target
            select $"The total of {target.Key} is left out where the places' forecasts are for different days, as "
                + $"those of {Listed(target.MinBy(lacking => lacking.Length)!)} are.";
    }

    /// <summary>
    /// The places' tables of one name, and the total's, under a first column <c>place</c>. Null if none has it.
    /// </summary>
    public ResultTable? Stacked(string name, string placeColumn = "place")
    {
        ResultTable? stacked = null;
        foreach (var outcome in All)
        {
            if (outcome.Result?.Find(name) is not { } own)
            {
                continue;
            }

            stacked ??= new ResultTable(name, [placeColumn, .. own.Columns]);
            foreach (var row in own.Rows)
            {
                stacked.Add([
                    outcome.Place.Id,
                    .. stacked.Columns.Skip(1).Select(column => own.Has(column) ? row[column] : null),
                ]);
            }
        }

        return stacked;
    }

    private IEnumerable<string> Once(
        IEnumerable<PlaceOutcome> some,
        Func<PlaceOutcome, IEnumerable<string>> messages
    ) =>
        from outcome in some
        from message in messages(outcome).Distinct()
        group outcome.Place by message into places
        let isOfAll = places.Count(place => place != set.Total) == outcomes.Count
        select isOfAll ? places.Key : $"For {Listed([.. places])}: {places.Key}";
}
