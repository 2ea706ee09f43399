using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>The probability form's rule that no two distinct units, infected or not, have a chance of infection of 1 or more.</summary>
internal sealed class ProbabilityLimit
{
    private readonly UnitPopulation units;
    private readonly UnitGrid grid;
    private readonly (Route Chance, KernelRange Range)[] stages;
    private readonly double[][] covariates = [];
    private readonly Interval[] covariateRanges = [];
    private readonly double closest;

    public ProbabilityLimit(UnitModel model, UnitGrid grid, IEnumerable<HazardTerm> terms)
    {
        units = model.Units;
        this.grid = grid;
        stages =
        [
            .. terms
                .Select(term => term.Chance)
                .OfType<Route>()
                .Select(chance => (chance, new KernelRange(chance.Kernel, units, grid, 0))),
        ];
        if (stages.Length > 0)
        {
            covariates = [.. Enumerable.Range(0, units.Count).Select(units.CovariatesOf)];
            covariateRanges =
            [
                .. units.Covariates.Select(covariate => new Interval(covariate.Values.Min(), covariate.Values.Max())),
            ];
            closest =
                grid.Extent == 0
                    ? 0
                    : Enumerable
                        .Range(0, units.Count)
                        .SelectMany(a => Neighbours(a, 2 * grid.Spacing).Select(b => units.Distance(a, b)))
                        .Append(grid.Extent)
                        .Min();
        }
    }

    /// <summary>Bounds settle nearly every case. Only where they cannot are pairs tried, and then only those near enough to matter.</summary>
    public bool Holds(ReadOnlySpan<double> values)
    {
        foreach (var (chance, range) in stages)
        {
            var (infectivity, susceptibility) = (
                Interval.Of(chance.Infectivity, values, covariateRanges),
                Interval.Of(chance.Susceptibility, values, covariateRanges)
            );
            double most = infectivity.High * susceptibility.High;
            bool proved =
                infectivity.Low >= 0
                && susceptibility.Low >= 0
                && most * range.Bounds(values, closest, grid.Extent).High < 1;
            if (!proved && !HoldsForEachPair(chance, range, values.ToArray()))
            {
                return false;
            }
        }

        return true;
    }

    private bool HoldsForEachPair(Route chance, KernelRange range, double[] values)
    {
        double[] infectivity = Array.ConvertAll(covariates, unit => chance.Infectivity.Evaluate(values, unit));
        double[] susceptibility = Array.ConvertAll(covariates, unit => chance.Susceptibility.Evaluate(values, unit));
        bool Allowed(int a, int b, double weight) =>
            infectivity[a] * susceptibility[b] * chance.Kernel.Evaluate(values, units.PairColumns(a, b, weight)) < 1;
        if (!infectivity.Concat(susceptibility).All(value => value >= 0))
        {
            return false;
        }

        if (chance.Contacts is { } contacts)
        {
            return contacts.All(contact => Allowed(contact.From, contact.To, contact.Weight));
        }

        double most = susceptibility.Max();
        for (int a = 0; a < units.Count; a++)
        {
            double radius = Math.Max(closest, grid.Spacing / 8);
            while (
                radius < grid.Extent && !(infectivity[a] * most * range.Bounds(values, radius, grid.Extent).High < 1)
            )
            {
                radius = Math.Max(2 * radius, grid.Extent * 1e-6);
            }

            if (!Neighbours(a, radius).All(b => Allowed(a, b, 1)))
            {
                return false;
            }
        }

        return true;
    }

    private IEnumerable<int> Neighbours(int unit, double radius)
    {
        var ranges = new PlaceRange[grid.MaxRanges];
        return ranges
            .Take(grid.Near(unit, radius, ranges))
            .SelectMany(run => grid.UnitAt[run.Start..run.End])
            .Where(other => other != unit);
    }
}
