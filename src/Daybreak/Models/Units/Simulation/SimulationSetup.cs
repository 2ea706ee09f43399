using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One route or spark, with what is worked out for it once.</summary>
/// <param name="Term">Its formulas, with the fixed parameters put in.</param>
/// <param name="Partners">Set where it links few pairs.</param>
/// <param name="Range">Bounds on its kernel.</param>
/// <param name="Susceptibility">For every unit, in the grid's order.</param>
/// <param name="Kernel">From a focal unit to each of the others.</param>
/// <param name="PreciseKernel">The same, over <see cref="SimulationSetup.PreciseColumns"/>.</param>
internal sealed record CompiledRoute(
    HazardTerm Term,
    Partners? Partners,
    KernelRange Range,
    VectorFormula<float> Susceptibility,
    VectorFormula<float> Kernel,
    Lazy<VectorFormula<double>> PreciseKernel
);

/// <summary>What all simulations of one model share, on any thread and day.</summary>
internal sealed class SimulationSetup
{
    /// <summary>See <see cref="KernelRange"/>. Only a <see cref="PressureField"/> neglects this tail: simulation neglects none.</summary>
    private const double KernelTail = 1e-3;

    private readonly Lazy<UnitColumns<double>> preciseColumns;

    public SimulationSetup(UnitModel model, UnitGrid grid)
    {
        Model = model;
        Grid = grid;
        PlacesInTree = Array.ConvertAll(grid.Tree.Order, unit => grid.PlaceOf[unit]);
        Columns = new UnitColumns<float>(model.Units, grid);
        preciseColumns = new(() => new(model.Units, grid));
        Routes =
        [
            .. HazardTerm
                .Of(model with { Form = HazardForm.Rate })
                .Select(term => new CompiledRoute(
                    term,
                    Partners.Of(term, model.Units),
                    new KernelRange(term.Route.Kernel, model.Units, grid, KernelTail),
                    new VectorFormula<float>(Columns.OfUnit(term.Route.Susceptibility)),
                    new VectorFormula<float>(Columns.OfPair(term.Route.Kernel)),
                    new(() => new(PreciseColumns.OfPair(term.Route.Kernel)))
                )),
        ];
    }

    public UnitModel Model { get; }

    public UnitGrid Grid { get; }

    /// <summary>The grid's place of each unit of the tree's order.</summary>
    public int[] PlacesInTree { get; }

    public UnitColumns<float> Columns { get; }

    /// <summary>Made only if some kernel needs double precision.</summary>
    public UnitColumns<double> PreciseColumns => preciseColumns.Value;

    public CompiledRoute[] Routes { get; }

    /// <summary>The other units no further than <paramref name="radius"/> from one, nearest first.</summary>
    public int[] Within(int unit, double radius)
    {
        var ranges = new PlaceRange[Grid.MaxRanges];
        return
        [
            .. ranges
                .Take(Grid.Near(unit, radius, ranges))
                .SelectMany(run => Grid.UnitAt[run.Start..run.End])
                .Select(other => (Distance: Model.Units.Distance(unit, other), Unit: other))
                .Where(near => near.Distance <= radius && near.Unit != unit)
                .Order()
                .Select(near => near.Unit),
        ];
    }
}
