using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What is to come if control goes on as the model describes it, with no more pre-emptive culls.</summary>
internal static class UnitForecast
{
    public const string Notified = "notified",
        Infections = "infections",
        Undetected = "undetected";

    private const int FewestFutures = 1000,
        MostFutures = 4000;

    /// <summary>A future for each particle, within limits.</summary>
    public static int Count(SimulatedFutures futures) => Math.Clamp(futures.Particles, FewestFutures, MostFutures);

    public static DailyCounts[] Run(SimulatedFutures futures, int steps, int count) =>
        futures.Map("futures", count, draw =>
        {
            draw.Epidemic.Run(draw.Particle.Infections, steps, draw.Key);
            return DailyCounts.Of(draw.Epidemic.Infections, futures.Today + 1, steps);
        });

    public static ResultTable Table(SimulatedFutures futures, ForecastHorizon horizon)
    {
        var courses = Run(futures, horizon.Steps, Count(futures));
        var forecast = new ForecastTable(horizon);
        void Add(string target, Func<DailyCounts, int[]> counts)
        {
            forecast.AddCounts(target, ForecastTable.Everywhere, courses.Length, (future, step) =>
                counts(courses[future])[step]
            );
            forecast.AddLevels($"cumulative_{target}", ForecastTable.Everywhere, courses.Length, (future, step) =>
                System.Numerics.Tensors.TensorPrimitives.Sum<int>(counts(courses[future]).AsSpan(0, step + 1))
            );
        }

        if (!futures.Model.FullyObserved)
        {
            Add(Notified, course => course.Notified);
            forecast.AddLevels(Undetected, ForecastTable.Everywhere, courses.Length, (future, step) =>
                courses[future].Undetected[step]
            );
        }

        Add(Infections, course => course.Infections);
        return forecast.Table;
    }
}
