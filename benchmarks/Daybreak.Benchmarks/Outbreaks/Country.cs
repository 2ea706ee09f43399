using Daybreak.Benchmarks.Harness;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Benchmarks.Outbreaks;

/// <summary>
/// 160,000 invented farms, with about 2,000 cases and 8,500 pre-emptive culls under the model of
/// <c>examples/deardon</c>.
/// </summary>
/// <param name="Model">The path of its model file.</param>
/// <param name="PeakDay">The day that ends the week with the most notifications.</param>
/// <param name="LastDay">The last day of data.</param>
/// <param name="Cases">How many farms were notified.</param>
/// <param name="Culls">How many were culled without a notification.</param>
internal sealed record Country(string Model, int PeakDay, int LastDay, int Cases, int Culls)
{
    private const int Farms = 160_000,
        Days = 200,
        FirstFarms = 70;

    /// <summary>The centres of the regions of large herds, where the outbreak begins.</summary>
    private static readonly (double X, double Y)[] Uplands = [(120e3, 380e3), (90e3, 90e3), (260e3, 250e3)];

    /// <summary>The posterior means in Table 1 of Deardon et al. (2010).</summary>
    public static IReadOnlyDictionary<string, double> Truth { get; } =
        new Dictionary<string, double>
        {
            ["b"] = -1.66,
            ["Ts"] = 0.262,
            ["Tc"] = 0.122,
            ["Sc"] = 7.14,
            ["epsilon"] = 2.45e-10,
            ["k0"] = 1.85e-5,
            ["delta0"] = 719,
            ["psi_Ts"] = 0.074,
            ["psi_Tc"] = 0.321,
            ["psi_Ss"] = 0.908,
            ["psi_Sc"] = 0.886,
        };

    /// <summary>Writes the model file and data into an empty folder.</summary>
    public static Country Make(string folder, int seed = 1)
    {
        static double Upland(double x, double y) =>
            Uplands.Max(centre => Math.Exp(-Math.Pow(double.Hypot(x - centre.X, y - centre.Y) / 40e3, 2)));
        var key = RandomKey.FromSeed(seed);
        File.Copy(Path.Combine(Bench.Root, "examples", "deardon", "model.toml"), Path.Combine(folder, "model.toml"));
        var farms = Farmland.Draw(Farms, 360e3, 500e3, key.With("farms"), (x, y) => 1 + (2.3 * Upland(x, y)));
        var scenario = new Scenario(
            folder,
            Seeded(farms, FirstFarms, row => Upland(row.Number("x"), row.Number("y")) > 0.7)
        );
        static (int Cases, int Culls) Counts(Observations data) =>
            (
                data.Records.Count(record => record.Notified < Observations.Never),
                data.Records.Count(record => record.Culled)
            );
        var outbreak = scenario.Find(
            Truth,
            Days,
            key,
            data => Counts(data) is (> 1900 and < 2100, > 8100 and < 8900),
            new Policy("rings") { Cull = new Ring(1130, Delay: 2) }
        );
        scenario.Save(outbreak);
        var (cases, culls) = Counts(outbreak.Observed);
        int peak = Enumerable
            .Range(0, Days)
            .MaxBy(day => outbreak.Infections.Count(one => day - one.Notified is >= 0 and < 7));
        return new(Path.Combine(folder, "model.toml"), peak, Days, cases, culls);
    }

    /// <summary>
    /// The table with a column <c>infected</c>, in which the first few suitable farms were infected in the five days to
    /// day 0.
    /// </summary>
    public static ResultTable Seeded(ResultTable farms, int count, Func<ResultRow, bool> suitable)
    {
        var (table, seeded) = (new ResultTable(farms.Name, [.. farms.Columns, "infected"]), 0);
        foreach (var row in farms.Rows)
        {
            table.Add([.. row.Cells, seeded < count && suitable(row) ? -(seeded++ % 5) : null]);
        }

        return table;
    }
}
