using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Simulates a <see cref="RandomOpenModel"/>, and writes down what the features say is seen of it.</summary>
internal sealed class RandomOpenData(Features features, int days, Rng rng)
{
    private const Features AnyTests =
        Features.Tests
        | Features.OnsetTests
        | Features.NeverNotified
        | Features.EstimatedAccuracy
        | Features.LastingTests;

    /// <summary>Null if the outbreak does not spread, or does not show the features.</summary>
    public RandomOutbreak Observe(OpenSetting setting)
    {
        var (model, values, departures, seeds) = setting;
        int count = model.Units.Count;
        int[] culls = [.. Enumerable.Range(0, count).Select(unit => Cull(EntryOf(model, unit)))];
        var simulator = new PlainSimulator(model, values) { Departures = departures };
        var (history, events) = simulator.RunFrom(seeds, culls, days, rng);
        var infections = new Infection?[count];
        foreach (var infection in history)
        {
            var seed = seeds.FirstOrDefault(seed => seed.Unit == infection.Unit);
            infections[infection.Unit] = infection;
            events[infection.Unit] = WithBounds(model, events[infection.Unit], infection, seed);
        }

        foreach (int unit in Enumerable.Range(0, count).Where(unit => infections[unit] is null && events[unit].Culled))
        {
            events[unit] = events[unit] with { CulledClean = Has(Features.CleanCulls) && rng.Next(3) > 0 };
        }

        model = model with { Observed = new Observations(events, []).AsOf(days), Routes = BetweenStays(model, events) };
        bool spread = history.Any(infection => infection.Day > EntryOf(model, infection.Unit));
        if (!spread || !Shows(model, history))
        {
            return null;
        }

        var tests = Tests(model, new PlainDensity(model, values, days), infections);
        model = model with { Observed = model.Observed with { Tests = tests } };
        int firstDay =
            model.FullyObserved ? 1
            : model.Start is null ? events.Min(record => record.Notified)
            : Math.Max(rng.Next(3), EntryOf(model, 0));
        return firstDay <= days - 2 ? new RandomOutbreak(model, values, history, firstDay, days) : null;
    }

    /// <summary>The record of a unit whose infection is known as soon as it happens, or from the start.</summary>
    public static UnitRecord Given(UnitRecord record, Infection infection, IndexCase index)
    {
        var (_, day, onset) = infection;
        record = record with { Earliest = day, Latest = day, BoundsKnown = Math.Max(0, day), Index = index };
        return index == IndexCase.Recruited ? record with { EarliestOnset = onset, LatestOnset = onset } : record;
    }

    private static int EntryOf(UnitModel model, int unit) => model.Units.Entered?[unit] ?? 0;

    /// <summary>The contacts as the reader gives them to the engine. The oracle goes on reading the roster's.</summary>
    private static IReadOnlyList<Route> BetweenStays(UnitModel model, UnitRecord[] events)
    {
        if (model.Roster is null)
        {
            return model.Routes;
        }

        Presence Of(Stay stay) =>
            new(
                stay.Unit,
                EntryOf(model, stay.Unit),
                stay.Left,
                events[stay.Unit].Left ? Observations.Never : events[stay.Unit].Removed
            );
        var staysAt = model.Roster.Stays.ToLookup(stay => stay.Site, Of);
        return
        [
            .. model.Routes.Select(route =>
                route.Contacts is null ? route : route with { Contacts = StayContacts.Of(route.Contacts, staysAt) }
            ),
        ];
    }

    private bool Has(Features any) => (features & any) != 0;

    private int Cull(int entered) =>
        Has(Features.Culls | Features.CleanCulls) && rng.Next(3) == 0
            ? rng.Next(Math.Max(1, entered), days + 1)
            : Observations.Never;

    private UnitRecord WithBounds(UnitModel model, UnitRecord record, Infection infection, Seed seed)
    {
        var (_, day, onset) = infection;
        if (model.FullyObserved || (seed is not null && model.Start is not null))
        {
            return Given(record, infection, seed?.Index ?? IndexCase.No);
        }

        if (record.Notified > days)
        {
            return record;
        }

        // A latest day that is no later than the start would make the unit a given one.
        var bounded = record;
        if (Has(Features.KnownDays | Features.DayBounds) && rng.Next(2) == 0 && !(day <= model.Start))
        {
            var (earliest, latest) = Around(day, exactly: Has(Features.KnownDays));
            bounded = bounded with { Earliest = earliest, Latest = latest };
        }

        if (Has(Features.KnownOnsets | Features.OnsetBounds) && rng.Next(3) > 0)
        {
            var (earliest, latest) = Around(onset, exactly: Has(Features.KnownOnsets));
            bounded = bounded with { EarliestOnset = earliest, LatestOnset = latest };
        }

        return bounded == record ? record : bounded with { BoundsKnown = record.Notified };
    }

    /// <summary>Bounds that hold a day. One side may be open.</summary>
    private (int Earliest, int Latest) Around(int day, bool exactly) =>
        exactly
            ? (day, day)
            : rng.Next(4) switch
            {
                0 => (day - rng.Next(2), Observations.Never),
                1 => (-Observations.Never, day + rng.Next(2)),
                _ => (day - rng.Next(2), day + rng.Next(2)),
            };

    private bool Shows(UnitModel model, Infection[] history)
    {
        var records = model.Observed.Records;
        bool notifies = !model.FullyObserved && !model.NeverNotifies;
        bool Seen(Features feature, bool isSeen) => !Has(feature) || isSeen;
        return (!notifies || records.Any(record => record.Notified <= days && record.Notified > 1))
            && records.All(record => record.Index != IndexCase.Recruited || record.Notified <= days)
            && Seen(RandomStays.Listed, records.Any(record => record.Left) && model.Units.Entered?[^1] > 0)
            && Seen(Features.RepeatStays, model.Units.Ids.Distinct().Count() < model.Units.Count)
            && Seen(
                Features.EmptyStays,
                records.Any(record => record.Left && record.Removed == EntryOf(model, record.Unit))
            )
            && Seen(
                Features.Movements,
                records.Any(record =>
                    record.Left && record.Removed < days && history.Any(one => one.Unit == record.Unit)
                )
            )
            && Seen(
                Features.KnownOnsets | Features.OnsetBounds,
                !notifies || records.Any(record => record.LatestOnset < Observations.Never)
            );
    }

    /// <summary>On any day from a unit's entry, which may be after it has left.</summary>
    private FieldTest[] Tests(UnitModel model, PlainDensity density, Infection?[] infections)
    {
        double Accuracy(double usual) =>
            Has(Features.EstimatedAccuracy) && rng.Next(4) > 0 ? FieldTest.Estimated
            : rng.Next(3) == 0 ? 1
            : usual;
        FieldTest Test(int unit)
        {
            int day = rng.Next(EntryOf(model, unit), days + 1);
            var test = new FieldTest(unit, day, false, Accuracy(0.8), Accuracy(0.9), Has(Features.OnsetTests))
            {
                Lasts = Has(Features.LastingTests) ? 1 + rng.Next(3) : Observations.Never,
            };
            double chance = density.ChancePositive(test, infections[unit], density.Events[unit].Removed);
            return test with { Positive = rng.NextDouble() < chance };
        }

        int count = Has(AnyTests) && !model.FullyObserved ? infections.Length + 2 : 0;
        var tests = Enumerable.Range(0, count).Select(_ => Test(rng.Next(infections.Length)));
        return [.. tests.OrderBy(test => (test.Unit, test.Day))];
    }
}
