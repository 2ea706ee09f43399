using Daybreak.Numerics;
using Daybreak.Units.Model;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>Runs a model forward with a coin for every unit on every day.</summary>
internal sealed class PlainSimulator(UnitModel model, double[] values)
{
    private readonly PlainTransmission transmission = new(model, values);
    private readonly PlainPeriod latent = new(model.Latent, values);
    private readonly PlainPeriod toNotification = new(model.ToNotification ?? new TablePeriod(2, [1, 1]), values);
    private readonly PlainPeriod toRemoval = new(model.ToRemoval ?? new FixedPeriod(0), values);

    /// <summary>The infections, and every unit's notification and removal, future ones included. With nothing hidden, units are removed after 2 or 3 infectious days.</summary>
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
            Infect(seed, 0);
        }

        for (int day = 0; day < lastDay; day++)
        {
            Infection[] sources = [.. history];
            foreach (int unit in Enumerable.Range(0, culls.Length).Except(sources.Select(source => source.Unit)))
            {
                if (day < events[unit].Removed && rng.NextDouble() > Math.Exp(-transmission.Pressure(sources, events, unit, day)))
                {
                    Infect(unit, day + 1);
                }
            }
        }

        return ([.. history], events);

        void Infect(int unit, int day)
        {
            int onset = day + latent.Draw(rng), notified = onset + toNotification.Draw(rng);
            history.Add(new Infection(unit, day, onset));
            if (notified <= culls[unit])
            {
                events[unit] = model.NothingHidden ? new UnitRecord(unit) { Removed = notified } : new UnitRecord(unit) { Notified = notified, Removed = notified + toRemoval.Draw(rng) };
            }
        }
    }
}
