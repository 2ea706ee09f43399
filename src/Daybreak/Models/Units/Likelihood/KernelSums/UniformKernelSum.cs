using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>Reach where every pair has the same link: one sum over the population serves every source.</summary>
internal sealed class UniformKernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LikelihoodContext<TV, T> context;
    private readonly Expr kernel;
    private readonly BoundFormula<T> link;
    private readonly UnitValues<TV, T> susceptibility;
    private double[] totals = [];
    private (int Version, int FirstDay, int Days) summed;

    public UniformKernelSum(LikelihoodContext<TV, T> context, int termIndex, UnitValues<TV, T> susceptibility)
    {
        (this.context, this.susceptibility) = (context, susceptibility);
        kernel = context.Model.Structure.Terms[termIndex].Route.Kernel;
        link = context.Model.Compile(kernel);
        Direct = new DirectKernelSum<TV, T>(context, termIndex, link, susceptibility);
    }

    public DirectKernelSum<TV, T> Direct { get; }

    public double Link { get; private set; }

    public void Bind(ReadOnlySpan<double> values)
    {
        Link = kernel.Evaluate(values);
        Direct.Bind(values);
        var wanted = (susceptibility.Version, context.FirstDay, context.Days);
        if ((link.Bind(values) || wanted != summed) && context.Days > 0)
        {
            totals = totals.Length < context.Days ? new double[2 * context.Days] : totals;
            Direct.ByDay(-1, context.FirstDay, totals.AsSpan(0, context.Days));
        }

        summed = wanted;
    }

    /// <summary>The sum over every unit that has not been culled.</summary>
    public double Total(int day) => totals[day - context.FirstDay];

    /// <summary>As <see cref="DirectKernelSum{TV, T}.ByDay"/>.</summary>
    public void ByDay(int unit, int firstDay, Span<double> kernelSum)
    {
        double own = Link * double.CreateTruncating(susceptibility[unit]);
        int present = context.Culls.Any
            ? context.Culls.DayAt[context.Model.Structure.Grid.PlaceOf[unit]] - firstDay
            : kernelSum.Length;
        for (int day = 0; day < kernelSum.Length; day++)
        {
            kernelSum[day] = Total(firstDay + day) - (day < present ? own : 0);
        }
    }
}
