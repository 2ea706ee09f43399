using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// The <i>kernel sums</i> of one hazard term, for one thread. That of a source <c>k</c> on a day <c>s</c> is
/// <code>S(k, s) = sum of susceptibility(l) * kernel(k, l), over the units l other than k that are
/// present</code> So <c>level * infectivity(k) * S(k, s)</c> is all the hazard that the source exerts that day. The sum
/// includes the infected units, so it is the same for every history. Callers subtract those to get the escaped
/// exposure. <see cref="Culls{T}"/> says who is present. On a day when the source is not, the sum means nothing.
/// </summary>
/// <remarks>
/// This class picks the cheapest of three ways that holds at the current parameter values:
/// <see cref="UniformKernelSum{TV, T}"/> where every pair has the same kernel, else
/// <see cref="TabulatedKernelSum{TV, T}"/> where the cloud's table is accurate, else
/// <see cref="DirectKernelSum{TV, T}"/>.
/// </remarks>
internal sealed class KernelSum<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TabulatedKernelSum<TV, T>? tabulated;

    /// <summary>Only a cull or a stay makes a kernel sum differ from one day to the next.</summary>
    private readonly bool changesByDay;

    /// <param name="context">The model and the data.</param>
    /// <param name="termIndex">Which of the model's hazard terms.</param>
    /// <param name="link">The term's kernel, from a source to each unit. The caller binds it.</param>
    /// <param name="susceptibility">The term's susceptibilities. The caller binds them.</param>
    /// <param name="shared">The cloud's table for the term, if it has one.</param>
    public KernelSum(
        LikelihoodContext<TV, T> context,
        int termIndex,
        BoundFormula<T> link,
        UnitValues<TV, T> susceptibility,
        KernelSumTable<TV, T>? shared
    )
    {
        if (context.Model.Structure.Terms[termIndex].Kind == HazardTermKind.Uniform)
        {
            Uniform = new UniformKernelSum<TV, T>(context, termIndex, susceptibility);
        }

        if (shared is not null)
        {
            tabulated = new TabulatedKernelSum<TV, T>(shared, context, termIndex, susceptibility);
        }

        Direct = Uniform?.Direct ?? new DirectKernelSum<TV, T>(context, termIndex, link, susceptibility);
        changesByDay = context.Culls.Any;
    }

    /// <summary>Null unless every pair has the same kernel.</summary>
    public UniformKernelSum<TV, T>? Uniform { get; }

    public DirectKernelSum<TV, T> Direct { get; }

    /// <summary>Null unless <see cref="IsTabulated"/>.</summary>
    public TabulatedKernelSum<TV, T>? Table => IsTabulated ? tabulated : null;

    /// <summary>Whether there is a table, and it is accurate at the current parameter values.</summary>
    public bool IsTabulated { get; private set; }

    /// <summary>Sets the parameter values. The link and the susceptibility must already be bound to them.</summary>
    public void Bind(ReadOnlySpan<double> values)
    {
        IsTabulated = tabulated?.Bind(values) ?? false;
        Uniform?.Bind(values);
        Direct.Bind(values);
    }

    /// <summary>Writes <c>S(unit, firstDay + i)</c> to each <c>sums[i]</c>.</summary>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> sums)
    {
        var distinct = changesByDay ? sums : sums[..1];
        if (Uniform is not null)
        {
            Uniform.ByDay(unit, firstDay, distinct);
        }
        else
        {
            bool fromTable = IsTabulated && tabulated!.TryByDay(unit, firstDay, distinct);
            if (!fromTable)
            {
                Direct.ByDay(unit, firstDay, distinct);
            }
        }

        for (int day = distinct.Length; day < sums.Length; day++)
        {
            sums[day] = sums[0];
        }
    }
}
