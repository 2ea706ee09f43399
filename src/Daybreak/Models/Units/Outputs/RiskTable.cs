using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The table <c>risk</c>: the units that could still be found first, from the likeliest to be infected.</summary>
internal static class RiskTable
{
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
        var (situation, units) = (futures.Situation, futures.Model.Units);
        var coming = FutureRisk.Of(futures, steps);
        var present = PresentRisk.Of(sampler, futures, steps, coming.Infected);
        int[] status = [.. units.Ids.Select((_, unit) => Array.IndexOf(Statuses, Status(situation, unit)))];
        string[] place =
            units.X is null ? []
            : units.Geographic ? ["longitude", "latitude"]
            : ["x", "y"];
        var table = new ResultTable(
            "risk",
            ["id", "status", "p_infected", "p_infected_7d", "p_notified_7d", "onward_infections", .. place]
        );
        foreach (
            int unit in Enumerable
                .Range(0, units.Count)
                .OrderBy(unit => (status[unit], -present.Infected[unit], -coming.Infected[unit]))
        )
        {
            // The two parts come from different draws, so noise could take their sum past 1.
            double now = present.Infected[unit],
                soon = Math.Min(1 - now, coming.Infected[unit]);
            object?[] cells =
            [
                units.Ids[unit],
                Statuses[status[unit]],
                Round(now),
                Round(soon),
                futures.Model.FullyObserved
                    ? null
                    : Round(Math.Min(now + soon, present.Notified[unit] + coming.Notified[unit])),
                Round(present.Onward[unit]),
            ];
            table.Add(units is { X: { } x, Y: { } y } ? [.. cells, x[unit], y[unit]] : cells);
        }

        return table;
    }

    private static string Status(KnownSituation situation, int unit)
    {
        int today = situation.Today;
        bool notified = situation.Model.FullyObserved ? situation.IsCase[unit] : situation.Notified[unit] <= today;
        if (situation.Removed[unit] <= today)
        {
            return notified ? UnitStatus.Removed : UnitStatus.Culled;
        }

        return notified ? UnitStatus.Notified
            : situation.IsConfirmed(unit) ? UnitStatus.Confirmed
            : UnitStatus.AtRisk;
    }

    /// <summary>To five significant figures, which is more than Monte Carlo gives, and halves the file.</summary>
    private static double Round(double value) =>
        value < 1e-300
            ? 0
            : double.Parse(
                value.ToString("E4", System.Globalization.CultureInfo.InvariantCulture),
                System.Globalization.CultureInfo.InvariantCulture
            );
}
