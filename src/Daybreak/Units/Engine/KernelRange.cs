using Daybreak.Formulas;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <summary>
/// How far a kernel must be followed. The bound is by interval arithmetic, so it holds for any formula: were the whole
/// population beyond the range, it would weigh less than <paramref name="tolerance"/> times one typical nearest neighbour.
/// </summary>
internal sealed class KernelRange(Expr kernel, UnitPopulation units, UnitGrid grid, double tolerance)
{
    private const int Halvings = 9;

    private readonly int width = Route.FirstGroup + units.Groupings.Count;
    private readonly bool spatial = kernel.Uses(Scope.Column, Route.Distance);

    /// <summary>A distance beyond which the kernel is negligible. At most the grid's extent, and within 2% of the least that can be proved.</summary>
    public double Radius(ReadOnlySpan<double> values)
    {
        double low = grid.Spacing / 2, high = grid.Extent;
        if (!spatial || !Covers(values, 0.9 * high))
        {
            return high;
        }

        for (int i = 0; i < Halvings; i++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = Covers(values, middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    /// <summary>Whether the kernel is negligible at every distance beyond <paramref name="radius"/>.</summary>
    public bool Covers(ReadOnlySpan<double> values, double radius) =>
        radius >= grid.Extent || Bounds(values, radius, grid.Extent).High * units.Count <= tolerance * Bounds(values, grid.Spacing, grid.Spacing).Low;

    /// <summary>Bounds on the kernel between two distances, whichever groups a pair shares.</summary>
    public Interval Bounds(ReadOnlySpan<double> values, double near, double far)
    {
        Span<Interval> columns = stackalloc Interval[width];
        columns.Fill(new Interval(0, 1));
        columns[Route.Distance] = new Interval(near, far);
        columns[Route.Weight] = new Interval(0, double.MaxValue);
        return Interval.Of(kernel, values, columns);
    }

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
            columns[Route.Distance] = grid.Spacing * Math.Pow(grid.Extent / Math.Max(double.Epsilon, grid.Spacing), trial / 64.0);
            if (kernel.Evaluate(values, columns) < 0)
            {
                return false;
            }
        }

        return true;
    }
}
