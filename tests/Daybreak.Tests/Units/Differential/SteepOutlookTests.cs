using Daybreak.Models.Units;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Simulation;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Units.Simulation;
using static System.FormattableString;

namespace Daybreak.Tests.Units.Differential;

/// <summary>
/// Risks and sources under a steep kernel, where the parameters are known and the answers can be written down.
/// </summary>
public class SteepOutlookTests
{
    /// <summary>
    /// A hamlet of 300 units a millimetre apart sets the spacing, far from a row of 20 that lie 1 km apart. The hazard
    /// at 1 km is 0.5. In centimetres, the kernel there is 1e-40 and the rate 5e39.
    /// </summary>
    [Theory]
    [InlineData(1, 3)]
    [InlineData(1e5, 8)]
    public void The_pressures_and_the_sources_are_exact(double kilometre, int shape)
    {
        const int Hamlet = 300;
        string Days(int unit) =>
            unit is 0 or 3 ? "0,"
            : unit == 1 ? "1,2"
            : ",";
        var row = Enumerable.Range(0, 20).Select(unit => Invariant($"r{unit},{unit * kilometre},0,{Days(unit)}"));
        var hamlet = Enumerable
            .Range(0, Hamlet)
            .Select(unit => Invariant($"h{unit},{unit * 1e-6 * kilometre},{50 * kilometre},,"));
        using var desk = new Desk()
            .Write("units.csv", string.Join('\n', ["id,x,y,infected,removed", .. row, .. hamlet]))
            .Write(
                "model.toml",
                Invariant(
                    $"""
                    data.units = "units.csv"
                    data.start = 0
                    transmission.infectivity = "{0.5 * Math.Pow(kilometre, shape)} * beta"
                    transmission.kernel = "d^-{shape}"
                    periods.latent = 0
                    parameters.beta = "uniform(min = 0.99999, max = 1.00001)"
                    """
                )
            );
        desk.Run("update ~ --from 2 --until 2 --particles 200 --days 1");

        // On day 0, r1 had r0 at 1 km and r3 at 2 km.
        int nearer = desk.Rows("results/sources.csv")
            .FindIndex(source => source["id"] == "r1" && source["source"] == "r0");
        Assert.Equal(1 / (1 + Math.Pow(2, -shape)), desk.Numbers("results/sources.csv", "probability")[nearer], 1e-4);

        var model = ((UnitOutbreak)Outbreak.Load(desk["model.toml"]).Model).Model;
        int Unit(string id) => model.Units.Ids.ToList().IndexOf(id);
        var setup = new SimulationSetup(model, new UnitGrid(model.Units));
        var epidemic = EpidemicTests.Open(model, [1], 2);
        float[] pressures = new float[model.Units.Count];
        epidemic.Load([new Infection(Unit("r0"), 0, 0), new Infection(Unit("r3"), 0, 0)], default);
        new PressureField(setup).Add(epidemic.Hazards.Single(), epidemic.Infections, 2, pressures);
        foreach (int distance in new[] { 4, 5, 6 })
        {
            double exact = 0.5 * (Math.Pow(distance, -shape) + Math.Pow(distance - 3, -shape));
            Assert.Equal(exact, pressures[setup.Grid.PlaceOf[Unit($"r{distance}")]], 1e-5);
        }
    }
}
