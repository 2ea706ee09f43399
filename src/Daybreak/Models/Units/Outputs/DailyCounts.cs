using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The epidemic curves of one history or simulated future, by step from some first day.</summary>
/// <param name="Infections">New on the day.</param>
/// <param name="Notified">New on the day.</param>
/// <param name="Undetected">Infected, and neither notified, gone nor past infecting, at its end.</param>
internal sealed record DailyCounts(int[] Infections, int[] Notified, int[] Undetected) : IPortable<DailyCounts>
{
    public Array[] Parts => [Infections, Notified, Undetected];

    public static DailyCounts From(Array[] parts) => new((int[])parts[0], (int[])parts[1], (int[])parts[2]);

    /// <summary>Counts the events of so many days from <paramref name="first"/>.</summary>
    /// <param name="infections">Of one history or future.</param>
    /// <param name="first">The model day.</param>
    /// <param name="steps">How many days.</param>
    /// <param name="infectiousDays">See <see cref="SimulationSetup.InfectiousDays"/>.</param>
    public static DailyCounts Of(
        ReadOnlySpan<InfectionTimeline> infections,
        int first,
        int steps,
        int infectiousDays = Observations.Never
    )
    {
        void Add(int[] series, int day, int change)
        {
            if (day >= first && day < first + steps)
            {
                series[day - first] += change;
            }
        }

        var counts = new DailyCounts(new int[steps], new int[steps], new int[steps]);
        foreach (var infection in infections)
        {
            Add(counts.Infections, infection.Day, 1);
            Add(counts.Notified, infection.Notified, 1);

            // Undetected holds each day's change at first. Earlier changes go to the first day.
            int detected = Math.Min(Math.Min(infection.Notified, infection.Removed), infection.Onset + infectiousDays);
            Add(counts.Undetected, Math.Max(first, infection.Day), 1);
            Add(counts.Undetected, Math.Max(first, detected), -1);
        }

        for (int step = 1; step < steps; step++)
        {
            counts.Undetected[step] += counts.Undetected[step - 1];
        }

        return counts;
    }
}
