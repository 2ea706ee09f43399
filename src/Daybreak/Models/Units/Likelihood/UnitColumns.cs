using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The population laid out for vector code, in the grid's order: coordinates, then groups, then covariates. Also
/// translates a model's formulas to read these columns.
/// </summary>
internal sealed unsafe class UnitColumns<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Aligned<T> columns,
        rows;
    private readonly int axes,
        firstCovariate;

    public UnitColumns(UnitPopulation units, UnitGrid grid)
    {
        // Single precision keeps more digits near the origin. A whole-number centre leaves a lattice exact.
        static double[] Centred(double[] axis) =>
            typeof(T) == typeof(float) && Math.Round(axis.Average()) is var centre
                ? Array.ConvertAll(axis, value => value - centre)
                : axis;

        // A unit in no group gets NaN, which equals nothing.
        double[][] features =
        [
            .. grid.Axes.Select(Centred),
            .. units.Groupings.Select(grouping =>
                Array.ConvertAll(grouping.Group, group => group < 0 ? double.NaN : group)
            ),
            .. units.Covariates.Select(covariate => covariate.Values),
        ];
        axes = grid.Axes.Count;
        firstCovariate = axes + units.Groupings.Count;
        Count = units.Count;
        Width = features.Length;
        Stride = Simd.Pad(Count);
        columns = new Aligned<T>(Width * Stride);
        rows = new Aligned<T>(Width * Count);
        for (int feature = 0; feature < Width; feature++)
        {
            for (int unit = 0; unit < Count; unit++)
            {
                rows[(unit * Width) + feature] = columns[(feature * Stride) + grid.PlaceOf[unit]] = T.CreateTruncating(
                    features[feature][unit]
                );
            }
        }

        var chord = new Apply(
            Op.Sqrt,
            Enumerable
                .Range(0, axes)
                .Select(axis => Column(axis) - Focal(axis))
                .Select(step => step * step)
                .DefaultIfEmpty(0)
                .Aggregate((a, b) => a + b)
        );
        Distance = units.Geographic
            ? 2
                * UnitPopulation.EarthRadius
                * ArcSine(chord * (0.5 / UnitPopulation.EarthRadius), grid.Extent > 1500 ? 4 : 0)
            : chord;
    }

    public int Count { get; }

    /// <summary>The number of columns. A network's weights may follow them, as column <see cref="Width"/>.</summary>
    public int Width { get; }

    public int Stride { get; }

    /// <summary>The first column, by place.</summary>
    public T* Columns => columns;

    /// <summary>The distance from the focal unit to each of the others.</summary>
    public Expr Distance { get; }

    /// <summary>One unit's values side by side, to be the focal unit.</summary>
    public T* Row(int unit) => rows.Pointer + (unit * Width);

    /// <summary>A formula of one unit's covariates, for each unit of the vector or for the focal one.</summary>
    public Expr OfUnit(Expr formula, Scope scope = Scope.Column) =>
        formula.Rewrite(node =>
            node is Variable { Scope: Scope.Column } covariate
                ? new Variable(covariate.Name, scope, firstCovariate + covariate.Index)
                : node
        );

    /// <summary>A <see cref="Route.Kernel"/>, between the focal unit and each of the others.</summary>
    public Expr OfPair(Expr kernel) =>
        kernel.Rewrite(node =>
            node switch
            {
                Variable { Scope: Scope.Column, Index: Route.Distance } => Distance,
                Variable { Scope: Scope.Column, Index: Route.Weight } => Column(Width),
                Variable { Scope: Scope.Column } same => new Apply(
                    Op.Equal,
                    Column(axes + same.Index - Route.FirstGroup),
                    Focal(axes + same.Index - Route.FirstGroup)
                ),
                _ => node,
            }
        );

    private static Variable Column(int index) => new("", Scope.Column, index);

    private static Variable Focal(int index) => new("", Scope.Focal, index);

    /// <summary>
    /// By its series, which is good to 1e-14 for a sine up to 0.12, or 1,500 km. Each halving of the angle doubles that reach.
    /// </summary>
    private static Expr ArcSine(Expr sine, int halvings)
    {
        if (halvings > 0)
        {
            // The sine of a sixteenth of the angle, from the cosines of its half, quarter, eighth and sixteenth.
            Expr cosine = new Apply(Op.Sqrt, new Apply(Op.Abs, 1 - (sine * sine))),
                product = 1;
            for (int i = 0; i < halvings; i++)
            {
                cosine = new Apply(Op.Sqrt, (1 + cosine) * 0.5);
                product *= 2 * cosine;
            }

            return (1 << halvings) * ArcSine(sine / product, 0);
        }

        double[] series = [231.0 / 13312, 63.0 / 2816, 35.0 / 1152, 5.0 / 112, 3.0 / 40, 1.0 / 6, 1];
        return sine
            * series
                .Skip(typeof(T) == typeof(float) ? 3 : 0)
                .Select(Expr (term) => term)
                .Aggregate((sum, term) => (sum * (sine * sine)) + term);
    }
}
