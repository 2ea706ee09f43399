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
    /// <summary>The column for how many alike units a row stands for, in a model with pools.</summary>
    public const string Count = "count";

    /// <summary>The column for the chance of counting as undetected, in a model whose infections can be over.</summary>
    public const string Undetected = "p_undetected";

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
        UnitStatus.Left,
        UnitStatus.Absent,
    ];

    /// <param name="sampler">The model.</param>
    /// <param name="futures">The particles.</param>
    /// <param name="steps">The time steps in 7 days.</param>
    /// <param name="days">How the data writes a day.</param>
    public static ResultTable Of(UnitSampler sampler, SimulatedFutures futures, int steps, IDays days)
    {
        var model = futures.Model;
        var future = FutureRisk.Of(futures, steps);
        var present = PresentRisk.Of(sampler, futures, steps, future.Infected);
        var later = LaterStayRisk.Of(futures, steps);
        var rows = RiskRows
            .Of(futures.Situation)
            .OrderBy(row =>
                (Array.IndexOf(Statuses, row.Status), -Mean(row, present.Infected), -Mean(row, future.Infected))
            );

        string[] columns = ["id", "status", "p_infected", "p_infected_7d", "p_notified_7d", "onward_infections"];
        var others = OtherColumns(futures, present, days);
        var table = new ResultTable("risk", [.. columns, .. others.Select(column => column.Name)]);
        foreach (var row in rows)
        {
            // The two parts come from different draws, so noise could take their sum past 1.
            double now = Mean(row, present.Infected);
            double soon = Math.Min(1 - now, Mean(row, future.Infected));
            double notified = Math.Min(now + soon, Mean(row, present.Notified) + Mean(row, future.Notified));
            object?[] cells =
            [
                row.Id,
                row.Status,
                Round(now),
                Round(OrLater(row, soon, later?.Infected)),
                model.FullyObserved || model.NeverNotifies ? null : Round(OrLater(row, notified, later?.Notified)),
                Round(Mean(row, present.Onward)),
            ];
            table.Add([.. cells, .. others.Select(column => column.Cell(row))]);
        }

        return table;
    }

    /// <summary>The value of one of a row's units, or 0 if it has none.</summary>
    private static double Mean(RiskRow row, double[] byUnit) =>
        row.Units is [int only] ? byUnit[only] : row.Units.Sum(unit => byUnit[unit]) / row.Sites.Length;

    /// <summary>The chance of an event in a site's stay, or else in a later one.</summary>
    private static double OrLater(RiskRow row, double chance, double[]? bySite) =>
        bySite is null ? chance : Math.Min(1, chance + row.Sites.Average(site => bySite[site]));

    /// <summary>The columns that only some models have.</summary>
    private static List<(string Name, Func<RiskRow, object?> Cell)> OtherColumns(
        SimulatedFutures futures,
        PresentRisk present,
        IDays days
    )
    {
        List<(string, Func<RiskRow, object?>)> columns = [];
        var model = futures.Model;
        bool fades =
            model.IsOpen && futures.Situation.Setup.InfectiousDays(futures.TypicalValues()) < Observations.Never;
        if (fades && !model.FullyObserved)
        {
            columns.Add(
                (Undetected, row => Round(Math.Min(Mean(row, present.Infected), Mean(row, present.Undetected))))
            );
        }

        if (model.Units.Pools is not null)
        {
            columns.Add((Count, row => row.Sites.Length));
        }

        if (model.Roster is { } roster)
        {
            var names = new UnitNames(model, days);
            Stay? StayOf(RiskRow row) => row.Stay is int index ? roster.Stays[index] : null;
            columns.Add((UnitNames.Entered, row => names.DayCell(StayOf(row)?.Entered)));
            columns.Add(("left", row => row.Status == UnitStatus.Left ? names.DayCell(StayOf(row)?.Left) : null));
        }

        // A site that has had no stay has no place in the model.
        foreach (var (name, values) in Coordinates(model.Roster?.Traits ?? model.Units))
        {
            int? IndexOf(RiskRow row) => model.Roster is null ? row.Units[0] : row.Stay;
            columns.Add((name, row => IndexOf(row) is int index ? values[index] : null));
        }

        return columns;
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

    /// <summary>To five significant figures, which is more than Monte Carlo gives, and halves the file.</summary>
    private static double Round(double value)
    {
        var culture = CultureInfo.InvariantCulture;
        return value < Smallest ? 0 : double.Parse(value.ToString("E4", culture), culture);
    }
}
