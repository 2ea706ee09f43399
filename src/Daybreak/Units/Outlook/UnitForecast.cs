using Daybreak.Forecasting;
using Daybreak.Inference;
using Daybreak.Results;
using Daybreak.Units.Simulation;

namespace Daybreak.Units.Outlook;

/// <summary>The counts of one simulated future, by step from the one after today.</summary>
/// <param name="Infections">New on the day.</param>
/// <param name="Notified">New on the day.</param>
/// <param name="Undetected">Infected, and neither notified nor removed, at its end.</param>
internal sealed record Course(int[] Infections, int[] Notified, int[] Undetected) : IPortable<Course>
{
    public Array[] Parts => [Infections, Notified, Undetected];

    public static Course From(Array[] parts) => new((int[])parts[0], (int[])parts[1], (int[])parts[2]);

    /// <summary>Counts the events of so many days from <paramref name="first"/>.</summary>
    public static Course Of(ReadOnlySpan<Case> cases, int first, int steps)
    {
        var course = new Course(new int[steps], new int[steps], new int[steps]);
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

/// <summary>What is to come if control goes on as the model describes it, with no more pre-emptive culls.</summary>
internal static class UnitForecast
{
    public const string Notified = "notified", Infections = "infections", Undetected = "undetected";

    private const int FewestFutures = 1000, MostFutures = 4000;

    /// <summary>A future for each particle, within limits.</summary>
    public static int Count(Futures futures) => Math.Clamp(futures.Particles, FewestFutures, MostFutures);

    public static Course[] Run(Futures futures, int steps, int count) => futures.Map("futures", count, draw =>
    {
        draw.Epidemic.Run(draw.Particle.Infections, steps, draw.Key);
        return Course.Of(draw.Epidemic.Cases, futures.Today + 1, steps);
    });

    public static ResultTable Table(Futures futures, Horizon horizon)
    {
        var courses = Run(futures, horizon.Steps, Count(futures));
        var forecast = new ForecastTable(horizon);
        void Add(string target, Func<Course, int[]> counts)
        {
            forecast.AddCounts(target, ForecastTable.Everywhere, courses.Length, (future, step) => counts(courses[future])[step]);
            forecast.AddLevels($"cumulative_{target}", ForecastTable.Everywhere, courses.Length, (future, step) => System.Numerics.Tensors.TensorPrimitives.Sum<int>(counts(courses[future]).AsSpan(0, step + 1)));
        }

        if (!futures.Model.NothingHidden)
        {
            Add(Notified, course => course.Notified);
            forecast.AddLevels(Undetected, ForecastTable.Everywhere, courses.Length, (future, step) => courses[future].Undetected[step]);
        }

        Add(Infections, course => course.Infections);
        return forecast.Table;
    }
}
