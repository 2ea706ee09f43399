using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The counts of one simulated future, by step from the one after today.</summary>
/// <param name="Infections">New on the day.</param>
/// <param name="Notified">New on the day.</param>
/// <param name="Undetected">Infected, and neither notified nor removed, at its end.</param>
internal sealed record DailyCounts(int[] Infections, int[] Notified, int[] Undetected) : IPortable<DailyCounts>
{
    public Array[] Parts => [Infections, Notified, Undetected];

    public static DailyCounts From(Array[] parts) => new((int[])parts[0], (int[])parts[1], (int[])parts[2]);

    /// <summary>Counts the events of so many days from <paramref name="first"/>.</summary>
    public static DailyCounts Of(ReadOnlySpan<InfectionTimeline> cases, int first, int steps)
    {
        var course = new DailyCounts(new int[steps], new int[steps], new int[steps]);
        void Count(int[] counts, int day, int change)
        {
            if (day >= first && day < first + steps)
            {
                counts[day - first] += change;
            }
        }

        foreach (var infection in cases)
        {
            Count(course.Infections, infection.Day, 1);
            Count(course.Notified, infection.Notified, 1);
            Count(course.Undetected, Math.Max(first, infection.Day), 1);
            Count(course.Undetected, Math.Max(first, Math.Min(infection.Notified, infection.Removed)), -1);
        }

        for (int step = 1; step < steps; step++)
        {
            course.Undetected[step] += course.Undetected[step - 1];
        }

        return course;
    }
}
