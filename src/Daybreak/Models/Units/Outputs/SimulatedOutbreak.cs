using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A whole outbreak in a model's population, from its first infection.</summary>
/// <param name="Infections">The truth, in order of day. Later events may be after <paramref name="LastDay"/>.</param>
/// <param name="Observed">What would be known on <paramref name="LastDay"/>.</param>
/// <param name="LastDay">The last day simulated.</param>
internal sealed record SimulatedOutbreak(InfectionTimeline[] Infections, Observations Observed, int LastDay)
{
    /// <summary>How many steps to simulate where neither the user nor the data says.</summary>
    private const int DefaultSteps = 365;

    /// <summary>
    /// It begins with the model's given units; or else, unless there is a spark, with one unit chosen at random. The
    /// data's other events serve only to say when: from the start or the first event, to the last. Its tests are
    /// made again on the same units and days.
    /// </summary>
    /// <param name="setup">The model.</param>
    /// <param name="values">One for every parameter.</param>
    /// <param name="until">The last day, in place of the data's.</param>
    /// <param name="key">The source of all randomness.</param>
    /// <param name="policy">Control, if any. It may not have visits.</param>
    public static SimulatedOutbreak Of(
        SimulationSetup setup,
        double[] values,
        int? until,
        RandomKey key,
        Policy? policy = null
    )
    {
        var model = setup.Model;
        int[] eventDays = EventDays(model.Observed);
        int start = model.Start ?? eventDays.DefaultIfEmpty(0).Min();
        int last = until ?? DefaultLastDay(model, eventDays, start);
        if (last <= start)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The simulation begins on day {model.DayText(start)}, "
                    + $"so {Mention.LastDay.Name()} must be later than that."
            );
        }

        var toRemoval = model.ToRemoval ?? DefaultRemoval(model, eventDays.Append(start).Max());
        var situation = new KnownSituation(setup, new Observations([], []), start, toRemoval);
        var epidemic = new Epidemic(situation);
        var campaign = policy is null ? null : new Campaign(situation, policy);
        epidemic.Bind(values);
        epidemic.Run(FirstInfections(model, epidemic.Periods, start, key), last - start, key, campaign);

        InfectionTimeline[] infections = [.. epidemic.Infections];
        var infectedRecords = infections.Select(infection => RecordOf(infection, model, start));
        var healthyCulls = (campaign?.Culled ?? [])
            .Where(unit => epidemic.IndexOf(unit) < 0)
            .Select(unit => new UnitRecord(unit) { Removed = epidemic.RemovalOf(unit) });
        var records = infectedRecords.Concat(healthyCulls).OrderBy(record => record.Unit);
        var tests = DrawResults(model.Observed.Tests, epidemic, key.With("tests").Stream());
        return new(infections, new Observations([.. records], tests).AsOf(last), last);
    }

    private static int[] EventDays(Observations observed) =>
        [
            .. observed
                .Records.SelectMany(record => new[] { record.Notified, record.Removed, record.BoundsKnown })
                .Where(day => day < Observations.Never),
        ];

    private static int DefaultLastDay(UnitModel model, int[] eventDays, int start) =>
        eventDays
            .Concat(model.Observed.Tests.Select(test => test.Day))
            .Where(day => day > start)
            .DefaultIfEmpty(start + DefaultSteps)
            .Max();

    /// <summary>On notification or, where nothing is hidden, after delays like the data's.</summary>
    private static Period DefaultRemoval(UnitModel model, int lastEvent) =>
        model.FullyObserved ? RemovalDelays.Estimate(model, model.Observed, lastEvent) : new FixedPeriod(0);

    /// <summary>In order of day, each with an onset drawn for it.</summary>
    private static Infection[] FirstInfections(UnitModel model, PeriodSampler periods, int start, RandomKey key)
    {
        Infection Infect(int unit, int day) => new(unit, day, periods.DrawNew(unit, day, key.With(unit)).Onset);

        var given = model.Observed.Records.Where(record => record.Latest <= model.Start).ToArray();
        if (given.Length == 0 && model.Sparks.Count == 0)
        {
            int unit = key.With("first").Stream().Next(model.Units.Count);
            return [Infect(unit, start)];
        }

        return [.. given.OrderBy(record => record.Latest).Select(record => Infect(record.Unit, record.Latest))];
    }

    /// <summary>The day of infection is in the data only for a given unit, or where nothing is hidden.</summary>
    private static UnitRecord RecordOf(InfectionTimeline infection, UnitModel model, int start)
    {
        var record = new UnitRecord(infection.Unit) { Notified = infection.Notified, Removed = infection.Removed };
        bool dayIsKnown = model.FullyObserved || infection.Day <= model.Start;
        if (!dayIsKnown)
        {
            return record;
        }

        return record with
        {
            Earliest = infection.Day,
            Latest = infection.Day,
            BoundsKnown = Math.Max(start, infection.Day),
        };
    }

    private static List<FieldTest> DrawResults(IReadOnlyList<FieldTest> tests, Epidemic epidemic, Rng rng)
    {
        List<FieldTest> results = [];
        foreach (var test in tests)
        {
            double chanceOfPositive = IsDetectable(test, epidemic) ? test.Sensitivity : 1 - test.Specificity;
            double uniform = rng.NextDouble();
            results.Add(test with { Positive = uniform < chanceOfPositive });
        }

        return results;
    }

    private static bool IsDetectable(FieldTest test, Epidemic epidemic)
    {
        int index = epidemic.IndexOf(test.Unit);
        if (index < 0)
        {
            return false;
        }

        var infection = epidemic.Infections[index];
        int detectableFrom = test.NeedsOnset ? infection.Onset : infection.Day;
        return detectableFrom <= Math.Min(test.Day, infection.Removed);
    }
}
