using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Geometry;

/// <summary>
/// How far a kernel must be followed. The bound is by interval arithmetic, so it holds for any formula: were the whole
/// population beyond the range, it would weigh less than <paramref name="tolerance"/> times one near neighbour.
/// That neighbour is at the population's spacing, or at the <i>gap</i> if that is further. The gap is the distance from
/// a typical case to the nearest unit that is not a case.
/// </summary>
internal sealed class KernelRange(Expr kernel, UnitPopulation units, UnitGrid grid, double tolerance)
{
    /// <summary>The steps of the search for a radius, each of which halves the range of its logarithm.</summary>
    private const int Halvings = 9;

    /// <summary>A radius of more than this share of the extent would save too little to search for.</summary>
    private const double MostUsefulShare = 0.9;

    private readonly int columnCount = Route.FirstGroup + units.Groupings.Count;
    private readonly bool usesDistance = kernel.Uses(Scope.Column, Route.Distance);
    private readonly Expr[] movingTests = [.. kernel.MovingTests()];

    /// <summary>
    /// A distance beyond which the kernel is negligible. At most the grid's extent, and within 2% of the least that can
    /// be proved.
    /// </summary>
    /// <param name="values">The parameters'.</param>
    /// <param name="gap">The gap, where it is known.</param>
    /// <param name="ceiling">The most that the near neighbour's kernel may count for.</param>
    public double Radius(ReadOnlySpan<double> values, double gap = 0, double ceiling = double.PositiveInfinity)
    {
        double low = grid.Spacing / 2;
        double high = grid.Extent;
        if (!usesDistance || !Covers(values, MostUsefulShare * high, gap, ceiling))
        {
            return high;
        }

        for (int i = 0; i < Halvings; i++)
        {
            double middle = Math.Sqrt(low * high);
            if (Covers(values, middle, gap, ceiling))
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return high;
    }

    /// <summary>Whether the kernel is negligible at every distance beyond <paramref name="radius"/>.</summary>
    public bool Covers(ReadOnlySpan<double> values, double radius, double gap, double ceiling = double.PositiveInfinity)
    {
        if (radius >= grid.Extent)
        {
            return true;
        }

        double near = Math.Max(grid.Spacing, gap);
        double nearNeighbour = Math.Min(ceiling, Bounds(values, near, near).Low);
        double wholePopulationBeyond = Bounds(values, radius, grid.Extent).High * units.Count;
        return wholePopulationBeyond <= tolerance * nearNeighbour;
    }

    /// <summary>Whether no jump whose place depends on the parameters lies between two distances.</summary>
    public bool HasNoMovingJump(ReadOnlySpan<double> values, double near, double far)
    {
        foreach (var test in movingTests)
        {
            var outcomes = Bounds(test, values, near, far);
            if (outcomes.Low != outcomes.High)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether single precision would blur the kernel between near neighbours: because its value there is near the
    /// end of that range, or because rounding the coordinates changes it.
    /// </summary>
    public bool StrainsSinglePrecision(ReadOnlySpan<double> values)
    {
        const double Least = 1e-20;
        const double Rounding = 3e-8;
        const double MostChange = 2e-3;
        if (!usesDistance || grid.Spacing == 0)
        {
            return false;
        }

        double blur = Rounding * grid.Extent;
        double value = Bounds(values, grid.Spacing, grid.Spacing).High;
        double nearer = Bounds(values, Math.Max(0, grid.Spacing - blur), grid.Spacing).High;
        double further = Bounds(values, grid.Spacing + blur, grid.Spacing + blur).High;
        bool isExtreme = value is (> 0 and < Least) or > 1 / Least;
        bool isBlurred = nearer - further > 2 * MostChange * value;
        return isExtreme || isBlurred;
    }

    /// <summary>Bounds on the kernel between two distances, whichever groups a pair shares.</summary>
    public Interval Bounds(ReadOnlySpan<double> values, double near, double far) => Bounds(kernel, values, near, far);

    /// <summary>
    /// False if the kernel is found to be negative at some distance: by its bounds, or where they are loose, by trying.
    /// </summary>
    public bool IsNonNegative(ReadOnlySpan<double> values)
    {
        if (Bounds(values, 0, grid.Extent).Low >= 0)
        {
            return true;
        }

        // The distances are evenly spaced in their logarithm, and every second pair shares all its groups.
        const int Trials = 64;
        double extentInSpacings = grid.Extent / Math.Max(double.Epsilon, grid.Spacing);
        Span<double> columns = stackalloc double[columnCount];
        for (int trial = 0; trial < Trials; trial++)
        {
            columns.Fill(trial % 2);
            columns[Route.Distance] = grid.Spacing * Math.Pow(extentInSpacings, (double)trial / Trials);
            if (kernel.Evaluate(values, columns) < 0)
            {
                return false;
            }
        }

        return true;
    }

    private Interval Bounds(Expr formula, ReadOnlySpan<double> values, double near, double far)
    {
        Span<Interval> columns = stackalloc Interval[columnCount];
        columns.Fill(new Interval(0, 1));
        columns[Route.Distance] = new Interval(near, far);
        columns[Route.Weight] = new Interval(0, double.MaxValue);
        return Interval.Of(formula, values, columns);
    }
}
