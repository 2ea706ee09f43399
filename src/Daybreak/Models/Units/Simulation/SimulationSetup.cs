using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// What all simulations of one model share, on any thread and day: the units, their spatial index and the compiled
/// routes. A <see cref="KnownSituation"/> adds one day's data, and an <see cref="Epidemic"/> one thread's state.
/// </summary>
internal sealed class SimulationSetup
{
    /// <summary>
    /// The tail of a kernel that a <see cref="PressureField"/> may neglect: see <see cref="KernelRange"/>. Simulation
    /// neglects none.
    /// </summary>
    private const double KernelTail = 1e-3;

    private readonly Lazy<UnitColumns<double>> preciseColumns;

    public SimulationSetup(UnitModel model, UnitGrid grid)
    {
        Model = model;
        Grid = grid;
        PlacesInTree = Array.ConvertAll(grid.Tree.Order, unit => grid.PlaceOf[unit]);
        Columns = new UnitColumns<float>(model.Units, grid);
        preciseColumns = new(() => new(model.Units, grid));

        // The rate form gives one term to a route. RouteHazard applies the probability form itself, pair by pair.
        var terms = HazardTerm.Of(model with { Form = HazardForm.Rate });
        Routes = Array.ConvertAll(terms, Compile);
    }

    public UnitModel Model { get; }

    public UnitGrid Grid { get; }

    /// <summary>For each unit in the order of the k-d tree, its place in the grid.</summary>
    public int[] PlacesInTree { get; }

    public UnitColumns<float> Columns { get; }

    /// <summary>Made only if some kernel needs double precision.</summary>
    public UnitColumns<double> PreciseColumns => preciseColumns.Value;

    /// <summary>The model's routes, and then its sparks.</summary>
    public CompiledRoute[] Routes { get; }

    /// <summary>The other units no further than <paramref name="radius"/> from one, nearest first.</summary>
    public int[] Within(int unit, double radius)
    {
        var ranges = new PlaceRange[Grid.MaxRanges];
        int rangeCount = Grid.Near(unit, radius, ranges);
        return
        [
            .. ranges
                .Take(rangeCount)
                .SelectMany(range => Grid.UnitAt[range.Start..range.End])
                .Select(other => (Distance: Model.Units.Distance(unit, other), Unit: other))
                .Where(near => near.Distance <= radius && near.Unit != unit)
                .Order()
                .Select(near => near.Unit),
        ];
    }

    private CompiledRoute Compile(HazardTerm term) =>
        new(
            term,
            Partners.Of(term, Model.Units),
            new KernelRange(term.Route.Kernel, Model.Units, Grid, KernelTail),
            new VectorFormula<float>(Columns.OfUnit(term.Route.Susceptibility)),
            new VectorFormula<float>(Columns.OfPair(term.Route.Kernel)),
            new(() => new(PreciseColumns.OfPair(term.Route.Kernel)))
        );
}
