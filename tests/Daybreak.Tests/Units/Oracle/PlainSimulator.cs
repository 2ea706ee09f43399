using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Runs a model forward with a coin for every unit on every day.</summary>
internal sealed class PlainSimulator(UnitModel model, double[] values)
{
    private readonly PlainTransmission transmission = new(model, values);
    private readonly PlainCourse[] courses = PlainCourse.OfEach(
        model,
        values,
        model.ToNotification ?? new TablePeriod(2, [1, 1])
    );
    private readonly PlainPeriod toRemoval = new(model.ToRemoval ?? new FixedPeriod(0), values);

    /// <summary>By unit, the day on which it leaves unless it has been removed by then.</summary>
    public int[] Departures { get; init; } = [.. Enumerable.Repeat(Observations.Never, model.Units.Count)];

    /// <summary>
    /// The infections, and every unit's notification and removal, future ones included. With nothing hidden, units are
    /// removed after 2 or 3 infectious days.
    /// </summary>
    /// <param name="first">The unit infected on day 0, if any.</param>
    /// <param name="culls">For each unit, the day on which it is culled unless it has been notified by then.</param>
    /// <param name="lastDay">The last day of infection.</param>
    /// <param name="rng">The source of randomness.</param>
    public (Infection[] History, UnitRecord[] Events) Run(int? first, int[] culls, int lastDay, Rng rng) =>
        RunFrom(first is { } unit ? [new Seed(unit, 0)] : [], culls, lastDay, rng);

    /// <summary>As <see cref="Run"/>, from any infections that need no source.</summary>
    public (Infection[] History, UnitRecord[] Events) RunFrom(Seed[] seeds, int[] culls, int lastDay, Rng rng)
    {
        List<Infection> history = [];
        UnitRecord[] events = [.. culls.Select((day, unit) => Ended(unit, day))];
        foreach (var seed in seeds)
        {
            Infect(history, events, seed.Unit, seed.Day, rng, seed.Index);
        }

        foreach (int unit in Enumerable.Range(0, events.Length).Except(seeds.Select(seed => seed.Unit)))
        {
            if (model.HasImports && EntryOf(unit) <= lastDay && rng.NextDouble() < courses[unit].Imported)
            {
                Infect(history, events, unit, EntryOf(unit), rng);
            }
        }

        return Spread(history, events, 0, lastDay, rng);
    }

    /// <summary>
    /// Goes on from a history with hidden infections. Periods under way are drawn until they are long enough, so
    /// the share notified and the effort must be 1.
    /// </summary>
    public (Infection[] History, UnitRecord[] Events) Continue(
        Infection[] history,
        UnitRecord[] known,
        int today,
        int lastDay,
        Random rng
    )
    {
        int After(int since, PlainPeriod period) =>
            Enumerable.Range(0, 1_000_000).Select(_ => since + period.Draw(rng)).First(day => day > today);
        UnitRecord[] events = [.. known];
        foreach (var (unit, _, onset) in history.Where(infection => known[infection.Unit].Removed > today))
        {
            int notified = known[unit].Notified <= today ? known[unit].Notified : After(onset, courses[unit].Wait);
            events[unit] = new UnitRecord(unit) { Notified = notified, Removed = After(notified, toRemoval) };
        }

        return Spread([.. history], events, today, lastDay, rng);
    }

    private (Infection[] History, UnitRecord[] Events) Spread(
        List<Infection> history,
        UnitRecord[] events,
        int firstDay,
        int lastDay,
        Random rng
    )
    {
        for (int day = firstDay; day < lastDay; day++)
        {
            Infection[] sources = [.. history];
            foreach (int unit in Enumerable.Range(0, events.Length).Except(sources.Select(source => source.Unit)))
            {
                if (
                    day >= EntryOf(unit)
                    && day < events[unit].Removed
                    && rng.NextDouble() > Math.Exp(-transmission.Pressure(sources, events, unit, day))
                )
                {
                    Infect(history, events, unit, day + 1, rng);
                }
            }
        }

        return ([.. history], events);
    }

    private void Infect(
        List<Infection> history,
        UnitRecord[] events,
        int unit,
        int day,
        Random rng,
        IndexCase index = IndexCase.No
    )
    {
        var (course, recruited) = (courses[unit], index == IndexCase.Recruited);
        int onset = day + (recruited ? course.Latent.Shortest : course.Latent.Draw(rng));
        bool notifiable = recruited || course.Share == 1 || rng.NextDouble() < course.Share;
        int notified = notifiable ? course.DrawNotification(onset, rng) : Observations.Never;
        history.Add(new Infection(unit, day, onset));
        if (notified < Observations.Never && notified <= events[unit].Removed)
        {
            events[unit] = model.FullyObserved
                ? Ended(unit, notified)
                : Ended(unit, notified + toRemoval.Draw(rng)) with
                {
                    Notified = notified,
                };
        }
    }

    private int EntryOf(int unit) => model.Units.Entered?[unit] ?? model.Start ?? int.MinValue;

    private UnitRecord Ended(int unit, int removal) =>
        new(unit) { Removed = Math.Min(removal, Departures[unit]), Left = Departures[unit] < removal };
}

/// <summary>An infection that needs no source: the first, a given one or an index case.</summary>
internal sealed record Seed(int Unit, int Day, IndexCase Index = IndexCase.No);
