using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>A channel's reach by the cheapest way that holds at the current parameter values.</summary>
internal sealed class KernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TabulatedKernelSum<TV, T>? table;
    private readonly bool changesByDay;

    public KernelSum(
        LikelihoodContext<TV, T> context,
        int termIndex,
        BoundFormula<T> link,
        UnitValues<TV, T> susceptibility,
        KernelSumTable<TV, T>? shared
    )
    {
        Uniform =
            context.Model.Structure.Terms[termIndex].Kind == HazardTermKind.Uniform
                ? new UniformKernelSum<TV, T>(context, termIndex, susceptibility)
                : null;
        Direct = Uniform?.Direct ?? new DirectKernelSum<TV, T>(context, termIndex, link, susceptibility);
        table = shared is null ? null : new TabulatedKernelSum<TV, T>(shared, context, termIndex, susceptibility);
        changesByDay = context.Culls.Any;
    }

    public UniformKernelSum<TV, T>? Uniform { get; }

    public DirectKernelSum<TV, T> Direct { get; }

    /// <summary>The table, while it serves the current values.</summary>
    public TabulatedKernelSum<TV, T>? Table => IsTabulated ? table : null;

    /// <summary>Whether the current values are served by a table.</summary>
    public bool IsTabulated { get; private set; }

    public void Bind(ReadOnlySpan<double> values)
    {
        IsTabulated = table?.Bind(values) ?? false;
        Uniform?.Bind(values);
        Direct.Bind(values);
    }

    /// <summary>As <see cref="DirectKernelSum{TV, T}.ByDay"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> kernelSum)
    {
        var distinct = changesByDay ? kernelSum : kernelSum[..1];
        if (Uniform is not null)
        {
            Uniform.ByDay(unit, firstDay, distinct);
        }
        else if (!IsTabulated || !table!.ByDay(unit, firstDay, distinct))
        {
            Direct.ByDay(unit, firstDay, distinct);
        }

        for (int day = distinct.Length; day < kernelSum.Length; day++)
        {
            kernelSum[day] = kernelSum[0];
        }
    }
}
