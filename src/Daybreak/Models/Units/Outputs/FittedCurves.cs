using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// The table <c>curves</c>: each formula against one thing that it reads, with the other covariates at their medians.
/// A curve that changes over time is given for a few days, each named as in <c>kernel on 2001-03-14</c>.
/// </summary>
/// <param name="futures">The particles.</param>
/// <param name="days">The user's days.</param>
internal sealed class FittedCurves(SimulatedFutures futures, IDays days)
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

    /// <summary>The curve along a column of days runs from a week before a unit's date to eight weeks after.</summary>
    private const int DaysBefore = 7;

    private const int DaysAfter = 56;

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
        var model = futures.Model;
        Route[] routes = [.. model.Routes, .. model.Sparks.Select(spark => spark.AsRoute())];
        var folded = routes.Select(route => HazardTerm.Folded(route, model.Parameters));
        foreach (var phases in folded.GroupBy(route => route.Name))
        {
            if (phases.Any(route => route.UsesDay))
            {
                AddChanging([.. phases], isNamed: routes.Any(route => route.Name != phases.Key));
                continue;
            }

            var compiled = TermsOf(phases.Key);
            foreach (var (index, route) in phases.Index())
            {
                string name = phases.Count() > 1 ? $"{phases.Key}, period {index + 1}" : phases.Key;
                foreach (var curve in CurvesOf(route, futures.Today - 1, FurthestShown(compiled[index])))
                {
                    Add(routes.Length > 1 ? $"{name}: {curve.Name}" : curve.Name, curve);
                }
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

    private CompiledRoute[] TermsOf(string name) =>
        Array.FindAll(futures.Situation.Setup.Routes, route => route.Name == name);

    /// <summary>The curves of a route that uses the day, on each of the days shown on which they differ.</summary>
    private void AddChanging(Route[] phases, bool isNamed)
    {
        static bool Covers(Route route, int day) => route.FirstDay <= day && day < route.EndDay;

        int[] shown = DaysShown(phases);
        var terms = TermsOf(phases[0].Name).Where(route => shown.Any(day => Covers(route.Term.Route, day)));
        double furthest = terms.Select(FurthestShown).DefaultIfEmpty().Max();

        List<(string Name, int Day, FittedCurve Curve)> found = [];
        foreach (int day in shown)
        {
            // An estimated change point gives a day one route for each side of it.
            var sides = Array.FindAll(phases, route => Covers(route, day));
            foreach (var (index, route) in sides.Index())
            {
                string name = sides.Length > 1 ? $"{route.Name}, period {index + 1}" : route.Name;
                string prefix = isNamed || sides.Length > 1 ? $"{name}: " : "";
                found.AddRange(CurvesOf(route, day, furthest).Select(curve => (prefix + curve.Name, day, curve)));
            }
        }

        foreach (var versions in found.GroupBy(one => (one.Name, one.Curve.Covariate)))
        {
            var firstRows = versions.First().Curve.Rows;
            bool changes = versions.Any(one => !one.Curve.Rows.SequenceEqual(firstRows));
            foreach (var (name, day, curve) in changes ? versions : versions.Take(1))
            {
                Add(changes ? $"{name} on {futures.Model.DayText(day)}" : name, curve);
            }
        }
    }

    /// <summary>The first, middle and last of the outbreak's days on which a route may have been changing.</summary>
    private int[] DaysShown(Route[] phases)
    {
        int today = futures.Today;
        var notified = futures.Model.Observed.Records.Select(record => record.Notified);
        int begun = Math.Min(today, futures.Model.Start ?? notified.Append(today).Min());
        var changing = Array.FindAll(phases, route => route.UsesDay);
        int first = Math.Clamp(changing.Min(route => route.FirstDay), begun, today);
        int last = Math.Clamp(changing.Max(route => route.EndDay), first, today);
        return [.. new[] { first, (first + last) / 2, last }.Distinct()];
    }

    private IEnumerable<FittedCurve> CurvesOf(Route route, int day, double furthest)
    {
        if (route.Kernel.Uses(Scope.Column, Route.Distance))
        {
            // A route that links only some pairs is shown for a pair in the same groups, with a weight of 1.
            var pair = new double[Route.FirstGroup + futures.Model.Units.Groupings.Count];
            Array.Fill(pair, TermsOf(route.Name)[0].Partners is null ? 0 : 1);
            yield return new("kernel", "d", Rows(route.Kernel, day, pair, Route.Distance, Between(0, furthest)));
        }

        var ofUnits = ByCovariates("infectivity", route.Infectivity, day)
            .Concat(ByCovariates("susceptibility", route.Susceptibility, day));
        foreach (var curve in ofUnits)
        {
            yield return curve;
        }

        if (route.ByAge is not Constant)
        {
            var ages = Enumerable.Range(0, Ages).Select(age => new Point(age * ForecastHorizon.StepOf(days), age));
            yield return new("infectivity", "days infectious", Rows(route.ByAge, day, columns: [0], varied: 0, ages));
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

    /// <summary>A curve for each covariate that a formula reads.</summary>
    private IEnumerable<FittedCurve> ByCovariates(string name, Expr formula, int day)
    {
        var columnsRead = formula
            .Variables()
            .Where(variable => variable.Scope == Scope.Column)
            .Select(variable => variable.Index)
            .Distinct()
            .Order();
        foreach (int column in columnsRead)
        {
            var covariate = futures.Model.Units.Covariates[column];
            double[] medians = Array.ConvertAll(sortedCovariates, values => values[values.Length / 2]);
            var (along, points) = covariate.HoldsDays
                ? ($"days since {covariate.Name}", DaysSince(day))
                : (covariate.Name, PointsOf(sortedCovariates[column]));
            yield return new(name, along, Rows(formula, day, medians, column, points));
        }
    }

    /// <summary>The dates that are so many days before a model day, as a column of days holds them.</summary>
    private IEnumerable<Point> DaysSince(int day)
    {
        object label = days.Label(day);
        int number = label is DateOnly date ? CalendarDay.Of(date).Number : (int)label;
        return Enumerable.Range(-DaysBefore, DaysBefore + DaysAfter + 1).Select(ago => new Point(ago, number - ago));
    }

    /// <summary>A row for each point at which the formula has a finite mean.</summary>
    private (object Label, Estimate Estimate)[] Rows(
        Expr formula,
        int day,
        double[] columns,
        int varied,
        IEnumerable<Point> points
    )
    {
        (object Label, Estimate Estimate) RowAt(Point point)
        {
            columns[varied] = point.Value;
            double[] found = Array.ConvertAll(draws, values => formula.Evaluate(values, columns, [day]));
            return (point.Label, Estimate.Of(found));
        }

        return [.. points.Select(RowAt).Where(row => double.IsFinite(row.Estimate.Mean))];
    }

    private void Add(string name, FittedCurve curve)
    {
        foreach (var (label, estimate) in curve.Rows)
        {
            table.Add([name, curve.Covariate, label, .. estimate.Cells]);
        }
    }

    private sealed record FittedCurve(string Name, string Covariate, (object Label, Estimate Estimate)[] Rows);

    /// <param name="Label">What the table shows.</param>
    /// <param name="Value">What the formula reads.</param>
    private readonly record struct Point(object Label, double Value);
}
