using System.Numerics.Tensors;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Chooses <see cref="TableDesign{TV, T}.LookBack"/>. It decides only speed and memory: a source whose onset is before
/// its row's first day is summed directly.
/// </summary>
internal static class LookBack
{
    /// <summary>Rows go beyond the longest period only as far as keeps all of them within so many bytes.</summary>
    private const long MostBytes = 1L << 30;

    /// <summary>
    /// One day more than the longest time from onset to notification in the family. Where an infection may go
    /// unnoticed for any time, it is as long as memory allows.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="family">The sets of parameter values to be served.</param>
    /// <param name="tail">The probability that a period may leave beyond its longest.</param>
    /// <param name="bytesPerDay">What one more interval in every unit's row would take.</param>
    public static int Of(UnitModel model, IReadOnlyList<double[]> family, double tail, long bytesPerDay)
    {
        var period = model.ToNotification ?? new FixedPeriod(0);
        bool differsByUnit = period.Formulas.Any(formula => formula.Uses(Scope.Column));
        int days =
            1 + (differsByUnit ? LongestOfAny(model.Units, period, family, tail) : Longest(period, family, tail));
        bool isBounded = model is { Share: Constant { Value: 1 }, Effort: Constant { Value: >= 1 } };
        return isBounded ? days : (int)Math.Max(days, MostBytes / bytesPerDay);
    }

    private static int Longest(Period period, IReadOnlyList<double[]> family, double tail)
    {
        var table = new PeriodTable(period, tail);
        return family.Max(values => table.Bind(values, 0, 0) ? table.Longest(TailDepth.Full) : 0);
    }

    /// <summary>Tries the units at which a covariate that the period uses is greatest or least.</summary>
    private static int LongestOfAny(UnitPopulation units, Period period, IReadOnlyList<double[]> family, double tail)
    {
        var extremeUnits = units
            .Covariates.Where((_, column) => period.Formulas.Any(formula => formula.Uses(Scope.Column, column)))
            .Select(covariate => covariate.Values)
            .SelectMany(values =>
                new[] { TensorPrimitives.IndexOfMin<double>(values), TensorPrimitives.IndexOfMax<double>(values) }
            );
        var mass = new double[Period.Longest];
        int longest = 0;
        foreach (double[] covariates in extremeUnits.Distinct().Select(units.CovariatesOf))
        {
            foreach (double[] values in family)
            {
                if (period.Mass(values, mass, covariates))
                {
                    longest = Math.Max(longest, LastBeforeTail(mass, tail));
                }
            }
        }

        return longest;
    }

    private static int LastBeforeTail(double[] mass, double tail)
    {
        int days = mass.Length - 1;
        for (double beyond = mass[days]; days > 0 && beyond < tail; beyond += mass[days])
        {
            days--;
        }

        return days;
    }
}
