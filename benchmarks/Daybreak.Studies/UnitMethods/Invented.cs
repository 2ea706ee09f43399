using Daybreak.Input;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods;

/// <summary>A simulated outbreak, on a calendar whose day 0 is the first notification.</summary>
/// <param name="Model">With all of the data.</param>
/// <param name="Truth">Every infection.</param>
internal sealed record Invented(UnitModel Model, Infection[] Truth)
{
    /// <summary>Far more than any of these outbreaks lasts.</summary>
    private const int Days = 300;

    /// <summary>In ascending order.</summary>
    public int[] Notifications { get; } =
    [.. Model.Observed.Records.Select(record => record.Notified).Where(day => day < Observations.Never).Order()];

    /// <param name="text">A model file without its <c>[data]</c>.</param>
    /// <param name="units">Its units.</param>
    public static UnitModel Read(string text, ResultTable units) =>
        UnitModelFile
            .Read(
                ModelFile.FromText(
                    $"[data]\nunits = \"units\"\n{text}",
                    tables: new Dictionary<string, MemoryTable>
                    {
                        ["units"] = new(units.Columns, units.Rows.Select(row => row.Cells)),
                    }
                )
            )
            .Model;

    /// <summary>Units spread evenly at random over a rectangle of height 1.</summary>
    public static ResultTable Scatter(int count, double width, RandomKey key)
    {
        var (table, rng) = (new ResultTable("units", "id", "x", "y"), key.Stream());
        for (int unit = 0; unit < count; unit++)
        {
            table.Add($"u{unit:D4}", width * rng.NextDouble(), rng.NextDouble());
        }

        return table;
    }

    public static SimulationSetup Land(UnitModel model) => new(model, new UnitGrid(model.Units));

    /// <summary>Runs an outbreak to its end, from one unit chosen at random.</summary>
    public static Invented Draw(SimulationSetup setup, double[] values, RandomKey key, Policy? policy = null)
    {
        var outbreak = SimulatedOutbreak.Of(setup, values, Days, key, policy);
        int first = outbreak.Observed.Records.Min(record => record.Notified);
        int Shift(int day) => day < Observations.Never ? day - first : day;
        UnitRecord[] records =
        [
            .. outbreak.Observed.Records.Select(record =>
                record with
                {
                    Notified = Shift(record.Notified),
                    Removed = Shift(record.Removed),
                }
            ),
        ];
        return new(
            setup.Model with
            {
                Observed = new Observations(records, []),
            },
            [.. outbreak.Infections.Select(one => new Infection(one.Unit, one.Day - first, one.Onset - first))]
        );
    }

    /// <summary>The first outbreak whose data is <paramref name="wanted"/>.</summary>
    /// <param name="model">All of its parameters are free.</param>
    /// <param name="truth">Their values.</param>
    /// <param name="key">The source of all randomness.</param>
    /// <param name="wanted">It must read the data alone.</param>
    public static Invented Find(
        UnitModel model,
        Dictionary<string, double> truth,
        RandomKey key,
        Func<Invented, bool> wanted
    )
    {
        var setup = Land(model);
        return Enumerable
            .Range(0, 100_000)
            .Select(attempt =>
                Draw(setup, [.. model.Parameters.FreeNames.Select(name => truth[name])], key.With(attempt))
            )
            .First(wanted);
    }
}
