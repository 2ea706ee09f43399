using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The table <c>curves</c>: each formula against one thing that it reads, with the other covariates at their medians.</summary>
/// <param name="futures">The particles.</param>
/// <param name="step">Calendar days in a time step.</param>
internal sealed class FittedCurves(SimulatedFutures futures, int step)
{
    private const int Points = 40,
        Draws = 400,
        Ages = 21;

    private readonly ResultTable table = new("curves", ["curve", "covariate", "value", .. Estimate.Columns]);
    private readonly double[][] draws =
    [
        .. Enumerable.Range(0, Draws).Select(draw => futures.Values(futures.Particle(draw, Draws))),
    ];
    private readonly double[][] sorted =
    [
        .. futures.Model.Units.Covariates.Select(covariate => covariate.Values.Order().ToArray()),
    ];

    public ResultTable Table()
    {
        var pathways = futures.Situation.Setup.Routes;
        foreach (var named in pathways.GroupBy(pathway => pathway.Term.Route.Name))
        {
            foreach (var (index, pathway) in named.Index())
            {
                var route = pathway.Term.Route;
                string prefix =
                    named.Count() > 1 ? $"{named.Key}, period {index + 1}: "
                    : pathways.Length > 1 ? $"{named.Key}: "
                    : "";
                if (route.Kernel.Uses(Scope.Column, Route.Distance))
                {
                    double[] pair =
                    [
                        .. Enumerable.Repeat(
                            pathway.Partners is null ? 0.0 : 1,
                            Route.FirstGroup + futures.Model.Units.Groupings.Count
                        ),
                    ];
                    Add(
                        prefix + "kernel",
                        "d",
                        route.Kernel,
                        pair,
                        Route.Distance,
                        Distances(pathway).Select(distance => ((object)distance, distance))
                    );
                }

                AddCovariates(prefix + "infectivity", route.Infectivity);
                AddCovariates(prefix + "susceptibility", route.Susceptibility);
                if (pathway.Term.VariesWithAge)
                {
                    Add(
                        prefix + "infectivity",
                        "days infectious",
                        route.ByAge,
                        [0],
                        0,
                        Enumerable.Range(0, Ages).Select(age => ((object)(age * step), (double)age))
                    );
                }
            }
        }

        return table;
    }

    private static IEnumerable<double> Between(double low, double high) =>
        Enumerable.Range(0, Points + 1).Select(point => double.Lerp(low, high, point / (double)Points));

    /// <summary>Out to where the typical kernel has fallen to a hundredth of a nearest neighbour's.</summary>
    private IEnumerable<double> Distances(CompiledRoute pathway)
    {
        var (grid, values) = (futures.Situation.Setup.Grid, futures.TypicalValues());
        double near = pathway.Range.Bounds(values, grid.Spacing, grid.Spacing).High,
            far = grid.Spacing;
        while (far > 0 && far < grid.Extent && pathway.Range.Bounds(values, far, grid.Extent).High > 0.01 * near)
        {
            far *= 1.1;
        }

        return Between(0, far);
    }

    private void AddCovariates(string curve, Expr formula)
    {
        foreach (
            int column in formula
                .Variables()
                .Where(variable => variable.Scope == Scope.Column)
                .Select(variable => variable.Index)
                .Distinct()
                .Order()
        )
        {
            double[] seen = sorted[column];
            IEnumerable<(object, double)> points = seen.All(value => value is 0 or 1)
                ? [("no", 0), ("yes", 1)]
                : Between(seen[seen.Length / 100], seen[^(1 + (seen.Length / 100))])
                    .Distinct()
                    .Select(value => ((object)value, value));
            Add(
                curve,
                futures.Model.Units.Covariates[column].Name,
                formula,
                Array.ConvertAll(sorted, values => values[values.Length / 2]),
                column,
                points
            );
        }
    }

    private void Add(
        string curve,
        string covariate,
        Expr formula,
        double[] columns,
        int column,
        IEnumerable<(object Label, double Value)> points
    )
    {
        foreach (var (label, value) in points)
        {
            columns[column] = value;
            if (
                Estimate.Of(Array.ConvertAll(draws, values => formula.Evaluate(values, columns))) is var estimate
                && double.IsFinite(estimate.Mean)
            )
            {
                table.Add([curve, covariate, label, .. estimate.Cells]);
            }
        }
    }
}
