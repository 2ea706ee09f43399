using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The population laid out for vector code. Each <i>feature</i> of the units is a column in the grid's order: first the
/// coordinates, then the groups, then the covariates, then the sites of stays. This class also rewrites a model's
/// formulas to read the columns.
/// </summary>
/// <remarks>
/// A rewritten formula takes one <i>focal</i> unit, as a <see cref="Row"/>, and runs over a column of other units.
/// </remarks>
internal sealed unsafe class UnitColumns<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Up to this chord, in kilometres, <see cref="ArcSineBySeries"/> is accurate by itself.</summary>
    private const double LongestSeriesChord = 1500;

    /// <summary>Each halving of an angle doubles the range of the series. So many cover the globe.</summary>
    private const int AngleHalvings = 4;

    private readonly Aligned<T> columns;
    private readonly Aligned<T> rows;
    private readonly int axes;
    private readonly int firstCovariate;
    private readonly bool hasSites;

    public UnitColumns(UnitPopulation units, UnitGrid grid)
    {
        double[][] features =
        [
            .. grid.Axes.Select(Centred),
            .. units.Groupings.Select(GroupNumbers),
            .. units.Covariates.Select(covariate => covariate.Values),
        ];
        if (grid.Sites is { } sites)
        {
            hasSites = true;
            features = [.. features, Array.ConvertAll(sites, site => (double)site)];
        }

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
                T value = T.CreateTruncating(features[feature][unit]);
                rows[(unit * Width) + feature] = value;
                columns[(feature * Stride) + grid.PlaceOf[unit]] = value;
            }
        }

        var straightLine = StraightLine(axes);
        Distance = units.Geographic ? GreatCircle(straightLine, grid.Extent) : straightLine;
    }

    /// <summary>The number of units.</summary>
    public int Count { get; }

    /// <summary>The number of columns. A network's weights may follow them, as column <see cref="Width"/>.</summary>
    public int Width { get; }

    /// <summary>How far each column starts after the one before.</summary>
    public int Stride { get; }

    /// <summary>The first column, by place.</summary>
    public T* Columns => columns;

    /// <summary>The distance from the focal unit to each of the others.</summary>
    public Expr Distance { get; }

    /// <summary>One unit's features side by side, for it to be the focal unit.</summary>
    public T* Row(int unit) => rows.Pointer + (unit * Width);

    /// <summary>A formula of one unit's covariates, for each unit of the column or for the focal one.</summary>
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
                Variable { Scope: Scope.Column } group => SameGroup(group.Index - Route.FirstGroup),
                _ => node,
            }
        );

    /// <summary>
    /// A result of <see cref="OfPair"/>, but 0 between stays of one site. They are never present together, so the value
    /// has no part in any hazard. But at a distance of 0 it may be infinite, and would then spoil every sum it is in.
    /// </summary>
    public Expr BetweenSites(Expr link) =>
        hasSites ? new Apply(Op.If, new Apply(Op.Equal, Column(Width - 1), Focal(Width - 1)), 0, link) : link;

    private static Variable Column(int feature) => new("", Scope.Column, feature);

    private static Variable Focal(int feature) => new("", Scope.Focal, feature);

    /// <summary>Single precision keeps more digits near the origin. A whole centre leaves a lattice exact.</summary>
    private static double[] Centred(double[] axis)
    {
        if (typeof(T) != typeof(float))
        {
            return axis;
        }

        double centre = Math.Round(axis.Average());
        return Array.ConvertAll(axis, value => value - centre);
    }

    /// <summary>A unit in no group gets NaN, which equals nothing.</summary>
    private static double[] GroupNumbers(Grouping grouping) =>
        Array.ConvertAll(grouping.Group, group => group < 0 ? double.NaN : group);

    /// <summary>The Euclidean distance from the focal unit. Between points on the globe, it is the chord.</summary>
    private static Apply StraightLine(int axes)
    {
        var steps = Enumerable.Range(0, axes).Select(axis => Column(axis) - Focal(axis));
        var sumOfSquares = steps.Select(step => step * step).DefaultIfEmpty(0).Aggregate((a, b) => a + b);
        return new Apply(Op.Sqrt, sumOfSquares);
    }

    /// <summary>The arc over a chord: <c>2 R asin(chord / 2 R)</c>.</summary>
    private static Expr GreatCircle(Expr chord, double longestChord)
    {
        var sine = chord * (0.5 / UnitPopulation.EarthRadius);
        var angle = longestChord > LongestSeriesChord ? ArcSineByHalving(sine) : ArcSineBySeries(sine);
        return 2 * UnitPopulation.EarthRadius * angle;
    }

    /// <summary>
    /// Brings the angle within the range of the series, by <c>cos(x / 2) = sqrt((1 + cos x) / 2)</c> and
    /// <c>sin(x / 2) = sin x / (2 cos(x / 2))</c>.
    /// </summary>
    private static Expr ArcSineByHalving(Expr sine)
    {
        Expr cosine = new Apply(Op.Sqrt, new Apply(Op.Abs, 1 - (sine * sine)));
        Expr divisor = 1;
        for (int halving = 0; halving < AngleHalvings; halving++)
        {
            cosine = new Apply(Op.Sqrt, (1 + cosine) * 0.5);
            divisor *= 2 * cosine;
        }

        return (1 << AngleHalvings) * ArcSineBySeries(sine / divisor);
    }

    /// <summary>
    /// The Taylor series, by Horner's rule. It is good to 1e-14 for a sine up to 0.12. Single precision has no use for
    /// its three highest terms.
    /// </summary>
    private static Expr ArcSineBySeries(Expr sine)
    {
        double[] coefficients = [231.0 / 13312, 63.0 / 2816, 35.0 / 1152, 5.0 / 112, 3.0 / 40, 1.0 / 6, 1];
        var polynomial = coefficients
            .Skip(typeof(T) == typeof(float) ? 3 : 0)
            .Select(Expr (coefficient) => coefficient)
            .Aggregate((sum, coefficient) => (sum * (sine * sine)) + coefficient);
        return sine * polynomial;
    }

    /// <summary>1 for the units that share the focal unit's group in a grouping, and 0 for the others.</summary>
    private Apply SameGroup(int grouping) => new(Op.Equal, Column(axes + grouping), Focal(axes + grouping));
}
