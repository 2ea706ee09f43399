using System.Collections.Concurrent;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Parallelism;
using Daybreak.Places;
using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>The rounds of a model with places. One that fails stops no other, and then starts afresh.</summary>
internal sealed class PlaceRounds : IRounds
{
    private readonly PlaceSet set;
    private readonly UpdateOptions options;
    private readonly Workers workers;
    private readonly Dictionary<Place, Replay> replays;

    /// <summary>Of each place whose final data could be read.</summary>
    private readonly ConcurrentDictionary<Place, Outbreak> finals = [];

    public PlaceRounds(PlaceSet set, UpdateOptions options, Workers workers)
    {
        this.set = set;
        this.options = options;
        this.workers = workers;
        long seed = options.Seed ?? FitOptions.DefaultSeed;
        replays = set
            .Places.Append(set.Total)
            .ToDictionary(place => place, place => new Replay(options, place.Seed(seed)));

        var read = ReadEach(AsItStood.FinalView, (place, outbreak) => finals[place] = outbreak);
        if (finals.IsEmpty)
        {
            throw read.Error()!;
        }

        // By default the origins go on for as long as any place has data.
        Final = set.Places.Where(finals.ContainsKey).Select(place => finals[place]).MaxBy(LastDayOf)!;
        Warnings = [.. read.Notes, .. read.Failures.Select(failure => $"There are no outcomes to score. {failure}")];
    }

    public Outbreak Final { get; }

    public IReadOnlyList<string> Warnings { get; }

    public IReadOnlyList<ObservedSeries> Outcomes(object lastOrigin) =>
        WithTotals(finals.ToDictionary(pair => pair.Key, pair => AsItStood.Outcomes(pair.Value.Model, lastOrigin)));

    public IReadOnlyList<ObservedSeries> Known(object origin)
    {
        ConcurrentDictionary<Place, IReadOnlyList<ObservedSeries>> known = [];
        ReadEach(AsItStood.ViewOn(origin), (place, outbreak) =>
            known[place] = AsItStood.Known(AsItStood.On(outbreak, origin))
        );
        return WithTotals(known);
    }

    public Round Play(object origin)
    {
        ConcurrentDictionary<Place, RoundFit> fits = [];
        ConcurrentDictionary<Place, IReadOnlyList<ObservedSeries>> known = [];
        TotalFit FitTotal(Place total, Outbreak outbreak, Workers own)
        {
            var fit = fits[total] = replays[total].Advance(AsItStood.On(outbreak, origin), own);
            return new(fit.Today.Fitted, fit.Draws, fit.Seed);
        }

        PlaceResult Forecast(Place place, Outbreak outbreak, Workers own)
        {
            var fit = replays[place].Advance(AsItStood.On(outbreak, origin), own);
            var forecast = fit.Forecast(options.Forecast, own);

            // What is shared was fitted to this round's data, so a place did not predict that data unaided.
            fits[place] = set.Shares ? fit with { Effort = fit.Effort with { LogScore = null } } : fit;
            known[place] = AsItStood.Known(fit.Today);
            return new([forecast], fit.Notes);
        }

        PlaceRound round;
        try
        {
            round = new PlaceRun(set, AsItStood.ViewOn(origin), workers).Run(FitTotal, Forecast);
        }
        catch (DaybreakException failure)
        {
            // No place was tried, so each keeps its cloud for the next round.
            replays[set.Total].Forget();
            return new(null, [], [new(set.Total.Id, null, failure)], []);
        }

        foreach (var failed in round.Failed)
        {
            replays[failed.Place].Forget();
        }

        var outcomes = round.Total is { } total ? round.Outcomes.Prepend(total) : round.Outcomes;
        var analyses = outcomes.Select(one => new RoundOfAnalysis(
            one.Place.Id,
            fits.GetValueOrDefault(one.Place),
            one.Failure
        ));
        var all = round.Forecast();
        var gaps = round.Gaps(all).Select(gap => $"In the round of {Wording.Day(origin)}: {gap}");
        analyses = analyses.Select(one => one with { IsTotal = one.Location == set.Total.Id });
        return new(all.Rows.Count > 0 ? all : null, WithTotals(known), [.. analyses], [.. gaps]);
    }

    public void Dispose()
    {
        foreach (var replay in replays.Values)
        {
            replay.Dispose();
        }
    }

    private static CalendarDay LastDayOf(Outbreak outbreak) =>
        ObservedSeries.DayOf(outbreak.Model.Days.Label(outbreak.Model.LastDay ?? 0));

    private PlaceRound ReadEach(FileView view, Action<Place, Outbreak> take) =>
        new PlaceRun(set, view, workers).Run(fitTotal: null, (place, outbreak, _) =>
        {
            take(place, outbreak);
            return new([], []);
        });

    /// <summary>
    /// Each place's series for all of its people, and their sums, as in a forecast. A sum has only the days that every
    /// place has.
    /// </summary>
    private List<ObservedSeries> WithTotals(IReadOnlyDictionary<Place, IReadOnlyList<ObservedSeries>> byPlace)
    {
        List<ObservedSeries> places =
        [
            .. from place in set.Places
            from series in byPlace.GetValueOrDefault(place) ?? []
            where series.Location == ForecastTable.Everywhere
            select series with
            {
                Location = place.Id,
                IsTotal = false,
            },
        ];
        var totals =
            from parts in places.Where(series => series.AddsUp).GroupBy(series => series.Target)
            let sums = parts
                .SelectMany(series => series.Values)
                .GroupBy(value => (value.First, value.Last))
                .Where(values => values.Count() == set.Places.Count)
                .Select(values => values.First() with { Value = values.Sum(value => value.Value) })
            select new ObservedSeries(parts.Key, set.Total.Id, sums)
            {
                IsLevel = parts.First().IsLevel,
                IsTotal = true,
            };
        return [.. places, .. totals];
    }
}
