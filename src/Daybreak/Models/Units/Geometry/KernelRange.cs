using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Geometry;

/// <summary>
/// How far a kernel must be followed. The bound is by interval arithmetic, so it holds for any formula: were the whole
/// population beyond the range, it would weigh less than <paramref name="tolerance"/> times one near neighbour.
/// That neighbour is at the population's spacing, or at the <see cref="Neighbourhood.Gap"/> if that is further.
/// </summary>
internal sealed class KernelRange(Expr kernel, UnitPopulation units, UnitGrid grid, double tolerance)
{
    private const int Halvings = 9;

    private readonly int width = Route.FirstGroup + units.Groupings.Count;
    private readonly bool spatial = kernel.Uses(Scope.Column, Route.Distance);
    private readonly Expr[] movingTests = [.. kernel.MovingTests()];

    /// <summary>A distance beyond which the kernel is negligible. At most the grid's extent, and within 2% of the least that can be proved.</summary>
    /// <param name="values">The parameters'.</param>
    /// <param name="gap">See <see cref="Neighbourhood.Gap"/>.</param>
    /// <param name="ceiling">The most that the near neighbour's kernel may count for.</param>
    public double Radius(ReadOnlySpan<double> values, double gap = 0, double ceiling = double.PositiveInfinity)
    {
        double low = grid.Spacing / 2,
            high = grid.Extent;
        if (!spatial || !Covers(values, 0.9 * high, gap, ceiling))
        {
            return high;
        }

        for (int i = 0; i < Halvings; i++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = Covers(values, middle, gap, ceiling) ? (low, middle) : (middle, high);
        }

        return high;
    }

    /// <summary>Whether the kernel is negligible at every distance beyond <paramref name="radius"/>.</summary>
    public bool Covers(ReadOnlySpan<double> values, double radius, double gap, double ceiling = double.PositiveInfinity)
    {
        double near = Math.Max(grid.Spacing, gap);
        return radius >= grid.Extent
            || Bounds(values, radius, grid.Extent).High * units.Count
                <= tolerance * Math.Min(ceiling, Bounds(values, near, near).Low);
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
        const double Least = 1e-20,
            Rounding = 3e-8,
            MostChange = 2e-3;
        if (!spatial || grid.Spacing == 0)
        {
            return false;
        }

        double blur = Rounding * grid.Extent;
        double value = Bounds(values, grid.Spacing, grid.Spacing).High;
        double nearer = Bounds(values, Math.Max(0, grid.Spacing - blur), grid.Spacing).High;
        double further = Bounds(values, grid.Spacing + blur, grid.Spacing + blur).High;
        return value is (> 0 and < Least) or > 1 / Least || nearer - further > 2 * MostChange * value;
    }

    /// <summary>Bounds on the kernel between two distances, whichever groups a pair shares.</summary>
    public Interval Bounds(ReadOnlySpan<double> values, double near, double far) => Bounds(kernel, values, near, far);

    /// <summary>False if the kernel is found to be negative at some distance: by its bounds, or where they are loose, by trying.</summary>
    public bool IsNonNegative(ReadOnlySpan<double> values)
    {
        if (Bounds(values, 0, grid.Extent).Low >= 0)
        {
            return true;
        }

        Span<double> columns = stackalloc double[width];
        for (int trial = 0; trial < 64; trial++)
        {
            columns.Fill(trial % 2);
            columns[Route.Distance] =
                grid.Spacing * Math.Pow(grid.Extent / Math.Max(double.Epsilon, grid.Spacing), trial / 64.0);
            if (kernel.Evaluate(values, columns) < 0)
            {
                return false;
            }
        }

        return true;
    }

    private Interval Bounds(Expr formula, ReadOnlySpan<double> values, double near, double far)
    {
        Span<Interval> columns = stackalloc Interval[width];
        columns.Fill(new Interval(0, 1));
        columns[Route.Distance] = new Interval(near, far);
        columns[Route.Weight] = new Interval(0, double.MaxValue);
        return Interval.Of(formula, values, columns);
    }
}
