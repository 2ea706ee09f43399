using System.Numerics;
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

    /// <summary>The routes' formulas in the days since onset, each once.</summary>
    private readonly Expr[] byAge;

    /// <summary>See <see cref="InfectiousDays"/>. Null if it depends on the parameters.</summary>
    private readonly int? fixedInfectiousDays;

    /// <param name="model">With its <see cref="UnitModel.Horizon"/> at the last day to be simulated.</param>
    /// <param name="grid">Of its units.</param>
    /// <param name="firstDay">Hazard terms that are over by this day are left out.</param>
    public SimulationSetup(UnitModel model, UnitGrid grid, int firstDay = -Observations.Never)
    {
        Model = model;
        Grid = grid;
        PlacesInTree = Array.ConvertAll(grid.Tree.Order, unit => grid.PlaceOf[unit]);
        Columns = new UnitColumns<float>(model.Units, grid);
        preciseColumns = new(() => new(model.Units, grid));

        // The rate form gives one term to a route. RouteHazard applies the probability form itself, pair by pair.
        var terms = HazardTerm.Of(model with { Form = HazardForm.Rate });
        Routes = [.. terms.Where(term => term.Route.EndDay > firstDay).Select(Compile)];
        byAge = model.IsOpen ? [.. model.Routes.Select(route => route.ByAge.Fold(model.Parameters)).Distinct()] : [];
        fixedInfectiousDays = byAge.Any(formula => formula.Uses(Scope.Parameter)) ? null : InfectiousDays([]);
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

    /// <summary>
    /// Units that will never be exposed again. They get no susceptibility, so no meeting is drawn for them.
    /// </summary>
    public int[] Gone { get; init; } = [];

    /// <summary>
    /// The days from onset until by_age is 0 for good on every route, or never. A closed model's infections all await
    /// notification, and count until then however old they are.
    /// </summary>
    public int InfectiousDays(double[] values)
    {
        if (fixedInfectiousDays is int days)
        {
            return days;
        }

        for (int age = Period.Longest; age >= 0; age--)
        {
            if (byAge.Any(formula => formula.Evaluate(values, [age]) > 0))
            {
                return age == Period.Longest ? Observations.Never : age + 1;
            }
        }

        return Observations.Never;
    }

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

    private static Expr KernelOf<T>(HazardTerm term, UnitColumns<T> columns)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var kernel = columns.OfPair(term.Route.Kernel);
        return CompiledRoute.SkipsOwnSite(term) ? columns.BetweenSites(kernel) : kernel;
    }

    private CompiledRoute Compile(HazardTerm term) =>
        new(
            term,
            Partners.Of(term, Model.Units),
            new KernelRange(term.Route.Kernel, Model.Units, Grid, KernelTail),
            new VectorFormula<float>(Columns.OfUnit(term.Route.Susceptibility)),
            new VectorFormula<float>(KernelOf(term, Columns)),
            new(() => new(KernelOf(term, PreciseColumns)))
        );
}
