using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>A random small model, with data simulated from it.</summary>
/// <param name="Model">It holds the data up to <paramref name="LastDay"/>.</param>
/// <param name="Values">The true value of every parameter.</param>
/// <param name="Truth">The true history.</param>
/// <param name="FirstDay">
/// The first day that can be fitted: that of the first notification, or day 1 where nothing is hidden. With an open
/// feature and a start, it is any of the first three days.
/// </param>
/// <param name="LastDay">The last day of data.</param>
internal sealed record RandomOutbreak(UnitModel Model, double[] Values, Infection[] Truth, int FirstDay, int LastDay)
{
    /// <summary>Each feature of a closed population on its own, after none.</summary>
    public static IReadOnlyList<Features> EachFeature { get; } =
    [.. Enum.GetValues<Features>().Where(feature => feature < Features.Stays)];

    /// <summary>Each of the other features on its own.</summary>
    public static IReadOnlyList<Features> EachOpenFeature { get; } =
    [.. Enum.GetValues<Features>().Except(EachFeature)];

    /// <summary>The true values as a sampler's position.</summary>
    public double[] Position =>
        [.. Model.Parameters.Priors.Select((prior, i) => prior.ToPosition(Values[Model.Parameters.ValueIndices[i]]))];

    /// <summary>A random mixture, in which each feature has about the given chance.</summary>
    public static Features Mixture(int seed, double share = 0.25)
    {
        var rng = RandomKey.FromSeed(seed).With("features").Stream();
        return EachFeature
            .Where(feature => rng.NextDouble() < (feature >= Features.NoCoordinates ? share / 3 : share))
            .Aggregate(Features.None, (all, feature) => all | feature);
    }

    /// <summary>A <see cref="Mixture"/> with about four open features besides, and at least one.</summary>
    public static Features OpenMixture(int seed)
    {
        var rng = RandomKey.FromSeed(seed).With("open features").Stream();
        var surely = EachOpenFeature[seed % EachOpenFeature.Count];
        var all = EachOpenFeature
            .Where(_ => rng.NextDouble() < 0.14)
            .Aggregate(surely | Mixture(seed, share: 0.18), (sum, feature) => sum | feature);

        // The model file refuses these multipliers in the probability form.
        return all.HasFlag(Features.ProbabilityForm) ? all & ~(Features.ByDay | Features.ByAge) : all;
    }

    /// <summary>An outbreak with at least two cases, in whose data every chosen kind of observation occurs.</summary>
    /// <param name="seed">The same arguments give the same outbreak.</param>
    /// <param name="features">What the model and data have.</param>
    /// <param name="units">Up to 5 can be enumerated.</param>
    /// <param name="days">The last day of data. The first infection is on day 0.</param>
    /// <param name="free">
    /// The one free parameter: <c>*</c> for all that the model uses, and null for none. See <see cref="RandomModel"/>
    /// for the names.
    /// </param>
    public static RandomOutbreak Draw(int seed, Features features, int units = 4, int days = 6, string free = "beta")
    {
        for (int attempt = 0; attempt < 10_000; attempt++)
        {
            var rng = RandomKey.FromSeed(seed).With((long)features).With(attempt).Stream();
            if (TryDraw(features, units, days, name => free == "*" || name == free, rng) is { } outbreak)
            {
                return outbreak;
            }
        }

        throw new InvalidOperationException($"No outbreak of {units} units in {days} days shows {features}.");
    }

    public Infection[] TruthOn(int day) => [.. Truth.Where(infection => infection.Day <= day)];

    private static RandomOutbreak TryDraw(Features features, int units, int days, Func<string, bool> free, Rng rng)
    {
        if (features >= Features.Stays)
        {
            return new RandomOpenData(features, days, rng).Observe(
                new RandomOpenModel(features, units, days, rng).Draw(free)
            );
        }

        var (model, values) = new RandomModel(features, units, rng).Draw(free);
        return Observe(model, values, features, days, rng);
    }

    private static RandomOutbreak Observe(UnitModel model, double[] values, Features features, int days, Rng rng)
    {
        bool Has(Features any) => (features & any) != 0;
        int count = model.Units.Count;
        int? first = Has(Features.Spark) && !Has(Features.Start | Features.NothingHidden) ? null : rng.Next(count);
        int[] culls =
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    Has(Features.Culls | Features.CleanCulls) && rng.Next(3) == 0
                        ? rng.Next(1, days + 1)
                        : Observations.Never
                ),
        ];
        var (history, events) = new PlainSimulator(model, values).Run(first, culls, days, rng);
        foreach (var (unit, day, _) in history)
        {
            bool given = model.Start is not null && unit == first,
                notified = events[unit].Notified <= days;
            events[unit] =
                given || model.FullyObserved || (notified && Has(Features.KnownDays) && rng.Next(2) == 0)
                    ? events[unit] with
                    {
                        Earliest = day,
                        Latest = day,
                        BoundsKnown = given || model.FullyObserved ? day : events[unit].Notified,
                    }
                : notified && Has(Features.DayBounds) && rng.Next(2) == 0
                    ? events[unit] with
                    {
                        Earliest = day - rng.Next(2),
                        Latest = rng.Next(3) == 0 ? Observations.Never : day + rng.Next(2),
                        BoundsKnown = events[unit].Notified,
                    }
                : events[unit];
        }

        foreach (int unit in Enumerable.Range(0, count).Except(history.Select(infection => infection.Unit)))
        {
            events[unit] = events[unit] with
            {
                CulledClean = events[unit].Culled && Has(Features.CleanCulls) && rng.Next(3) > 0,
            };
        }

        var tests = Enumerable
            .Range(0, Has(Features.Tests | Features.OnsetTests) && !model.FullyObserved ? count : 0)
            .Select(_ => Test(events[rng.Next(count)], rng.Next(1, days + 1), history, Has(Features.OnsetTests), rng))
            .OrderBy(test => (test.Unit, test.Day));
        var observed = new Observations(events, [.. tests]).AsOf(days);
        var records = observed.Records;
        bool shown =
            records.Count(record => record.IsCase) >= 2
            && (model.FullyObserved || records.Any(record => record.Notified <= days - 2))
            && (!Has(Features.Culls) || records.Any(record => record.Culled && !record.CulledClean))
            && (!Has(Features.CleanCulls) || records.Any(record => record.CulledClean))
            && (
                !Has(Features.KnownDays | Features.DayBounds)
                || model.FullyObserved
                || records.Any(record => record.BoundsKnown is > 0 and < Observations.Never)
            );
        model = model with { Observed = observed };
        return shown && new PlainDensity(model, values, days).Log(history) > double.NegativeInfinity
            ? new RandomOutbreak(
                model,
                values,
                history,
                model.FullyObserved ? 1 : records.Min(record => record.Notified),
                days
            )
            : null;
    }

    private static FieldTest Test(UnitRecord events, int day, Infection[] history, bool needsOnset, Rng rng)
    {
        double sensitivity = rng.Next(4) == 0 ? 1 : 0.8,
            specificity = rng.Next(2) == 0 ? 1 : 0.9;
        bool detectable = history.Any(infection =>
            infection.Unit == events.Unit
            && (needsOnset ? infection.Onset : infection.Day) <= Math.Min(day, events.Removed)
        );
        return new FieldTest(
            events.Unit,
            day,
            rng.NextDouble() < (detectable ? sensitivity : 1 - specificity),
            sensitivity,
            specificity,
            needsOnset
        );
    }
}
