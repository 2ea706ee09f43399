using System.Numerics.Tensors;
using Daybreak.Models.Forecasting;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// What is to come if control goes on as the model describes it, with no pre-emptive culls but the planned ones.
/// </summary>
internal static class UnitForecast
{
    // The targets, which also name the variables of the table epidemic.
    public const string Notified = "notified";
    public const string Infections = "infections";
    public const string Undetected = "undetected";

    /// <summary>Labels the futures' random keys. A <see cref="PolicyTrial"/> uses the same futures.</summary>
    public const string FuturesLabel = "futures";

    private const int FewestFutures = 1000;
    private const int MostFutures = 4000;

    /// <summary>A future for each particle, within limits.</summary>
    public static int Count(SimulatedFutures futures) => Math.Clamp(futures.Particles, FewestFutures, MostFutures);

    /// <summary>The counts of each of so many futures, from tomorrow.</summary>
    public static DailyCounts[] Run(SimulatedFutures futures, int steps, int count)
    {
        return futures
            .Ahead(steps)
            .Map(FuturesLabel, count, draw =>
            {
                draw.Epidemic.Run(draw.Particle.Infections, steps, draw.Key);
                return DailyCounts.Of(draw.Epidemic.Infections, futures.Today + 1, steps, draw.Epidemic.InfectiousDays);
            });
    }

    public static ResultTable Table(SimulatedFutures futures, ForecastHorizon horizon)
    {
        const string everywhere = ForecastTable.Everywhere;
        var runs = Run(futures, horizon.Steps, Count(futures));
        var forecast = new ForecastTable(horizon);
        void AddNewAndCumulative(string target, Func<DailyCounts, int[]> series)
        {
            double New(int future, int step) => series(runs[future])[step];
            double Total(int future, int step) => TensorPrimitives.Sum<int>(series(runs[future]).AsSpan(0, step + 1));

            forecast.AddCounts(target, everywhere, runs.Length, New);
            forecast.AddLevels($"cumulative_{target}", everywhere, runs.Length, Total);
        }

        if (!futures.Model.FullyObserved)
        {
            if (!futures.Model.NeverNotifies)
            {
                AddNewAndCumulative(Notified, counts => counts.Notified);
            }

            forecast.AddLevels(Undetected, everywhere, runs.Length, (future, step) => runs[future].Undetected[step]);
        }

        AddNewAndCumulative(Infections, counts => counts.Infections);
        return forecast.Table;
    }
}
