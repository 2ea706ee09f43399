using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Runs a model forward with a coin for every unit on every day.</summary>
internal sealed class PlainSimulator(UnitModel model, double[] values)
{
    private readonly PlainTransmission transmission = new(model, values);
    private readonly PlainPeriod latent = new(model.Latent, values);
    private readonly PlainPeriod toNotification = new(model.ToNotification ?? new TablePeriod(2, [1, 1]), values);
    private readonly PlainPeriod toRemoval = new(model.ToRemoval ?? new FixedPeriod(0), values);

    /// <summary>
    /// The infections, and every unit's notification and removal, future ones included. With nothing hidden, units are
    /// removed after 2 or 3 infectious days.
    /// </summary>
    /// <param name="first">The unit infected on day 0, if any.</param>
    /// <param name="culls">For each unit, the day on which it is culled unless it has been notified by then.</param>
    /// <param name="lastDay">The last day of infection.</param>
    /// <param name="rng">The source of randomness.</param>
    public (Infection[] History, UnitRecord[] Events) Run(int? first, int[] culls, int lastDay, Rng rng)
    {
        List<Infection> history = [];
        UnitRecord[] events = [.. culls.Select((day, unit) => new UnitRecord(unit) { Removed = day })];
        if (first is { } seed)
        {
            Infect(history, events, seed, 0, rng);
        }

        return Spread(history, events, 0, lastDay, rng);
    }

    /// <summary>
    /// Goes on from a history with hidden infections. Periods under way are drawn until they are long enough.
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
            int notified = known[unit].Notified <= today ? known[unit].Notified : After(onset, toNotification);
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
                    day < events[unit].Removed
                    && rng.NextDouble() > Math.Exp(-transmission.Pressure(sources, events, unit, day))
                )
                {
                    Infect(history, events, unit, day + 1, rng);
                }
            }
        }

        return ([.. history], events);
    }

    private void Infect(List<Infection> history, UnitRecord[] events, int unit, int day, Random rng)
    {
        int onset = day + latent.Draw(rng),
            notified = onset + toNotification.Draw(rng);
        history.Add(new Infection(unit, day, onset));
        if (notified <= events[unit].Removed)
        {
            events[unit] = model.FullyObserved
                ? new UnitRecord(unit) { Removed = notified }
                : new UnitRecord(unit) { Notified = notified, Removed = notified + toRemoval.Draw(rng) };
        }
    }
}
