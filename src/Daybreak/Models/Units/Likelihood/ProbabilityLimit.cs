using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The probability form's rule that <c>level × pair</c> is below 1 for any two distinct units, infected or not.
/// Parameters that break it have no density. In the rate form there is nothing to check.
/// </summary>
/// <remarks>
/// Interval arithmetic settles nearly every check. Only where it cannot are pairs tried, and then only those that are
/// near enough to matter.
/// </remarks>
internal sealed class ProbabilityLimit
{
    /// <summary>The search around a source starts no nearer than this share of the units' spacing.</summary>
    private const double FirstRadiusShare = 1.0 / 8;

    /// <summary>A search radius that grows becomes at least this share of the extent, since 0 cannot double.</summary>
    private const double LeastRadiusShare = 1e-6;

    private readonly UnitPopulation units;
    private readonly UnitGrid grid;

    /// <summary>For each hazard term in the probability form, the route whose <c>pair</c> is its chance.</summary>
    private readonly (Route Chance, KernelRange Range)[] stages;

    private readonly double[][] covariatesByUnit = [];
    private readonly Interval[] covariateRanges = [];

    /// <summary>The distance between the two closest units.</summary>
    private readonly double closest;

    public ProbabilityLimit(UnitModel model, UnitGrid grid, IEnumerable<HazardTerm> terms)
    {
        units = model.Units;
        this.grid = grid;
        var chances = terms.Select(term => term.Chance).OfType<Route>();
        stages = [.. chances.Select(chance => (chance, new KernelRange(chance.Kernel, units, grid, 0)))];
        if (stages.Length == 0)
        {
            return;
        }

        covariatesByUnit = [.. Enumerable.Range(0, units.Count).Select(units.CovariatesOf)];
        covariateRanges = [.. units.Covariates.Select(one => new Interval(one.Values.Min(), one.Values.Max()))];
        closest = grid.Extent == 0 ? 0 : ClosestDistance();
    }

    public bool Holds(ReadOnlySpan<double> values)
    {
        foreach (var (chance, range) in stages)
        {
            if (!HoldsByBounds(chance, range, values) && !HoldsForEachPair(chance, range, values.ToArray()))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the greatest infectivity, susceptibility and kernel have a product below 1.</summary>
    private bool HoldsByBounds(Route chance, KernelRange range, ReadOnlySpan<double> values)
    {
        var infectivity = Interval.Of(chance.Infectivity, values, covariateRanges);
        var susceptibility = Interval.Of(chance.Susceptibility, values, covariateRanges);
        return infectivity.Low >= 0
            && susceptibility.Low >= 0
            && infectivity.High * susceptibility.High * range.Bounds(values, closest, grid.Extent).High < 1;
    }

    private bool HoldsForEachPair(Route chance, KernelRange range, double[] values)
    {
        double[] ByUnit(Expr formula) => Array.ConvertAll(covariatesByUnit, unit => formula.Evaluate(values, unit));
        double[] infectivity = ByUnit(chance.Infectivity);
        double[] susceptibility = ByUnit(chance.Susceptibility);
        if (!infectivity.Concat(susceptibility).All(value => value >= 0))
        {
            return false;
        }

        bool IsBelowOne(int source, int target, double weight)
        {
            double kernel = chance.Kernel.Evaluate(values, units.PairColumns(source, target, weight));
            return infectivity[source] * susceptibility[target] * kernel < 1;
        }

        if (chance.Contacts is { } contacts)
        {
            return contacts.All(contact => IsBelowOne(contact.From, contact.To, contact.Weight));
        }

        double mostSusceptible = susceptibility.Max();
        for (int source = 0; source < units.Count; source++)
        {
            double radius = SafeRadius(range, values, infectivity[source] * mostSusceptible);
            if (!Neighbours(source, radius).All(target => IsBelowOne(source, target, weight: 1)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A distance beyond which a factor times the kernel is provably below 1, or no unit lies.</summary>
    private double SafeRadius(KernelRange range, double[] values, double factor)
    {
        double radius = Math.Max(closest, grid.Spacing * FirstRadiusShare);
        while (radius < grid.Extent)
        {
            double greatestBeyond = factor * range.Bounds(values, radius, grid.Extent).High;
            if (greatestBeyond < 1)
            {
                break;
            }

            radius = Math.Max(2 * radius, grid.Extent * LeastRadiusShare);
        }

        return radius;
    }

    private double ClosestDistance()
    {
        IEnumerable<double> DistancesAround(int unit) =>
            Neighbours(unit, 2 * grid.Spacing).Select(other => units.Distance(unit, other));
        return Enumerable.Range(0, units.Count).SelectMany(DistancesAround).Append(grid.Extent).Min();
    }

    /// <summary>The stays of one site are never present together, so they make no pair.</summary>
    private bool IsSameSite(int unit, int other) =>
        other == unit || (grid.Sites is { } sites && sites[other] == sites[unit]);

    /// <summary>Every other site's units within a radius, and perhaps some beyond it.</summary>
    private IEnumerable<int> Neighbours(int unit, double radius)
    {
        var ranges = new PlaceRange[grid.MaxRanges];
        int count = grid.Near(unit, radius, ranges);
        return ranges
            .Take(count)
            .SelectMany(run => grid.UnitAt[run.Start..run.End])
            .Where(other => !IsSameSite(unit, other));
    }
}
