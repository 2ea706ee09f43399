using System.Globalization;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// The table <c>risk</c>. The units that could still be found come first, from the likeliest to be infected.
/// </summary>
internal static class RiskTable
{
    /// <summary>A smaller value is written as 0.</summary>
    private const double Smallest = 1e-300;

    /// <summary>In the order of the rows.</summary>
    private static readonly string[] Statuses =
    [
        UnitStatus.AtRisk,
        UnitStatus.Confirmed,
        UnitStatus.Notified,
        UnitStatus.Culled,
        UnitStatus.Removed,
    ];

    /// <param name="sampler">The model.</param>
    /// <param name="futures">The particles.</param>
    /// <param name="steps">The time steps in 7 days.</param>
    public static ResultTable Of(UnitSampler sampler, SimulatedFutures futures, int steps)
    {
        var units = futures.Model.Units;
        var future = FutureRisk.Of(futures, steps);
        var present = PresentRisk.Of(sampler, futures, steps, future.Infected);
        string[] status = [.. units.Ids.Select((_, unit) => Status(futures.Situation, unit))];
        var order = Enumerable
            .Range(0, units.Count)
            .OrderBy(unit => (Array.IndexOf(Statuses, status[unit]), -present.Infected[unit], -future.Infected[unit]));

        string[] columns = ["id", "status", "p_infected", "p_infected_7d", "p_notified_7d", "onward_infections"];
        var coordinates = Coordinates(units);
        var table = new ResultTable("risk", [.. columns, .. coordinates.Select(column => column.Name)]);
        foreach (int unit in order)
        {
            // The two parts come from different draws, so noise could take their sum past 1.
            double now = present.Infected[unit];
            double soon = Math.Min(1 - now, future.Infected[unit]);
            double notified = Math.Min(now + soon, present.Notified[unit] + future.Notified[unit]);
            object?[] cells =
            [
                units.Ids[unit],
                status[unit],
                Round(now),
                Round(soon),
                futures.Model.FullyObserved ? null : Round(notified),
                Round(present.Onward[unit]),
            ];
            table.Add([.. cells, .. Array.ConvertAll(coordinates, column => (object)column.Values[unit])]);
        }

        return table;
    }

    private static (string Name, double[] Values)[] Coordinates(UnitPopulation units) =>
        units switch
        {
            { X: { } x, Y: { } y, Geographic: true } => [("longitude", x), ("latitude", y)],
            { X: { } x, Y: { } y, MapPlaces: var (longitudes, latitudes) } =>
            [
                ("x", x),
                ("y", y),
                ("longitude", longitudes),
                ("latitude", latitudes),
            ],
            { X: { } x, Y: { } y } => [("x", x), ("y", y)],
            _ => [],
        };

    private static string Status(KnownSituation situation, int unit)
    {
        int today = situation.Today;
        bool notified = situation.Model.FullyObserved ? situation.IsCase[unit] : situation.Notified[unit] <= today;
        if (situation.Removed[unit] <= today)
        {
            return notified ? UnitStatus.Removed : UnitStatus.Culled;
        }

        if (notified)
        {
            return UnitStatus.Notified;
        }

        return situation.IsConfirmed(unit) ? UnitStatus.Confirmed : UnitStatus.AtRisk;
    }

    /// <summary>To five significant figures, which is more than Monte Carlo gives, and halves the file.</summary>
    private static double Round(double value)
    {
        var culture = CultureInfo.InvariantCulture;
        return value < Smallest ? 0 : double.Parse(value.ToString("E4", culture), culture);
    }
}
