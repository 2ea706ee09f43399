using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// The table <c>curves</c>: each formula against one thing that it reads, with the other covariates at their medians.
/// </summary>
/// <param name="futures">The particles.</param>
/// <param name="step">Calendar days in a time step.</param>
internal sealed class FittedCurves(SimulatedFutures futures, int step)
{
    /// <summary>A curve has one point more than this.</summary>
    private const int Intervals = 40;

    private const int Draws = 400;

    /// <summary>How many steps from onset the curve of <c>by_age</c> covers.</summary>
    private const int Ages = 21;

    /// <summary>A kernel's curve ends where it has fallen to this share of a nearest neighbour's.</summary>
    private const double LeastKernelShare = 0.01;

    /// <summary>The factor between the distances that are tried for that end.</summary>
    private const double DistanceGrowth = 1.1;

    private readonly ResultTable table = new("curves", ["curve", "covariate", "value", .. Estimate.Columns]);

    /// <summary>The parameter values of each draw.</summary>
    private readonly double[][] draws = Array.ConvertAll(futures.EvenlySpaced(Draws), futures.Values);

    /// <summary>By covariate, the units' values in ascending order.</summary>
    private readonly double[][] sortedCovariates =
    [
        .. futures.Model.Units.Covariates.Select(covariate => covariate.Values.Order().ToArray()),
    ];

    public ResultTable Table()
    {
        var routes = futures.Situation.Setup.Routes;
        foreach (var phases in routes.GroupBy(route => route.Name))
        {
            foreach (var (index, route) in phases.Index())
            {
                string name = phases.Count() > 1 ? $"{phases.Key}, period {index + 1}" : phases.Key;
                AddRoute(routes.Length > 1 ? $"{name}: " : "", route);
            }
        }

        return table;
    }

    private static IEnumerable<Point> Between(double low, double high) =>
        Enumerable
            .Range(0, Intervals + 1)
            .Select(point => double.Lerp(low, high, point / (double)Intervals))
            .Select(value => new Point(value, value));

    /// <summary>No and yes for a category, and otherwise from the 1st percentile to the 99th.</summary>
    private static IEnumerable<Point> PointsOf(double[] sorted)
    {
        if (sorted.All(value => value is 0 or 1))
        {
            return [new("no", 0), new("yes", 1)];
        }

        int tail = sorted.Length / 100;
        return Between(sorted[tail], sorted[^(1 + tail)]).DistinctBy(point => point.Value);
    }

    private void AddRoute(string prefix, CompiledRoute compiled)
    {
        var route = compiled.Term.Route;
        if (route.Kernel.Uses(Scope.Column, Route.Distance))
        {
            // A route that links only some pairs is shown for a pair in the same groups, with a weight of 1.
            var pair = new double[Route.FirstGroup + futures.Model.Units.Groupings.Count];
            Array.Fill(pair, compiled.Partners is null ? 0 : 1);
            AddCurve(prefix + "kernel", "d", route.Kernel, pair, Route.Distance, Between(0, FurthestShown(compiled)));
        }

        AddCovariates(prefix + "infectivity", route.Infectivity);
        AddCovariates(prefix + "susceptibility", route.Susceptibility);
        if (compiled.Term.VariesWithAge)
        {
            var ages = Enumerable.Range(0, Ages).Select(age => new Point(age * step, age));
            AddCurve(prefix + "infectivity", "days infectious", route.ByAge, columns: [0], varied: 0, ages);
        }
    }

    /// <summary>The distance at which the typical kernel has fallen to <see cref="LeastKernelShare"/>.</summary>
    private double FurthestShown(CompiledRoute route)
    {
        var grid = futures.Situation.Setup.Grid;
        double[] values = futures.TypicalValues();
        double least = LeastKernelShare * route.Range.Bounds(values, grid.Spacing, grid.Spacing).High;
        double distance = grid.Spacing;
        while (distance > 0 && distance < grid.Extent && route.Range.Bounds(values, distance, grid.Extent).High > least)
        {
            distance *= DistanceGrowth;
        }

        return distance;
    }

    /// <summary>Adds a curve for each covariate that a formula reads.</summary>
    private void AddCovariates(string curve, Expr formula)
    {
        var columnsRead = formula
            .Variables()
            .Where(variable => variable.Scope == Scope.Column)
            .Select(variable => variable.Index)
            .Distinct()
            .Order();
        foreach (int column in columnsRead)
        {
            string covariate = futures.Model.Units.Covariates[column].Name;
            double[] medians = Array.ConvertAll(sortedCovariates, values => values[values.Length / 2]);
            AddCurve(curve, covariate, formula, medians, column, PointsOf(sortedCovariates[column]));
        }
    }

    /// <summary>Adds a row for each point at which the formula has a finite mean.</summary>
    private void AddCurve(
        string curve,
        string covariate,
        Expr formula,
        double[] columns,
        int varied,
        IEnumerable<Point> points
    )
    {
        foreach (var point in points)
        {
            columns[varied] = point.Value;
            var estimate = Estimate.Of(Array.ConvertAll(draws, values => formula.Evaluate(values, columns)));
            if (double.IsFinite(estimate.Mean))
            {
                table.Add([curve, covariate, point.Label, .. estimate.Cells]);
            }
        }
    }

    /// <param name="Label">What the table shows.</param>
    /// <param name="Value">What the formula reads.</param>
    private readonly record struct Point(object Label, double Value);
}
