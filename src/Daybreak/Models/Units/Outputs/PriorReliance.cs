using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using Daybreak.Results;
using MathNet.Numerics.Statistics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Makes the <see cref="PriorTable"/>. Fewer infections that are all notified look much like more of which some are,
/// and imports or false results look like spread. So the parameters of each are set beside their priors, and beside the
/// parameter of transmission with which they are most correlated.
/// </summary>
internal static class PriorReliance
{
    /// <summary>A prior is cut into so many slices of equal probability.</summary>
    private const int Slices = 200;

    /// <summary>The table, or none if the model has no such parameter.</summary>
    public static ResultTable[] Tables(UnitModel model, Posterior posterior)
    {
        var space = model.Parameters;
        (int Coordinate, string Role)[] judged = [.. Roles(model).DistinctBy(one => one.Coordinate)];
        if (judged.Length == 0)
        {
            return [];
        }

        var priors = new MarginalPriors(space);
        Func<double, double> QuantilesOf(int coordinate) => probability => priors.Quantile(coordinate, probability);
        double[] Draws(int coordinate) =>
            [.. posterior.Particles.Select(one => space.Priors[coordinate].ToValue(one.Position[coordinate]))];

        var rates = Coordinates(space, HazardTerm.Of(model).SelectMany(term => term.Formulas))
            .Select(coordinate => (Coordinate: coordinate, Ranks: Draws(coordinate).Ranks()))
            .ToArray();
        var table = PriorTable.Blank();
        foreach (var (coordinate, role) in judged)
        {
            var quantile = QuantilesOf(coordinate);
            double[] draws = Draws(coordinate);
            double[] ranks = draws.Ranks();
            var (rate, correlation) = rates
                .Where(other => other.Coordinate != coordinate)
                .Select(other => (other.Coordinate, Correlation: Correlation.Pearson(ranks, other.Ranks)))
                .Where(other => double.IsFinite(other.Correlation))
                .DefaultIfEmpty((Coordinate: -1, Correlation: double.NaN))
                .MaxBy(other => Math.Abs(other.Correlation));

            var estimate = Estimate.Of(draws);
            double width = Width(quantile, draws);
            double rateWidth = rate < 0 ? double.NaN : Width(QuantilesOf(rate), Draws(rate));
            table.Add(
                space.FreeNames[coordinate],
                role,
                quantile(0.025),
                quantile(0.5),
                quantile(0.975),
                estimate.Lower,
                estimate.Median,
                estimate.Upper,
                Math.Round(width, 3),
                rate < 0 ? null : space.FreeNames[rate],
                Math.Round(rateWidth, 3),
                Math.Round(correlation, 3),
                PriorTable.RestsOnPrior(width, rateWidth, correlation)
            );
        }

        return [table];
    }

    /// <summary>
    /// The standard deviation of F(draw), for the prior's distribution function F, over that of a uniform number. It is
    /// 1 where the data has taught nothing, and the same on any scale of the parameter.
    /// </summary>
    public static double Width(Func<double, double> quantile, double[] draws)
    {
        double[] cuts = [.. Enumerable.Range(1, Slices - 1).Select(cut => quantile(cut / (double)Slices))];
        double Level(double draw)
        {
            int found = Array.BinarySearch(cuts, draw);
            return (found < 0 ? ~found : found) / (double)Slices;
        }

        return Math.Sqrt(12) * Estimate.Of(Array.ConvertAll(draws, Level)).Sd;
    }

    /// <summary>The coordinates of the free parameters that some formulas use.</summary>
    public static int[] Coordinates(ParameterSpace space, params IEnumerable<Expr> formulas)
    {
        var used = formulas
            .SelectMany(formula => formula.Variables())
            .Where(variable => variable.Scope == Scope.Parameter)
            .Select(variable => variable.Index)
            .ToHashSet();
        return [.. Enumerable.Range(0, space.NamedDimension).Where(free => used.Contains(space.ValueIndices[free]))];
    }

    private static IEnumerable<(int Coordinate, string Role)> Roles(UnitModel model)
    {
        // Until there is a test, its accuracy bears on nothing.
        bool hasTests = model.Observed.Tests.Count > 0;
        (string Role, Expr Formula)[] formulas =
        [
            (PriorTable.Share, model.Share),
            (PriorTable.Imported, model.Imported),
            (PriorTable.Sensitivity, hasTests ? model.Accuracy.Sensitivity : 1),
            (PriorTable.Specificity, hasTests ? model.Accuracy.Specificity : 1),
        ];
        return formulas.SelectMany(one => Coordinates(model.Parameters, one.Formula).Select(free => (free, one.Role)));
    }
}
