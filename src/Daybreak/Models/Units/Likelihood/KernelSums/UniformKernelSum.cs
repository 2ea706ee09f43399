using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Kernel sums where every pair has the same kernel, as for a spark. One total over the population for each day then
/// serves every source: <c>S(k, s) = Total(s) - kernel * susceptibility(k)</c>. See <see cref="KernelSum{TV, T}"/>.
/// </summary>
internal sealed class UniformKernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LikelihoodContext<TV, T> context;
    private readonly Expr kernel;
    private readonly BoundFormula<T> compiledKernel;
    private readonly UnitValues<TV, T> susceptibility;
    private readonly bool unitsAreAlike;

    /// <summary>By day, from the context's first.</summary>
    private double[] totals = [];

    /// <summary>What the totals were last worked out for, apart from the kernel.</summary>
    private (int SusceptibilityVersion, int FirstDay, int Days) totalsFor;

    public UniformKernelSum(LikelihoodContext<TV, T> context, int termIndex, UnitValues<TV, T> susceptibility)
    {
        this.context = context;
        this.susceptibility = susceptibility;
        var route = context.Model.Structure.Terms[termIndex].Route;
        kernel = route.Kernel;
        unitsAreAlike = context.Model.Units.Count > 0 && !route.Susceptibility.Uses(Scope.Column);
        compiledKernel = context.Model.Compile(kernel);
        Direct = new DirectKernelSum<TV, T>(context, termIndex, compiledKernel, susceptibility);
    }

    /// <summary>The same sums, unit by unit.</summary>
    public DirectKernelSum<TV, T> Direct { get; }

    /// <summary>The kernel's one value.</summary>
    public double Link { get; private set; }

    /// <summary>Sets the parameter values. The susceptibility must already be bound to them.</summary>
    public void Bind(ReadOnlySpan<double> values)
    {
        Link = kernel.Evaluate(values);
        Direct.Bind(values);
        bool kernelChanged = compiledKernel.Bind(values);
        var wanted = (susceptibility.Version, context.FirstDay, context.Days);
        if ((kernelChanged || wanted != totalsFor) && context.Days > 0)
        {
            if (totals.Length < context.Days)
            {
                totals = new double[2 * context.Days];
            }

            FindTotals(totals.AsSpan(0, context.Days));
        }

        totalsFor = wanted;
    }

    /// <summary>Kernel times susceptibility, summed over every unit that is present on a day.</summary>
    public double Total(int day) => totals[day - context.FirstDay];

    /// <inheritdoc cref="KernelSum{TV, T}.ByDay"/>
    public void ByDay(int unit, int firstDay, Span<double> sums)
    {
        // The total includes the source's own term on the days when it is present.
        double ownTerm = Link * double.CreateTruncating(susceptibility[unit]);
        var culls = context.Culls;
        int place = culls.Any ? context.Model.Structure.Grid.PlaceOf[unit] : 0;
        int entry = culls.EntryAt[place];
        int end = culls.DayAt[place];
        for (int i = 0; i < sums.Length; i++)
        {
            int day = Math.Min(firstDay + i, context.LastInfectionDay - 1);
            sums[i] = Total(day) - (day >= entry && day < end ? ownTerm : 0);
        }
    }

    /// <summary>Stays that are all alike, as under a plain spark, need only be counted.</summary>
    private void FindTotals(Span<double> byDay)
    {
        if (!context.Culls.HasEntries || !unitsAreAlike)
        {
            Direct.ByDay(DirectKernelSum<TV, T>.NoSource, context.FirstDay, byDay);
            return;
        }

        double term = Link * double.CreateTruncating(susceptibility[0]);
        for (int day = 0; day < byDay.Length; day++)
        {
            byDay[day] = term * context.Culls.StaysOn(context.FirstDay + day);
        }
    }
}
